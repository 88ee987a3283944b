"""Breaks that recur, or that are taken in the middle of a drive."""

import pytest

from tests.support.builders import at, customer, vehicle, warned
from tests.support.desk import exact_day

REST = {"id": "rest", "duration": 300, "after_driving": 1000}
DEPOT = {"location": at(0), "window": [0, 20_000]}


@pytest.fixture
def haul(desk):
    """It rests at 10 km from 1,000 and at 20 km from 2,300, and is at `a` from 3,100 to 3,200."""
    truck = vehicle(breaks=[REST], max_driving=9000)
    plan = desk.start([customer("a", 25_000, service=100)], [truck], depot=DEPOT)
    assert desk.state(1000) == plan["routes"][0]["next_state"]
    return desk


def rests(desk, now):
    breaks = desk.view(now)["vehicles"][0]["breaks"]
    return [(rest["start"], rest["finish"]) for rest in breaks if rest["locked"]]


def counts(desk, now):
    state = desk.state(now)
    return state["available_at"], state["driven_since_break"], state["seconds_driven"]


def test_one_break_comes_twice_on_a_drive(haul):
    assert rests(haul, 0) == [(1000, 1300), (2300, 2600)]
    assert counts(haul, 1) == (3200, 500, 2500) and haul.state(1)["breaks_taken"] == ["rest"]
    places = [haul.view(now)["vehicles"][0]["location"]["x"] for now in (500, 1100, 1800, 2850)]
    assert places == [5000, 10_000, 15_000, 22_500]
    way_home = [r["start"] for r in haul.view(0)["vehicles"][0]["breaks"] if not r["locked"]]
    assert len(way_home) == 2 and way_home[0] > 3200


@pytest.mark.parametrize(
    ("kind", "time", "fields", "starts", "expected"),
    [
        ("departed", 200, {}, [1200, 2500], (3400, 500, 2500)),
        ("delayed", 2700, {"seconds": 400}, [1000, 2300], (3600, 900, 2900)),
        ("arrived", 3500, {}, [1000, 2300], (3600, 900, 2900)),
        ("position", 1100, {"location": at(9000)}, [1000, 2300], (3300, 600, 2600)),
        ("position", 2700, {"location": at(20_000)}, [1000, 2300], (3300, 600, 2600)),
        ("arrived", 2200, {}, [1000, 2200], (2600, 0, 1900)),  # it rests once it is there
        ("served", 2250, {"customer": "a"}, [1000], (2250, 950, 1950)),  # with no time for that
    ],
)
def test_reports_move_the_breaks_and_count_as_driving(haul, kind, time, fields, starts, expected):
    haul.tell(kind, time, vehicle="v1", **fields)
    assert [start for start, _ in rests(haul, time)] == starts
    assert counts(haul, time) == expected


def test_a_driver_who_was_held_up_rests_before_driving_on(haul):
    haul.tell("arrived", 3700, vehicle="v1")
    plan = haul.plan(3750)
    assert warned(plan)["break_overdue"] == "v1"
    assert plan["routes"][0]["breaks"][0]["finish"] <= plan["routes"][0]["home"]["depart"]


@pytest.mark.parametrize(
    ("time", "x", "taken", "expected"),
    [
        (400, 4000, [], (400, 400, 400)),
        (1100, 10_000, [(1000, 1300)], (1300, 0, 1000)),
        (1500, 12_000, [(1000, 1300)], (1500, 200, 1200)),
    ],
)
def test_a_cancellation_drops_the_breaks_that_have_not_begun(haul, time, x, taken, expected):
    haul.tell("cancelled", time, customer="a")
    assert rests(haul, time) == taken
    assert counts(haul, time) == expected and haul.state(time)["location"] == at(x)


def test_a_breakdown_during_a_break_is_where_the_break_is(haul):
    haul.tell("breakdown", 2400, vehicle="v1")
    assert haul.state(2400)["location"] == at(20_000)
    assert rests(haul, 2400) == [(1000, 1300), (2300, 2400)]


def test_the_drive_past_a_cancelled_stop_gets_its_break_at_the_limit(desk):
    first, last = customer("a", 8000, service=2000, window=[0, 800]), customer("b", 16_000)
    desk.start([first, last], [vehicle(breaks=[REST])], depot=DEPOT, interval=4000)
    assert rests(desk, 0) == [(3000, 3300)]
    desk.tell("cancelled", 400, customer="a")
    assert rests(desk, 400) == [(1000, 1300)]
    assert (desk.state(400)["available_at"], desk.state(400)["driven_since_break"]) == (1900, 600)


def test_work_counts_from_the_true_departure_and_then_from_each_break(desk):
    driver = vehicle(breaks=[{"id": "rest", "duration": 300, "after_work": 2000}])
    desk.start([customer("a", 5000, service=1000)], [driver], depot=DEPOT)
    desk.tell("departed", 150, vehicle="v1")
    assert desk.state(200)["working_since"] == 150
    desk.tell("ordered", 200, order=customer("b", 15_000, window=[0, 3500]))
    desk.tell("arrived", 650, vehicle="v1")
    desk.plan(1000)
    assert rests(desk, 1000) == [(2150, 2450)] and desk.state(1001)["working_since"] == 2450


def test_a_break_with_a_window_keeps_its_time_in_a_late_drive(desk):
    lunch = {"id": "lunch", "duration": 300, "window": [1000, 1000], "mid_drive": True}
    desk.start([customer("a", 20_000, window=[0, 2300])], [vehicle(breaks=[lunch])])
    desk.tell("departed", 400, vehicle="v1")
    assert rests(desk, 400) == [(1000, 1300)] and desk.state(400)["available_at"] == 2700


def test_a_rush_hour_slows_the_driving_but_not_the_break(desk):
    travel = {"speed_kmh": 36, "slowdown": [{"between": [1000, 1500], "factor": 2}]}
    desk.start([customer("a", 15_000)], [vehicle(breaks=[REST])], depot=DEPOT, travel=travel)
    assert desk.state(1)["available_at"] == 1900  # 10 km, the break, 1 km slowly, and 4 km
    desk.tell("departed", 200, vehicle="v1")
    assert desk.state(200)["available_at"] == 2100  # 8 km, 1 km slowly, the break, and 6 km


def test_a_limit_that_is_set_at_midday_counts_the_mornings_driving(desk):
    desk.start([customer("a", 7000)])
    desk.tell("vehicle_changed", 100, vehicle="v1", changes={"breaks": [REST], "max_driving": 5000})
    assert counts(desk, 100) == (700, 700, 700)


@pytest.mark.parametrize("when", [{"window": [0, 700]}, {"after_driving": 500, "mid_drive": False}])
def test_a_delay_that_the_plan_knew_of_is_not_lost_again_after_a_break(desk, when):
    state = {"status": "out", "location": at(0), "driven_since_break": 500}
    van = vehicle(breaks=[{"id": "rest", "duration": 300, **when}], state=state)
    desk.open(exact_day([customer("a", 3000)], [van]))
    desk.tell("delayed", 0, vehicle="v1", seconds=600)
    assert desk.plan(0)["routes"][0]["locked"][0]["finish"] == 1200 == desk.state(1)["available_at"]
