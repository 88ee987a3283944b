"""What becomes of orders and their goods."""

import pytest

from tests.support.builders import (
    at,
    calls_near,
    customer,
    tours,
    two_depots,
    vehicle,
    visits,
    warned,
)
from tests.support.desk import event, exact_day

PAIR = [vehicle("v1", fixed_cost=0), vehicle("v2", fixed_cost=1)]
PICKUPS = [
    customer("a", 3000, demand=10, service=200),
    customer("b", 6000, demand=20, service=200, window=[800, 9000]),
]
DELIVERY = customer("d", 6000, delivery=30, service=100)
SHIPMENT = customer(
    "s", 2000, demand=40, service=100, dropoff={"location": at(9000), "service": 100}
)


def asked_for(desk, now):
    return {entry["id"]: entry for entry in desk.request(now)["customers"]}


def test_an_order_goes_through_every_status(desk):
    desk.open(exact_day([customer("far", 90_000)], forecast=calls_near(0, expected=0)))
    desk.tell("ordered", 0, order=customer("a", 3000, window=[0, 400], service=900))
    desk.tell("ordered", 0, order=customer("b", 6000))
    assert set(desk.statuses().values()) == {"open"}
    desk.plan(0)
    assert desk.statuses() == {"far": "unserved", "a": "locked", "b": "planned"}
    assert {name: c.get("promised") for name, c in asked_for(desk, 1).items()} == {
        "far": None,
        "b": True,
    }
    assert desk.request(1)["forecast"]["calls_today"] == 3
    assert desk.attention(0) == [("unserved", "far")]
    desk.tell("served", 1200, vehicle="v1", customer="a")
    desk.tell("cancelled", 1200, customer="far")
    desk.tell("failed", 1500, vehicle="v1", customer="b")
    assert desk.statuses() == {"far": "cancelled", "a": "served", "b": "failed"}
    assert desk.request(1500)["customers"] == [] and desk.attention(1500) == []


@pytest.mark.parametrize(
    ("name", "time", "expected"),
    [
        ("b", 0, {"location": at(3000), "available_at": 500, "load": 10}),
        ("b", 600, {"location": at(4000), "available_at": 600, "load": 10}),  # on its way there
        ("b", 900, {"location": at(6000), "available_at": 900, "load": 10}),  # at the door
        ("a", 100, {"location": at(6000), "available_at": 1000, "load": 20}),
    ],
)
def test_a_cancelled_stop_is_dropped_though_it_is_locked(desk, name, time, expected):
    desk.start([PICKUPS[0] | {"window": [0, 400]}, PICKUPS[1]])
    desk.tell("cancelled", time, customer=name)
    assert {key: desk.state(time)[key] for key in expected} == expected
    assert sorted(desk.statuses().values()) == ["cancelled", "locked"]


def test_a_vehicle_whose_only_order_is_cancelled_before_it_leaves_stays_idle(desk):
    desk.start([DELIVERY], depot={"location": at(0), "window": [0, 10_000], "service": 100})
    desk.tell("cancelled", 0, customer="d")
    assert {"status": "idle", "load": 0}.items() <= desk.state(1).items()


@pytest.mark.parametrize("ending", [("cancelled", {}), ("failed", {"vehicle": "v1"})])
def test_goods_that_nobody_takes_go_back_to_a_depot(desk, ending):
    desk.start([DELIVERY], [vehicle(end=at(9000))])
    desk.tell(ending[0], 650, customer="d", **ending[1])
    assert {"load": 30, "on_board": []}.items() <= desk.state(650).items()
    [route] = desk.plan(1000)["routes"]
    assert [(stop["kind"], stop["load"]) for stop in visits(route)] == [("depot", 0)]


def test_they_go_back_to_their_own_depot(desk):
    van = vehicle(depot="west", depots=["west", "east"], start=at(30_000))
    order = customer("d", 24_000, delivery=30, depot="east")
    desk.open(two_depots([order], [van], options=exact_day()["options"]))
    desk.plan(0)
    desk.tell("cancelled", 100, customer="d")
    assert desk.state(100)["bound_for"] == {"east": 30}


def test_a_loading_that_is_reported_after_the_cancellation_is_still_on_board(desk):
    desk.start([DELIVERY], depot={"location": at(0), "window": [0, 10_000], "service": 300})
    desk.tell("cancelled", 200, customer="d")
    assert desk.state(200)["load"] == 0
    desk.tell("loaded", 150, vehicle="v1")
    assert desk.state(200)["load"] == 30


def test_a_failed_delivery_is_tried_again_with_its_changes(desk):
    desk.start([DELIVERY], PAIR)
    desk.tell("failed", 700, vehicle="v1", customer="d", retry={"window": [3000, 4000]})
    assert desk.statuses() == {"d": "open"} and desk.state(700)["on_board"] == ["d"]
    first, _ = desk.plan(1000)["routes"]
    assert [(stop["customer"], stop["start"]) for stop in visits(first)] == [("d", 3000)]


@pytest.mark.parametrize("order", [("collected", "failed"), ("failed", "collected")])
def test_a_failed_drop_off_leaves_the_goods_on_board(desk, order):
    desk.start([SHIPMENT])
    events = {"collected": {"at": 300, "demand": 45}, "failed": {"at": 1100, "retry": {}}}
    for kind in order:
        desk.tell(kind, vehicle="v1", customer="s", **events[kind])
    assert {"on_board": ["s"], "load": 45, "location": at(9000)}.items() <= desk.state(1100).items()


def test_a_failed_collection_drops_the_drop_off(desk):
    desk.start([SHIPMENT])
    desk.tell("failed", 300, vehicle="v1", customer="s", retry={})
    assert {"on_board": [], "load": 0, "location": at(2000)}.items() <= desk.state(300).items()


@pytest.mark.parametrize("order", [DELIVERY, SHIPMENT], ids=["delivery", "shipment"])
@pytest.mark.parametrize("location", [at(4000, 3000), None])
def test_another_vehicle_fetches_the_goods_of_one_that_broke_down(desk, order, location):
    desk.start([order], PAIR)
    time, name = 400 if order is DELIVERY else 500, order["id"]
    desk.tell("breakdown", time, vehicle="v1", location=location)
    assert desk.statuses() == {name: "open"} and desk.attention(time) == [("stranded", name)]
    assert asked_for(desk, time)[name]["location"] == (location or at(4000))
    broken, other = desk.plan(time)["routes"]
    assert (visits(broken), broken["next_state"]["status"], broken["next_state"]["load"]) == (
        [],
        "done",
        0,
    )
    assert [stop["kind"] for stop in visits(other)] == ["collect", "visit"]
    desk.tell("collected", 1100, vehicle="v2", customer=name)
    desk.tell("served", 2000, vehicle="v2", customer=name)
    assert desk.statuses() == {name: "served"} and desk.state(2000, "v2")["load"] == 0
    assert desk.attention(2000) == []


@pytest.mark.parametrize("engine", ["ortools", "fast"])
def test_a_rescuer_keeps_room_for_what_a_delivery_picks_up(desk, engine):
    fleet = [PAIR[0], vehicle("v2", fixed_cost=1, reloads=0)]
    options = {"policy": "myopic", "engine": engine}
    desk.start([DELIVERY | {"demand": 80}], fleet, interval=5000, options=options)
    desk.tell("breakdown", 400, vehicle="v1")
    desk.tell("ordered", 400, order=customer("late", 7000, demand=50, window=[3000, 4000]))
    plan = desk.plan(400)
    assert [(stop["kind"], stop["load"]) for stop in plan["routes"][1]["locked"]] == [
        ("collect", 30),
        ("visit", 80),
    ]
    assert desk.statuses()["late"] == "unserved" and desk.state(401, "v2")["load"] == 80


def test_goods_stay_with_the_first_wreck_if_their_rescuer_breaks_down_on_the_way(desk):
    desk.start([DELIVERY], [*PAIR, vehicle("v3", fixed_cost=2)])
    desk.tell("breakdown", 400, vehicle="v1")
    desk.plan(400)
    desk.tell("breakdown", 500, vehicle="v2")
    assert asked_for(desk, 500)["d"]["location"] == at(4000)
    assert tours(desk.plan(500)) == [[], [], ["d", "d"]]


def test_goods_that_came_home_are_loaded_again(desk):
    desk.start([DELIVERY], [vehicle("v1", shift=[0, 1300], fixed_cost=0), PAIR[1]])
    desk.tell("failed", 700, vehicle="v1", customer="d", retry={})
    assert asked_for(desk, 700)["d"]["ready_at"] == 1300
    assert tours(desk.plan(1000)) == [[], [None, "d"]]


def test_a_stop_served_before_the_breakdown_is_not_served_again(desk):
    desk.start(PICKUPS, PAIR)
    desk.tell("breakdown", 600, vehicle="v1")
    assert sorted(tours(desk.plan(600))[1]) == ["a", "b"]
    desk.tell("served", 500, vehicle="v1", customer="a")
    assert desk.statuses()["a"] == "served" and desk.state(601, "v2")["load"] in (0, 20)
    assert "a" not in [stop["customer"] for stop in desk.view()["vehicles"][1]["stops"]]
    assert desk.attention(601) == [("stranded", "v1")]  # the load that it picked up


@pytest.mark.parametrize("order", [("served", "cancelled"), ("cancelled", "served")])
def test_a_cancellation_that_the_driver_did_not_hear_loses_no_load(desk, order):
    desk.start(PICKUPS[:1])
    events = {"served": {"at": 500, "vehicle": "v1"}, "cancelled": {"at": 450}}
    for kind in order:
        desk.tell(kind, customer="a", **events[kind])
    assert desk.statuses() == {"a": "served"} and desk.state(500)["load"] == 10


def test_the_latest_change_of_each_field_stands(desk):
    desk.open(exact_day([customer("a", 3000, windows=[[0, 10], [20, 30]], priority=4)]))
    desk.tell("changed", 20, customer="a", changes={"demand": 7, "priority": None})
    desk.tell("changed", 10, customer="a", changes={"demand": 5, "window": [0, 900]})
    assert asked_for(desk, 20)["a"] == customer("a", 3000, demand=7, window=[0, 900])


@pytest.mark.parametrize(
    ("changes", "status", "load", "free"),
    [
        ({"demand": 15}, "locked", 15, 500),
        ({"service": 260}, "locked", 10, 560),
        ({"demand": 150}, "open", 0, 100),  # it no longer fits
        ({"location": at(-3000)}, "open", 0, 100),
        ({"window": [5000, 6000]}, "open", 0, 100),
    ],
)
def test_a_locked_stop_stands_unless_the_change_undoes_it(desk, changes, status, load, free):
    desk.start(PICKUPS[:1])
    desk.tell("changed", 100, customer="a", changes=changes)
    state = desk.state(100)
    assert (desk.statuses()["a"], state["load"], state["available_at"]) == (status, load, free)


def test_the_fleet_can_grow_and_change(desk):
    desk.start([customer("cold", 3000, skills=["cold"]), customer("heavy", 3000, demand=500)])
    desk.tell("vehicle_added", 10, vehicle=vehicle("fridge", skills=["cold"]))
    desk.tell("vehicle_changed", 10, vehicle="v1", changes={"capacity": 600})
    assert tours(desk.plan(10)) == [["heavy"], ["cold"]]


def test_an_assignment_holds_until_it_is_lifted(desk):
    desk.open(exact_day([c | {"window": [5000, 9000]} for c in PICKUPS], PAIR, interval=1))
    desk.tell("assigned", 0, customer="b", vehicle="v2")
    assert "b" in tours(desk.plan(0))[1]
    desk.tell("assigned", 0, customer="b", vehicle=None)
    assert "vehicle" not in asked_for(desk, 1)["b"]


def test_an_assignment_that_cannot_be_kept_is_pointed_out_and_ends_with_the_vehicles_day(desk):
    fleet = [vehicle("v1", 25, shift=[0, 1500], fixed_cost=0), PAIR[1]]
    desk.open(exact_day([PICKUPS[0]], fleet, interval=600))
    desk.plan(0)
    desk.tell("ordered", 10, order=PICKUPS[1])
    desk.tell("assigned", 10, customer="b", vehicle="v1")
    desk.plan(10)
    assert "Lift its assignment to 'v1'" in desk.view()["attention"][0]["message"]
    assert desk.plan(700)["routes"][0]["home"]["locked"]
    assert tours(desk.plan(1300)) == [[], ["b"]]
    moved = desk.view()["orders"][1]
    assert (moved["status"], moved["vehicle"], moved["assigned"]) == ("locked", "v2", None)


def test_next_puts_a_delivery_first_with_its_loading(desk):
    desk.open(exact_day([customer("near", 1000, window=[0, 5000]), DELIVERY], interval=1))
    desk.tell("assigned", 0, customer="d", vehicle="v1", next=True)
    plan = desk.plan(0)
    assert tours(plan) == [[None, "d", "near"]] and "pin_broken" not in warned(plan)


def test_a_locked_pickup_can_be_moved_but_goods_on_board_cannot(desk):
    desk.start([PICKUPS[0], DELIVERY], PAIR)
    desk.tell("assigned", 10, customer="a", vehicle="v2")
    assert tours(desk.plan(10)) == [[], ["a"]]
    assert desk.refusal("assigned", 20, customer="d", vehicle="v2")["code"] == "wrong_vehicle"


def test_a_move_shows_its_cost_and_violations_and_changes_nothing(desk):
    fleet = [PAIR[0], vehicle("v2", capacity=15, fixed_cost=700)]
    desk.start(
        [c | {"window": [5000, 9000]} for c in PICKUPS], fleet, options={"policy": "waiting"}
    )
    before = desk.view()
    fits, too_heavy = (desk.preview(0, customer=name, vehicle="v2") for name in "ab")
    assert (fits["extra_cost"], fits["extra_distance"], fits["violations"]) == (6700, 6000, [])
    assert [(v["code"], v["amount"]) for v in too_heavy["violations"]] == [("capacity", 5)]
    assert desk.view() == before


@pytest.mark.parametrize(
    ("kind", "fields", "code", "path"),
    [
        ("served", {"vehicle": "v1", "customer": "ghost"}, "unknown_customer", "customer"),
        ("served", {"vehicle": "v9", "customer": "d"}, "unknown_vehicle", "vehicle"),
        ("served", {"vehicle": "v1", "customer": "a"}, "order_closed", "customer"),
        ("served", {"vehicle": "v2", "customer": "d"}, "wrong_vehicle", "vehicle"),
        ("served", {"vehicle": "v2", "customer": "s"}, "not_loaded", "customer"),
        ("served", {"vehicle": "v3", "customer": "s"}, "vehicle_done", "vehicle"),
        (
            "served",
            {"vehicle": "v1", "customer": "d", "demand": {"kg": 1}},
            "unknown_load_name",
            "demand",
        ),
        ("served", {"vehicle": "v1", "customer": "d", "demand": 1e12}, "invalid_value", "customer"),
        ("collected", {"vehicle": "v1", "customer": "d"}, "not_goods", "customer"),
        ("cancelled", {"customer": "a"}, "order_closed", "customer"),
        ("departed", {"vehicle": "v2"}, "not_committed", "vehicle"),
        ("loaded", {"vehicle": "v2"}, "not_committed", "vehicle"),
        ("ordered", {"order": customer("a", 0)}, "duplicate_id", "order.id"),
        ("ordered", {"order": customer("n", 0, demand=-1)}, "invalid_value", "order.demand"),
        ("ordered", {"order": customer("n", 0, depot="x")}, "unknown_depot", "order.depot"),
        (
            "position",
            {"vehicle": "v1", "location": {"lat": 1, "lon": 1}},
            "mixed_locations",
            "location",
        ),
        (
            "changed",
            {"customer": "d", "changes": {"window": [9, 1]}},
            "window_order",
            "changes.window",
        ),
        ("changed", {"customer": "d", "changes": {"wndow": None}}, "unknown_key", "changes.wndow"),
        ("changed", {"customer": "d", "changes": {"id": "e"}}, "invalid_value", "changes.id"),
        ("changed", {"customer": "d", "changes": {"delivery": 0}}, "already_loaded", "changes"),
        ("vehicle_added", {"vehicle": vehicle("v1")}, "duplicate_id", "vehicle.id"),
        ("vehicle_added", {"vehicle": vehicle("n", {"kg": 1})}, "mixed_loads", "vehicle.capacity"),
        (
            "vehicle_changed",
            {"vehicle": "v1", "changes": {"state": {}}},
            "invalid_value",
            "changes.state",
        ),
        ("assigned", {"customer": "s", "vehicle": "v3"}, "vehicle_done", "vehicle"),
        ("delayed", {"vehicle": "v1"}, "missing", "seconds"),
        ("teleported", {}, "invalid_value", "type"),
    ],
)
def test_an_event_that_cannot_be_true_is_named(desk, kind, fields, code, path):
    desk.start([PICKUPS[0], DELIVERY], [*PAIR, vehicle("v3", fixed_cost=2)])
    desk.send(
        event("served", 500, vehicle="v1", customer="a"),
        event("ordered", 500, order=SHIPMENT),
        event("breakdown", 500, vehicle="v3"),
    )
    fault = desk.refusal(kind, 600, id="this one", **fields)
    assert (fault["code"], fault["path"]) == (code, f"events[0].{path}")
    assert "event 'this one'" in fault["message"]


def test_a_time_in_milliseconds_is_refused(desk):
    desk.start()
    assert "far from the day" in desk.refusal("breakdown", 28_800_000, vehicle="v1")["message"]


def test_small_values_do_not_spoil_the_day_once_the_large_one_is_gone(desk):
    desk.start([customer("large", 1000, value=90_000), customer("small", 9000, value=500)])
    assert [entry["reason"] for entry in desk.plan(1)["unserved"]] == ["not_worth_it"]


def test_an_order_of_small_value_can_be_moved(desk):
    orders = [customer("large", 1000, value=90_000), customer("small", 1000, value=500)]
    desk.start([c | {"window": [5000, 9000]} for c in orders], PAIR, options={"policy": "waiting"})
    assert desk.preview(0, customer="small", vehicle="v2")["extra_distance"] == 2000


@pytest.mark.parametrize(("known", "to_come"), [(90_000, 500), (None, 90_000)])
def test_the_values_of_the_forecast_count_among_them(desk, known, to_come):
    past = {"day": 1, "called_at": 5000, "location": at(0), "value": to_come}
    desk.start([customer("first", 1000, value=known)], forecast={"history": [past]})
    assert desk.plan(1)["unserved"] == []
    desk.tell("ordered", 2, order=customer("small", 9000, value=500))
    assert [entry["reason"] for entry in desk.plan(2)["unserved"]] == ["not_worth_it"]


def test_a_vehicle_ends_where_it_broke_down_though_a_stop_ended_at_that_moment(desk):
    desk.start(PICKUPS[:1])
    desk.tell("breakdown", 500, vehicle="v1", location=at(3100))
    desk.tell("served", 500, vehicle="v1", customer="a")
    assert desk.state(500)["location"] == at(3100)
