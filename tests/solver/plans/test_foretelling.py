"""Estimates and slots."""

import pytest

import hedgeroute
from hedgeroute.app.studies.town import PAID, Town
from hedgeroute.solver.model.options import Options
from tests.support.builders import at, calls_near, customer, request, vehicle, visits
from tests.support.conditions import EXACT
from tests.support.days import days_of, played

NO_CALLS = {"sources": []}


def row_of_doors(count=4, **fields):
    doors = [customer(f"c{n}", 3000 * n, service=300) for n in range(1, count + 1)]
    return request(doors, **{"interval": 100} | fields)


def widths(plan):
    return [visit["eta"][1] - visit["eta"][0] for visit in visits(plan["routes"][0])]


def test_with_nothing_uncertain_an_eta_is_the_start(plan):
    [route] = plan(row_of_doors(uncertainty=EXACT))["routes"]
    assert all(visit["eta"] == [visit["start"]] * 2 for visit in visits(route))


def test_a_locked_visits_eta_holds_the_middle_eight_tenths_of_its_drive(plan):
    odds = {"drive": 0.25, "day": 0}
    [visit] = plan(request([customer("a", 10_000)], uncertainty=odds))["routes"][0]["locked"]
    assert visit["eta"] == [pytest.approx(708, abs=25), pytest.approx(1330, abs=40)]


def test_calls_to_come_widen_the_etas_of_tentative_visits(plan):
    alone = widths(plan(row_of_doors(forecast=NO_CALLS)))
    calls = calls_near(5000, expected=4, between=(0, 1500), service=600)
    for policy in ("hedge", "paper", "myopic"):
        assert widths(plan(row_of_doors(forecast=calls), policy=policy))[-1] > 1.3 * alone[-1]
    assert widths(plan(row_of_doors()))[-1] > 1.3 * alone[-1]


@pytest.mark.parametrize("policy", ["hedge", "myopic"])
def test_about_eight_in_ten_first_estimates_hold(policy):
    days = days_of(Town(seed=3, orders_a_day=60, history_days=10).day_file(4, **PAID))
    options = Options(policy=policy, engine="fast", scenarios=10, effort=0.1)
    results = [played(day, policy, options) for day in days]
    assert 0.7 < sum(r.etas_held for r in results) / sum(r.etas for r in results) < 0.9


@pytest.mark.parametrize("policy", ["hedge", "paper", "waiting", "myopic"])
def test_slots_that_are_sent_back_can_all_be_kept(plan, policy):
    asked = row_of_doors(8, slot_width=600, forecast=calls_near(5000, service=300))
    [route] = plan(asked, policy=policy)["routes"]
    slots = {visit["customer"]: visit["slot"] for visit in visits(route)}
    told = [order | {"window": slots[order["id"]]} for order in asked["customers"]]
    again = plan(asked | {"customers": told}, policy=policy)
    assert again["unserved"] == []
    assert not any("slot" in visit or visit["late"] for visit in visits(again["routes"][0]))


def test_slots_leave_room_for_a_call_that_is_sure_to_come(plan):
    call = {"location": at(2000), "calls": [{"between": [0, 50], "probability": 1}]}
    call["profiles"] = [{"service": 3000, "window": [0, 600]}]
    orders = [customer("far", 9000, window=[0, 9000])]
    asked = request(orders, forecast={"sources": [call]}, slot_width=600, interval=100)
    [visit] = visits(plan(asked | {"uncertainty": EXACT})["routes"][0])
    assert visit["slot"][0] <= 100 + 200 + 3000 + 700 <= visit["slot"][1]


def test_a_customers_own_width_counts_and_a_narrower_window_gets_no_slot(plan):
    orders = [
        customer("own", 1000, slot_width=120),
        customer("narrow", 2000, window=[0, 900]),
        customer("sent", 3000, dropoff={"location": at(4000)}),
    ]
    [route] = plan(request(orders, slot_width=900))["routes"]
    told = [(v["customer"], v["slot"][1] - v["slot"][0]) for v in visits(route) if "slot" in v]
    assert sorted(told) == [("own", 120), ("sent", 900), ("sent", 900)]


def test_a_slot_that_is_hard_to_keep_shows_in_on_time_and_loses_nobody(plan):
    wide, narrow = (plan(row_of_doors(slot_width=width)) for width in (7200, 60))
    assert narrow["unserved"] == []
    chances = [visits(answer["routes"][0])[-1]["on_time"] for answer in (narrow, wide)]
    assert chances[0] < 0.6 < 0.95 < chances[1]


def test_a_quote_has_an_eta_and_a_slot_for_each_stop():
    caller = customer("caller", 4000, dropoff={"location": at(7000)})
    quote = hedgeroute.quote(row_of_doors(slot_width=1800, customer=caller))
    for stop in ("", "dropoff_"):
        first, last = quote[f"{stop}slot"]
        assert last - first == 1800 and first <= quote[f"{stop}start"] <= last
        assert first <= quote[f"{stop}eta"][0] < quote[f"{stop}eta"][1] <= last


@pytest.mark.parametrize("width", [59, -5, 90.5])
def test_a_bad_slot_width_is_refused(refused, width):
    assert refused(request(slot_width=width))["path"] == "slot_width"
    error = refused(request([customer("mill", 1, slot_width=width)]))
    assert all(word in error["message"] for word in ("slot_width", "mill", str(width)))


def test_on_a_played_day_nobody_is_unserved_for_a_slot():
    terms = PAID | {"max_late": 0}
    [day] = days_of(Town(orders_a_day=30, history_days=5).day_file(1, **terms))
    options = Options(policy="myopic", engine="fast", effort=0.1)
    free, told = (played(day.with_slots(w), "myopic", options) for w in (0, 120))
    assert told.unserved == free.unserved == 0 and told.late > free.late


def test_free_couriers_wait_near_the_orders_once_calls_come(plan):
    def moves(wait_per_hour, **state):
        meal = customer("meal", 0, demand=1, dropoff={"location": at(3000)})
        fleet = [
            vehicle(name, fixed_cost=0, start=at(x), end="anywhere", state=state if x else {})
            for name, x in (("near", 0), ("far", -9000))
        ]
        costs = {"per_km": 0.05, "wait_per_hour": wait_per_hour}
        routes = plan(request([meal], fleet, costs=costs, interval=120))["routes"]
        return [route["reposition"] and route["reposition"]["location"] for route in routes]

    is_out = {"status": "out", "location": at(-9000)}
    assert moves(60, **is_out) == [None, at(0)]
    assert moves(0.5, **is_out) == moves(60) == [None, None]
