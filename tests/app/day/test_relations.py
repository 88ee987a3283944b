"""Groups, and orders that wait for others."""

import pytest

from hedgeroute import RequestError
from tests.support.builders import at, customer, out, reasons, tours, vehicle, visits, warned
from tests.support.desk import exact_day

# `v1` is at the depot and `v2` 20 km east, so each is the cheaper for the orders beside it.
FLEET = [
    vehicle("v1", fixed_cost=0, end="anywhere"),
    vehicle("v2", end="anywhere", state=out(20_000)),
]
RELATIONS = pytest.mark.parametrize("relation", [{"group": "g"}, {"after": ["a"]}], ids=str)
A = customer("a", 2000, group="g", service=100)


def servers(desk):
    return {order["id"]: order["vehicle"] for order in desk.view()["orders"]}


def last_order(desk, relation, time=500):
    desk.tell("ordered", time, order=customer("b", 19_000, **relation))
    return desk.plan(time)


@RELATIONS
@pytest.mark.parametrize("is_served", [False, True])
def test_a_later_order_is_bound_to_the_vehicle_of_the_earlier(desk, relation, is_served):
    desk.start([A], FLEET)
    if is_served:
        desk.tell("served", 300, vehicle="v1", customer="a")
    assert tours(last_order(desk, relation)) == [["b"], []]


@RELATIONS
def test_it_is_the_vehicle_that_really_served(desk, relation):
    desk.start([A, customer("b", 3000, **relation)], FLEET)
    desk.tell("served", 100, vehicle="v2", customer="a")
    assert desk.statuses()["b"] == "open" and tours(desk.plan(100)) == [[], ["b"]]


@RELATIONS
@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("cancelled", {"customer": "a"}),
        ("failed", {"customer": "a", "vehicle": "v1"}),
    ],
)
def test_a_cancelled_or_failed_order_binds_nobody(desk, relation, kind, fields):
    desk.start([A], FLEET)
    desk.tell(kind, 250, **fields)
    assert tours(last_order(desk, relation)) == [[], ["b"]]


def test_an_order_waits_for_one_that_is_unserved(desk):
    plan = desk.start([A | {"skills": ["cold"]}, customer("b", 3000, after=["a"])], FLEET)
    assert reasons(plan) == reasons(desk.plan(1000)) == {"a": "skills", "b": "relation"}
    desk.tell("cancelled", 1500, customer="a")
    assert tours(desk.plan(1500)) == [["b"], []]


def test_a_retry_opens_the_whole_sequence_again(desk):
    desk.start([A, customer("b", 3000, after=["a"]), customer("c", 4000, after=["b"])], FLEET[:1])
    desk.tell("failed", 300, vehicle="v1", customer="a", retry={"window": [2000, 3000]})
    assert set(desk.statuses().values()) == {"open"}
    assert tours(desk.plan(300)) == [["a", "b", "c"]]


@pytest.mark.parametrize("is_booked", [False, True])
def test_a_locked_order_waits_for_one_that_is_called_in_later(desk, is_booked):
    desk.start([customer("b", 3000, after=["a"])], FLEET[:1])
    if is_booked:
        assert desk.quote(100, A, book=True)["start"] == 200
    else:
        desk.tell("ordered", 100, order=A)
    assert tours(desk.plan(100)) == [["a", "b"]]


@RELATIONS
def test_a_quote_and_its_booking_are_bound_too(desk, relation):
    desk.start([A], FLEET)
    assert desk.quote(500, customer("c", 19_000))["vehicle"] == "v2"
    assert desk.quote(500, customer("b", 19_000, **relation), book=True)["vehicle"] == "v1"
    assert tours(desk.plan(500)) == [["b"], []]


@RELATIONS
def test_a_breakdown_frees_what_its_vehicle_had_begun(desk, relation):
    goods = customer("b", 9000, delivery=5, service_per_type={"van": 70}, **relation)
    back = customer("back", 9500, delivery=5, group="g")
    desk.start([A | {"window": [0, 300]}, goods, back], [FLEET[0], FLEET[1] | {"type": "van"}])
    desk.tell("served", 300, vehicle="v1", customer="a")
    desk.tell("cancelled", 350, customer="back")
    desk.tell("breakdown", 400, vehicle="v1")
    collect, visit = visits(desk.plan(400)["routes"][1])
    assert (collect["kind"], collect["arrive"], collect["finish"]) == ("collect", 2100, 2170)
    assert (visit["customer"], visit["finish"] - visit["start"]) == ("b", 70)
    desk.tell("vehicle_added", 500, vehicle=vehicle("v3", fixed_cost=0))
    desk.tell("ordered", 500, order=customer("c", 100, after=["b"]))
    assert tours(desk.plan(500))[1:] == [["b", "c"], []]


def test_a_vehicle_that_has_gone_home_keeps_its_group(desk):
    desk.start([A], [vehicle("v1", fixed_cost=0, shift=[0, 600]), FLEET[1]])
    assert reasons(last_order(desk, {"group": "g"})) == {"b": "relation"}
    desk.tell("changed", 600, customer="b", changes={"group": None})
    assert tours(desk.plan(600)) == [[], ["b"]]


@RELATIONS
def test_a_change_opens_a_locked_stop_only_if_it_breaks_the_relation(desk, relation):
    desk.start([A, customer("b", 3000), customer("c", 17_000)], FLEET)
    for name in "bc":
        desk.tell("changed", 50, customer=name, changes=relation)
    assert desk.statuses() == {"a": "locked", "b": "locked", "c": "open"}
    assert tours(desk.plan(50)) == [["c"], []]


def test_a_circle_is_refused_even_through_locked_orders(desk):
    desk.start([A | {"after": ["c"]}, customer("b", 3000, after=["a"])], FLEET)
    closing = customer("c", 100, after=["b"])
    faults = [
        desk.refusal("ordered", 10, order=closing),
        desk.refusal("changed", 10, customer="a", changes={"after": ["b"]}),
        desk.refusal("failed", 300, vehicle="v1", customer="a", retry={"after": ["a"]}),
    ]
    with pytest.raises(RequestError) as error:
        desk.quote(10, closing)
    paths = [*(f"events[0].{key}.after" for key in ("order", "changes", "retry")), "customer.after"]
    assert [(f["code"], f["path"]) for f in faults + error.value.errors] == [
        ("circle", p) for p in paths
    ]
    assert "customer 'c') is [\"b\"], which makes a circle, since 'a' waits" in faults[0]["message"]
    desk.tell("cancelled", 10, customer="a")
    desk.tell("ordered", 10, order=closing)


@RELATIONS
@pytest.mark.parametrize("name", "ab")
def test_an_assignment_moves_all_that_share_the_vehicle(desk, relation, name):
    desk.start([A, customer("b", 3000, **relation)], FLEET)
    preview = desk.preview(0, customer=name, vehicle="v2")
    metres = 18_000 if "group" in relation else 19_000
    assert (preview["extra_distance"], preview["violations"]) == (metres - 3000, [])
    desk.tell("assigned", 0, customer=name, vehicle="v2")
    assert desk.plan(0)["routes"][1]["distance"] == metres
    assert servers(desk) == {"a": "v2", "b": "v2"}
    desk.tell("assigned", 10, customer=name, vehicle=None)
    assert [order["assigned"] for order in desk.view()["orders"]] == [None, None]


@RELATIONS
def test_an_assignment_away_from_what_is_begun_is_refused(desk, relation):
    desk.start([A, customer("b", 3000, **relation)], FLEET)
    desk.tell("served", 300, vehicle="v1", customer="a")
    fault = desk.refusal("assigned", 310, customer="b", vehicle="v2")
    assert fault["code"] == "wrong_vehicle" and "but 'v1' has " in fault["message"]
    with pytest.raises(RequestError, match="but 'v1' has "):
        desk.preview(310, customer="b", vehicle="v2")


def test_an_order_cannot_leave_the_goods_of_its_group_behind(desk):
    desk.start([A | {"delivery": 1}, customer("b", 3000, group="g")], FLEET)
    fault = desk.refusal("assigned", 50, customer="b", vehicle="v2")
    assert "'b' must go with 'a', and 'v1' has the goods of 'a' on board" in fault["message"]


def test_the_next_stop_comes_behind_those_that_it_waits_for(desk):
    shipment = customer("a", 5000, demand=1, dropoff={"location": at(9000)})
    desk.open(
        exact_day([shipment, customer("b", 7000, after=["a"]), customer("c", 100)], FLEET[:1])
    )
    desk.tell("assigned", 0, customer="b", vehicle="v1", next=True)
    plan = desk.plan(0)
    assert tours(plan) == [["a", "a", "b", "c"]] and "pin_broken" not in warned(plan)


def test_a_plan_that_is_overtaken_locks_nothing_out_of_turn(desk, monkeypatch):
    desk.open(exact_day([A, customer("b", 3000, after=["a"]), customer("c", 4000)], FLEET[:1]))
    plan, priorities = desk.service.plan, iter([1, 2])

    def overtaken(*args):
        desk.tell("changed", 0, customer="a", changes={"priority": next(priorities)})
        return plan(*args)

    monkeypatch.setattr(desk.service, "plan", overtaken)
    warnings = desk.plan(0)["warnings"]
    assert [w["customer"] for w in warnings if w["code"] == "overtaken"] == ["a", "b"]
    desk.restart()
    assert desk.statuses() == {"a": "open", "b": "open", "c": "locked"}


def test_a_sequence_too_long_to_plan_is_refused(desks, tmp_path):
    desk = desks(f"sqlite:///{tmp_path}/days.sqlite", max_after_links=2)
    desk.open(exact_day([A, customer("b", 3000, after=["a"])]))
    assert (
        "AFTER_LINKS" in desk.refusal("ordered", 0, order=customer("c", 0, after=["b"]))["message"]
    )
    desk.tell("ordered", 0, order=customer("c", 0, after=["a"]))
