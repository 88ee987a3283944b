"""Changing a route's slots, and taking the changes back."""

from hedgeroute.solver.model.vehicles import UNLIMITED
from hedgeroute.solver.runtime.bundles import copy_rows
from hedgeroute.solver.runtime.compiling import inline
from .layout import COLLECT, DELIVERY, DEPOT, NONE, WAYPOINT, Node, Route, Search, kernel


@inline
def size_of(route: Route) -> int:
    """How many stops it has."""
    size: int = route.end - route.start - 1
    return size


@inline
def is_at_depot(node: Node) -> bool:
    """Its goods have yet to be loaded."""
    return bool(node.kind == DELIVERY and node.carrier == NONE)


@inline
def position_of(search: Search, stop: int) -> int:
    """Of a stop that is in a route."""
    at: int = search.routes[search.route_of[stop]].start + 1
    while search.slots[at].stop != stop:
        at += 1
    return at


@inline
def fill_slot(search: Search, at: int, stop: int) -> None:
    """With a stop on its own terms."""
    slot, node = search.slots[at], search.nodes[stop]
    slot.stop, slot.place, slot.kind, slot.sealed = stop, node.place, node.kind, node.sealed
    slot.opens, slot.closes, slot.window_count = node.opens, node.closes, node.window_count
    slot.release, slot.depart_by, slot.kept, slot.waits = node.release, node.depart_by, 0, 0


@kernel
def fill_errand(search: Search, at: int, index: int) -> None:
    """With a stop on the errand's terms. One that is locked waits for no release."""
    slot, errand = search.slots[at], search.errands[index]
    fill_slot(search, at, errand.stop)
    if errand.passes:
        slot.kind, slot.opens, slot.closes = WAYPOINT, search.now, UNLIMITED
    release = search.now if errand.depart_by < UNLIMITED else slot.release
    slot.release = max(release, errand.not_before)
    slot.depart_by = min(slot.depart_by, errand.depart_by)
    slot.opens, slot.closes = max(slot.opens, errand.opens), min(slot.closes, errand.closes)
    slot.sealed, slot.kept, slot.waits = slot.sealed | errand.sealed, errand.kept, errand.waits


@kernel
def put_after(search: Search, route: Route, at: int, stop: int) -> None:
    """Move the later slots along, and put the stop in the gap."""
    copy_rows(search.slots, at + 2, at + 1, route.end - at)
    route.end += 1
    fill_slot(search, at + 1, stop)


@inline
def take_out(search: Search, route: Route, at: int) -> None:
    """Close the gap over one slot."""
    copy_rows(search.slots, at, at + 1, route.end - at)
    route.end -= 1


@kernel
def set_aside(search: Search, at: int) -> None:
    """Mark the slot's order as absent, or its visit to a depot as gone. `repair` closes the gap."""
    slot = search.slots[at]
    stop, node = slot.stop, search.nodes[slot.stop]
    if node.kind == DEPOT:
        slot.stop = NONE
    elif search.route_of[stop] != NONE:
        order = search.absent[search.absent_count] = node.partner if node.kind == COLLECT else stop
        search.taken_from[order], search.route_of[stop] = search.route_of[stop], NONE
        if node.partner != NONE:
            search.route_of[node.partner] = NONE
        search.absent_count += 1


@kernel
def touch(search: Search, route: Route) -> None:
    """Remember the route before its first change since routes were last accepted."""
    if route.saved_at == NONE:
        copy_rows(search.routes, len(search.vehicles) + route.vehicle, route.vehicle, 1)
        copy_rows(search.slots, search.saving_at, route.start, size_of(route) + 2)
        route.saved_at = search.saving_at
        search.saving_at += size_of(route) + 2
        search.touched[search.touched_count] = route.vehicle
        search.touched_count += 1


@kernel
def undo(search: Search) -> None:
    """Go back to the routes that were last accepted."""
    for index in range(search.touched_count):
        vehicle = search.touched[index]
        route = search.routes[vehicle]
        saved_at = route.saved_at
        copy_rows(search.routes, vehicle, len(search.vehicles) + vehicle, 1)
        copy_rows(search.slots, route.start, saved_at, size_of(route) + 2)
        for at in range(route.start + 1, route.end):
            if search.slots[at].kind != DEPOT:
                search.route_of[search.slots[at].stop] = vehicle
    search.cost = search.accepted_cost
    search.touched_count = 0
    search.saving_at = search.saving_from
    search.absent_count = search.accepted_absent_count
    for index in range(search.absent_count):
        stop = search.absent[index] = search.accepted_absent[index]
        search.route_of[stop] = NONE
        if search.nodes[stop].partner != NONE:
            search.route_of[search.nodes[stop].partner] = NONE


@kernel
def report(search: Search, rule: int, at: int, amount: int, index: int) -> None:
    """The route breaks this `Rule` at that position. The first such slot is the `offender`."""
    if not search.violated:
        search.offender = at
    search.violated |= rule
    if search.explains and search.breach_count < len(search.breaches):
        breach = search.breaches[search.breach_count]
        breach.rule, breach.rank, breach.amount, breach.which = rule, at, amount, index
        search.breach_count += 1
