"""What a vehicle's reports do to the time at which it is next free."""

from itertools import permutations

import pytest

from tests.support.builders import at, customer, on_matrix, vehicle
from tests.support.desk import event, exact_day

# It leaves at 0, is at `a` from 300 to 500, and at `b` from 800 to 1,000.
TWO = [
    customer("a", 3000, demand=10, service=200, window=[0, 400]),
    customer("b", 6000, demand=20, service=200),
]


def free(desk, now):
    return desk.state(now)["available_at"]


def test_a_silent_vehicle_keeps_its_times_but_serves_nobody(desk):
    plan = desk.start(TWO)
    assert desk.state(1000) == plan["routes"][0]["next_state"]
    assert free(desk, 100) == 1000 and free(desk, 5000) == 5000
    desk.plan(5000)
    assert desk.statuses() == {"a": "locked", "b": "locked"}
    assert desk.attention(5000) == [("silent", "a")]


@pytest.mark.parametrize(
    ("reports", "now", "expected"),
    [
        ([("departed", 120, {})], 200, 1120),
        ([("arrived", 390, {})], 400, 1090),
        ([("served", 420, {"customer": "a"})], 430, 1000),  # it never sets off early unreported
        ([("served", 420, {"customer": "a"}), ("departed", 420, {})], 430, 920),
        ([("served", 700, {"customer": "a"})], 700, 1200),
        ([("delayed", 100, {"seconds": 600})], 100, 1600),
        ([("delayed", 100, {"seconds": 600}), ("delayed", 200, {"seconds": 60})], 200, 1660),
        ([("delayed", 100, {"seconds": 600}), ("arrived", 350, {})], 400, 1050),
        ([("delayed", 0, {"seconds": 600}), ("departed", 10, {})], 100, 1600),
        ([("position", 200, {"location": at(500)})], 200, 1150),
        ([("position", 200, {"location": at(2500)})], 200, 1000),
        ([("position", 700, {"location": at(3500)})], 700, 1150),  # so it is past `a`
        (
            [("delayed", 100, {"seconds": 600}), ("position", 110, {"location": at(1000)})],
            110,
            1600,
        ),
        ([("departed", 0, {})], 900, 1600),  # it would have said that it is there
        ([("departed", 0, {})], 9000, 9000),  # it has fallen silent
    ],
)
def test_reports_correct_it_in_any_order(desks, tmp_path, reports, now, expected):
    for number, order in enumerate(permutations(reports)):
        desk = desks(f"sqlite:///{tmp_path}/days.sqlite", f"{number}")
        desk.start(TWO)
        for kind, time, fields in order:
            desk.tell(kind, time, vehicle="v1", **fields)
        assert free(desk, now) == expected


def test_late_reports_of_one_drive_are_not_taken_for_the_next(desks, tmp_path):
    reports = [
        event("departed", 30, vehicle="v1"),
        event("arrived", 350, vehicle="v1"),
        event("served", 560, vehicle="v1", customer="a", demand=13),
        event("departed", 560, vehicle="v1"),
    ]
    for number, order in enumerate(permutations(reports)):
        desk = desks(f"sqlite:///{tmp_path}/days.sqlite", f"{number}")
        desk.start(TWO)
        for report in order:
            desk.send(report)
        first, second, _ = desk.view(600)["vehicles"][0]["stops"]
        assert (first["depart"], first["arrive"], first["finish"]) == (30, 350, 560)
        assert (second["depart"], second["finish"], desk.state(600)["load"]) == (560, 1060, 33)


def test_a_delay_counts_once_whether_or_not_the_plan_knew_of_it(desks, tmp_path):
    for name in ("knew", "did not"):
        desk = desks(f"sqlite:///{tmp_path}/days.sqlite", name)
        desk.open(exact_day([customer("a", 3000, service=200)]))
        if name == "did not":
            desk.plan(0)
        desk.tell("delayed", 0, vehicle="v1", seconds=400)
        desk.plan(1)
        assert free(desk, 2) == 900


def test_a_locked_break_and_a_rush_hour_lengthen_a_late_start(desk):
    rush = {"speed_kmh": 36, "slowdown": [{"between": [300, 5000], "factor": 2}]}
    van = vehicle(breaks=[{"id": "tea", "window": [300, 500], "duration": 100}])
    desk.start([customer("a", 3000, service=200, window=[0, 300])], [van], travel=rush)
    assert desk.state(1)["breaks_taken"] == ["tea"] and free(desk, 1) == 600
    desk.tell("departed", 100, vehicle="v1")
    assert free(desk, 100) == 800


def test_a_driver_who_swaps_two_stops_still_has_the_first_to_do(desk):
    desk.start([c | {"window": [0, 9000]} for c in TWO], [vehicle(end=at(9000))])
    desk.tell("served", 450, vehicle="v1", customer="b")
    assert (desk.state(450)["location"], free(desk, 450)) == (at(3000), 950)
    assert desk.statuses() == {"a": "locked", "b": "served"}


def test_a_waiting_vehicle_is_planned_from_where_it_says_it_is(desk):
    desk.start(TWO)
    desk.tell("served", 1000, vehicle="v1", customer="b")
    desk.tell("position", 1500, vehicle="v1", location=at(6000, 4000))
    assert desk.state(1500)["location"] == at(6000, 4000) and "at_door" not in desk.state(1500)


def test_a_matrix_reads_back_as_it_was_given(desk):
    asked = on_matrix([[0, 100.25], [16_777_217, None]], [("a", 1, {})])
    desk.open(asked)
    assert desk.request(0)["travel"] == asked["travel"]


def test_on_a_matrix_the_drive_past_a_cancelled_stop_is_the_matrixs(desk):
    seconds = [[0, 100, 150], [100, 0, 100], [900, 900, 0]]
    asked = on_matrix(seconds, [("a", 1, {"service": 50}), ("b", 2, {"service": 50})])
    desk.open(asked | {key: exact_day()[key] for key in ("options", "uncertainty")})
    desk.plan(0)
    desk.tell("cancelled", 0, customer="a")
    assert free(desk, 0) == 200


def test_timestamps_come_back_in_the_days_offset(desk):
    depot = {"location": at(0), "window": ["2026-03-04T08:00:00+01:00", "2026-03-04T16:00+01:00"]}
    desk.open(exact_day([customer("a", 3000, service=200)], depot=depot))
    desk.plan("2026-03-04T08:00:00+01:00")
    desk.tell("departed", "2026-03-04T07:02:00Z", vehicle="v1")
    assert free(desk, "2026-03-04T08:03:00+01:00") == "2026-03-04T08:10:20+01:00"
    assert desk.refusal("departed", 5, vehicle="v1")["code"] == "mixed_times"


def test_an_order_that_a_delay_makes_late_needs_attention(desk):
    desk.start(TWO)
    assert desk.attention(0) == []
    desk.tell("delayed", 10, vehicle="v1", seconds=220)
    [entry] = desk.view()["attention"]
    assert entry["message"] == "Order 'a', on 'v1', is expected to be 2 min late."


def test_a_shipment_that_is_late_at_both_stops_is_named_once(desk):
    dropoff = {"location": at(6000), "window": [0, 700]}
    desk.start([customer("s", 3000, window=[0, 400], dropoff=dropoff)])
    desk.tell("delayed", 10, vehicle="v1", seconds=220)
    assert desk.attention(10) == [("at_risk", "s")]
