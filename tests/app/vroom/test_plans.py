"""Solving mode, with VROOM as the oracle."""

import time

import pytest

from tests.support.vroom_check import check_answer
from tests.support.vroom_oracle import by_vroom, rank, with_steps
from tests.support.vroom_requests import random_vroom_request

SEEDS = range(120)


@pytest.fixture(scope="module")
def contests(service):
    requests = [random_vroom_request(seed, 8 + seed % 20) for seed in SEEDS]
    return [(r, service.answer(service.read(r, {"x": 2})), by_vroom(r, 1)) for r in requests]


@pytest.mark.parametrize("seed", SEEDS)
def test_our_answer_is_legal_and_adds_up(contests, seed):
    request, answer, _ = contests[seed]
    check_answer(request, answer)


def test_we_serve_as_much_as_vroom_for_no_more(contests):
    ranks = [(rank(answer), rank(theirs)) for _, answer, theirs in contests]
    assert sum(ours[:2] > theirs[:2] for ours, theirs in ranks) <= 2
    costs = [ours[2] / theirs[2] for ours, theirs in ranks if ours[:2] == theirs[:2] and theirs[2]]
    assert len(costs) > 60
    assert sum(costs) / len(costs) <= 1


def test_vroom_takes_our_routes_as_a_first_guess(contests):
    """It refuses one that breaks a rule. It also misses some ways to fit breaks in."""
    for request, answer, _ in contests:
        if not any(vehicle.get("breaks") for vehicle in request["vehicles"]):
            assert by_vroom(with_steps(request, answer), 0)["code"] == 0


def test_a_first_guess_is_never_made_worse(contests, ours):
    for request, _, theirs in contests[:30]:
        answer = ours(with_steps(request, theirs), l=0)
        check_answer(request, answer)
        assert rank(answer)[:2] <= rank(theirs)[:2]


def test_priorities_are_summed_and_a_shipment_counts_twice(ours, small):
    small["vehicles"][0]["max_tasks"] = 2
    small["shipments"][0]["priority"] = 6
    for priority, served in ((11, ["pickup", "delivery"]), (13, ["job"])):
        small["jobs"][0]["priority"] = priority
        [route] = ours(small)["routes"]
        assert [step["type"] for step in route["steps"][1:-1]] == served


def test_a_break_with_a_max_load_is_not_taken_before_loading(ours, small):
    pause = {"id": 1, "time_windows": [[0, 50]], "max_load": [2]}
    small["vehicles"][0]["breaks"] = [pause]
    small["jobs"][0]["delivery"] = [3]
    assert ours(small)["unassigned"] == by_vroom(small)["unassigned"] != []


def test_a_vehicle_without_a_shift_has_time_for_weeks_of_work(ours, small):
    window = {"time_windows": [[1_700_000_000] * 2]}
    small["shipments"][0]["pickup"]["service"] = 3_000_000
    small["shipments"][0]["delivery"] |= window
    small["jobs"][0] |= {"service": 2_000_000, "time_windows": [[1_700_000_001] * 2]}
    assert ours(small)["unassigned"] == []


def test_the_time_limit_is_kept(service):
    request = random_vroom_request(1, 300, features=("windows", "shipments"))
    began = time.perf_counter()
    answer = service.answer(service.read(request, {"l": 1}))
    assert time.perf_counter() - began < 1.5  # a busy machine is late in noticing
    check_answer(request, answer)
