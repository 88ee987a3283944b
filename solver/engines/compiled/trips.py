"""A route's stops in order: who may make them, where goods are loaded and unloaded, and reloads."""

from hedgeroute.solver.forecast import ANY_DEPOT
from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.runtime.compiling import inline
from .layout import COLLECT, DEPOT, NEVER, NONE, WAYPOINT, Node, Route, Search, kernel
from .legs import drive_from, drive_to, lengths_from, lengths_to
from .slots import is_at_depot, report
from .steering import is_change

_HOPELESS, _WRONG_VEHICLE = int(Rule.HOPELESS), int(Rule.WRONG_VEHICLE)
_RELOADS, _MAX_STOPS = int(Rule.RELOADS), int(Rule.MAX_STOPS)
_NOT_LOADED, _NOT_HANDED_OVER = int(Rule.NOT_LOADED), int(Rule.NOT_HANDED_OVER)
NOT_UNLOADED = int(Rule.NOT_UNLOADED)


@inline
def is_depot_for(search: Search, stop: int, wanted: int) -> bool:
    """The stop is at the depot that an order names, if it names any."""
    return bool(wanted == ANY_DEPOT or search.nodes[stop].depot == wanted)


@inline
def loading_for(search: Search, route: Route, at: int, wanted: int, sealed: int) -> int:
    """The visit that takes the goods of a delivery which follows the slot `at`, if any does."""
    visit: int = search.slots[at].visit
    while visit > route.start:
        slot = search.slots[visit]
        if slot.sealed == sealed and is_depot_for(search, slot.stop, wanted):
            return visit
        visit = search.slots[visit - 1].visit
    return NONE


@inline
def unloading_for(search: Search, route: Route, at: int, wanted: int) -> int:
    """The first visit after the slot `at` at which a pickup comes off, or else the route's end."""
    visit: int = search.slots[at].next_visit if route.visits else route.end
    while visit < route.end and not is_depot_for(search, search.slots[visit].stop, wanted):
        visit = search.slots[visit].next_visit
    return visit


@inline
def comes_off_at_home(search: Search, route: Route, wanted: int) -> bool:
    """A pickup for that depot needs no stop there."""
    return bool(search.off_at_home[route.vehicle][wanted + 1])


@kernel
def last_depot(search: Search, route: Route, wanted: int, place: int, free: int) -> int:
    """The one that is least out of the way home from that place, and could be made in time."""
    vehicle, home = search.vehicles[route.vehicle], search.slots[route.end]
    chosen, shortest = NONE, NEVER
    for index in range(vehicle.depot_count):
        depot = search.nodes[search.depots[route.vehicle][index]]
        there = drive_from(search, vehicle, place, depot.place)
        onward = drive_to(search, vehicle, depot.place, home.place)
        start = max(free + there, depot.opens)
        length = lengths_from(search, vehicle, place)[depot.place]
        length += lengths_to(search, vehicle, home.place)[depot.place]
        is_late = start > depot.closes or start + depot.service + onward > home.closes
        length += is_late * 2**40
        if length < shortest and is_depot_for(search, depot.stop, wanted):
            chosen, shortest = depot.stop, length
    return chosen


@kernel
def follow_stops(search: Search, route: Route) -> None:
    """Forwards: count the stops and reloads, and give each delivery to the visit that loads it."""
    slots, vehicle = search.slots, search.vehicles[route.vehicle]
    search.stamp += 1
    route.visits = route.reloads = route.stops = route.changes = 0
    visit = route.lowest = slots[route.start].visit = route.start
    away = slots[route.start].away = vehicle.away
    returned = one_too_many = open_shipments = 0
    for at in range(route.start + 1, route.end):
        slot = slots[at]
        node, barred = search.nodes[slot.stop], search.barred[slot.stop][route.vehicle]
        if node.only_vehicle != NONE and node.only_vehicle != route.vehicle:
            barred |= _WRONG_VEHICLE
        if slot.kind == DEPOT:
            _open_visit(search, at)
            visit, route.visits, returned, away = at, route.visits + 1, at if away else returned, 0
        elif slot.kind != WAYPOINT:
            barred |= _HOPELESS * (at - route.start > vehicle.closed_after)
            route.lowest = at - 1 if route.stops == 0 and not vehicle.away else route.lowest
            search.route_of[slot.stop], route.stops, away = route.vehicle, route.stops + 1, 1
            route.changes += is_change(route, node)
        slot.visit, slot.away, slot.loading = visit, away, NONE
        if returned and (away or slot.waits):
            route.reloads, returned = route.reloads + 1, 0
            one_too_many = at if route.reloads == vehicle.reloads_left + 1 else one_too_many
        if barred & ~(_HOPELESS * search.explains):
            report(search, barred & ~(_HOPELESS * search.explains), at, 0, 0)
        if is_at_depot(node):
            _load(search, route, at, node)
        elif node.partner != NONE:
            open_shipments += _pair_up(search, at, node)
    if one_too_many:
        report(search, _RELOADS, one_too_many, route.reloads - vehicle.reloads_left, 0)
    if route.stops > vehicle.stops_left:
        report(search, _MAX_STOPS, route.end, route.stops - vehicle.stops_left, 0)
    if open_shipments:
        _report_open_shipments(search, route)
    may_reload = route.reloads < vehicle.reloads_left
    route.lowest = route.start if may_reload else route.lowest
    route.highest = (route.end if may_reload or not returned else returned) - 1


@inline
def _open_visit(search: Search, at: int) -> None:
    """Its deliveries then narrow its hours."""
    slot, depot = search.slots[at], search.nodes[search.slots[at].stop]
    slot.opens = max(depot.opens, search.boundary) if slot.waits else depot.opens
    slot.closes, slot.release = depot.closes, depot.release if search.blind else slot.release
    for dimension in range(len(search.loads[at])):
        search.loads[at][dimension].takes = search.loads[at][dimension].unloads = 0


@inline
def _load(search: Search, route: Route, at: int, node: Node) -> None:
    slot = search.slots[at]
    loading = slot.loading = loading_for(search, route, at, node.depot, slot.sealed)
    if loading == NONE:
        report(search, _NOT_LOADED, at, 0, 0)
        return
    visit, loads = search.slots[loading], search.loads[loading]
    visit.opens, visit.closes = max(visit.opens, node.ready_at), min(visit.closes, node.load_by)
    if search.blind:  # nobody sets off for a depot on account of a call that has not come
        visit.release = max(visit.release, node.release)
    for dimension in range(len(loads)):
        loads[dimension].takes += search.delivery[node.stop][dimension]


@inline
def _pair_up(search: Search, at: int, node: Node) -> int:
    """How many more shipments are on board after this half of one."""
    if node.kind == COLLECT:
        search.stamps[node.stop] = search.stamp
        return 1
    if search.stamps[node.partner] != search.stamp:
        report(search, _NOT_LOADED, at, 0, 0)
        return 0
    search.stamps[node.partner], search.slots[at].loading = 0, at
    return -1


@inline
def _report_open_shipments(search: Search, route: Route) -> None:
    for at in range(route.start + 1, route.end):
        slot = search.slots[at]
        if slot.kind == COLLECT and search.stamps[slot.stop] == search.stamp:
            report(search, _NOT_HANDED_OVER, at, 0, 0)


@kernel
def unload_pickups(search: Search, route: Route) -> int:
    """Backwards: give each pickup to the visit that unloads it. The result is the position of one
    that would wrongly come home, with the start for those already on board, or else 0.
    """
    slots, vehicle, visit, stuck = search.slots, search.vehicles[route.vehicle], route.end, 0
    for at in range(route.end - 1, route.start - 1, -1):
        slot, node = slots[at], search.nodes[slots[at].stop]
        slot.next_visit, visit = visit, at if slot.kind == DEPOT else visit
        for lot in range(vehicle.lot_count if at == route.start else node.has_pickup):
            wanted, amounts = node.depot, search.demand[slot.stop]
            if at == route.start:
                lot_index = vehicle.first_lot + lot
                wanted, amounts = search.lot_depots[lot_index], search.lots[lot_index]
            unloading = unloading_for(search, route, at, wanted)
            for dimension in range(len(amounts) if unloading < route.end else 0):
                search.loads[unloading][dimension].unloads += amounts[dimension]
            if unloading == route.end and not comes_off_at_home(search, route, wanted):
                if search.explains:
                    report(search, NOT_UNLOADED, at, 0, wanted)
                if not stuck or wanted != ANY_DEPOT:  # a visit for those unloads the others too
                    stuck, search.wanted_depot = at, wanted
    return stuck
