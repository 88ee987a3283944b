"""Ways to break routes open. Each only changes their stops, and `repair` does the rest."""

from hedgeroute.solver.forecast import ANY_DEPOT
from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import NO_ROAD
from .chance import below, uniform
from .layout import DEPOT, NONE, Route, Search, kernel
from .legs import drive_from
from .slots import position_of, set_aside, size_of, touch
from .trips import unloading_for

# These three are Christiaens and Vanden Berghe's.
_AVERAGE_REMOVED, _LONGEST_STRING, _SPLIT_RATE = 10, 10, 0.5
_SPLIT_GROWTH = 0.7  # the chance of sparing one more stop; routes are short, so about three are
_VISIT_REMOVAL_RATE = 0.3  # a reload mostly stays, since its whole trip may depend on it
_CROSS_NEIGHBOURS = 12  # tails are joined only between close stops: a long new leg is never kept


@kernel
def _movable_position(search: Search, stop: int) -> int:
    """0 for a stop that is absent or pinned."""
    if search.route_of[stop] == NONE:
        return 0
    at = position_of(search, stop)
    return at if at > search.routes[search.route_of[stop]].pinned else 0


@inline
def _changing(search: Search, route: Route) -> None:
    touch(search, route)
    route.mark = search.mark


@kernel
def remove_strings(search: Search, seed: int) -> None:
    """Remove a string of stops from each of a few routes that pass near the seed."""
    stops = routes = 0
    for vehicle in range(len(search.vehicles)):
        movable = search.routes[vehicle].end - 1 - search.routes[vehicle].pinned
        stops, routes = stops + movable, routes + (movable > 0)
    longest = min(_LONGEST_STRING, max(stops / max(routes, 1) / (1 + search.is_broad), 2.0))
    strings = 1 + int(uniform(search) * (4 * _AVERAGE_REMOVED / (1 + longest) - 1))
    for index in range(len(search.neighbours[seed])):
        stop = search.neighbours[seed][index]
        route = search.routes[max(search.route_of[stop], 0)]
        at = _movable_position(search, stop) if route.mark != search.mark else 0
        if at:
            _remove_string(search, route, at, longest)
            strings -= 1
            if strings == 0:
                break


@kernel
def _remove_string(search: Search, route: Route, through: int, longest: float) -> None:
    _changing(search, route)
    movable, depots = route.end - 1 - route.pinned, search.vehicles[route.vehicle].depot_count
    length, spared = 1 + int(uniform(search) * min(movable, longest)), 0
    if 1 < length < movable and uniform(search) < _SPLIT_RATE:
        spared = 1
        while length + spared < movable and uniform(search) < _SPLIT_GROWTH:
            spared += 1
    span = length + spared
    lowest, highest = max(route.pinned + 1, through - span + 1), min(through, route.end - span)
    first = lowest + below(search, highest - lowest + 1)
    gap = first + 1 + below(search, length - 1)
    for at in range(first, first + span):
        slot = search.slots[at]
        if gap <= at < gap + spared:
            continue
        if slot.kind != DEPOT or (at > route.start + 1 and uniform(search) < _VISIT_REMOVAL_RATE):
            set_aside(search, at)
        elif depots > 1 and uniform(search) < _VISIT_REMOVAL_RATE:
            slot.stop = search.depots[route.vehicle][below(search, depots)]


@kernel
def empty_a_route(search: Search) -> None:
    """Clear a short route whose vehicle need not start. Strings alone rarely save a vehicle."""
    chosen, shortest = NONE, 1e18
    for vehicle in range(len(search.vehicles)):
        route = search.routes[vehicle]
        length = size_of(route) * uniform(search)
        may_stay_home = search.vehicles[vehicle].fixed_cost and route.pinned == route.start
        if may_stay_home and 0 < length < shortest:
            chosen, shortest = vehicle, length
    if chosen != NONE:
        route = search.routes[chosen]
        _changing(search, route)
        for at in range(route.start + 1, route.end):
            set_aside(search, at)


@kernel
def free_a_tie(search: Search, seed: int, skipped: int) -> int:
    """Remove the orders that are tied to the seed, since any that stays holds the others to its
    vehicle. Those that are absent are retried too, and it gives how many others are `skipped`.

    Often they must then try a given vehicle, which the first of them might never choose.
    """
    tie, absent, is_absent = search.nodes[seed].tie, search.absent, search.route_of[seed] == NONE
    for index in range(skipped - 1, -1, -1):
        if search.nodes[absent[index]].tie == tie:
            skipped -= 1
            absent[index], absent[skipped] = absent[skipped], absent[index]
    for index in range(len(search.related)):
        stop = search.related[index]
        at = _movable_position(search, stop) if search.nodes[stop].tie == tie else 0
        if at:
            _changing(search, search.routes[search.route_of[stop]])
            set_aside(search, at)
    vehicle = _vehicle_for_tie(search, is_absent)
    if vehicle != NONE and not search.barred[seed][vehicle]:
        search.moved_tie, search.moved_to = tie, vehicle
    return skipped


@inline
def _vehicle_for_tie(search: Search, is_absent: bool) -> int:
    """That of any other stop, any at all, or none. Orders that found no room get an emptier one."""
    draw, vehicle = below(search, 4), below(search, len(search.vehicles))
    other = below(search, len(search.vehicles))
    if is_absent and draw < 2:
        return other if size_of(search.routes[other]) < size_of(search.routes[vehicle]) else vehicle
    if draw < 2:
        return search.route_of[below(search, search.stop_count)]  # type: ignore[no-any-return]
    return vehicle if draw == 2 else NONE


@kernel
def hand_over(search: Search, seed: int) -> None:
    """Move the seed's whole trip to another vehicle, or to another time of its own day."""
    at = _movable_position(search, seed)
    if not at:
        return
    slots, giver, fleet = search.slots, search.routes[search.route_of[seed]], len(search.vehicles)
    taker = search.routes[below(search, fleet)]
    while size_of(taker) == 0:  # an idle one would cost its start
        taker = search.routes[(taker.vehicle + 1) % fleet]
    first = max(slots[at].visit, giver.pinned + 1)
    after = unloading_for(search, giver, at, ANY_DEPOT)
    if taker.end + after - first >= taker.room or not search.vehicles[taker.vehicle].depot_count:
        return
    cut, gaps = taker.end - 1, 1
    for at in range(taker.pinned, taker.end - 1):  # before any trip, or after the last
        if at == taker.start or slots[at + 1].kind == DEPOT:
            gaps += 1
            cut = at if below(search, gaps) == 0 else cut
    _changing(search, giver)
    _changing(search, taker)
    search.scratch[0], count = search.depots[taker.vehicle][0], int(slots[first].kind != DEPOT)
    for at in range(first, after):
        search.scratch[count], slots[at].stop, count = slots[at].stop, NONE, count + 1
    for at in range(taker.end - 1, cut, -1):
        slots[at + count].stop = slots[at].stop
    for index in range(count):
        slots[cut + 1 + index].stop = search.scratch[index]
    taker.end += count


@kernel
def cross_routes(search: Search, seed: int) -> None:
    """Swap the tails of two routes, or turn part of one around: changes too long for strings."""
    neighbours, slots = search.neighbours[seed], search.slots
    other = neighbours[below(search, min(len(neighbours), _CROSS_NEIGHBOURS))]
    cut = _movable_position(search, seed)
    if not cut:
        return
    route, other_cut = search.routes[search.route_of[seed]], _movable_position(search, other) - 1
    if other == seed or other_cut < 0:
        partner = search.routes[below(search, len(search.vehicles))]
        cut, other_cut = route.pinned, partner.pinned
    else:
        partner = search.routes[search.route_of[other]]
    tail, other_tail = route.end - cut, partner.end - other_cut
    if cut + other_tail > route.room or other_cut + tail > partner.room:
        return
    _changing(search, route)
    _changing(search, partner)
    if partner.vehicle == route.vehicle:
        first = min(cut, other_cut + 1) + 1
        last = route.end - 1 if cut == other_cut else max(cut, other_cut + 1)
        for step in range((last - first + 1) // 2):
            one, another = slots[first + step], slots[last - step]
            one.stop, another.stop = another.stop, one.stop
        return
    for step in range(1, max(tail, other_tail)):
        one, another = slots[cut + step], slots[other_cut + step]
        one.stop, another.stop = another.stop, one.stop
    route.end, partner.end = cut + other_tail, other_cut + tail


@kernel
def append_chain(search: Search) -> None:
    """Add several absent stops in a row. On one-way roads none of them may fit alone."""
    route = search.routes[below(search, len(search.vehicles))]
    _changing(search, route)
    vehicle = search.vehicles[route.vehicle]
    depots, place = vehicle.depot_count, search.slots[route.end - 1].place
    if search.uses_depots and depots and route.end < route.room and uniform(search) < 0.5:
        place = _append(search, route, search.depots[route.vehicle][below(search, depots)])
    while route.end + 2 <= route.room:
        chosen, closest = NONE, 1e18
        for index in range(search.absent_count):
            seconds = drive_from(search, vehicle, place, search.nodes[search.absent[index]].place)
            blurred = (seconds + 1) * (0.2 + uniform(search))
            if seconds < NO_ROAD and blurred < closest:
                chosen, closest = index, blurred
        if chosen == NONE:
            break
        node = search.nodes[search.absent[chosen]]
        search.absent_count -= 1
        search.absent[chosen] = search.absent[search.absent_count]
        for stop in (node.partner, node.stop):
            if stop != NONE:
                place, search.route_of[stop] = _append(search, route, stop), route.vehicle


@inline
def _append(search: Search, route: Route, stop: int) -> int:
    search.slots[route.end].stop, route.end = stop, route.end + 1
    return search.nodes[stop].place  # type: ignore[no-any-return]
