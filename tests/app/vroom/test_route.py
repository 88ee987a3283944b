"""`POST /vroom` on a running service."""

import asyncio
import json
from contextlib import ExitStack
from functools import partial

import httpx
import pytest

from hedgeroute.app.api.application import create_app
from hedgeroute.app.settings import Settings
from tests.support.vroom_check import check_answer
from tests.support.vroom_requests import changed, random_vroom_request


def failure(response):
    assert response.json().keys() == {"code", "error"}
    return response.status_code, response.json()["code"]


class Idle:
    """A service in this process, whose workers have not started."""

    def __init__(self, settings):
        self.app = create_app(settings)
        self.get, self.post = partial(self._call, "GET"), partial(self._call, "POST")

    def _call(self, *args, **fields):
        async def call():
            transport = httpx.ASGITransport(self.app)
            async with httpx.AsyncClient(
                transport=transport, base_url="http://localhost"
            ) as client:
                return await client.request(*args, **fields)

        return asyncio.run(call())


@pytest.fixture
def idle(tmp_path):
    def make(**settings):
        made = Idle(Settings(database_url=f"sqlite:///{tmp_path}/days.sqlite", **settings))
        stack.callback(made.app.state.runtime.close)
        return made

    with ExitStack() as stack:
        yield make


@pytest.mark.parametrize("route", ["/vroom", "/vroom/"])
def test_it_answers(server, route):
    request = random_vroom_request(3, 30)
    answer = server.client.post(route, json=request | {"options": {"x": 1, "t": 4}}).json()
    check_answer(request, answer)
    assert answer["summary"]["computing_times"].keys() == {"loading", "solving", "routing"}


def test_health_has_no_body(server, idle):
    response = server.client.get("/vroom/health")
    assert (response.status_code, response.content) == (200, b"")
    assert idle(api_key="sesame").get("/vroom/health").status_code == 500


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"null", b"{}", b"[" * 100, b'{"a":1,"a":2}'])
def test_what_is_no_request_is_code_2(idle, body):
    assert failure(idle().post("/vroom", content=body)) == (400, 2)


def test_another_method_is_refused(idle):
    response = idle().get("/vroom")
    assert failure(response) == (405, 2) and response.headers["allow"] == "POST"


def test_the_api_key_applies(idle, small):
    client = idle(api_key="sesame")
    assert failure(client.post("/vroom", json=small)) == (401, 2)
    assert failure(client.post("/vroom", json={}, headers={"X-API-Key": "sesame"})) == (400, 2)


@pytest.mark.parametrize(
    "limit", ["max_customers", "max_vehicles", "max_matrix_places", "max_body_bytes", "max_planned"]
)
def test_a_limit_is_code_4(idle, small, limit):
    van = small["vehicles"][0] | {"steps": [{"type": "start"}]}
    response = idle(**{limit: 1}).post("/vroom", json=small | {"vehicles": [van, van]})
    assert failure(response) == (413, 4) and limit.upper() in response.json()["error"]


def test_a_full_queue_is_code_1(idle, small):
    client = idle(concurrent_calls=1, queue=0)
    with client.app.state.runtime.vroom_calls.admitted():
        response = client.post("/vroom", json=small)
    assert failure(response) == (429, 1) and "retry-after" in response.headers
    assert failure(client.post("/vroom", json=small)) == (503, 1)


def test_a_bug_is_code_1(idle, small, monkeypatch):
    client = idle()
    monkeypatch.setattr(client.app.state.runtime.vroom, "read", lambda _: 1 / 0)
    response = client.post("/vroom", json=small)
    assert failure(response) == (500, 1)
    assert response.headers["x-request-id"] in response.json()["error"]


def test_without_matrices_or_roads_it_is_code_3(server):
    request = {"vehicles": [{"id": 1, "start": [2, 48]}], "jobs": [{"id": 1, "location": [2, 49]}]}
    response = server.client.post("/vroom", json=request)
    assert failure(response) == (500, 3) and "HEDGEROUTE_OSRM_URL" in response.json()["error"]


def test_a_guessed_encoding_is_told(server, small):
    request = changed(small, "jobs.0.description", "Café à côté de la gare")
    body = json.dumps(request, ensure_ascii=False).encode("cp1252")
    answer = server.client.post("/vroom", content=body).json()
    check_answer(request, answer)
    assert "not UTF-8" in answer["warnings"][0]
