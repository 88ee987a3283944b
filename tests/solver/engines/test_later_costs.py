"""What single deliveries cost on a later trip. The depot is at 0, and the boundary at 1,000 s."""

import math

import pytest

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios import NO_LOCKS
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.loading import only_loading
from hedgeroute.solver.scenarios.search import SearchJob
from tests.support.builders import customer, problem_of, request, vehicle
from tests.support.conditions import EXACT

URGENT, ON_THE_WAY, WEST, LATER, DEPOT = range(5)


def engine_of(*vehicles, west=None, **fields):
    known = [
        customer("urgent", 4000, delivery=10, window=[0, 900]),
        customer("on the way", 3000, delivery=10),
        customer("west", -2000, delivery=10, **(west or {})),
        customer("later", 5000, delivery=10),
    ]
    fleet = list(vehicles) or [vehicle(name, fixed_cost=0) for name in "ab"]
    document = request(known, fleet, uncertainty=EXACT, **fields)
    return CompiledEngine(build_known_scenario(problem_of(document)))


def costs_in_km(engine):
    """One van loads all but the last now. The other loads that one after the boundary."""
    routes = ((DEPOT, ON_THE_WAY, URGENT, WEST), (DEPOT, LATER))
    locks = only_loading(engine.scenario, frozenset({URGENT, ON_THE_WAY, WEST}))
    return (engine.costs_later(routes, locks, range(DEPOT), loading=1000) / 1000).tolist()


def test_a_delivery_costs_its_least_detour_on_a_later_trip():
    assert costs_in_km(engine_of()) == [math.inf, 0, 4, 10]


def test_goods_cost_a_start_on_an_idle_vehicle_and_may_fit_no_busy_one():
    fleet = [vehicle("a", fixed_cost=7000), vehicle("b", fixed_cost=7000, shift=[0, 2100])]
    assert engine_of(*fleet).costs_later(((), ()), NO_LOCKS, [WEST], loading=1000) == [11_000]
    assert costs_in_km(engine_of(*fleet))[WEST] == math.inf


@pytest.mark.parametrize(("closes", "km"), [(1200, 4), (1199, math.inf)])
def test_goods_cannot_wait_if_a_trip_from_the_boundary_would_be_late(closes, km):
    engine = engine_of(west={"window": [0, closes]})
    assert engine.costs_later(((), ()), NO_LOCKS, [WEST], loading=1000) == [1000 * km]


def test_paid_time_counts_in_a_detour():
    """400 s of driving and 200 s on site, at 36 an hour, are worth 6 km."""
    engine = engine_of(west={"service": 200}, costs={"per_km": 1, "per_hour": 36})
    assert costs_in_km(engine)[WEST] == pytest.approx(4 + 6)


@pytest.mark.parametrize(("prize", "goes"), [(4100, True), (3900, False)])
def test_goods_with_a_prize_go_only_if_their_detour_is_less(prize, goes):
    engine = engine_of().with_prizes({WEST: prize, ON_THE_WAY: 0, LATER: 0})
    plan = engine.solve(SearchJob(300), Deadline())
    served = set(engine.scenario.orders_in(plan.routes))
    assert served == ({URGENT, WEST} if goes else {URGENT})
