"""Loading the routes that a search starts from."""

import math

from hedgeroute.solver.runtime.compiling import inline
from .anneal import accept
from .layout import COLLECT, DEPOT, NEVER, NONE, Node, Search, kernel
from .recreate import recreate
from .repair import drop_orphans, drop_spare_visits, repair
from .route_cost import settle
from .slots import fill_errand, fill_slot, size_of, undo


@kernel
def begin_route(search: Search, vehicle: int, first_errand: int, count: int) -> None:
    """With so many of the `errands`, pinned."""
    route, spec = search.routes[vehicle], search.vehicles[vehicle]
    route.ready, route.started, route.saved_at = spec.ready, spec.is_out, NONE
    route.pinned, route.end = route.start + count, route.start + count + 1
    fill_slot(search, route.start, spec.start)
    search.slots[route.start].stay = 0
    for index in range(count):
        fill_errand(search, route.start + 1 + index, first_errand + index)
    fill_slot(search, route.end, spec.end)


@kernel
def load(search: Search, fills: int) -> bool:
    """Each route is its pinned `errands`, and as many of its `given` stops as fit. False if the
    pinned ones are not legal. If it `fills`, the orders that are left over are then put in.
    """
    search.touched_count, search.favoured, errand, hint = 0, NONE, 0, 0
    search.moved_tie, search.saving_at = NONE, search.saving_from
    for stop in range(search.stop_count):
        search.route_of[stop], search.taken_from[stop] = NONE, 0
    for vehicle in range(len(search.vehicles)):
        route, given = search.routes[vehicle], search.summaries[vehicle]
        begin_route(search, vehicle, errand, given.pinned)
        for index in range(hint, hint + given.size):
            node = search.nodes[search.given[index]]
            is_first_half = node.kind == COLLECT and node.partner != NONE
            order = search.nodes[node.partner if is_first_half else node.stop]
            is_new = _is_wanted(order) and search.route_of[node.stop] == NONE
            if (is_new or node.kind == DEPOT) and route.end < route.room:
                search.slots[route.end].stop, route.end = node.stop, route.end + 1
                search.route_of[node.stop] = vehicle if is_new else NONE
        errand, hint, search.absent_count = errand + given.pinned, hint + given.size, 0
        if not (repair(search, route) and drop_spare_visits(search, route)):
            return False
        settle(search, route)
    if len(search.related) and not _without_orphans(search):
        return False
    search.absent_count = 0
    for stop in range(search.stop_count):
        if search.route_of[stop] == NONE and _is_wanted(search.nodes[stop]):
            search.absent[search.absent_count] = stop
            search.absent_count += 1
    if fills:
        accept(search)
        if not recreate(search, 0, 1, NEVER, math.inf):
            undo(search)
    search.average_leg, search.best_unserved_weight = _average_leg(search), NEVER
    accept(search)
    return True


@inline
def _without_orphans(search: Search) -> bool:
    """Dropping a visit to a depot may set more orders aside."""
    search.absent_count, before = 0, NONE
    while before < search.absent_count:
        if not drop_orphans(search):
            return False
        before = search.absent_count
        for index in range(search.touched_count):
            route = search.routes[search.touched[index]]
            if not drop_spare_visits(search, route):
                return False
            settle(search, route)
    return True


@inline
def _is_wanted(node: Node) -> bool:
    return bool(node.priority_weight > 0 or node.penalty > 0)


@inline
def _average_leg(search: Search) -> float:
    """The mean cost of driving one."""
    cost, legs = 0.0, 0
    for vehicle in range(len(search.vehicles)):
        route, spec = search.routes[vehicle], search.vehicles[vehicle]
        for at in range(route.start, route.end if size_of(route) else 0):
            slot, legs = search.slots[at], legs + 1
            cost += spec.per_length * slot.leg + spec.per_second * slot.drive
    return max(cost / max(legs, 1), 1.0)
