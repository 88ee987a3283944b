"""Late is better than never, for what is promised or on board, and for nothing else."""

import random

import pytest

import hedgeroute
from tests.support.audit import audit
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

DEPOT = {"location": at(0), "window": [0, 28_800]}


def carrying(x, *names, **fields):
    return vehicle(state=out(x, on_board=list(names)), **fields)


def a_minute_late(**fields):
    parcel = customer("c", 6000, delivery=2, window=[0, 3600], promised=True)
    return request([parcel], [carrying(5000, "c")], now=3560, depot=DEPOT) | fields


def at_closing_time(**fields):
    parcel = customer("c", 3000, delivery=2, service=200)
    return request([parcel], [carrying(6000, "c")], now=28_100, depot=DEPOT) | fields


def lateness(plan):
    return {v["customer"]: v["late"] for r in plan["routes"] for v in visits(r) if v["late"]}


@pytest.mark.parametrize("policy", ["hedge", "paper", "myopic", "waiting"])
@pytest.mark.parametrize("engine", ["ortools", "fast", "ortools_only"])
def test_goods_on_board_are_handed_over_late(plan, policy):
    forecast = calls_near(2000, between=(3600, 28_500))
    answer = plan(a_minute_late(forecast=forecast), policy=policy)
    assert lateness(answer) == {"c": 60} and warned(answer) == {"customer_late": "v1"}
    answer = plan(at_closing_time(forecast=forecast), policy=policy)
    assert tours(answer) == [["c"]] and answer["routes"][0]["home"]["late"] == 100
    assert warned(answer) == {"vehicle_late": "v1"}


def test_a_tolerance_that_is_given_is_a_hard_limit(plan):
    assert reasons(plan(a_minute_late(max_late=0))) == {"c": "time_window"}
    assert reasons(plan(a_minute_late(max_late=59))) == {"c": "time_window"}
    assert reasons(plan(at_closing_time(max_overtime=0))) == {"c": "time_window"}
    assert not plan(a_minute_late(max_overtime=0))["unserved"]
    assert not plan(at_closing_time(max_late=0))["unserved"]


def test_the_grace_is_an_hour(plan):
    assert lateness(plan(a_minute_late(now=7100))) == {"c": 3600}
    [entry] = plan(a_minute_late(now=7101))["unserved"]
    assert entry["reason"] == "time_window" and "needs max_late 3601" in entry["detail"]


def test_an_order_that_is_not_owed_is_never_late(plan):
    document = a_minute_late()
    document["customers"].append(customer("new", 6000, window=[0, 3600]))
    assert reasons(plan(document)) == {"new": "time_window"}


def test_no_order_is_taken_on_that_makes_a_late_one_later(plan):
    document = a_minute_late()
    document["customers"] += [
        customer("on the way", 5100, service=60, window=[0, 3580]),
        customer("afterwards", 7000),
    ]
    answer = plan(document)
    assert tours(answer) == [["c", "afterwards"]] and lateness(answer) == {"c": 60}
    document = at_closing_time()
    document["customers"].append(customer("new", 2000, service=1))
    assert tours(plan(document)) == [["c"]]


def test_a_promise_that_another_vehicle_can_keep_on_time_is_kept_on_time(plan):
    fleet = [vehicle(state=out(-2000)), vehicle("v2")]
    answer = plan(request([customer("c", 1000, window=[0, 290], promised=True)], fleet))
    assert tours(answer) == [[], ["c"]] and not lateness(answer)


def test_one_who_can_be_on_time_is_not_made_late_to_save_driving(plan):
    parcels = [
        customer("missed", 1000, delivery=1, service=30, window=[0, 50]),
        customer("in reach", 5000, delivery=1, window=[0, 510]),
    ]
    van = carrying(0, "missed", "in reach", end=at(5000))
    assert lateness(plan(request(parcels, [van]))) == {"missed": 850}


def test_nobody_is_put_off_for_most_of_the_hour_to_spare_another_some_seconds(plan):
    parcels = [
        customer("missed", 1000, delivery=1, service=30, window=[0, 50]),
        customer("far", 17_000, delivery=1, window=[0, 1710]),
    ]
    assert lateness(plan(request(parcels, [carrying(0, "missed", "far")]))) == {
        "missed": 50,
        "far": 20,
    }


def test_two_are_late_if_that_is_the_only_way_to_serve_both(plan):
    parcels = [
        customer("west", -1000, delivery=1, window=[0, 50]),
        customer("east", 20_000, delivery=1, window=[0, 2000]),
    ]
    answer = plan(request(parcels, [carrying(0, "west", "east")]))
    assert lateness(answer) == {"west": 50, "east": 200}


def test_grace_does_not_pass_into_the_next_call(plan):
    document = at_closing_time(interval=60)
    state = plan(document)["routes"][0]["next_state"]
    later = document | {"now": 28_160, "vehicles": [vehicle(state=state)]}
    assert reasons(plan(later | {"customers": [customer("new", 2000)]})) == {"new": "time_window"}


def test_a_quote_keeps_a_late_order_in_its_routes():
    answer = hedgeroute.quote(a_minute_late(customer=customer("new", 7000)))
    assert answer["planned"] == {"v1": ["c", "new"]} and not answer["warnings"]
    hurried = customer("new", 5100, service=60, window=[0, 3580], promised=True)
    assert not hedgeroute.quote(a_minute_late(customer=hurried))["feasible"]


def test_goods_on_one_vehicle_that_ask_for_another(plan):
    parcel = customer("c", 1000, delivery=1, vehicle="v2")
    [entry] = plan(request([parcel], [carrying(0, "c"), vehicle("v2")]))["unserved"]
    assert entry["detail"] == (
        "Its goods are on board 'v1', so no other can serve it. But it asks for the vehicle 'v2'."
    )


@pytest.mark.parametrize("seed", range(25))
def test_a_plan_that_is_put_off_by_half_an_hour_still_serves_its_promises(seed):
    rng = random.Random(seed)

    def order(name):
        opens, place = rng.randrange(6000), [rng.randrange(-4000, 4000) for _ in "xy"]
        goods = rng.choice([{"demand": 5}, {"delivery": 5}, {"dropoff": {"location": at(900)}}])
        return customer(name, *place, service=200, window=[opens, opens + 900], **goods)

    lunch = [{"id": "lunch", "window": [3000, 7000], "duration": 600}] * (seed % 2)
    fleet = [vehicle(name, 40, reloads=1, breaks=lunch, shift=[0, 7700]) for name in "ab"]
    options = {"engine": "fast", "policy": "myopic", "effort": 0.1}
    document = request(map(order, "cdefghijklmnop"), fleet, interval=1, options=options)
    routes = hedgeroute.plan(document)["routes"]
    served = {visit["customer"] for route in routes for visit in visits(route)}
    for van, route in zip(fleet, routes, strict=True):
        van["state"] = {"planned": [v["customer"] for v in visits(route)], "available_at": 1800}
    document["customers"] = [c | {"promised": c["id"] in served} for c in document["customers"]]
    audit(document, answer := hedgeroute.plan(document))
    assert not served & set(reasons(answer))
