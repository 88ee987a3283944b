"""Work is priced more, the more of it a vehicle has."""

import pytest

import hedgeroute
from tests.support.builders import customer, out, reasons, request, tours, vehicle
from tests.support.conditions import EXACT

pytestmark = pytest.mark.parametrize("engine", ["ortools", "ortools_only"])


def street(balance, first=(), second=(), **order):
    """Two vans are out beside eight doors, and one trip along them is 3 km shorter than two."""
    doors = [customer(f"c{n}", 1500, 10 * n, service=600, **order) for n in range(8)]
    fleet = [vehicle("a", state=out(0, **dict(first))), vehicle("b", state=out(0, **dict(second)))]
    return request(doors, fleet, uncertainty=EXACT, balance=balance, interval=100)


def counts(plan):
    return [*map(len, tours(plan))]


@pytest.mark.parametrize("of", ["stops", "hours"])
def test_the_weight_decides_whether_work_is_shared(plan, of):
    assert sorted(counts(plan(street({"of": of, "weight": 0})))) == [0, 8]
    shared = plan(street({"of": of, "weight": 50}))
    assert counts(shared) == [4, 4]
    assert shared["cost"]["total"] == sum(route["distance"] for route in shared["routes"])


@pytest.mark.parametrize(
    ("of", "done"), [("stops", {"stops_made": 4}), ("hours", {"started_at": -2400})]
)
def test_the_whole_day_counts(plan, of, done):
    answer = plan(street({"of": of, "weight": 50}, done))
    assert counts(answer) == [2, 6]
    [(name, so_far)] = done.items()
    assert answer["routes"][0]["next_state"][name] == so_far + (of == "stops")


def test_without_a_count_the_load_shows_the_stops_made(plan):
    balance = {"of": "stops", "weight": 50}
    assert counts(plan(street(balance, {"load": 20}, demand=5))) == [2, 6]
    assert counts(plan(street(balance, {"load": 20, "stops_made": 0}, demand=5))) == [4, 4]


@pytest.mark.parametrize("of", ["stops", "hours"])
def test_no_route_is_made_longer_to_even_things_out(plan, of):
    bound = [customer(f"c{n}", 1000 * n, vehicle="a") for n in range(1, 7)]
    bound += [customer(f"d{n}", -100 * n, vehicle="b") for n in range(1, 4)]
    asked = request(bound, [vehicle("a"), vehicle("b")], balance={"of": of, "weight": 1000})
    assert [route["distance"] for route in plan(asked)["routes"]] == [12_000, 600]


def test_balance_turns_no_order_away(plan):
    asked = street({"of": "stops", "weight": 1000}, {"stops_made": 30}, value=4000)
    assert reasons(plan(asked)) == {}
    caller = customer("caller", 1500, 5, value=4000)
    asked["customers"] = []
    quote = hedgeroute.quote(asked | {"customer": caller})
    assert (quote["recommended"], quote["vehicle"]) == (True, "b")


@pytest.mark.parametrize(("key", "value"), [("weight", -1), ("of", "miles")])
def test_a_bad_balance_is_refused(refused, engine, key, value):
    error = refused(request(balance={"of": "stops", key: value}))
    assert (error["path"], str(value) in error["message"]) == (f"balance.{key}", True)
