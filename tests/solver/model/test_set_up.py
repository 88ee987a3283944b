"""Set-up is spent once for the orders in a row at one door."""

import numpy as np
import pytest

from hedgeroute.solver.scenarios import SearchJob
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.sampling import sample_futures, scenarios_of
from tests.support.builders import (
    at,
    customer,
    on_matrix,
    one_call,
    out,
    problem_of,
    request,
    vehicle,
    visits,
)
from tests.support.engines import solution


def stays(route):
    return [visit["finish"] - visit["start"] for visit in visits(route)]


@pytest.mark.parametrize("engine", ["ortools", "fast", "ortools_only"])
def test_six_parcels_at_one_door_need_one_van(plan):
    parcels = [customer(n, 6000, setup=300, service=20, window=[3600, 4800]) for n in range(6)]
    used, idle = plan(request(parcels, [vehicle("a"), vehicle("b")]))["routes"]
    assert (stays(used), stays(idle)) == ([320, 20, 20, 20, 20, 20], [])


def test_the_window_bounds_the_start_of_the_set_up(plan):
    [route] = plan(request([customer("c", 1000, setup=300, window=[0, 100])]))["routes"]
    assert (route["locked"][0]["start"], route["locked"][0]["finish"]) == (100, 400)


def test_the_same_index_is_the_same_door(plan):
    orders = [(name, row, {"setup": 300}) for name, row in (("a", 1), ("b", 1), ("c", 2))]
    [route] = plan(
        on_matrix([[0, 60, 60], [60, 0, 0], [60, 0, 0]], orders, costs={"per_hour": 35})
    )["routes"]
    assert sorted(stays(route)) == [0, 300, 300]


def test_a_drop_off_has_its_own(plan):
    parcel = customer("c", 1000, demand=1, setup=100, dropoff={"location": at(2000), "setup": 50})
    assert stays(plan(request([parcel]))["routes"][0]) == [100, 50]


def test_it_is_due_again_after_a_depot(plan):
    orders = [customer(name, 0, demand=100, setup=300) for name in "ab"]
    assert stays(plan(request(orders, [vehicle(reloads=1)]))["routes"][0]) == [300, 0, 300]


def test_the_next_call_knows_that_the_van_is_at_the_door(plan):
    first = plan(request([customer("a", 1000, setup=300, window=[0, 200])]))["routes"][0]
    later = request([customer("b", 1000, setup=300)], now=1000)
    for state, stay in ((first["next_state"], 0), (out(1000), 300)):
        assert stays(plan(later | {"vehicles": [vehicle(state=state)]})["routes"][0]) == [stay]


def test_sampled_calls_share_a_door_too():
    forecast = one_call(1000, (0, 500), setup=300, window=[2000, 2000])
    known = customer("known", 1000, setup=300, window=[1700, 1700])
    problem = problem_of(
        request([known, customer("next", 1100, window=[2010, 2010])], forecast=forecast)
    )
    futures = sample_futures(problem, 1, np.random.default_rng(0))
    [scenario] = scenarios_of(build_known_scenario(problem), futures)
    found = solution("ortools", scenario, SearchJob(100))
    assert len(scenario.orders_in(found.routes)) == 3
