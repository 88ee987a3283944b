"""Orders with a value, in a plan. A van that is out at the depot costs only its metres."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hedgeroute
from hedgeroute.solver.worth import screening
from tests.support.builders import at, customer, one_call, out, reasons, request, tours, vehicle
from tests.support.random_requests import random_request

OUT = [vehicle(state=out(0))]


@pytest.mark.parametrize(("value", "left_out"), [(0, True), (17_999, True), (18_000, False)])
def test_an_order_is_served_if_its_value_covers_its_cost(plan, value, left_out):
    answer = plan(request([customer("near", 1000), customer("far", 10_000, value=value)], OUT))
    assert reasons(answer) == ({"far": "not_worth_it"} if left_out else {})


def test_the_detail_gives_the_cost_and_the_value_in_the_callers_unit(plan):
    document = request([customer("far", 10_000, value=7.5)], OUT, costs={"per_km": 0.6})
    [entry] = plan(document)["unserved"]
    assert entry["detail"] == "Serving it would add about 12, which is more than its value of 7.5."


@pytest.mark.parametrize("policy", ["hedge", "paper", "myopic", "waiting"])
def test_a_promise_outranks_any_value(plan, policy):
    orders = [
        customer("promised", 9000, demand=60, value=0, promised=True),
        customer("rich", 10, demand=60, value=1e12, priority=100),
    ]
    forecast = one_call(10, (0, 500), demand=60, value=1e12)
    assert reasons(plan(request(orders, forecast=forecast), policy=policy)) == {
        "rich": "fleet_full"
    }


def test_goods_on_board_are_delivered_whatever_they_earn(plan):
    van = vehicle(state=out(0, on_board=["box"]))
    assert tours(plan(request([customer("box", 9000, delivery=1, value=0)], [van]))) == [["box"]]


@pytest.mark.parametrize(("value", "served"), [(3000, 30), (2000, 0)])
def test_orders_may_pay_for_a_vehicle_together(plan, value, served):
    village = [customer(f"c{n}", 10_000, n, value=value) for n in range(30)]
    assert len(tours(plan(request(village)))[0]) == served


def test_the_order_that_earns_more_gets_the_room(plan):
    orders = [
        customer(n, 1000, demand=60, value=v) for n, v in (("a", 9000), ("b", 9500), ("c", 9200))
    ]
    assert reasons(plan(request(orders, OUT))) == {"a": "fleet_full", "c": "fleet_full"}


@pytest.mark.parametrize(
    ("priority", "value", "served"), [(0, 1e6, "plain"), (1, 1e6, "valued"), (1, 1000, "plain")]
)
def test_priority_decides_among_the_orders_that_pay(plan, priority, value, served):
    valued = customer("valued", 1000, demand=60, value=value, priority=priority)
    assert tours(plan(request([valued, customer("plain", 2000, demand=60)], OUT))) == [[served]]


def test_an_order_that_cannot_be_served_keeps_its_own_reason(plan):
    assert reasons(plan(request([customer("a", 10, demand=999, value=0)]))) == {"a": "capacity"}


def test_a_far_order_pays_if_a_neighbour_is_sure_to_call(plan):
    document = request(
        [customer("far", 10_000, value=1000)], OUT, forecast=one_call(10_000, (0, 2000))
    )
    assert reasons(plan(document)) == {}
    assert reasons(plan(document, policy="myopic")) == {"far": "not_worth_it"}


def test_room_is_kept_for_a_call_that_earns_more(plan):
    later = one_call(1000, (0, 2000), demand=60, value=50_000)
    document = request([customer("now", 1000, demand=60, value=9000)], OUT, forecast=later)
    assert reasons(plan(document)) == {"now": "not_worth_it"}


def test_a_shipment_is_declined_whole(plan):
    parcel = customer("parcel", 100, demand=1, value=5000, dropoff={"location": at(9000)})
    answer = plan(request([parcel], OUT))
    assert (tours(answer), reasons(answer)) == ([[]], {"parcel": "not_worth_it"})


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_values_cost_no_other_customer_its_place(server, seed):
    document = random_request(seed)
    document["costs"] = {"per_km": 1000} | document.get("costs", {})
    valued = document["customers"][::2]
    for number, order in enumerate(valued):
        order |= {"value": 10 ** (number % 7), "priority": 0, "promised": False}
    for order in document["customers"][1::2]:
        order |= {"priority": 0, "promised": False}
    alone = document | {"customers": document["customers"][1::2]}
    left_out = [
        set(reasons(server.client.post("/v1/plan", json=body).json())) for body in (document, alone)
    ]
    assert len(left_out[0] - {order["id"] for order in valued}) <= len(left_out[1])


def test_an_order_that_there_was_no_time_to_try_goes_to_the_policy(monkeypatch):
    def out_of_time(context, looks_ahead):
        context.runner.deadline.cancel()
        return {0: 0.0}

    monkeypatch.setattr(screening, "_shares_served", out_of_time)
    answer = hedgeroute.plan(request([customer("a", 1000, value=1e6)], OUT))
    assert (reasons(answer), answer["diagnostics"]["timed_out"]) == ({}, True)
