"""Slots, estimates, changes and balance on a kept day."""

import pytest

from hedgeroute.app.day.order_table import order_rows
from tests.support.builders import at, calls_near, customer, reasons, vehicle, visits
from tests.support.desk import exact_day

LATER = customer("later", 9000, window=[3000, 9000])


def order(desk, name="later"):
    return next(entry for entry in desk.view()["orders"] if entry["id"] == name)


def sent(desk, now, name="later"):
    return next(entry for entry in desk.request(now)["customers"] if entry["id"] == name)


def test_the_first_slot_is_listed_and_becomes_the_window(desk):
    [visit] = visits(desk.start([LATER], slot_width=600)["routes"][0])
    desk.restart()
    assert order(desk)["slot"] == sent(desk, 1000)["window"] == visit["slot"] == [3000, 3600]
    assert "slot" not in visits(desk.plan(1000)["routes"][0])[0]
    assert order(desk)["slot"] == visit["slot"]


def test_the_order_and_its_table_keep_its_own_window(desk):
    desk.start([LATER], slot_width=600)
    assert order(desk)["order"]["window"] == [3000, 9000]
    header, [row] = order_rows(desk.keeper.memory.current("day")[1], "2027-01-04", 0)
    assert row[header.index("window_end")] == "2027-01-04T02:30:00"


def test_a_shipment_is_told_two(desk):
    desk.start([LATER | {"dropoff": {"location": at(20_000)}}], slot_width=600)
    entry, asked = order(desk), sent(desk, 1000)
    assert (entry["slot"], entry["dropoff_slot"]) == (asked["window"], asked["dropoff"]["window"])
    assert entry["slot"][1] < entry["dropoff_slot"][0]


def test_a_booking_keeps_the_slot_that_was_quoted(desk):
    desk.start(slot_width=600)
    quote = desk.quote(0, LATER, book=True)
    assert order(desk)["slot"] == sent(desk, 0)["window"] == quote["slot"]


@pytest.mark.parametrize(("window", "stands"), [([2000, 8000], True), ([5000, 9000], False)])
def test_a_new_window_ends_a_slot_that_lies_outside_it(desk, window, stands):
    desk.start([LATER], slot_width=600)
    desk.tell("changed", 10, customer="later", changes={"window": window})
    assert ("slot" in order(desk)) == stands
    desk.plan(1000)
    assert order(desk)["slot"] == ([3000, 3600] if stands else [5000, 5600])


def test_a_retry_is_told_anew(desk):
    desk.start([customer("later", 1000)], slot_width=600)
    desk.tell("failed", 700, vehicle="v1", customer="later", retry={})
    desk.plan(5000)
    assert order(desk)["slot"][0] > 4000


@pytest.mark.parametrize("terms", [{}, {"max_late": 0}], ids=["grace", "hard"])
def test_nobody_is_unserved_for_a_missed_slot(desk, terms):
    desk.start([LATER], slot_width=600, **terms)
    plan = desk.plan(7500)
    [visit] = visits(plan["routes"][0])
    assert (reasons(plan), visit["late"], visit["on_time"]) == ({}, 8400 - 3600, 0)
    assert ("at_risk", "later") in desk.attention(7500)


def test_a_delay_moves_the_eta(desk):
    orders = [customer("first", 5000, service=600), customer("later", 9000)]
    desk.start(orders, uncertainty={}, forecast={"sources": []}, interval=100)
    first, last = order(desk)["eta"]
    desk.tell("delayed", 50, vehicle="v1", seconds=300)
    assert first < last and order(desk)["eta"] == [first + 300, last + 300]
    desk.tell("served", 3000, vehicle="v1", customer="first")
    assert order(desk, "first")["eta"] is None


def test_an_added_vehicle_is_news(desk):
    desk.start([LATER], forecast=calls_near(0, expected=0.1))
    spare = vehicle("near", fixed_cost=0, start=at(9000), end=at(9000))
    desk.tell("vehicle_added", 10, vehicle=spare)
    assert desk.plan(20)["changes"] == [{"customer": "later", "from": "v1", "to": "near"}]


@pytest.mark.parametrize(("of", "key"), [("stops", "stops_made"), ("hours", "started_at")])
def test_balance_gets_the_days_work(desk, of, key):
    desk.open(exact_day([customer("a", 1000)], balance={"of": of}))
    next_state = desk.plan(0)["routes"][0]["next_state"]
    assert desk.state(1000)[key] == next_state[key] == (of == "stops")
