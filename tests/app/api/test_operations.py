"""Limits, overload, faults, access and logs, against real processes."""

import asyncio
import json
import mimetypes
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest
from pydantic import ValidationError

from hedgeroute.app.api import logs
from hedgeroute.app.api.application import create_app
from hedgeroute.app.api.body import glimpse_time_limit
from hedgeroute.app.errors import RequestError
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.settings import Settings
from tests.support.audit import audit
from tests.support.builders import calls_near, customer, request, tours, warned
from tests.support.oversized import oversized
from tests.support.server import serving
from tests.support.town_requests import at_boundary
from tests.support.waiting import until

SMALL = request([customer("Secret Ltd", 1234.5678)])
MEDIUM = at_boundary(60, history_days=5, engine="fast", time_limit=60)
ENDLESS = at_boundary(history_days=5, engine="fast", effort=100, time_limit=120)
RESTARTS = "hedgeroute_worker_restarts_total"
WORK_ROUTES = [f"/v1/{name}" for name in ("plan", "quote", "evaluate", "forecast", "demo")]
WORK_ROUTES += ["/v1/backtest", "/v1/read"]


def busy(server):
    return [worker for worker in server.workers() if worker.status() == psutil.STATUS_RUNNING]


@pytest.fixture(scope="module")
def narrow():
    hosted = ("env", "WEB_CONCURRENCY=2")  # which is no reason not to start
    with serving(hosted, workers=2, concurrent_calls=1, queue=1) as running:
        yield running


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


def test_every_limit_refuses_and_is_named(refused):
    """Those of kept days are tested with them."""
    tried = set()
    for setting, route, body in oversized(Settings()):
        status = (
            422
            if any(word in setting for word in ("nest", "expected", "scen", "time", "days"))
            else 413
        )
        assert f"HEDGEROUTE_{setting.upper()}" in refused(body, status, route)["message"]
        tried.add(setting)
    limits = {name for name in Settings.model_fields if name.startswith("max_")}
    limits -= {name for name in limits if name.split("_")[1] in ("day", "days", "batch", "streams")}
    assert tried == limits - {"max_problem_size"}  # which the others keep out of reach


def test_a_problem_gets_the_scenarios_that_fit():
    document = request([customer("c", 1)], forecast=calls_near(1, expected=9))

    def planned(size):
        service = PlanningService(Settings(max_problem_size=size))
        return service.plan(service.read(PlanRequest, document))["diagnostics"]["scenarios"]

    assert [planned(300), planned(49), planned(10)] == [30, 4, 1]
    with pytest.raises(RequestError, match=r"stops.* is 10, .*MAX_PROBLEM_SIZE"):
        planned(9)


def test_a_crowd_of_unknown_keys_is_refused_before_it_is_parsed(refused):
    error = refused(request(travel=dict.fromkeys(map(str, range(200_000)), 0)))
    assert (error["code"], error["path"]) == ("unknown_key", "travel")
    assert "200,000 keys" in error["message"]


def test_only_the_faults_that_are_told_are_worked_out(server):
    orders = [
        customer(n, 1, skills=[0] * 100 * (n > 50), demand=-(n % 10 == 0)) for n in range(3000)
    ]
    with pytest.raises(ValidationError) as first:
        PlanRequest.model_validate(request(orders))
    assert first.value.error_count() == 1
    paths = [
        e["path"] for e in server.client.post("/v1/plan", json=request(orders)).json()["errors"]
    ]
    assert paths[:6] == [f"customers[{n}].demand" for n in range(0, 51, 10)]
    assert paths[6:] == [f"customers[51].skills[{n}]" for n in range(14)]


def test_a_whole_number_is_an_id_of_the_same_length_as_text(plan, refused):
    assert tours(plan(request([customer(10**199, 1)]))) == [[str(10**199)]]
    assert "200 characters" in refused(request([customer(10**200, 1)]))["message"]


@pytest.mark.parametrize("route", ["/health", "/metrics", "/", "/docs", "/static/main.js"])
def test_head_is_answered_like_get(server, route):
    head, get = server.client.head(route), server.client.get(route)
    assert (head.status_code, head.content) == (200, b"")
    assert head.headers["content-type"] == get.headers["content-type"]


def test_scripts_keep_their_type_whatever_the_system_says():
    mimetypes.add_type("text/plain", ".js")
    create_app(Settings())
    assert mimetypes.guess_type("main.js")[0] == "text/javascript"


def test_a_guessed_encoding_gets_a_warning(server):
    body = json.dumps(request([customer("Müller", 1)]), ensure_ascii=False).encode("cp1252")
    answer = server.client.post("/v1/plan", content=body).json()
    assert tours(answer) == [["Müller"]] and "encoding_guessed" in warned(answer)


def test_a_body_of_undeclared_size_is_limited_too(server):
    chunks = (b" " * 1_000_000 for _ in range(33))
    assert server.client.post("/v1/plan", content=chunks).status_code == 413


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("indent", [None, 4])
@pytest.mark.parametrize(
    ("options", "seconds"),
    [
        ({}, 10),
        ({"time_limit": 2}, 2),
        ({"engine": "fast", "time_limit": 0.25, "seed": 1}, 0.25),
        ({"time_limit": 1e-05}, 1e-05),
        ({"time_limit": 1e300}, 300),
        ({"time_limit": "soon"}, 10),
    ],
)
def test_a_waiting_call_s_time_limit_is_seen_without_parsing(options, seconds, indent, encoding):
    decoy = customer('"options": {"time_limit": 7}', 1) | {"demand": {"time_limit": 7}}
    body = json.dumps({"options": options, "customers": [decoy]}, indent=indent).encode(encoding)
    assert glimpse_time_limit(body, Settings()) == seconds


def test_overload_is_refused_and_a_hang_up_frees_the_workers(narrow, threads):
    body = json.dumps(ENDLESS).encode()
    with httpx.HTTPTransport() as transport:
        stuck = threads.submit(
            httpx.Client(transport=transport, timeout=4).post, narrow.url + "/v1/plan", content=body
        )
        until(lambda: busy(narrow))
        hurried = narrow.client.post("/v1/plan", json=SMALL | {"options": {"time_limit": 0.1}})
        unread = narrow.client.post("/v1/plan", json={"options": {"time_limit": 0.1}})
        queued = threads.submit(
            narrow.client.post, "/v1/plan", json=SMALL | {"options": {"time_limit": 60}}
        )
        until(lambda: narrow.metric("hedgeroute_queue_depth"))
        turned_away = narrow.client.post("/v1/plan", json=SMALL)
        assert narrow.client.get("/health").is_success
        assert narrow.client.post(
            "/v1/quote", json=SMALL | {"customer": customer("new", 1)}
        ).is_success
        assert narrow.client.post("/v1/evaluate", json=SMALL | {"routes": []}).is_success
        assert isinstance(stuck.exception(), httpx.ReadTimeout)
    assert (hurried.status_code, hurried.json()["errors"][0]["code"]) == (503, "overloaded")
    assert unread.status_code == 503  # not 422: a call that only waits is never parsed
    assert (turned_away.status_code, turned_away.json()["errors"][0]["code"]) == (429, "queue_full")
    assert hurried.headers["Retry-After"] and turned_away.headers["Retry-After"]
    assert queued.result().json()["diagnostics"]["seconds"] > 0.2  # its wait is counted
    until(lambda: not busy(narrow))


@pytest.mark.parametrize("harm", [psutil.Process.kill, psutil.Process.suspend])
def test_a_worker_that_dies_or_hangs_is_replaced(narrow, threads, harm):
    expected, before = narrow.client.post("/v1/plan", json=MEDIUM).json(), narrow.metric(RESTARTS)
    call = threads.submit(narrow.client.post, "/v1/plan", json=MEDIUM)
    harm(victim := until(lambda: busy(narrow))[0])
    assert call.result().json()["routes"] == expected["routes"]
    until(lambda: narrow.metric(RESTARTS) == before + 1 and len(narrow.workers()) == 2)
    assert victim not in narrow.workers()


def test_workers_that_keep_dying_give_a_plan_and_a_warning(narrow, threads):
    call = threads.submit(narrow.client.post, "/v1/plan", json=ENDLESS)
    while not call.done():
        time.sleep(0.2)
        for worker in narrow.workers():
            worker.kill()
    audit(ENDLESS, plan := call.result().json())
    assert [warning["code"] for warning in plan["warnings"]] == ["workers_lost"]


def test_sigterm_finishes_the_call_and_leaves_no_process(threads):
    with serving(workers=2) as server:
        family = server.process.children(recursive=True)
        call = threads.submit(server.client.post, "/v1/plan", json=MEDIUM)
        until(lambda: busy(server))
        server.process.terminate()
        audit(MEDIUM, call.result().json())
        server.process.wait(30)
        until(
            lambda: not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in family)
        )


def test_the_api_key_guards_all_work_and_logs_hold_no_secrets():
    with serving(workers=1, api_key="sesame-42", log_level="DEBUG") as server:
        client = server.client
        for route in WORK_ROUTES:
            assert client.post(route).status_code == 401
            assert client.post(route, headers={"X-API-Key": "sesame-4"}).status_code == 401
        assert client.post(
            "/v1/plan", json=SMALL, headers={"Authorization": "Bearer sesame-42"}
        ).is_success
        headers = {"X-API-Key": "sesame-42", "X-Request-ID": "call-7"}
        assert (
            client.post("/v1/plan", json=SMALL, headers=headers).headers["X-Request-ID"] == "call-7"
        )
        client.post("/v1/plan?Secret", json=SMALL | {"Secret": 1}, headers=headers)
        until(lambda: '"status": 422' in server.log.read_text())
        text = server.log.read_text()
    lines = [json.loads(line) for line in text.splitlines()]
    assert {"request_id": "call-7", "route": "/v1/plan", "status": 200}.items() <= next(
        line for line in lines if line.get("request_id") == "call-7"
    ).items()
    assert not [secret for secret in ("sesame", "Secret", "1234.5") if secret in text]


@pytest.mark.parametrize(
    ("settings", "warns"),
    [({"host": "0.0.0.0"}, True), ({"host": "0.0.0.0", "api_key": "k"}, False), ({}, False)],
)
def test_an_open_service_is_warned_about(monkeypatch, settings, warns):
    said = []
    monkeypatch.setattr(logs.log, "warning", lambda message, **_: said.append(message))
    logs.warn_if_exposed(Settings(**settings))
    assert bool(said) == warns


def before_start_up(method, route):
    transport = httpx.ASGITransport(create_app(Settings()))
    return asyncio.run(httpx.AsyncClient(transport=transport).request(method, f"http://app{route}"))


def test_a_bug_shows_no_trace_and_logs_no_customer(monkeypatch, caplog):
    def fail(*_):
        raise ValueError(SMALL["customers"][0]["id"])

    monkeypatch.setattr("hedgeroute.app.api.planning.read_json", fail)
    caplog.handler.setFormatter(logs.JsonFormatter())
    response, logged = before_start_up("POST", "/v1/plan"), caplog.text
    assert (response.status_code, response.json()["errors"][0]["code"]) == (500, "internal_error")
    assert "ValueError" in logged and "ValueError" not in response.text
    assert "Secret" not in logged + response.text


def test_health_is_503_before_the_workers_are_warm():
    assert before_start_up("GET", "/health").status_code == 503


def test_metrics_count_what_happened(narrow):
    names = [
        "hedgeroute_unserved_customers_total",
        "hedgeroute_timeouts_total",
        "hedgeroute_request_seconds_count",
    ]
    before = [narrow.metric(name) for name in names]
    narrow.client.post(
        "/v1/plan", json=request([customer("c", 1, demand=999)], options={"time_limit": 1e-6})
    )
    after = [narrow.metric(name) for name in names]
    assert [after[0] - before[0], after[1] - before[1]] == [1, 1]
    assert after[2] > before[2]


@pytest.mark.parametrize("route", ["/v1/plan", "/v1/demo"])
def test_a_hang_up_is_counted_as_one(narrow, route):
    calls = f'hedgeroute_request_seconds_count{{route="{route}",status='
    names = [calls + '"499"', calls + '"200"', "hedgeroute_timeouts_total"]
    before, body = [narrow.metric(name) for name in names], json.dumps(ENDLESS)
    with socket.create_connection(("127.0.0.1", httpx.URL(narrow.url).port)) as caller:
        head = f"POST {route} HTTP/1.1\r\nHost: test\r\nContent-Length: {len(body)}\r\n\r\n"
        caller.sendall((head + body).encode())
        until(lambda: busy(narrow))
    until(lambda: narrow.metric(names[0]) == before[0] + 1)
    assert [narrow.metric(name) for name in names[1:]] == before[1:]
    until(lambda: not busy(narrow))
