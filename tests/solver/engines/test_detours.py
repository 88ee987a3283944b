"""What single deliveries cost, now and later. The depot is at 0, and the boundary at 1,000 s."""

import math

import numpy as np
import pytest

from hedgeroute.solver.engines.compiled import detours
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.loading import only_loading
from hedgeroute.solver.scenarios.search import SearchJob
from tests.support.builders import customer, problem_of, request, vehicle
from tests.support.conditions import EXACT

URGENT, ON_THE_WAY, WEST, LATER, DEPOT = range(5)
GOODS = np.arange(DEPOT)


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
    served, later = engine.costs_of_goods(routes, locks, GOODS)
    return (served / 1000).tolist(), (later / 1000).tolist()


def test_a_delivery_costs_its_detour_where_it_is_and_the_least_one_on_a_later_trip():
    served, later = costs_in_km(engine_of())
    assert served == [2, 0, 4, 10]
    assert later[:LATER] == [math.inf, 0, 4]


def test_goods_that_no_later_trip_can_fit_in_cost_a_vehicle_of_their_own():
    fleet = [vehicle("a", fixed_cost=7000), vehicle("b", fixed_cost=7000, shift=[0, 2100])]
    assert costs_in_km(engine_of(*fleet))[1][WEST] == 4 + 7


@pytest.mark.parametrize(("closes", "km"), [(1200, 4), (1199, math.inf)])
def test_goods_cannot_wait_if_a_trip_from_the_boundary_would_be_late(closes, km):
    instance = engine_of(west={"window": [0, closes]}).instance
    assert detours.alone(instance, np.array([WEST]), loading=1000) == [1000 * km]


def test_paid_time_counts_in_a_detour():
    """400 s of driving and 200 s on site, at 36 an hour, are worth 6 km."""
    engine = engine_of(west={"service": 200}, costs={"per_km": 1, "per_hour": 36})
    served, later = costs_in_km(engine)
    assert (served[WEST], later[WEST]) == pytest.approx((4 + 6, 4 + 6))


@pytest.mark.parametrize(("prize", "goes"), [(4100, True), (3900, False)])
def test_goods_with_a_prize_go_only_if_their_detour_is_less(prize, goes):
    engine = engine_of().with_prizes({WEST: prize, ON_THE_WAY: 0, LATER: 0})
    plan = engine.solve(SearchJob(300), Deadline())
    served = set(engine.scenario.orders_in(plan.routes))
    assert served == ({URGENT, WEST} if goes else {URGENT})
