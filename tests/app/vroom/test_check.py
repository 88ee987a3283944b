"""The independent check passes VROOM's own answers, and fails broken ones."""

import pytest

from tests.support.vroom_check import check_answer
from tests.support.vroom_oracle import by_vroom
from tests.support.vroom_requests import changed, random_vroom_request

LEGS = [[0, 100, 200], [110, 0, 300], [210, 310, 0]]
REQUEST = {
    "vehicles": [
        {
            "id": 1,
            "start_index": 0,
            "end_index": 0,
            "capacity": [5],
            "skills": [1],
            "time_window": [1000, 9000],
            "breaks": [{"id": 3, "time_windows": [[1050, 1060]], "service": 10, "max_load": [5]}],
        }
    ],
    "jobs": [
        {"id": 1, "location_index": 1, "delivery": [3], "setup": 5, "skills": [1], "priority": 2}
    ],
    "shipments": [
        {"pickup": {"id": 1, "location_index": 2}, "delivery": {"id": 1, "location_index": 2}}
    ],
    "matrices": {"car": {"durations": LEGS, "distances": LEGS}},
}


def test_it_passes_what_vroom_answers():
    for seed in range(150):
        request = random_vroom_request(seed, 6 + seed % 15)
        check_answer(request, by_vroom(request, 0))


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("vehicles.0.capacity", [2], "capacity"),
        ("vehicles.0.skills", [2], "skills"),
        ("vehicles.0.time_window", [1100, 9000], "shift"),
        ("vehicles.0.time_window", [1000, 1500], "shift"),
        ("vehicles.0.max_tasks", 2, "max_tasks"),
        ("vehicles.0.max_travel_time", 609, "max_travel_time"),
        ("vehicles.0.max_distance", 609, "max_distance"),
        ("vehicles.0.speed_factor", 0.9, "leg's duration"),
        ("vehicles.0.end_index", 1, "ends"),
        ("vehicles.0.costs", {"per_km": 10}, "cost"),
        ("vehicles.0.costs", {"per_task_hour": 3600}, "cost"),
        ("vehicles.0.breaks", [], "breaks"),
        ("vehicles.0.breaks.0.time_windows", [[1000, 1040]], "break's time_windows"),
        ("vehicles.0.breaks.0.service", 11, "break's length"),
        ("vehicles.0.breaks.0.max_load", [2], "max_load"),
        ("jobs.0.time_windows", [[0, 1000]], "time_windows"),
        ("jobs.0.setup", 6, "setup"),
        ("jobs.0.service", 1, "service"),
        ("jobs.0.delivery", [4], "load"),
        ("jobs.0.priority", 3, "priority"),
        ("jobs.0.id", 2, "each task once"),
        ("matrices.car.costs", [[1] * 3] * 3, "cost"),
    ],
)
def test_it_fails_an_answer_to_another_request(path, value, fault):
    with pytest.raises(AssertionError, match=f"^{fault}"):
        check_answer(changed(REQUEST, path, value), by_vroom(REQUEST))


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("summary.cost", 1, "summed cost"),
        ("summary.delivery", [0], "delivery"),
        ("routes.0.duration", 1, "route's duration"),
        ("routes.0.steps.-1.arrival", 1600, "arrival"),
        ("routes.0.steps.-1.distance", 1, "distance"),
        ("unassigned", [{"id": 1, "type": "job"}], "each task once"),
    ],
)
def test_it_fails_wrong_figures(path, value, fault):
    with pytest.raises(AssertionError, match=f"^{fault}"):
        check_answer(REQUEST, changed(by_vroom(REQUEST), path, value))


def test_it_fails_a_delivery_before_its_pickup():
    answer, other = by_vroom(REQUEST), {"pickup": "delivery", "delivery": "pickup"}
    for step in answer["routes"][0]["steps"]:
        step["type"] = other.get(step["type"], step["type"])
    with pytest.raises(AssertionError, match=r"^precedence"):
        check_answer(REQUEST, answer)
