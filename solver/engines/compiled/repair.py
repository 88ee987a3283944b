"""Making a changed route legal again, by setting aside the stops that no longer fit."""

from .layout import DEPOT, NEVER, NONE, Route, Search, kernel
from .loads import least_room
from .relations import waits_for_absent
from .rules import is_legal
from .slots import fill_slot, position_of, put_after, set_aside, take_out, touch
from .trips import NOT_UNLOADED


@kernel
def repair(search: Search, route: Route) -> bool:
    """After any change to its slots' `stop`. False means that a pinned stop would have to go.

    Even a removal can make a route illegal: the next stop may then be approached from farther
    away after its release, or goods may stay on board.
    """
    adds_last_visits = 1
    while True:
        _close_gaps(search, route)
        if is_legal(search, route, adds_last_visits) or not adds_last_visits:
            return True
        culprit = _culprit(search, route)
        if culprit > route.pinned:
            set_aside(search, culprit)
        elif route.pinned > route.start:
            return False
        else:  # it has no stop left, and cannot even unload
            adds_last_visits = 0


@kernel
def _close_gaps(search: Search, route: Route) -> None:
    """A visit to another vehicle's depot becomes one to its own first."""
    slots, vehicle = search.slots, search.vehicles[route.vehicle]
    kept = last_customer = route.pinned
    for at in range(route.pinned + 1, route.end):
        stop = slots[at].stop
        if stop != NONE and search.nodes[stop].kind == DEPOT:
            if search.barred[stop][route.vehicle]:
                stop = search.depots[route.vehicle][0] if vehicle.depot_count else NONE
            stop = NONE if stop == slots[kept].stop else stop
        elif stop != NONE and search.route_of[stop] != NONE:
            last_customer = kept + 1
        else:
            stop = NONE
        if stop != NONE:
            kept += 1
            fill_slot(search, kept, stop)
    keeps_unloading = search.must_unload and last_customer > route.pinned
    route.end = (kept if keeps_unloading else last_customer) + 1
    fill_slot(search, route.end, vehicle.end)


@kernel
def _culprit(search: Search, route: Route) -> int:
    """The slot to set aside. Rather than a visit or a pinned stop, it is a delivery they load."""
    slots, offender, last = search.slots, search.offender, route.end - 1
    while last > route.pinned and slots[last].kind == DEPOT:
        last -= 1
    is_pinned = offender <= route.pinned
    if offender > last or (is_pinned and search.violated == NOT_UNLOADED):
        return last  # type: ignore[no-any-return]
    culprit, latest, may_load = offender, -NEVER, is_pinned or slots[offender].kind == DEPOT
    for at in range(route.pinned + 1, route.end if may_load else 0):
        loading, ready_at = slots[at].loading, search.nodes[slots[at].stop].ready_at
        if (loading == offender or (is_pinned and 0 < loading < offender)) and ready_at >= latest:
            culprit, latest = at, ready_at
    return culprit  # type: ignore[no-any-return]


@kernel
def drop_orphans(search: Search) -> bool:
    """Set aside the orders that wait for an absent one. False if one of those is pinned."""
    index = 0
    while index < len(search.related):
        node, index = search.nodes[search.related[index]], index + 1
        if search.route_of[node.stop] != NONE and waits_for_absent(search, node):
            route, at = search.routes[search.route_of[node.stop]], position_of(search, node.stop)
            if at <= route.pinned:
                return False
            touch(search, route)
            set_aside(search, at)
            if not repair(search, route):
                return False
            index = 0
    return True


@kernel
def drop_spare_visits(search: Search, route: Route) -> bool:
    """Take out the visits to depots that the route can do without. Removals leave them in, so that
    other stops may come to use them. False if a pinned one has nothing to do.
    """
    at = route.start + 1
    while at < route.end and route.visits:
        slot, at = search.slots[at], at + 1
        if slot.kind != DEPOT or slot.kept:
            continue
        stop, is_idle = slot.stop, True
        for dimension in range(len(search.loads[at])):
            load = search.loads[at - 1][dimension]
            is_idle &= load.takes == 0 and load.unloads == 0
        if is_idle:
            set_aside(search, at - 1)
            if at - 1 <= route.pinned or not repair(search, route):
                return False
            at = route.start + 1
        elif at - 1 > route.pinned and _seems_spare(search, route, at - 1):
            take_out(search, route, at - 1)
            if is_legal(search, route, 0):
                at = route.start + 1
            else:
                put_after(search, route, at - 2, stop)
                is_legal(search, route, 0)
    return True


@kernel
def _seems_spare(search: Search, route: Route, at: int) -> bool:
    """The trip that begins at this visit could go on from the one before, and no later."""
    slot, before = search.slots[at], search.slots[at - 1].visit
    earlier = search.slots[before]
    is_open = before > route.start and not earlier.sealed
    could_load = is_open and slot.opens <= earlier.free - earlier.stay
    for dimension in range(len(search.loads[at])):
        load = search.loads[at][dimension]
        if load.takes and (
            not could_load or least_room(search, before, at, dimension) < load.takes
        ):
            return False
        if load.unloads and least_room(search, at + 1, slot.next_visit, dimension) < load.unloads:
            return False
    return True
