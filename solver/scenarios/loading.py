"""Which deliveries a decision loads in this interval.

A *trip* runs from one visit to a depot to the next. A delivery is loaded as late as can be, at the
last visit to its depot before it is served, unless a lock has it on board already.
"""

from collections.abc import Collection, Sequence

from hedgeroute.solver.forecast import ANY_DEPOT
from .locks import Locks
from .scenario import Routes, Scenario


def takes_along(scenario: Scenario, route: Sequence[int]) -> dict[int, list[int]]:
    """For the rank of each visit to a depot, the stops whose goods it takes."""
    takes: dict[int, list[int]] = {}
    last_visit, depots = dict[int, int](), scenario.stops.depot
    for rank, stop in enumerate(route):
        if stop in scenario.depots:
            takes[rank], last_visit[ANY_DEPOT], last_visit[depots[stop]] = [], rank, rank
        elif stop in scenario.at_depot and depots[stop] in last_visit:
            takes[last_visit[depots[stop]]].append(stop)
    return takes


def locks_along(scenario: Scenario, routes: Routes, locked_stops: Routes) -> Locks:
    """Those stops of the routes as locks, with what the vehicles then load.

    One whose loading waits for a sampled call only drives back to the depot.
    """
    if not scenario.uses_depots:
        return Locks(locked_stops)
    loaded, returning = [], set()
    for vehicle, (route, locked) in enumerate(zip(routes, locked_stops, strict=True)):
        visits = [takes for at, takes in takes_along(scenario, route).items() if at < len(locked)]
        later = [stop for takes in visits for stop in takes if stop not in locked]
        if scenario.stops.sampled[later].any():
            returning.add(vehicle)
        loaded.append(() if vehicle in returning else tuple(sorted(later)))
    return Locks(locked_stops, loaded=tuple(loaded), returning=frozenset(returning))


def only_loading(scenario: Scenario, goods: frozenset[int]) -> Locks:
    """These deliveries are loaded in this interval, and no others."""
    return Locks(forced_loads=goods, held_loads=scenario.at_depot - goods)


def only(scenario: Scenario, chosen: Collection[int], routes: Routes) -> Routes:
    """The routes with just the chosen stops, and what has to come before them."""
    wanted = {*chosen, *scenario.depots}
    wanted |= {scenario.partner_of(stop) for stop in chosen if not scenario.is_collect(stop)}
    kept = []
    for route, pins in zip(routes, scenario.pins, strict=True):
        stops = [stop for rank, stop in enumerate(route) if stop in wanted or rank < len(pins)]
        while stops and (stops[-1] not in wanted or stops[-1] in scenario.depots):
            stops.pop()
        kept.append(tuple(stops))
    return tuple(kept)
