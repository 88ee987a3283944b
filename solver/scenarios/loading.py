"""Which deliveries a route loads at which of its visits to the depot.

A *trip* runs from one such visit to the next. A delivery is loaded as late as can be, at the start
of the trip that serves it, unless a lock has it on board already.
"""

from collections.abc import Collection

from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario


def takes_along(
    scenario: Scenario, route: tuple[int, ...], locked_count: int = 0, loaded: Collection[int] = ()
) -> dict[int, list[int]]:
    """For the rank of each visit to the depot, the stops whose goods it takes.

    The last such visit among the locked ones also takes those that are `loaded`.
    """
    takes: dict[int, list[int]] = {}
    trip = locked_trip = -1
    for rank, stop in enumerate(route):
        if stop == scenario.depot:
            takes[trip := rank] = []
            locked_trip = rank if rank < locked_count else locked_trip
        elif stop in scenario.at_depot:
            takes[locked_trip if stop in loaded else trip].append(stop)
    return takes


def locks_along(scenario: Scenario, routes: Routes, locked_stops: Routes) -> Locks:
    """Those stops of the routes as locks, with what the vehicles then load.

    One whose loading waits for a sampled call only drives back to the depot.
    """
    if scenario.depot is None:
        return Locks(locked_stops)
    loaded, returning = [], set()
    for vehicle, (route, locked) in enumerate(zip(routes, locked_stops, strict=True)):
        trips = [[], *takes_along(scenario, route).values()]
        later = [stop for stop in trips[locked.count(scenario.depot)] if stop not in locked]
        if scenario.stops.sampled[later].any():
            returning.add(vehicle)
        loaded.append(() if vehicle in returning else tuple(sorted(later)))
    return Locks(locked_stops, loaded=tuple(loaded), returning=frozenset(returning))


def only_loading(scenario: Scenario, goods: frozenset[int]) -> Locks:
    """These deliveries are loaded in this interval, and no others."""
    return Locks(forced_loads=goods, held_loads=scenario.at_depot - goods)


def only(scenario: Scenario, chosen: Collection[int], routes: Routes) -> Routes:
    """The routes with just the chosen stops, and what has to come before them."""
    partner = scenario.stops.partner
    wanted = {*chosen, scenario.depot}
    wanted |= {stop + int(partner[stop]) for stop in chosen if scenario.is_dropoff(stop)}
    kept = ([stop for stop in route if stop in wanted] for route in routes)
    return tuple(_without_idle_end(scenario, route) for route in kept)


def _without_idle_end(scenario: Scenario, route: list[int]) -> tuple[int, ...]:
    while route and route[-1] == scenario.depot:
        route.pop()
    return tuple(route)
