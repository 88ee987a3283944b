"""Breaks after so much work or driving, in mid-drive, and with conditions."""

import pytest

import hedgeroute
from tests.support.builders import (
    at,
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
from tests.support.dispatcher import play_day
from tests.support.engines import ENGINES

HOUR = 3600
REST = {"id": "rest", "after_driving": 16_200, "duration": 2700}
LONG_DAY = {"depot": {"location": {"x": 0, "y": 0}, "window": [0, 24 * HOUR]}, "uncertainty": EXACT}


def hours_away(hours, name="far", **fields):
    return customer(name, hours * 36_000, **fields)


def haul(customers, breaks, **fields):
    return request(customers, [vehicle(breaks=breaks, **{"end": "anywhere"} | fields)], **LONG_DAY)


def rests(route):
    return [(rest["id"], rest["start"]) for rest in route["breaks"]]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("policy", ["hedge", "paper", "myopic", "waiting"])
def test_a_six_hour_drive_has_its_break_after_four_and_a_half(plan, policy):
    far = hours_away(6, window=[0, 6 * HOUR + 2700])
    [route] = plan(haul([far], [REST]), policy=policy)["routes"]
    assert rests(route) == [("rest", 16_200)]
    assert route["locked"][0]["arrive"] == 6 * HOUR + 2700
    assert route["next_state"]["driven_since_break"] == 5400


def test_it_comes_again_on_the_way_home(plan):
    [route] = plan(haul([hours_away(6)], [REST], end=at(0), shift=[0, 48_600]))["routes"]
    assert rests(route) == [("rest", 16_200), ("rest", 2 * 16_200 + 2700)]


def test_two_of_a_kind_come_in_their_order(plan):
    second = REST | {"id": "short", "after_driving": HOUR, "duration": 600}
    [route] = plan(haul([hours_away(7)], [REST, second]))["routes"]
    assert rests(route) == [("rest", 16_200), ("short", 22_500), ("short", 26_700)]


def test_a_short_day_has_none_though_it_waits(plan):
    [route] = plan(haul([hours_away(1, window=[3 * HOUR, 4 * HOUR])], [REST]))["routes"]
    assert rests(route) == []


def test_it_fills_a_wait_to_keep_a_later_window(plan):
    first = hours_away(3, "first", window=[4 * HOUR, 4 * HOUR])
    second = hours_away(6, "second", window=[7 * HOUR, 7 * HOUR])
    answer = plan(haul([first, second], [REST]))
    assert tours(answer) == [["first", "second"]]
    assert rests(answer["routes"][0]) == [("rest", 4 * HOUR - 2700)]


def test_lunch_counts_as_the_last_break(plan):
    lunch = {"id": "lunch", "window": [3 * HOUR, 3 * HOUR], "duration": 1800, "mid_drive": True}
    [route] = plan(haul([hours_away(6)], [REST, lunch]))["routes"]
    assert rests(route) == [("lunch", 3 * HOUR)]


def test_a_shorter_recurring_break_does_not_stand_in(plan):
    pause = {"id": "pause", "after_work": 6 * HOUR, "duration": 1800}
    [route] = plan(haul([hours_away(6)], [REST, pause], shift=[0, 8 * HOUR]))["routes"]
    assert rests(route) == [("rest", 16_200)]


def test_work_counts_service_and_no_service_is_cut(plan):
    pause = {"id": "pause", "after_work": 2 * HOUR, "duration": 1800}
    [route] = plan(haul([hours_away(1.5, service=HOUR)], [pause], shift=[0, 4 * HOUR]))["routes"]
    assert rests(route) == [("pause", 5400)]
    assert visits(route)[0]["start"] == 7200


def test_one_that_may_not_cut_a_drive_rules_a_long_drive_out(plan):
    document = haul([hours_away(6)], [REST | {"mid_drive": False}])
    [entry] = plan(document)["unserved"]
    assert "break 'rest'" in entry["detail"]
    given = hedgeroute.evaluate(document | {"routes": [{"vehicle": "v1", "stops": ["far"]}]})
    assert [(v["code"], v["amount"]) for v in given["violations"]] == [("break", 5400)]


def test_an_evaluation_rests_and_is_late():
    document = haul([hours_away(6, window=[0, 6 * HOUR])], [REST])
    given = hedgeroute.evaluate(document | {"routes": [{"vehicle": "v1", "stops": ["far"]}]})
    assert [(v["code"], v["amount"]) for v in given["violations"]] == [("time_window", 2700)]
    assert reasons(hedgeroute.plan(document)) == {"far": "time_window"}


def test_an_overdue_driver_rests_at_once(plan):
    answer = plan(haul([hours_away(1)], [REST], state=out(0, driven_since_break=17_000)))
    assert rests(answer["routes"][0]) == [("rest", 0)]
    assert warned(answer)["break_overdue"] == "v1"


def test_a_driver_rests_on_the_way_home_even_if_that_is_late(plan):
    state = out(180_000, driven_since_break=0)
    answer = plan(haul([], [REST], end=at(0), shift=[0, 5 * HOUR], state=state))
    assert answer["routes"][0]["home"]["late"] == 2700


def test_driving_adds_up_over_many_plans(server):
    stops = [hours_away(n, f"c{n}", service=600, called_at=0) for n in range(1, 7)]
    spec = haul([], [REST]) | {"interval": 1800, "options": {"policy": "myopic"}}
    plans = play_day(server.client, spec, stops)
    locked = [r["start"] for plan in plans for r in plan["routes"][0]["breaks"] if r["locked"]]
    assert locked == [16_200 + 4 * 600]


def test_a_required_break_is_taken_after_the_work(plan):
    lunch = {"id": "lunch", "window": [4 * HOUR, 5 * HOUR], "duration": 1800}
    whole_day = {"interval": 24 * HOUR}
    assert rests(hedgeroute.evaluate(given(lunch))["routes"][0]) == []
    assert rests(hedgeroute.evaluate(given(lunch | {"required": True}))["routes"][0]) == [
        ("lunch", 4 * HOUR)
    ]
    too_late = haul([hours_away(1)], [lunch | {"required": True}], shift=[0, 4 * HOUR + 900])
    assert list(reasons(plan(too_late | whole_day))) == ["far"]


def given(pause):
    return haul([hours_away(1)], [pause]) | {"routes": [{"vehicle": "v1", "stops": ["far"]}]}


def test_a_driver_waits_for_a_break_that_needs_an_empty_vehicle(plan):
    lunch = {"id": "lunch", "window": [2 * HOUR, 3 * HOUR], "duration": 1800, "max_load": 0}
    [route] = plan(haul([hours_away(1, demand=5)], [lunch | {"required": True}]))["routes"]
    assert visits(route)[0]["start"] == 2 * HOUR + 1800


def test_pickups_are_unloaded_after_the_stop_that_makes_room_for_a_break(plan):
    lunch = {"id": "lunch", "window": [0, 5 * HOUR], "duration": 600, "max_load": 0}
    state = out(36_000, load=9, on_board=["far"])
    van = {"reloads": 1, "state": state}
    answer = plan(haul([hours_away(1, delivery=5)], [lunch | {"required": True}], **van))
    assert tours(answer) == [["far", None]]
    assert rests(answer["routes"][0])[0][1] >= HOUR


def test_a_break_takes_its_second_window(plan):
    lunch = {"id": "lunch", "windows": [[600, 700], [2 * HOUR, 3 * HOUR]], "duration": 1800}
    stops = [hours_away(1, "near", window=[0, HOUR]), hours_away(4)]
    [route] = plan(haul(stops, [lunch | {"mid_drive": True}]))["routes"]
    assert [visit["customer"] for visit in visits(route)] == ["near", "far"]
    assert 2 * HOUR <= rests(route)[0][1] <= 3 * HOUR


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({}, "window"),
        ({"window": [0, 9], "after_work": 60}, "after_work"),
        ({"after_work": 60, "after_driving": 60}, "after_driving"),
        ({"after_work": 60, "required": True}, "required"),
        ({"after_driving": 0}, "after_driving"),
    ],
)
def test_a_break_says_when_in_one_way(refused, fields, path):
    error = refused(haul([], [{"id": "tea", "duration": 60, **fields}]))
    assert error["path"] == f"vehicles[0].breaks[0].{path}"
    assert "'tea'" in error["message"]
