"""Vehicles that travel and serve in their own ways."""

import pytest

import hedgeroute
from tests.support.builders import at, customer, on_matrix, vehicle
from tests.support.desk import event, exact_day

SECONDS = [[0, 100, 200], [100, 0, 100], [200, 100, 0]]


def matrix(size, pace):
    seconds = [[pace * leg for leg in row[:size]] for row in SECONDS[:size]]
    return {"matrix": {"distances": seconds, "durations": seconds, "tolls": None}}


def matrix_day(**profiles):
    day = on_matrix(SECONDS, [("a", 1, {"window": [0, 400]}), ("b", 2)])
    return exact_day(**day | {"travel": day["travel"] | {"profiles": profiles}})


def test_a_changed_drive_is_measured_by_the_vehicles_own_profile(desk):
    bike = {"speed_kmh": 18, "slowdown": [{"between": [700, 9000], "factor": 2}]}
    travel = {"speed_kmh": 36, "profiles": {"bike": bike}}
    desk.start([customer("a", 3000)], [vehicle(profile="bike")], travel=travel)
    desk.tell("position", 400, vehicle="v1", location=at(1000))
    assert desk.state(400)["available_at"] == 900  # 1,500 m by 700, and 500 m at half the speed


def test_each_profile_keeps_its_matrix_and_tolls(desk):
    slow = matrix(3, 3)
    slow["matrix"]["tolls"] = [[0, 7, 7], [7, 0, 7], [7, 7, 0]]
    day = matrix_day(slow=slow) | {"vehicles": [vehicle(profile="slow")]}
    desk.open(day)
    request = desk.request(0)
    assert request["travel"] == day["travel"]
    assert desk.plan(0)["routes"] == hedgeroute.plan(request)["routes"]
    desk.restart()
    desk.tell("cancelled", 0, customer="a")
    assert desk.state(0)["available_at"] == 600


@pytest.mark.parametrize(
    ("profile", "code", "words"),
    [
        ("boat", "unknown_profile", "but travel.profiles has only"),
        (
            "small",
            "index_out_of_range",
            "only 2 rows, but order 'b' has the location {\"index\": 2}",
        ),
        ("crow", "invalid_location", "needs coordinates, but a depot has the location"),
    ],
)
def test_a_profile_that_cannot_measure_the_day_is_refused(desk, profile, code, words):
    desk.open(matrix_day(small=matrix(2, 1), crow={}))
    added = desk.refusal("vehicle_added", 0, vehicle=vehicle("v2", profile=profile))
    changed = desk.refusal("vehicle_changed", 0, vehicle="v1", changes={"profile": profile})
    for fault, key, name in ((added, "vehicle", "v2"), (changed, "changes", "v1")):
        assert (fault["code"], fault["path"]) == (code, f"events[0].{key}.profile")
        assert (
            f"vehicle '{name}') is \"{profile}\"" in fault["message"] and words in fault["message"]
        )


def test_a_profile_that_comes_into_use_bounds_later_locations(desk):
    desk.open(matrix_day(small=matrix(2, 1)) | {"customers": []})
    desk.tell("vehicle_added", 0, vehicle=vehicle("v2", profile="small"))
    far = {"id": "b", "location": {"index": 2}}
    assert desk.refusal("ordered", 0, order=far)["code"] == "index_out_of_range"
    # The later change stands, so the earlier one's `end` must suit the small matrix.
    desk.tell("vehicle_changed", 20, vehicle="v2", changes={"profile": "small"})
    late = desk.refusal(
        "vehicle_changed", 10, vehicle="v2", changes={"profile": None, "end": {"index": 2}}
    )
    assert late["path"] == "events[0].changes.end.index"


def test_beside_a_matrix_a_straight_drive_is_finished_and_places_need_both_forms(desk):
    day = matrix_day(crow={"speed_kmh": 36}) | {"vehicles": [vehicle(profile="crow")]}
    for site in (day["depot"], *day["customers"]):
        site["location"] |= at(3000 * site["location"]["index"])
    desk.open(day)
    desk.plan(0)
    assert (
        desk.refusal("position", 5, vehicle="v1", location={"index": 1})["code"]
        == "invalid_location"
    )
    desk.send(event("cancelled", 100, customer="b"), event("cancelled", 100, customer="a"))
    assert desk.plan(100)["routes"][0]["home"]["depart"] >= 300
    assert desk.state(101)["location"]["index"] in (0, 1)


def test_roads_without_a_server_are_refused_when_a_vehicle_needs_them(desk):
    day = exact_day(travel={"profiles": {"bike": {"roads": True}}})
    with pytest.raises(hedgeroute.RequestError, match=r"travel\.profiles\.bike\.roads is true"):
        desk.open(day | {"vehicles": [vehicle(profile="bike")]})
    desk.open(day)
    fault = desk.refusal("vehicle_added", 0, vehicle=vehicle("v2", profile="bike"))
    assert (fault["code"], fault["path"]) == ("roads_not_configured", "events[0].vehicle.profile")


def test_a_day_with_geometry_takes_no_location_without_degrees(desk):
    day = matrix_day() | {"customers": [], "options": {"geometry": True}}
    day["depot"]["location"] |= {"lat": 48, "lon": 16}
    desk.open(day)
    fault = desk.refusal("ordered", 0, order={"id": "a", "location": {"index": 1}})
    assert (fault["code"], fault["path"]) == ("geometry_needs_degrees", "events[0].order.location")


def test_a_locked_stop_takes_the_service_of_its_vehicles_type(desk):
    desk.start(
        [customer("a", 3000, service=50, service_per_type={"van": 200})], [vehicle(type="van")]
    )
    desk.tell("changed", 10, customer="a", changes={"service": 900})
    assert desk.state(10)["available_at"] == 500
    desk.tell("changed", 20, customer="a", changes={"service_per_type": {"van": 260}})
    assert desk.state(20)["available_at"] == 560


def test_a_price_on_driving_makes_small_values_money(desk):
    desk.open(exact_day([customer("a", 3000, value=50)], costs={"per_driving_hour": 30}))
    assert desk.request(0)["costs"] == {"per_driving_hour": 30}
