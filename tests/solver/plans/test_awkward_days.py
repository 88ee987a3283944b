"""A day that has gone wrong gets a plan and warnings, under both engines and every policy."""

from functools import partial

import pytest

from tests.support.builders import (
    at,
    calls_near,
    customer,
    locked,
    out,
    reasons,
    request,
    tours,
    vehicle,
    warned,
)
from tests.support.conditions import EXACT


@pytest.fixture(params=["hedge", "paper", "myopic"])
def plan(plan, request):
    with_policy = partial(plan, policy=request.param)
    return lambda document: with_policy(
        {"forecast": calls_near(-500, between=(0, 9900))} | document
    )


def test_a_late_vehicle_goes_home_at_once_and_another_does_the_work(plan):
    fleet = [vehicle("late", state=out(20_000)), vehicle("idle")]
    answer = plan(request([customer("c", 500)], fleet, now=9700))
    assert answer["routes"][0]["home"] == {
        "depart": 9700,
        "arrive": 11_700,
        "locked": True,
        "late": 1700,
        "on_time": 0,
    }
    assert answer["routes"][0]["next_state"]["status"] == "done"
    assert tours(answer) == [[], ["c"]]
    assert warned(answer) == {"vehicle_late": "late"}


def test_an_overloaded_vehicle_takes_no_more_load(plan):
    fleet = [vehicle("full", state=out(900, load=120)), vehicle("idle")]
    answer = plan(request([customer("c", 1000, demand=1)], fleet))
    assert tours(answer) == [[], ["c"]]
    assert warned(answer) == {"vehicle_overloaded": "full"}
    assert answer["routes"][0]["next_state"]["load"] == 120


def test_a_promise_whose_window_has_closed(plan):
    customers = [customer("missed", 100, window=[0, 400], promised=True), customer("c", 200)]
    answer = plan(request(customers, now=4500))
    assert (reasons(answer), tours(answer)) == ({"missed": "time_window"}, [["c"]])
    assert warned(answer) == {"promise_broken": "missed"}


def test_a_customer_heavier_than_every_vehicle(plan):
    answer = plan(request([customer("heavy", 100, demand=101), customer("c", 200, demand=100)]))
    assert (reasons(answer), tours(answer)) == ({"heavy": "capacity"}, [["c"]])


@pytest.mark.parametrize("promised", [False, True])
def test_room_for_one_of_two(plan, promised):
    customers = [
        customer("near", 100, demand=30),
        customer("far", 3000, demand=30, promised=promised),
    ]
    answer = plan(request(customers, [vehicle(state=out(0, load=60))]))
    assert list(reasons(answer).values()) == ["fleet_full"]
    assert not promised or tours(answer) == [["far"]]


def test_no_customers_and_one_vehicle_out(plan):
    route = plan(request([], [vehicle(state=out(3000, 4000))], uncertainty=EXACT))["routes"][0]
    assert route["home"] == {
        "depart": 9500,
        "arrive": 10_000,
        "locked": False,
        "late": 0,
        "on_time": 1,
    }
    assert route["distance"] == 5000


def test_every_vehicle_is_done(plan):
    answer = plan(request([customer("c", 100)], [vehicle(state={"status": "done"})]))
    assert reasons(answer) == {"c": "no_vehicle"}
    assert answer["routes"][0]["home"] is None


@pytest.mark.parametrize("now", [10_000, 20_000])
def test_the_depot_has_closed(plan, now):
    answer = plan(request([customer("c", 100), customer("at the depot", 0)], now=now))
    assert set(reasons(answer)) == {"c", "at the depot"}


def test_windows_beyond_the_depots(plan):
    windows = {
        "early": [-500, 500],
        "late": [9000, 20_000],
        "after": [10_001, 20_000],
        "before": [-9, -1],
    }
    answer = plan(request([customer(name, 100, window=window) for name, window in windows.items()]))
    assert tours(answer) == [["early", "late"]]
    assert reasons(answer) == {"after": "time_window", "before": "time_window"}


def test_planned_is_only_a_hint(plan):
    customers = [customer("a", 100, demand=60), customer("b", 200, demand=60)]
    stale = {"planned": ["cancelled", "a", "b", "a"]}
    answer = plan(request(customers, [vehicle("v1", state=stale), vehicle("v2", state=stale)]))
    assert sorted(tours(answer)) == [["a"], ["b"]]


def test_the_last_chance_to_leave_is_locked(plan):
    answer = plan(request([customer("c", 8000, window=[1500, 1700])]))
    assert locked(answer) == ["c"]


def test_a_customer_farther_than_one_intervals_drive(plan):
    route = plan(request([customer("c", 45_500)]))["routes"][0]
    assert (route["locked"][0]["depart"], route["locked"][0]["arrive"]) == (0, 4550)
    assert route["next_state"]["location"] == at(45_500)


def test_a_forecast_far_beyond_the_fleet_costs_no_known_customer(plan):
    customers = [customer(f"c{n}", 3000 + 100 * n, demand=20) for n in range(5)]
    answer = plan(request(customers, forecast=calls_near(-100, expected=40, demand=10)))
    assert not answer["unserved"]
