import math
import random
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hedgeroute
from hedgeroute.solver import engines
from hedgeroute.solver.engines.compiled import workspace
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.compiled.workspace import Workspace
from hedgeroute.solver.engines.ortools import verdict as judging
from hedgeroute.solver.engines.ortools.participants import Participants
from hedgeroute.solver.plans.readiness import without_missed_breaks
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.sampling import sample_futures, scenarios_of
from hedgeroute.solver.scenarios.search import SearchJob
from tests.support import exact
from tests.support.builders import at, calls_near, customer, out, problem_of, request, vehicle
from tests.support.conditions import EXACT
from tests.support.engines import ENGINES, solution, verdict
from tests.support.mixed_requests import mixed_request, morning_request
from tests.support.tiny import Tiny, brute_force, brute_force_two_stage

NEAR, MIDDLE, FAR = 0, 1, 2
# Left alone, a vehicle at 0 that ends at 4 km serves these in order, and leaves for FAR at 1200 s.
ROW = [
    customer("near", 1000, service=500),
    customer("middle", 2000, service=500),
    customer("far", 3000, service=900),
]


def row_scenario(**changes):
    """The changes are to the customers' columns. The depot's line comes after theirs."""
    fleet = [vehicle(state=out(0), end={"x": 4000, "y": 0})]
    scenario = build_known_scenario(problem_of(request(ROW, fleet, uncertainty=EXACT)))
    for name, column in changes.items():
        getattr(scenario.stops, name)[: len(ROW)] = column
    return scenario


@pytest.fixture(params=ENGINES)
def solve(request):
    return lambda scenario, locks: solution(request.param, scenario, SearchJob(300, locks=locks))


def test_without_locks(solve):
    found = solve(row_scenario(), Locks())
    assert (found.routes, found.cost, found.due_counts) == (((NEAR, MIDDLE, FAR),), 4000, (2,))


def test_a_forced_visit_is_brought_into_this_interval(solve):
    found = solve(row_scenario(), Locks(forced_stops=frozenset({FAR})))
    assert (found.routes, found.cost) == (((NEAR, FAR, MIDDLE),), 6000)


def test_a_first_visit_comes_first(solve):
    found = solve(row_scenario(), Locks(locked_stops=((MIDDLE,),)))
    assert (found.routes, found.cost) == (((MIDDLE, NEAR, FAR),), 6000)


def test_locks_that_fit_no_plan(solve):
    assert solve(row_scenario(), Locks(forced_stops=frozenset({NEAR, MIDDLE, FAR}))) is None


def test_nobody_sets_off_before_a_release(solve):
    windows = np.array([[[0, 10_000]], [[0, 5650]], [[0, 10_000]]])
    found = solve(row_scenario(release=np.array([5000, 0, 0]), windows=windows), Locks())
    assert (found.routes[0][0], found.cost) == (MIDDLE, 6000)


def test_ortools_alone_needs_no_compiled_search(monkeypatch):
    load = Workspace.load

    def no_annealing(space, job, deadline):
        assert job.iterations == 0

    monkeypatch.setattr(Workspace, "anneal", no_annealing)
    monkeypatch.setattr(Workspace, "load", lambda *given: not given[-1] and load(*given))
    poor = SearchJob(300, start=((FAR, MIDDLE),))
    assert solution("ortools_only", row_scenario(), poor).cost == 4000


@pytest.mark.parametrize(
    ("route", "locks", "changes"),
    [
        ((NEAR, MIDDLE, FAR), Locks(forced_stops=frozenset({FAR})), {}),
        ((NEAR, MIDDLE), Locks(forced_stops=frozenset({FAR})), {}),
        ((NEAR, MIDDLE, FAR), Locks(locked_stops=((MIDDLE,),)), {}),
        ((NEAR, FAR), Locks(), {"release": np.array([0, 0, 8801])}),
        ((NEAR, MIDDLE), Locks(), {"demand": np.full((3, 1), 10**18)}),
    ],
    ids=["forced too late", "forced left out", "not first", "released too late", "too heavy"],
)
def test_the_model_has_the_last_word(monkeypatch, route, locks, changes):
    compiled = CompiledEngine(row_scenario(**changes))
    wrong = replace(compiled.search(SearchJob(0), Deadline()), routes=(route,))
    monkeypatch.setattr(compiled, "solve", lambda *_: wrong)
    assert engines.solve("ortools", compiled, SearchJob(0, locks=locks), Deadline()).refused


def test_every_route_of_a_large_plan_is_judged():
    crowd = [customer(n, n, demand=1) for n in range(600)]
    fleet = [vehicle(n, capacity=151) for n in range(5)]
    engine = CompiledEngine(build_known_scenario(problem_of(request(crowd, fleet))))
    for sizes, legal in (((150, 150, 150, 150, 0), True), ((150, 150, 148, 0, 152), False)):
        ends = pairwise(accumulate(sizes, initial=0))
        assert verdict(engine, tuple(tuple(range(*span)) for span in ends)) == legal


@pytest.mark.parametrize("seed", range(12))
def test_both_engines_find_the_optimum(engine, seed):
    tiny = Tiny.random(seed, known=6)
    best = exact.deterministic(tiny)
    found = solution(engine, build_known_scenario(problem_of(tiny.request())), SearchJob(1500))
    assert best == brute_force(tiny, tiny.known_nodes)
    assert best == (math.inf if found.unserved_weight else found.cost)


@pytest.mark.parametrize("seed", range(4))
def test_the_two_stage_model_agrees_with_brute_force(seed):
    tiny = Tiny.random(seed, known=3, unknown=2)
    assert exact.two_stage(tiny) == pytest.approx(brute_force_two_stage(tiny))


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_the_model_accepts_what_the_search_finds_in_a_sampled_future(seed):
    problem, _ = without_missed_breaks(problem_of(morning_request(seed)))
    [future] = sample_futures(problem, 1, np.random.default_rng(seed))
    engine = CompiledEngine(scenarios_of(build_known_scenario(problem), [future])[0])
    found = engine.search(SearchJob(100, seed), Deadline())
    assert engine.measure(found.routes) == found
    assert verdict(engine, found.routes)


THREE_BREAKS = [
    {"id": "a", "window": [10_962, 11_562], "duration": 600},
    {"id": "b", "window": [16_040, 25_040], "duration": 600},
    {"id": "c", "window": [15_721, 19_321], "duration": 2700},
]


def is_timed(breaks, seed):
    """By the model alone, on a route of a dozen customers and a few calls."""
    places = np.random.default_rng(seed).integers(-8000, 8000, (12, 2)).tolist()
    customers = [customer(n, x, y, service=300) for n, (x, y) in enumerate(places)]
    fleet = [vehicle(shift=[966, 20_315], breaks=breaks)]
    forecast = calls_near(0, expected=4, between=(0, 12_000), service=300)
    forecast["sources"][0]["spread"] = 4000
    depot = {"location": at(0), "window": [0, 30_000]}
    document = request(customers, fleet, depot=depot, forecast=forecast, interval=1800, travel={})
    problem, _ = without_missed_breaks(problem_of(document))
    futures = sample_futures(problem, 1, np.random.default_rng(seed))
    engine = CompiledEngine(scenarios_of(build_known_scenario(problem), futures)[0])
    routes = engine.search(SearchJob(200, seed), Deadline()).routes
    assert verdict(engine, routes) is not False
    return judging.accepts(Participants.in_routes(engine, Locks(), routes), routes)


def test_the_model_times_overlapping_breaks_in_their_order():
    assert sum(is_timed(THREE_BREAKS, seed) for seed in range(40)) >= 36


def test_the_model_gives_up_on_tangled_breaks_and_does_not_refuse_them():
    def breaks(dice):
        starts = [dice.randrange(1000, 18_000) for _ in range(5)]
        return [
            {
                "id": n,
                "window": [start, start + dice.choice([600, 3600, 9000])],
                "duration": dice.choice([300, 600, 2700]),
            }
            for n, start in enumerate(starts)
        ]

    assert {is_timed(breaks(random.Random(seed)), seed) for seed in range(100)} == {True, False}


def test_no_plan_depends_on_what_its_memory_held_before(monkeypatch):
    def plans():
        requests = (mixed_request(seed) for seed in range(60))
        fast = (each | {"options": each["options"] | {"engine": "fast"}} for each in requests)
        return [hedgeroute.plan(each)["routes"] for each in fast]

    def filled_with(byte):
        def allocate(shape, dtype):
            array = np.zeros(shape, dtype)
            array.view(np.uint8)[...] = byte
            return array

        return allocate

    found = []
    for byte in (0, 1):
        monkeypatch.setattr(workspace, "_mostly_unused", filled_with(byte))
        found.append(plans())
    assert found[0] == found[1]
