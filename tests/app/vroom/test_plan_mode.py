"""Given steps, with VROOM's own plan mode as the oracle."""

import random

import pytest

import hedgeroute
from hedgeroute.app.vroom.answer import to_answer
from hedgeroute.app.vroom.given import as_given
from tests.support.vroom_oracle import by_vroom, with_steps
from tests.support.vroom_requests import random_vroom_request

UNTIMED = {"load", "max_tasks", "skills", "precedence", "missing_break", "max_load"}
UNTIMED |= {"max_travel_time", "max_distance"}


def shuffled(seed, **features):
    """Most tasks and breaks, dealt out at random."""
    rng, request = random.Random(seed), random_vroom_request(seed, 10, **features)
    steps = [{"type": "job", "id": job["id"]} for job in request["jobs"]]
    for shipment in request["shipments"]:
        steps += [{"type": end, "id": shipment[end]["id"]} for end in ("pickup", "delivery")]
    rng.shuffle(steps)
    for at, vehicle in enumerate(fleet := request["vehicles"]):
        own = steps[at + 1 :: len(fleet)]
        own += [{"type": "break", "id": b["id"]} for b in vehicle.get("breaks", ())[seed % 2 :]]
        vehicle["steps"] = rng.sample(own, len(own))
    return request | {"options": {"c": True}}


def causes(part):
    return {violation["cause"] for violation in part["violations"]}


def test_vrooms_own_routes_get_vrooms_answer_to_the_digit(service):
    for seed in range(200):
        theirs = by_vroom(request := random_vroom_request(seed, 6 + seed % 15), 0)
        problem = service.read(with_steps(request, theirs))
        routes = [as_given(problem, vehicle) for vehicle in problem.vehicles if vehicle.steps]
        answer = to_answer(problem, routes, (), {})
        assert answer["routes"] == theirs["routes"]
        assert answer["summary"] == theirs["summary"] | {"computing_times": {}}
        assert sorted(map(sorted_items, answer["unassigned"])) == sorted(
            map(sorted_items, theirs["unassigned"])
        )


def sorted_items(entry):
    return str(sorted(entry.items()))


def test_violations_stand_where_vroom_puts_them(ours):
    seen = set()
    for seed in range(80):
        answer, theirs = ours(request := shuffled(seed)), by_vroom(request)
        assert answer["unassigned"] and answer["summary"]["routes"] == len(theirs["routes"])
        for route, other in zip(answer["routes"], theirs["routes"], strict=True):
            assert causes(route) & UNTIMED == causes(other) & UNTIMED
            for step, same in zip(route["steps"], other["steps"], strict=True):
                for key in ("type", "id", "load", "setup", "service", "location_index"):
                    assert step.get(key) == same.get(key)
                if step["type"] != "break":  # how far into its leg that is depends on the times
                    assert causes(step) & UNTIMED == causes(same) & UNTIMED
            if "delay" in causes(route):  # VROOM may be early instead, but cannot be on time
                assert causes(other) - UNTIMED
            seen |= causes(route)
    assert seen == UNTIMED | {"delay"}


def test_lateness_is_that_of_an_evaluation(service, ours):
    late = 0
    for seed in range(20):
        request = shuffled(seed, features=("windows", "shifts", "depots", "open_ends"))
        evaluation = hedgeroute.evaluate(service.converted(service.read(request)))
        delays = {
            f"job-{step['id']}": violation["duration"]
            for route in ours(request)["routes"]
            for step in route["steps"][1:-1]
            for violation in step["violations"]
            if violation["cause"] == "delay"
        }
        found = [v for v in evaluation["violations"] if v["code"] == "time_window"]
        assert delays == {violation["customer"]: violation["amount"] for violation in found}
        late += len(delays)
    assert late > 20


@pytest.mark.parametrize(
    ("bound", "starts", "violations"),
    [
        ({}, [900, 1000, 1110], {}),
        ({"service_after": 1200}, [1100, 1200, 1310], {}),
        ({"service_after": 2500}, [2400, 2500, 2610], {"delay": 500}),
        ({"service_before": 1500}, [900, 1000, 1110], {}),
        ({"service_before": 800}, [700, 800, 910], {"lead_time": 200}),
        ({"service_at": 400}, [300, 400, 510], {"lead_time": 800}),  # 200 of it before the shift
    ],
)
def test_bounds_are_kept_whatever_the_windows(ours, small, bound, starts, violations):
    small["jobs"][0]["time_windows"] = [[1000, 2000]]
    small["vehicles"][0] |= {
        "time_window": [500, 5000],
        "steps": [{"type": "job", "id": 7} | bound],
    }
    answer = ours(small, c=True)
    assert [s["arrival"] + s["waiting_time"] for s in answer["routes"][0]["steps"]] == starts
    assert {v["cause"]: v["duration"] for v in answer["summary"]["violations"]} == violations


def test_a_bound_on_a_break_or_an_end_holds(ours, small):
    steps = [
        {"type": "start", "service_at": 0},
        {"type": "break", "id": 1, "service_at": 40},
        {"type": "job", "id": 7},
        {"type": "end", "service_after": 500},
    ]
    small["vehicles"][0] |= {"breaks": [{"id": 1, "service": 10}], "steps": steps}
    [route] = ours(small, c=True)["routes"]
    times = [(step["arrival"], step["waiting_time"], step["duration"]) for step in route["steps"]]
    assert times == [(0, 0, 0), (40, 0, 40), (110, 0, 100), (220, 280, 210)]


def test_a_vehicle_without_steps_has_no_route(ours, small):
    answer = ours(small, c=True)
    assert (answer["routes"], answer["summary"]["unassigned"]) == ([], 3)
