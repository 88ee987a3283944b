"""Deliveries, reloads, shipments and limits, on requests that can be checked on paper."""

import pytest

import hedgeroute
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

DOCK = {"location": at(0), "window": [0, 10_000], "service": 300}


def shipment(name, x, to, demand=10, **dropoff):
    return customer(name, x, demand=demand, dropoff={"location": at(to), **dropoff})


def stops(route):
    return [(v["kind"], v["customer"] or v["takes"], v["load"]) for v in visits(route)]


def only_route(plan, *arguments, **fields):
    answer = plan(request(*arguments, **{"uncertainty": EXACT} | fields))
    assert not answer["unserved"]
    return answer["routes"][0]


def test_a_delivery_is_loaded_first_and_makes_room_for_a_pickup(plan):
    orders = [customer("in", 1000, demand=70), customer("out", 2000, delivery=80, demand=5)]
    route = only_route(plan, orders, depot=DOCK)
    assert stops(route) == [("depot", ["out"], 80), ("visit", "out", 5), ("visit", "in", 75)]
    assert [route["locked"][0][key] for key in ("customer", "start", "finish")] == [None, 0, 300]


def test_a_drop_off_may_pick_up_too(plan):
    parcel = shipment("s", 1000, 2000, demand=30, window=[0, 1000])
    parcel["dropoff"]["demand"] = 80
    orders = [parcel, customer("c", 3000, demand=50, window=[1000, 9000])]
    route = only_route(plan, orders, [vehicle(reloads=1)])
    loads = [("collect", "s", 30), ("visit", "s", 80), ("depot", [], 0), ("visit", "c", 50)]
    assert stops(route) == loads


def test_pickups_alone_get_no_depot_entry(plan):
    route = only_route(
        plan, [customer("c", 1000, demand=5, delivery=0)], [vehicle(reloads=3)], depot=DOCK
    )
    assert stops(route) == [("visit", "c", 5)]


def test_goods_are_not_loaded_before_they_are_ready(plan):
    route = only_route(plan, [customer("c", 1000, delivery=5, ready_at=2500)])
    assert (route["locked"], route["tentative"][0]["start"]) == ([], 2500)


@pytest.mark.parametrize("load", ["demand", "delivery"])
def test_a_full_van_reloads_as_often_as_it_may(plan, load):
    orders = [customer(name, 1000, **{load: 100}) for name in "abc"]
    for reloads in range(3):
        answer = plan(request(orders, [vehicle(reloads=reloads)]))
        assert len(answer["unserved"]) == 2 - reloads
        assert answer["routes"][0]["distance"] == 2000 * (1 + reloads)


def test_a_shipment_stays_on_board_while_pickups_come_off(plan):
    parcel = shipment("parcel", 1000, -1000, 40) | {"window": [0, 150]}
    orders = [
        parcel,
        customer("a", 1000, demand=60, window=[0, 150]),
        customer("b", -500, demand=60),
    ]
    route = only_route(plan, orders, [vehicle(reloads=1)])
    assert stops(route)[2] == ("depot", [], 40)
    assert route["distance"] == 4000


def test_a_shipment_frees_its_room_at_the_dropoff(plan):
    orders = [shipment("a", 1000, 2000, 100, service=60), shipment("b", 3000, 4000, 100)]
    route = only_route(plan, orders, [vehicle(end=at(4000))])
    assert stops(route) == [
        ("collect", "a", 100),
        ("visit", "a", 0),
        ("collect", "b", 100),
        ("visit", "b", 0),
    ]


def test_a_shipment_that_cannot_be_dropped_off_is_not_collected(plan):
    answer = plan(request([shipment("s", 1000, 5000, windows=[[0, 100], [200, 450]])]))
    assert (tours(answer), reasons(answer)) == ([[]], {"s": "time_window"})
    assert "50 s after a window" in answer["unserved"][0]["detail"]


def test_only_the_vehicle_that_has_the_goods_finishes_them(plan):
    fleet = [
        vehicle("near", state=out(5000)),
        vehicle("far", state=out(-5000, load=30, on_board=["d", "s"])),
    ]
    orders = [customer("d", 5000, delivery=20), shipment("s", -5000, 5100)]
    answer = plan(request(orders, fleet))
    assert stops(answer["routes"][1]) in (
        [("visit", "d", 10), ("visit", "s", 0)],
        [("visit", "s", 20), ("visit", "d", 0)],
    )


def test_goods_that_cannot_be_handed_over_stay_in_the_state(plan):
    van = vehicle(reloads=1, state=out(1000, load=100, on_board=["missed"]))
    orders = [
        customer("missed", 9000, delivery=60, window=[0, 10]),
        customer("new", 500, delivery=40),
    ]
    answer = plan(request(orders, [van], interval=20_000, max_late=0))
    [route], [entry] = answer["routes"], answer["unserved"]
    assert stops(route) == [("depot", ["new"], 100), ("visit", "new", 60)]
    assert {key: route["next_state"][key] for key in ("status", "load", "on_board")} == {
        "status": "done",
        "load": 60,
        "on_board": ["missed"],
    }
    assert (entry["reason"], "'v1'" in entry["detail"]) == ("time_window", True)
    assert warned(answer)["goods_on_board"] == "v1"


def test_goods_on_board_go_before_any_priority_but_after_a_promise(plan):
    van = vehicle(state=out(0, load=1, on_board=["carried"]))
    carried, other = (
        customer("carried", 1000, delivery=1, window=[0, 100]),
        customer("other", -1000, window=[0, 100]),
    )
    assert tours(plan(request([carried, other | {"priority": 100}], [van]))) == [["carried"]]
    assert tours(plan(request([carried, other | {"promised": True}], [van], max_late=0))) == [
        ["other"]
    ]


def test_an_overloaded_van_still_delivers_and_then_takes_work(plan):
    van = vehicle(state=out(0, load=130, on_board=["d"]))
    route = only_route(
        plan, [customer("p", 500, demand=10), customer("d", 1000, delivery=50)], [van]
    )
    assert stops(route) == [("visit", "d", 80), ("visit", "p", 90)]


@pytest.mark.parametrize(
    ("state", "forecast"),
    [(out(3000, load=100), None), (out(3000), calls_near(0, between=(-100, -1)))],
    ids=["full", "no call is expected"],
)
def test_a_van_that_is_back_early_with_a_reload_left_takes_a_call(plan, state, forecast):
    van = vehicle(reloads=1, state=state)
    [route] = plan(request([], [van], forecast=forecast))["routes"]
    assert (route["next_state"]["status"], route["next_state"]["location"]) == ("out", at(0))
    van["state"] = route["next_state"]
    later = only_route(plan, [customer("c", 1000, delivery=100)], [van], now=5000)
    assert (stops(later)[0], later["next_state"]["reloads_made"]) == (("depot", ["c"], 100), 1)


def test_a_van_that_has_only_loaded_may_load_again_without_a_reload(plan):
    first = customer("first", 1000, delivery=10, window=[0, 600])
    [route] = plan(request([first], depot=DOCK, interval=200, uncertainty=EXACT))["routes"]
    assert route["next_state"]["served_since_depot"] is False
    van, orders = (
        vehicle(state=route["next_state"]),
        [first | {"window": [0, 5000]}, customer("second", 1000, delivery=5)],
    )
    assert stops(only_route(plan, orders, [van], depot=DOCK, now=200))[0] == (
        "depot",
        ["second"],
        15,
    )


@pytest.mark.parametrize(
    ("limit", "enough"), [("max_stops", 2), ("max_distance", 4000), ("max_duration", 460)]
)
def test_a_limit_holds_to_the_unit(plan, limit, enough):
    parcel = shipment("s", 1000, 2000, service=60, window=[5000, 6000])
    assert not plan(request([parcel], [vehicle(**{limit: enough})]))["unserved"]
    [entry] = plan(request([parcel], [vehicle(**{limit: enough - 1})]))["unserved"]
    assert (entry["reason"], limit in entry["detail"]) == ("limits", True)


def test_a_delivery_needs_a_reload_once_the_van_is_out(plan):
    [entry] = plan(request([customer("c", 1000, delivery=5)], [vehicle(state=out(500))]))[
        "unserved"
    ]
    assert (entry["reason"], "reloads" in entry["detail"]) == ("limits", True)


def test_a_break_after_coming_home_is_neither_listed_nor_part_of_the_duration(plan):
    lunch = {"id": "lunch", "window": [5000, 6000], "duration": 1000}
    route = only_route(
        plan, [customer("c", 1000, window=[0, 100])], [vehicle(max_duration=200, breaks=[lunch])]
    )
    assert (route["home"]["arrive"], route["breaks"]) == (200, [])


@pytest.mark.parametrize(
    ("limit", "used"),
    [
        ({"reloads": 1}, {"reloads_made": 2}),
        ({"max_stops": 3}, {"stops_made": 4}),
        ({"max_distance": 5000}, {"distance_driven": 4500}),
        ({"max_duration": 1000}, {"started_at": -950}),
    ],
)
def test_a_limit_that_is_passed_gets_a_plan_and_a_warning(plan, limit, used):
    fleet = [vehicle("over", state=out(1000, **used), **limit), vehicle("fresh")]
    answer = plan(request([customer("c", 1000, delivery=5)], fleet))
    [warning] = [entry for entry in answer["warnings"] if entry["code"] == "limit_passed"]
    assert (warning["vehicle"], next(iter(limit)) in warning["message"]) == ("over", True)
    assert tours(answer) == [[], [None, "c"]]


def test_a_day_that_ends_anywhere_has_no_way_home(plan):
    van = vehicle(end="anywhere", costs={"per_hour": 3600})
    route = only_route(plan, [customer("far", 3000), customer("near", -1000)], [van])
    assert (route["distance"], route["home"]["arrive"], route["cost"]["hours"]) == (5000, 500, 500)
    assert (route["next_state"]["status"], route["next_state"]["location"]) == ("done", at(3000))


def test_a_faster_vehicle_makes_a_window_that_the_others_miss(plan):
    fleet = [
        vehicle("bike", speed_factor=0.5, fixed_cost=0),
        vehicle("van"),
        vehicle("car", speed_factor=2),
    ]
    answer = plan(request([customer("c", 4000, window=[0, 399])], fleet))
    assert answer["routes"][2]["locked"][0]["arrive"] == 200


def test_a_quote_for_a_shipment_has_both_times_and_keeps_the_others_loaded():
    known = request([customer("d", 1000, delivery=95)], uncertainty=EXACT, depot=DOCK)
    offer = hedgeroute.quote(known | {"customer": shipment("s", 2000, 3000)})
    assert (offer["start"], offer["dropoff_start"], offer["extra_distance"]) == (500, 600, 4000)
    assert offer["planned"] == {"v1": [None, "d", "s", "s"]}


def test_a_quote_for_a_delivery_counts_the_way_by_the_depot():
    asked = request([], [vehicle(reloads=1, state=out(2000))], uncertainty=EXACT, depot=DOCK)
    caller = customer("d", 1000, delivery=5, ready_at=900, window=[0, 600])
    refusal = hedgeroute.quote(asked | {"customer": caller})
    assert "ready_at" in refusal["detail"]
    assert refusal["nearest_window"] == [1300, 1900]
    assert (
        hedgeroute.quote(asked | {"customer": caller | {"window": [0, 1300]}})["extra_distance"]
        == 2000
    )


def test_a_van_past_its_distance_does_not_serve_the_door_that_it_stands_at(plan):
    spent = vehicle(end="anywhere", max_distance=5000, state=out(900, distance_driven=6000))
    answer = plan(request([customer("c", 900)], [spent, vehicle("fresh")]))
    assert tours(answer) == [[], ["c"]]
