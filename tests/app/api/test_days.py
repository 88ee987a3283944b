"""Kept days over HTTP."""

import json
import time
import uuid
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import pytest

from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.studies.town import OPENS, Town
from tests.support.builders import at, calls_near, customer, request, tours, vehicle
from tests.support.desk import event, opening_of
from tests.support.kills import logged
from tests.support.waiting import until


@pytest.fixture
def opened(server):
    def put(asked, name=None):
        path = f"/v1/days/{quote(name or uuid.uuid4().hex, safe='')}"
        assert server.client.put(path, json=opening_of(asked)).json() == {"version": 0}
        return path

    return put


def post(server, path, **body):
    answer = server.client.post(path, json=body)
    assert answer.status_code == 200, answer.text
    return answer.json()


def test_its_plan_and_quote_are_those_of_its_request(server, opened):
    orders = [customer(f"c{n}", 900 * n, 500, demand=9, service=300) for n in range(8)]
    day = opened(request(orders, [vehicle("v1"), vehicle("v2")], forecast=calls_near(3000)))
    for now in (0, 1000):
        post(server, f"{day}/events", events=[event("delayed", now, vehicle="v1", seconds=90)])
        asked, caller = server.client.get(f"{day}/request?now={now}").json(), customer("new", 70)
        stateless = post(server, "/v1/quote", **asked, customer=caller)
        assert post(server, f"{day}/quote", now=now, customer=caller) == stateless | {
            "booked": False
        }
        kept, stateless = post(server, f"{day}/plan", now=now), post(server, "/v1/plan", **asked)
        stateless["diagnostics"]["seconds"] = kept["diagnostics"]["seconds"]
        assert kept == stateless == server.client.get(day).json()["plan"]


def test_the_log_streams_resumes_and_ends_with_its_day(server, opened):
    day, ordered = opened(request()), event("ordered", 0, order=customer("a\n\nid: 9", 3000))
    post(server, f"{day}/events", events=[ordered])
    plan = post(server, f"{day}/plan", now=0)
    assert logged(server, day.rpartition("/")[2]) == [
        {"id": "1", "event": "event", "data": ordered},
        {"id": "2", "event": "plan", "data": plan},
    ]
    with server.client.stream("GET", f"{day}/log", headers={"Last-Event-ID": "2"}) as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        lines = stream.iter_lines()
        post(server, f"{day}/events", events=[event("breakdown", 5, vehicle="v1")])
        assert [next(lines), next(lines)] == ["id: 3", "event: event"]
        assert json.loads(next(lines).removeprefix("data: "))["type"] == "breakdown"
        assert server.client.delete(day).status_code == 200
        assert not any(lines)
    assert server.client.get(f"{day}/log").status_code == 404


def test_a_name_is_any_line_of_text(server, opened):
    name = "Früh <b> 100% ?#'; --"
    assert server.client.get(opened(request(), name)).json()["day"] == name
    routes = ("", "/log", "/orders.csv", "/request?now=0")
    assert {server.client.head(f"/v1/days/{quote(name)}{r}").status_code for r in routes} == {200}
    assert name in [day["day"] for day in server.client.get("/v1/days").json()["days"]]
    assert server.client.put("/v1/days/a%00b", json=opening_of(request())).status_code == 422


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"now": 0}, "now"),
        ({"clock": "wall"}, "clock"),
        ({"travel": {"roads": True}}, "travel.roads"),
    ],
)
def test_an_opening_that_could_never_be_planned_is_refused(server, change, path):
    answer = server.client.put("/v1/days/never", json=opening_of(request()) | change)
    assert (answer.status_code, answer.json()["errors"][0]["path"]) == (422, path)


def test_now_is_required_and_may_have_a_bare_plus(server, opened):
    depot = {"location": at(0), "window": ["2026-03-04T08:00+01:00", "2026-03-04T16:00+01:00"]}
    day = opened(request(depot=depot))
    assert server.client.get(f"{day}/request").json()["errors"][0]["code"] == "missing"
    now = "2026-03-04T08:30:00+01:00"
    assert server.client.get(f"{day}/request?now={now}").json()["now"] == now


def test_on_the_wall_clock_it_plans_at_boundaries_and_after_news(server, opened):
    def stamp(seconds):
        return (datetime.now(UTC) + timedelta(seconds=seconds)).isoformat(timespec="seconds")

    def wall_day(interval):
        depot = {"location": at(0), "window": [stamp(-60), stamp(3600)]}
        return opened(request(depot=depot, interval=interval, clock="wall"))

    def plans(day):
        return [m["data"] for m in logged(server, day.rpartition("/")[2]) if m["event"] == "plan"]

    slow, quick = wall_day(1800), wall_day(2)
    until(lambda: plans(slow))
    post(
        server, f"{slow}/events", events=[event("position", stamp(0), vehicle="v1", location=at(0))]
    )
    until(lambda: len(plans(quick)) > 2)
    assert len(plans(slow)) == 1
    post(server, f"{slow}/events", events=[event("ordered", stamp(0), order=customer("a", 3000))])
    assert tours(until(lambda: plans(slow)[1:])[0]) == [["a"]]
    starts = [datetime.fromisoformat(plan["interval"]["start"]) for plan in plans(quick)]
    assert starts == sorted(set(starts)) and abs(starts[-1].timestamp() - time.time()) < 60
    tomorrow = event("breakdown", stamp(86_400), vehicle="v1")
    assert server.client.post(f"{slow}/events", json={"events": [tomorrow]}).status_code == 422
    for day in (slow, quick):
        server.client.delete(day)


def test_the_orders_read_back_as_they_were_called_in(server, opened):
    parcel = customer(
        "=1+1", 500, demand=3, dropoff={"location": at(900, 20), "window": [600, 9000]}
    )
    day = opened(request([customer("box", 300, delivery=7, service=30, ready_at=50)]), "2026-03-04")
    events = [event("ordered", 120, order=order) for order in (parcel, customer("gone", 1))]
    post(server, f"{day}/events", events=[*events, event("cancelled", 130, customer="gone")])
    orders = read_orders(server.client.get(f"{day}/orders.csv").content).orders
    assert (orders.names.tolist(), orders.called_at.tolist()) == (["box", "'=1+1"], [0, 120])
    assert (str(orders.days[0]), orders.ready_at[0], orders.dropoff_window[1, 0]) == (
        "2026-03-04",
        50,
        600,
    )
    assert [orders.terms(0), orders.terms(1)["dropoff"]["location"]] == [
        {"demand": 0, "service": 30, "delivery": 7},
        at(900, 20),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("mixed", [False, True])
def test_the_tables_of_some_days_feed_fit_and_backtest(server, opened, command, tmp_path, mixed):
    file, tables = Town(orders_a_day=15, history_days=1, mixed=mixed).day_file(3), b""
    for number, stored in enumerate(file["days"]):
        day = opened(file["common"], f"{mixed} 2026-03-0{number + 2}")
        calls = [event("ordered", c.pop("called_at"), order=c) for c in stored["customers"]]
        post(server, f"{day}/events", events=calls)
        post(server, f"{day}/plan", now=OPENS)
        tables += server.client.get(f"{day}/orders.csv").content
    (path := tmp_path / "orders.csv").write_bytes(tables)
    count, fitted = sum(len(day["customers"]) for day in file["days"]), command("fit", path)
    assert (
        f"Read {count} of {count} rows, for 3 days" in fitted.stderr
        and "Warning" not in fitted.stderr
    )
    assert json.loads(fitted.stdout)["sources"]
    assert "hedge" in command("backtest", path, "--days", "1", "--effort", "0.05").stdout


def test_a_batch_of_too_many_bytes_is_refused(server, opened):
    answer = server.client.post(f"{opened(request())}/events", content=b" " * 4_000_001)
    assert answer.status_code == 413 and "MAX_BATCH_BYTES" in answer.text
