"""What VROOM refuses we refuse, in words that name the field, the id and the value."""

import random
from functools import reduce

import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.vroom.failures import to_failure
from tests.support.vroom_check import check_answer
from tests.support.vroom_oracle import by_vroom
from tests.support.vroom_requests import changed, random_vroom_request

ONES = [[1] * 3] * 3
JOB, PICKUP, DELIVERY = (
    {"type": "job", "id": 7},
    {"type": "pickup", "id": 7},
    {"type": "delivery", "id": 8},
)
VAN = "vehicles.0."
BY_BOTH = [
    ({"vehicles": []}, "vehicles is []"),
    ({"vehicles": ...}, "vehicles is required"),
    ({"jobs": [], "shipments": ...}, "no task"),
    ({"jobs": None}, "jobs is null"),
    ({"jobs.0.id": ...}, "jobs[0].id is required"),
    ({"jobs.0.id": "7"}, "jobs[0].id (job '7') is \"7\""),
    ({"jobs.0.service": 300.0}, "jobs[0].service (job '7') is 300.0"),
    ({"jobs.0.setup": -1}, "jobs[0].setup (job '7') is -1"),
    ({"jobs.0.description": None}, "jobs[0].description (job '7') is null"),
    ({"jobs.0.priority": 101}, "jobs[0].priority (job '7') is 101"),
    ({"jobs.0.delivery": [1, 1]}, "jobs[0].delivery (job '7') is [1, 1]"),
    ({"jobs.0.pickup": []}, "jobs[0].pickup (job '7') is []"),
    ({"jobs.0.time_windows": []}, "jobs[0].time_windows (job '7') is []"),
    ({"jobs.0.time_windows": [[5, 4]]}, "jobs[0].time_windows[0] (job '7') is [5, 4]"),
    ({"jobs.0.time_windows": [[5, 9], [0, 5]]}, "[0, 5] meets [5, 9]"),
    ({"jobs.0.service_per_type": {"": 1}}, "jobs[0].service_per_type"),
    ({"jobs.0.location_index": 3}, "is 3, but matrices.car.durations has rows 0 to 2"),
    ({"jobs.0.location_index": ...}, "jobs[0].location_index (job '7') is required"),
    ({"jobs": [{"id": 7, "location_index": 1}] * 2}, "jobs[1].id (job '7') is 7, which an earlier"),
    ({"shipments.0.delivery": ...}, "shipments[0].delivery (pickup '7') is required"),
    ({"shipments.0.amount": [1, 2]}, "shipments[0].amount (pickup '7') is [1, 2]"),
    ({VAN + "start_index": ..., VAN + "end_index": ...}, "start_index (vehicle '1') is required"),
    ({VAN + "end_index": ..., VAN + "end": [2, 48]}, "end_index (vehicle '1') is required"),
    ({VAN + "speed_factor": 5.1}, "speed_factor (vehicle '1') is 5.1"),
    ({VAN + "speed_factor": 0}, "speed_factor (vehicle '1') is 0"),
    ({VAN + "time_window": [9, 8]}, "time_window (vehicle '1') is [9, 8]"),
    ({VAN + "profile": "bike"}, "profile (vehicle '1') is \"bike\""),
    ({VAN + "costs": {"per_km": 5}}, "per_km (vehicle '1') is 5"),
    ({VAN + "costs": {"per_hour": 5}, "matrices.car.costs": ONES}, "per_hour (vehicle '1') is 5"),
    ({VAN + "breaks": [{"id": 2}, {"id": 2}]}, "breaks[1].id (vehicle '1', break '2') is 2"),
    ({VAN + "breaks": [{"id": 2, "max_load": []}]}, "max_load (vehicle '1', break '2') is []"),
    (
        {VAN + "breaks": [{"id": 2, "service": 101}], VAN + "time_window": [0, 100]},
        "the break of 101 s does not fit",
    ),
    (
        {VAN + "steps": [{"type": "job", "id": 8}]},
        "steps[0].id (vehicle '1') is 8, which is no job",
    ),
    ({VAN + "steps": [{"type": "break", "id": 1}]}, "is 1, which is no break"),
    ({VAN + "steps": [{"type": "job"}]}, "steps[0].id (vehicle '1') is required"),
    ({VAN + "steps": [JOB, JOB]}, "steps[1].id (vehicle '1') is 7, but that job is in an earlier"),
    ({VAN + "steps": [JOB, {"type": "start"}]}, "can only be the first"),
    ({VAN + "steps": [{"type": "end"}, JOB]}, "can only be the last"),
    ({VAN + "steps": [PICKUP]}, "precedence at pickup 7"),
    ({VAN + "steps": [DELIVERY, PICKUP]}, "precedence at delivery 8"),
    ({VAN + "steps": [JOB], "jobs.0.skills": [1]}, "skills at job 7"),
    ({VAN + "steps": [JOB], "jobs.0.pickup": [6]}, "load at job 7"),
    ({VAN + "steps": [JOB], VAN + "max_tasks": 0}, "max_tasks at job 7"),
    ({VAN + "steps": [JOB], "jobs.0.time_windows": [[0, 99]]}, "cannot keep all its time windows"),
    (
        {VAN + "steps": [JOB], VAN + "speed_factor": 0.99, VAN + "max_travel_time": 212},
        "max_travel_time",
    ),
    (
        {VAN + "steps": [JOB | {"service_before": 99}], "options": {"c": True}},
        "steps (vehicle '1') is [7], an infeasible route",
    ),
    ({"matrices": ...}, "location_index (job '7') is 1, but the request has no matrices"),
    ({"matrices.car.durations": []}, "matrices.car.durations is []"),
    ({"matrices.car.durations.1": [1, 2]}, "matrices.car.durations[1] is [1, 2]"),
    ({"matrices.car.durations.1.0": 1.5}, "matrices.car.durations[1][0] is 1.5"),
    ({"matrices.car.durations.0.1": 2**31}, "has entries up to 2147483648"),
    ({"matrices.car": {"distances": ONES}}, "matrices.car.durations is required"),
    ({"matrices.bike": {"distances": ONES}}, "matrices.car.distances is required"),
    ({"matrices.car.costs": [[0]]}, "but matrices.car.costs has rows 0 to 0"),
]
BY_US_ALONE = [
    ({"jobs.0.service": 10**7 + 1}, "jobs[0].service (job '7') is 10000001"),
    (
        {"jobs.0.time_windows": [[t, t] for t in range(25)]},
        "time_windows (job '7') is a list of 25",
    ),
    ({VAN + "breaks": [{"id": n} for n in range(25)]}, "breaks (vehicle '1') is a list of 25"),
    ({VAN + "capacity": [1] * 17}, "capacity (vehicle '1') is a list of 17"),
    ({VAN + "costs": {"fixed": 10**9 + 1}}, "costs.fixed (vehicle '1') is 1000000001"),
    ({VAN + "speed_factor": 0.009}, "speed_factor (vehicle '1') is 0.009"),
    (
        {
            "vehicles": [{"id": n, "start_index": 0, "profile": f"p{n}"} for n in range(17)],
            "matrices": {f"p{n}": {"durations": ONES} for n in range(17)},
        },
        "profile (vehicle '16') is \"p16\"",
    ),
    ({"options": {"x": 6}}, "options.x is 6"),
]
BY_NEITHER = [
    {"colour": "red", "jobs.0.colour": None, "options": {"t": 4}},
    {"matrix": "ignored beside matrices"},
    {"jobs.0.id": 2**64 - 1},
    {"jobs.0.location": [5000, -200]},
    {"jobs.0.amount": [9], "jobs.0.pickup": [1]},
    {"jobs.0.time_windows": [[t, t] for t in range(500, 524)]},
    {"jobs.0.service": 10**7},
    {"jobs.0.skills": [*range(150)], VAN + "skills": [*range(300)]},
    {VAN + "profile": ""},
    {VAN + "capacity": [1] * 16},
    {VAN + "breaks": [{"id": n, "service": 1} for n in range(24)]},
    {VAN + "costs": {"fixed": 10**9, "per_hour": 0}},
    {VAN + "speed_factor": 0.01},
    {VAN + "time_window": [1_700_000_000, 2**32 - 1]},
    {VAN + "max_tasks": 2**32 - 1, VAN + "max_travel_time": 2**32 - 1},
    {VAN + "max_distance": 1},
    {VAN + "steps": [JOB | {"service_at": 1}]},
    {"matrices.bike": {"durations": [[0]]}},
    {"matrices.car.distances": [[2] * 4] * 4},
    {"matrices.car.durations.0.0": 999_999, "jobs.0.delivery": [1], VAN + "time_window": [0, 999]},
]


def with_changes(request, changes):
    return reduce(lambda document, change: changed(document, *change), changes.items(), request)


def failure_of(ours, request):
    with pytest.raises(RequestError) as caught:
        ours(request)
    return to_failure(caught.value)


@pytest.mark.parametrize(("changes", "words"), BY_BOTH + BY_US_ALONE)
def test_it_is_refused(ours, small, changes, words):
    request = with_changes(small, changes)
    failure, status = failure_of(ours, request)
    assert (failure["code"], status) == (2, 400)
    assert words in failure["error"]
    assert by_vroom(request)["code"] == (2 if (changes, words) in BY_BOTH else 0)


@pytest.mark.parametrize("changes", BY_NEITHER, ids=lambda changes: next(iter(changes)))
def test_it_is_served_in_full(ours, small, changes):
    request = with_changes(small, changes)
    answer = ours(request)
    check_answer(request, answer)
    assert answer["unassigned"] == by_vroom(request)["unassigned"] == []


def test_vehicles_may_share_an_id(ours, small):
    van = small["vehicles"][0] | {"max_tasks": 2}
    assert [r["vehicle"] for r in ours(small | {"vehicles": [van, van]})["routes"]] == [1, 1]


def paths_in(value, path=""):
    parts = value.items() if isinstance(value, dict) else enumerate(value[:2])
    for key, part in parts:
        yield f"{path}{key}"
        if isinstance(part, dict | list):
            yield from paths_in(part, f"{path}{key}.")


def test_a_request_that_is_spoilt_at_random_is_refused_if_vroom_refuses_it(service):
    refused = 0
    for seed in range(600):
        rng, request = random.Random(seed), random_vroom_request(seed, 6)
        path = rng.choice([*paths_in(request)])
        value = rng.choice([..., None, -1, 0, 1, 1.5, 200, 2**32, "", "x", [], [3], {}, True])
        if by_vroom(request := changed(request, path, value), 0)["code"]:
            refused += 1
            with pytest.raises(RequestError):
                service.read(request)
    assert refused > 300
