import copy
from datetime import UTC, datetime, timedelta, timezone
from itertools import cycle

import pytest

from tests.support.builders import (
    at,
    calls_near,
    customer,
    out,
    reasons,
    request,
    tours,
    vehicle,
    visits,
    warned,
)
from tests.support.conditions import EXACT


def test_a_whole_response(plan):
    fleet = [vehicle(state=out(1000, available_at=20, load=50)), vehicle(2)]
    answer = plan(request([customer(7, 2000, demand=30, service=300)], fleet, uncertainty=EXACT))
    times = {"depart": 20, "arrive": 120, "start": 120, "finish": 420, "late": 0, "on_time": 1}
    times["eta"] = [120, 120]
    free = dict.fromkeys(("vehicles", "hours", "overtime", "lateness", "waiting"), 0)
    assert answer["interval"] == {"start": 0, "end": 1000}
    assert answer["routes"][0] == {
        "vehicle": "v1",
        "locked": [{"kind": "visit", "customer": "7", **times, "load": 80, "support": None}],
        "reposition": None,
        "tentative": [],
        "home": {"depart": 9800, "arrive": 10_000, "locked": False, "late": 0, "on_time": 1},
        "breaks": [],
        "distance": 3000,
        "locked_distance": 1000,
        "cost": {"total": 3000, "distance": 3000, **free},
        "next_state": out(2000, available_at=420, load=80, on_board=[], planned=[], at_door=True),
    }
    idle = {"status": "idle", "location": at(0), "available_at": 1000, "load": 0, "planned": []}
    assert answer["routes"][1]["vehicle"] == "2"
    assert answer["routes"][1]["next_state"] == idle | {"on_board": []}
    assert (warned(answer), answer["diagnostics"]["policy"]) == ({"no_forecast": None}, "myopic")


def test_fractions_add_up_as_written(plan):
    customers = [customer("a", 100, demand=0.1), customer("b", 200, demand=0.2)]
    answer = plan(request(customers, [vehicle(capacity=0.3)]))
    assert visits(answer["routes"][0])[-1]["load"] == 0.3
    assert not answer["unserved"]


def test_a_hair_too_heavy_is_too_heavy(plan):
    assert reasons(plan(request([customer("c", 1, demand=100.000001)]))) == {"c": "capacity"}


def test_short_legs_and_services_round_up(plan):
    answer = plan(
        request([customer("a", 0.4, service=90.5), customer("b", 0.8, service=90.5)], now=0.5)
    )
    stops = visits(answer["routes"][0])
    assert [(v["arrive"] - v["depart"], v["finish"] - v["start"]) for v in stops] == [(1, 91)] * 2
    assert answer["interval"] == {"start": 0.5, "end": 1000.5}


def test_no_demand_is_served_by_a_full_vehicle(plan):
    assert tours(plan(request([customer("c", 100)], [vehicle(state=out(0, load=100))]))) == [["c"]]


def test_customers_at_one_address_are_served_in_a_row(plan):
    customers = [
        *(customer(name, 900, 900, service=60) for name in "abc"),
        customer("d", -500, 700),
    ]
    fleet = [vehicle(name, fixed_cost=0) for name in ("v1", "v2", "v3")]
    [tour] = [tour for tour in tours(plan(request(customers, fleet))) if "a" in tour]
    assert sorted("".join(tour).strip("d")) == list("abc")


def test_a_depot_that_never_closes(plan):
    customers = [
        customer("a", 100, windows=[[0, 50], [1e10, 1e11]]),
        customer("b", 200, window=[1e9, 1e11]),
    ]
    depot = {"location": at(0), "window": [0, 1e11]}
    for some in (customers[:1], customers):
        assert not plan(request(some, depot=depot, forecast=calls_near(500)))["unserved"]


def test_degrees_are_measured_on_the_globe(plan):
    depot = {"location": {"lat": 60, "lon": 179.99}, "window": [0, 10_000]}
    customers = [{"id": "across the date line", "location": {"lat": 60, "lon": -179.99}}]
    route = plan(request(customers, depot=depot))["routes"][0]
    assert route["locked_distance"] == 1112  # 0.02 degrees, at half of the equator's 111.2 km
    assert route["next_state"]["location"] == {"lat": 60, "lon": -179.99}


def _retimed(document, convert):
    document = copy.deepcopy(document)
    document["now"] = convert(document["now"])
    spans = [item["window"] for item in (document["depot"], *document["customers"])]
    for span in [*spans, document["forecast"]["sources"][0]["calls"][0]["between"]]:
        span[:] = map(convert, span)
    return document


@pytest.mark.parametrize("clock", ["unix", "across midnight", "clock change"])
def test_any_clock_gives_the_same_routes(plan, clock):
    customers = [
        customer(n, 900 * n - 2000, 700 * (n % 3), window=[500 * n, 4000 + 900 * n])
        for n in range(6)
    ]
    small = request(customers, [vehicle("v1"), vehicle("v2")], forecast=calls_near(1500, 900))
    zero, zones = datetime(2026, 3, 29, 0, 30, tzinfo=UTC), cycle([1, 2])
    convert = {
        "unix": lambda time: time + zero.timestamp(),
        "across midnight": lambda time: time + 84_000,
        "clock change": lambda time: (
            (zero + timedelta(0, time))
            .astimezone(timezone(timedelta(hours=next(zones))))
            .isoformat()
        ),
    }[clock]
    expected, answer = plan(small), plan(_retimed(small, convert))
    assert tours(answer) == tours(expected)
    for ours, theirs in zip(
        visits(answer["routes"][0]), visits(expected["routes"][0]), strict=True
    ):
        if clock == "clock change":
            assert ours["start"].endswith("+01:00")
            assert datetime.fromisoformat(ours["start"]) == zero + timedelta(0, theirs["start"])
        else:
            assert ours["start"] == convert(theirs["start"])


@pytest.mark.parametrize("remember", [False, True])
def test_one_more_customer_moves_nobody_else(plan, remember):
    customers = [
        customer(f"{side}{n}", sign * (3000 + n), demand=30)
        for side, sign in (("e", 1), ("w", -1))
        for n in range(3)
    ]
    fleet = [vehicle(f"v{n}") for n in range(4)]
    before = tours(plan(request(customers, fleet)))
    if remember:
        before.reverse()
        fleet = [v | {"state": {"planned": tour}} for v, tour in zip(fleet, before, strict=True)]
    after = tours(plan(request([*customers, customer("new", -3010, demand=5)], fleet)))
    assert [set(tour) - {"new"} for tour in after] == [set(tour) for tour in before]
