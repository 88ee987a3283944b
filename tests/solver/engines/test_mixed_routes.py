"""Both engines on deliveries, shipments, reloads and limits, and under locks on what is loaded."""

import math

import pytest

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.search import SearchJob
from tests.support.brute_force import least_costs
from tests.support.builders import at, customer, problem_of, request, vehicle
from tests.support.conditions import EXACT
from tests.support.engines import ENGINES, model_cost, solution, verdict
from tests.support.tiny_goods import KINDS, tiny_request


@pytest.mark.parametrize("kind", KINDS)
def test_both_engines_find_what_brute_force_finds(kind):
    solvable = 0
    for seed in range(15):
        document = tiny_request(kind, seed)
        everyone = frozenset(order["id"] for order in document["customers"])
        best = least_costs(document).get(everyone, math.inf)
        scenario = build_known_scenario(problem_of(document))
        for engine in ("ortools", "fast"):
            found = solution(engine, scenario, SearchJob(1500, start_temperature=3))
            serves_all = len(scenario.orders_in(found.routes)) == len(document["customers"])
            assert (found.cost if serves_all else math.inf) == best, (seed, engine)
        solvable += best < math.inf
    assert solvable >= 5


WEST, EAST, PARCEL, COLLECT, DEPOT = range(5)
SCENARIO = build_known_scenario(
    problem_of(
        request(
            [
                customer("west", -1000, delivery=10),
                customer("east", 1000, delivery=10),
                customer("parcel", 1000, demand=10, dropoff={"location": at(2000)}),
            ],
            [vehicle("v1", reloads=1, fixed_cost=0), vehicle("v2", fixed_cost=9000)],
            uncertainty=EXACT,
        )
    )
)


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


def solved(engine, locks):
    return solution(engine, SCENARIO, SearchJob(500, locks=locks))


def test_what_a_locked_visit_leaves_at_the_depot_needs_a_reload(engine):
    found = solved(engine, Locks(((DEPOT, WEST), ()), loaded=((), ())))
    assert found.routes[0][:3] == (DEPOT, WEST, DEPOT)
    assert (
        solved(engine, Locks(((DEPOT, WEST), ()), loaded=((EAST,), ()))).routes[0].count(DEPOT) == 1
    )


def test_what_is_loaded_or_collected_binds_its_vehicle(engine):
    assert solved(engine, Locks()).routes[1] == ()
    assert EAST in solved(engine, Locks(((), (DEPOT,)), loaded=((), (EAST,)))).routes[1]
    assert PARCEL in solved(engine, Locks(((), (COLLECT,)))).routes[1]


def test_forced_and_held_loads_go_on_different_trips(engine):
    found = solved(engine, Locks(forced_loads=frozenset({EAST}), held_loads=frozenset({WEST})))
    assert found.routes[0][-2:] == (DEPOT, WEST)


@pytest.mark.parametrize(
    "locks",
    [
        Locks(((WEST,), ())),
        Locks(((PARCEL,), ())),
        Locks(((DEPOT,), ()), loaded=((), ())),
        Locks(((), (COLLECT, DEPOT, WEST))),
    ],
    ids=["not loaded", "not collected", "nothing to do there", "no reload"],
)
def test_locks_that_make_no_sense(engine, locks):
    assert solved(engine, locks) is None


def test_the_model_holds_the_locked_loads_by_itself():
    def accepts(route, locks):
        timer, routes = CompiledEngine(SCENARIO), (route, ())
        accepted = verdict(timer, routes, locks)
        assert accepted == (model_cost(timer, routes, locks) is not None)
        return accepted

    one_trip, two_trips = (DEPOT, EAST, WEST), (DEPOT, EAST, DEPOT, WEST)
    for locks in (
        Locks(((DEPOT,), ()), loaded=((EAST,), ())),
        Locks(forced_loads=frozenset({EAST}), held_loads=frozenset({WEST})),
    ):
        assert accepts(two_trips, locks)
        assert not accepts(one_trip, locks)
