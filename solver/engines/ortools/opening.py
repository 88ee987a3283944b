"""Opening trips for OR-Tools, which cannot add a visit to the depot and a stop in one move."""

import math
from collections.abc import Iterator

import numpy as np

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario, stops_in
from hedgeroute.solver.scenarios.search import Solution


def with_new_trips(timer: CompiledEngine, plan: Solution, locks: Locks) -> Routes | None:
    """The routes with a trip of one stop for each load that is left over. None if none fits."""
    scenario, nodes, routes = timer.scenario, timer.instance.nodes, plan.routes
    if scenario.depot is None:
        return None
    served, weight, penalty = stops_in(routes), nodes["priority_weight"], nodes["penalty"]
    wanted = np.flatnonzero((weight > 0) | (penalty > 0)).tolist()
    left = [stop for stop in wanted if stop not in served]
    left.sort(key=lambda stop: (-weight[stop], nodes["closes"][stop]))
    loads = np.maximum(scenario.stops.demand, scenario.stops.delivery)[left].sum(
        axis=0, dtype=float
    )
    largest = np.max([vehicle.capacity for vehicle in scenario.vehicles], axis=0)
    trips = max(math.ceil((loads / np.maximum(largest, 1)).max()), 1)
    for stop in left:
        tried = (timer.trimmed(own, locks) for own in _ways(scenario, routes, locks, stop))
        needed = stops_in(routes) | {stop}
        if fitting := [own for own in tried if own and stops_in(own.routes) >= needed]:
            routes, trips = min(fitting, key=lambda own: own.value).routes, trips - 1
        if not trips:
            break
    return routes if routes != plan.routes else None


def _ways(scenario: Scenario, routes: Routes, locks: Locks, stop: int) -> Iterator[Routes]:
    """Before each trip that is not locked, and after the last."""
    depot, first = scenario.depot or 0, stop + int(scenario.stops.partner[stop])
    trip = (depot, *dict.fromkeys((first, stop)))
    for vehicle in set(scenario.representatives(routes)):
        route, locked = routes[vehicle], len(locks.of(vehicle))
        ranks = {
            locked,
            len(route),
            *(at for at in range(locked, len(route)) if route[at] == depot),
        }
        for rank in sorted(ranks) if scenario.stops.allowed[stop, vehicle] else ():
            changed = (*route[:rank], *trip, *route[rank:])
            yield (*routes[:vehicle], changed, *routes[vehicle + 1 :])
