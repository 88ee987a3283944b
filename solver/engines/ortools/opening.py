"""Opening trips for OR-Tools, which cannot add a visit to a depot and a stop in one move."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.scenarios import Locks, Routes, Scenario, Solution, stops_in


def with_new_trips(timer: CompiledEngine, plan: Solution, locks: Locks) -> Routes | None:
    """The routes with a trip of one stop for each load that is left over. None if none fits."""
    scenario, nodes, routes = timer.scenario, timer.instance.nodes, plan.routes
    if not scenario.uses_depots:
        return None
    served, weight, penalty = stops_in(routes), nodes["priority_weight"], nodes["penalty"]
    wanted = np.flatnonzero((weight > 0) | (penalty > 0)).tolist()
    left = [stop for stop in wanted if stop not in served]
    left.sort(key=lambda stop: (-weight[stop], nodes["closes"][stop]))
    loads = np.maximum(scenario.stops.demand, scenario.stops.delivery)[left]
    largest = np.max([vehicle.spec.capacity for vehicle in scenario.vehicles], axis=0)
    trips = max(math.ceil((loads.sum(axis=0, dtype=float) / np.maximum(largest, 1)).max()), 1)
    for stop in left:
        tried = (timer.trimmed(way, locks) for way in _ways(scenario, routes, locks, stop))
        needed = stops_in(routes) | {stop}
        if fitting := [way for way in tried if way and stops_in(way.routes) >= needed]:
            routes, trips = min(fitting).routes, trips - 1
        if not trips:
            break
    return routes if routes != plan.routes else None


def _ways(scenario: Scenario, routes: Routes, locks: Locks, stop: int) -> Iterator[Routes]:
    """From each depot, before each trip that is not fixed, and after the last."""
    order = tuple(dict.fromkeys((scenario.partner_of(stop), stop)))
    for vehicle in set(scenario.representatives(routes)):
        route, fixed = routes[vehicle], max(len(locks.of(vehicle)), len(scenario.pins[vehicle]))
        ranks = [at for at in range(fixed, len(route)) if route[at] in scenario.depots]
        depots = scenario.vehicles[vehicle].spec.depots * (not scenario.stops.barred[stop, vehicle])
        for rank, depot in product(sorted({fixed, *ranks, len(route)}), depots):
            changed = (*route[:rank], scenario.depots[depot], *order, *route[rank:])
            yield (*routes[:vehicle], changed, *routes[vehicle + 1 :])
