"""A dispatcher's pins are followed, unless they break a rule."""

import pytest

from tests.support.builders import at, calls_near, customer, locked, request, tours, vehicle, warned

ROW = [customer(name, x, service=900) for name, x in (("a", 1000), ("b", 2000), ("c", 3000))]


def pinned(*names, count=None):
    return {"planned": [*names], "pinned": len(names) if count is None else count}


@pytest.mark.parametrize("engine", ["ortools", "fast", "ortools_only"])
@pytest.mark.parametrize("policy", ["hedge", "paper", "myopic", "waiting"])
def test_pins_come_first_however_dear(plan, policy):
    fleet = [vehicle("v1"), vehicle("v2", state=pinned("b", "a"), fixed_cost=10**6)]
    answer = plan(request(ROW, fleet, forecast=calls_near(1500)), policy=policy)
    assert tours(answer)[1][:2] == ["b", "a"] and "pin_broken" not in warned(answer)


def test_the_next_state_keeps_those_that_are_not_locked(plan):
    answer = plan(request(ROW, [vehicle(state=pinned("c", "a", "b"))]), policy="myopic")
    state = answer["routes"][0]["next_state"]
    assert (locked(answer), state["planned"], state["pinned"]) == (["c"], ["a", "b"], 2)


def test_a_pin_that_breaks_a_rule_is_named_and_its_customer_is_served_otherwise(plan):
    orders = [*ROW[:2], customer("c", 3000, window=[0, 400])]
    answer = plan(request(orders, [vehicle(state=pinned("a", "c", "b")), vehicle("v2")]))
    [warning] = (each for each in answer["warnings"] if each["code"] == "pin_broken")
    assert warning["customer"] == "c" and "time_window" in warning["message"]
    assert tours(answer) == [["a", "b"], ["c"]]


def test_a_pinned_shipment_is_also_dropped_off(plan):
    parcel = customer("parcel", 5000, demand=1, dropoff={"location": at(-5000)})
    assert tours(plan(request([parcel], [vehicle(state=pinned("parcel"))]))) == [["parcel"] * 2]


def test_more_pins_than_stops_are_refused(refused):
    error = refused(request(ROW, [vehicle(state=pinned("a", count=2))]))
    assert "pinned" in error["path"] + error["message"] and "v1" in error["message"]
