"""Who may read and change kept days."""

import asyncio
from contextlib import suppress

import httpx
import pytest

from hedgeroute.app.api.application import create_app
from hedgeroute.app.settings import Settings
from tests.support.builders import request
from tests.support.desk import opening_of
from tests.support.server import serving

ROUTES = [
    (method.upper(), path.replace("{day}", "guarded"))
    for path, methods in create_app(Settings()).openapi()["paths"].items()
    for method in methods
    if path.startswith("/v1/days")
]


def statuses(client, headers=None, query=""):
    return {
        client.request(method, path + query, headers=headers).status_code for method, path in ROUTES
    }


def test_the_key_covers_every_route_but_never_from_a_url():
    assert len(ROUTES) == 11
    with serving(workers=1, api_key="sesame") as server:
        assert statuses(server.client) == {401}
        assert statuses(server.client, query="?key=sesame&api_key=sesame&X-API-Key=sesame") == {401}
        headers = {"X-API-Key": "sesame", "Host": "routes.example.com"}
        assert not statuses(server.client, headers) & {401, 403}


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {
            "Host": "other.example",
            "Origin": "http://other.example",
            "Sec-Fetch-Site": "same-origin",
        },
        {"Host": "a_b.other.example:8000"},
        {"X-Forwarded-For": "192.0.2.7"},
    ],
)
def test_without_a_key_no_other_page_name_or_machine_is_served(server, headers):
    assert statuses(server.client, headers) == {403}


def test_our_own_page_is_served_and_nothing_is_cached_or_framed(server):
    ours = {"Origin": server.url, "Sec-Fetch-Site": "same-origin"}
    answer = server.client.put("/v1/days/ours", json=opening_of(request()), headers=ours)
    assert (answer.status_code, answer.headers["Cache-Control"]) == (200, "no-store")
    assert "access-control-allow-origin" not in answer.headers
    assert "frame-ancestors 'self'" in server.client.get("/").headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("settings", "host", "status"),
    [
        ({}, "localhost", 403),
        ({"trusted_network": True}, "hedgeroute", 200),
        ({"trusted_network": True}, "routes.example.com", 403),
        (
            {"trusted_network": True, "host_names": "a.example, Routes.example.com"},
            "routes.example.com",
            200,
        ),
    ],
)
def test_beyond_loopback_the_network_must_be_trusted(tmp_path, settings, host, status):
    """The app is told that it listens everywhere, but no port is opened."""
    url = f"sqlite:///{tmp_path}/days.sqlite"
    app = create_app(Settings(host="0.0.0.0", database_url=url, **settings))
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url=f"http://{host}")
    assert asyncio.run(client.get("/v1/days")).status_code == status


def test_streams_are_limited_and_do_not_hold_up_a_stop():
    with serving(workers=1, max_streams=1) as server:
        server.client.put("/v1/days/followed", json=opening_of(request()))
        with server.client.stream("GET", "/v1/days/followed/log") as stream:
            refused = server.client.get("/v1/days/followed/log")
            assert refused.status_code == 429 and "MAX_STREAMS" in refused.text
            server.process.terminate()
            with suppress(httpx.RemoteProtocolError):
                stream.read()
            server.process.wait(60)
