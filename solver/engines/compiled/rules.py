"""Every rule, checked along one route, for the search and for given routes alike."""

from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.runtime.compiling import inline
from .layout import NONE, Route, Search, kernel
from .loads import weigh
from .relations import check_relations
from .route_cost import set_floor
from .route_times import measure, time_route
from .slots import put_after, report, size_of
from .trips import NOT_UNLOADED, follow_stops, last_depot, unload_pickups

_MAX_DISTANCE, _MAX_DRIVING = int(Rule.MAX_DISTANCE), int(Rule.MAX_DRIVING)


@kernel
def is_legal(search: Search, route: Route, adds_last_visits: int) -> bool:
    """Work everything out from the route's stops. It may add the visits that unload its pickups.

    Unless the search `explains`, it ends at a violation, and leaves the slots out of date.
    """
    while True:
        search.violated = search.breach_count = 0
        follow_stops(search, route)
        if len(search.related):
            check_relations(search, route)
        if search.violated and not search.explains:
            return False
        stuck = unload_pickups(search, route) if search.uses_depots or route.visits else 0
        route.overflow = 0.0
        for dimension in range(len(search.holds[route.vehicle])):
            weigh(search, route, dimension)
        _check_totals(search, route)
        if search.explains or not search.violated:
            time_route(search, route, stuck > 0 and adds_last_visits > 0 and not search.explains)
        if search.violated and not search.explains:
            return False
        set_floor(search, route)
        if not stuck:
            return not search.violated
        if not search.explains:
            report(search, NOT_UNLOADED, stuck, 0, search.wanted_depot)
        last = search.slots[route.end - 1]
        depot = last_depot(search, route, search.wanted_depot, last.place, last.free)
        if not adds_last_visits or depot == NONE or route.end >= route.room:
            return False
        put_after(search, route, route.end - 1, depot)


@inline
def _check_totals(search: Search, route: Route) -> None:
    """An explanation takes the driving from the route's times, with its rush hours."""
    vehicle = search.vehicles[route.vehicle]
    route.length = route.metres = route.drives = route.stays = 0
    measure(search, route, route.start + 1, route.end)
    if route.metres > vehicle.metres_left and size_of(route):
        report(search, _MAX_DISTANCE, route.end, route.metres - vehicle.metres_left, 0)
    if route.drives > vehicle.driving_left and size_of(route) and not search.explains:
        report(search, _MAX_DRIVING, route.end, 0, 0)
