"""The ways to put one order into one route. The cheapest so far is kept in the search.

An order's own stop may need others before it: a visit to a depot, its shipment's first stop, or
both. Those go in together, after the slot `first`. The stop itself follows the slot `at`.
"""

import math

from hedgeroute.solver.forecast import ANY_DEPOT
from hedgeroute.solver.runtime.compiling import inline
from .chance import uniform
from .duties import leaves_room_for_breaks
from .estimates import (
    Approach,
    added_time_cost,
    delay_cost,
    keeps_totals,
    longest_detour,
    push_cost,
)
from .layout import DEPOT, NEVER, NONE, WAYPOINT, Node, Route, Search, kernel
from .legs import drive_from, drive_to, lengths_from, lengths_to
from .loads import least_room, most_taken
from .slots import is_at_depot, size_of
from .step import arrival_at, start_at, stay_at
from .trips import comes_off_at_home, is_depot_for, last_depot, loading_for, unloading_for


@kernel
def try_alone(search: Search, route: Route, node: Node, base: float) -> None:
    """At each position, with the visits that the route has. `base` is what it costs anywhere."""
    slots, vehicle = search.slots, search.vehicles[route.vehicle]
    longest = longest_detour(search, route, node, search.way_cost - base)
    # Most of a search's time goes into this loop. So it reads locals, and has few branches.
    inward = lengths_to(search, vehicle, node.place)
    outward = lengths_from(search, vehicle, node.place)
    opens, closes, service = node.opens, node.closes, node.service
    for at in range(max(route.pinned, route.lowest), route.highest + 1):
        slot, after = slots[at], slots[at + 1]
        if slot.free > closes:
            break
        detour = inward[slot.place] + outward[after.place] - slot.leg
        if (detour > longest) | (max(slot.free, opens) + service > after.latest):
            continue
        first, free = at, slot.free
        if is_at_depot(node):
            first = loading_for(search, route, at, node.depot, node.sealed)
            free = NEVER if first == NONE else _free_once_loaded(search, route, first, at, node)
        cost = base + vehicle.per_length * detour
        approach = Approach(free, slot.stop, slot.place, 0, route.leave_by, cost)
        if free < NEVER and _consider(search, route, node, first, NONE, at, approach):
            longest = longest_detour(search, route, node, search.way_cost - base)


@inline
def _free_once_loaded(search: Search, route: Route, loading: int, at: int, node: Node) -> int:
    """When the vehicle is free at the slot `at`, if that visit also takes the stop's goods."""
    visit, slot = search.slots[loading], search.slots[at]
    start = max(visit.free - visit.stay, node.ready_at)
    if search.blind:
        start = max(start, node.release + search.slots[loading - 1].drive)
    is_gone = search.blind and loading <= route.pinned
    if is_gone or start > min(visit.closes, node.load_by, visit.latest - visit.stay):
        return NEVER
    return max(slot.free, start + visit.stay + visit.least_work - slot.least_work)  # type: ignore[no-any-return]


@kernel
def try_after_others(search: Search, route: Route, node: Node, depot: int, base: float) -> None:
    """With a new visit to that depot, if any, and with its shipment's first stop, if any."""
    slots, vehicle, least = search.slots, search.vehicles[route.vehicle], search.scratch
    inward = lengths_to(search, vehicle, node.place)
    outward = lengths_from(search, vehicle, node.place)
    # For each rank, the least that the stop alone would add there or later.
    start, opens, closes, service = route.start, node.opens, node.closes, node.service
    shortest = least[route.end - start] = NEVER
    for at in range(route.end - 1, route.pinned, -1):
        slot, after = slots[at], slots[at + 1]
        detour = inward[slot.place] + outward[after.place] - slot.leg
        is_late = (slot.free > closes) | (max(slot.free, opens) + service > after.latest)
        shortest = least[at - start] = min(detour + is_late * NEVER, shortest)
    head = search.nodes[node.partner if depot == NONE else depot]
    tail = search.nodes[depot if node.partner == NONE else node.partner].place
    to_head = lengths_to(search, vehicle, head.place)
    from_tail = lengths_from(search, vehicle, tail)
    has_both = depot != NONE and node.partner != NONE
    between = lengths_from(search, vehicle, head.place)[tail] if has_both else 0
    longest = longest_detour(search, route, node, search.way_cost - base)
    lowest = max(route.pinned, route.lowest) if node.partner != NONE else route.pinned
    for first in range(lowest, route.highest + 1):
        slot, onward = slots[first], slots[first + 1].place
        if slot.free > min(closes, head.closes):
            break
        there = to_head[slot.place] + between - slot.leg
        adjacent, apart = there + inward[tail] + outward[onward], there + from_tail[onward]
        shortest = min(adjacent, apart + least[first + 1 - start])
        is_late = max(slot.free, head.opens) + head.service > slots[first + 1].latest
        if (shortest > longest) | is_late:
            continue
        if depot == NONE or _is_worth_a_visit(search, route, node, first, depot):
            longest = _try_from(search, route, node, first, depot, base, adjacent, apart, longest)


@kernel
def _is_worth_a_visit(search: Search, route: Route, node: Node, first: int, depot: int) -> bool:
    """A new one after `first` is allowed, and loads the order's goods or makes room for it."""
    slot = search.slots[first]
    may_reload = route.reloads < search.vehicles[route.vehicle].reloads_left
    is_a_reload = slot.away or search.slots[first + 1].stop == depot
    if slot.stop == depot or (is_a_reload and not may_reload):
        return False
    if is_at_depot(node):
        return True
    trip_end = unloading_for(search, route, first, ANY_DEPOT)
    for dimension in range(len(search.loads[first])):
        room = least_room(search, first, trip_end, dimension)
        if room < most_taken(search, node, dimension) and search.loads[first][dimension].pickups:
            return True
    return False


@kernel
def _try_from(
    search: Search,
    route: Route,
    node: Node,
    first: int,
    depot: int,
    base: float,
    adjacent: int,
    apart: int,
    longest: int,
) -> int:
    """The stop right after the new ones, or later. Those add such a length. It gives `longest`."""
    slots, vehicle = search.slots, search.vehicles[route.vehicle]
    slot, following = slots[first], slots[first + 1]
    approach = Approach(slot.free, slot.stop, slot.place, 0, route.leave_by, base)
    for other in (depot, node.partner):
        if other != NONE:
            approach = _by_way_of(search, route, first, approach, search.nodes[other], node)
    if approach.free > min(node.closes, following.latest):
        return longest
    trip_end = first if depot == NONE else unloading_for(search, route, first, ANY_DEPOT)
    moved = _moved_on(search, route, first + 1, approach)
    for at in range(first, route.highest + 1 if moved.free <= following.latest else first + 1):
        slot = slots[at]
        is_later_visit = at > first and slot.kind == DEPOT and node.partner == NONE
        if is_later_visit and is_depot_for(search, slot.stop, node.depot):
            break  # from here on, the new visit would be of no use to it
        if node.partner != NONE and not _has_room_at(search, node, at, first, trip_end):
            break
        detour, way = adjacent, approach
        if at > first:
            if apart + search.scratch[at - route.start] > longest:
                break
            detour = apart + lengths_to(search, vehicle, node.place)[slot.place] - slot.leg
            detour += lengths_from(search, vehicle, node.place)[slots[at + 1].place]
            free = max(slot.free, moved.free + following.least_work - slot.least_work)
            way = Approach(free, slot.stop, slot.place, moved.work, moved.leave_by, moved.cost)
        if detour <= longest and at >= route.lowest:
            cost = way.cost + vehicle.per_length * detour
            way = Approach(way.free, way.stop, way.place, way.work, way.leave_by, cost)
            if _consider(search, route, node, first, depot, at, way):
                longest = longest_detour(search, route, node, search.way_cost - base)
    return longest


@inline
def _by_way_of(
    search: Search, route: Route, first: int, approach: Approach, other: Node, node: Node
) -> Approach:
    """The approach after one more of the stops that the order needs."""
    vehicle = search.vehicles[route.vehicle]
    loads = other.kind == DEPOT and is_at_depot(node)
    drive = drive_to(search, vehicle, approach.place, other.place)
    free = max(approach.free, node.release) if loads and search.blind else approach.free
    arrive = arrival_at(search, route.vehicle, other, free, drive)
    start = start_at(search, other, max(arrive, node.ready_at) if loads else arrive)
    if start >= NEVER or (loads and start > node.load_by):
        return Approach(NEVER, other.stop, other.place, 0, 0, 0.0)
    work = search.slots[route.start].work - search.slots[first].work + approach.work + drive
    stay = stay_at(search, route.vehicle, approach.stop, other)
    leave_by = min(approach.leave_by, min(max(other.due, arrive), other.depart_by + drive) - work)
    cost = approach.cost + search.timed * delay_cost(search, other, drive, arrive, start)
    cost, work = cost + vehicle.per_second_of_stay * stay, approach.work + drive + stay
    return Approach(start + stay, other.stop, other.place, work, leave_by, cost)


@inline
def _moved_on(search: Search, route: Route, at: int, approach: Approach) -> Approach:
    """The approach once the route's own next slot is served too."""
    slot = search.slots[at]
    drive = drive_from(search, search.vehicles[route.vehicle], approach.place, slot.place)
    arrive = arrival_at(search, route.vehicle, slot, approach.free, drive)
    stay = stay_at(search, route.vehicle, approach.stop, search.nodes[slot.stop])
    stay *= slot.kind != WAYPOINT
    work = approach.work + drive - search.slots[at - 1].drive + stay - slot.stay
    leave_by, cost = approach.leave_by, approach.cost
    if search.timed and arrive < NEVER:
        until_there = search.slots[route.start].work - slot.work - slot.stay + work
        leave_by = min(leave_by, max(slot.punctual, arrive) - until_there)
        cost += push_cost(search, slot, slot.punctual - arrive, arrive - slot.arrive, drive)
    free = start_at(search, slot, arrive) + stay
    return Approach(free, slot.stop, slot.place, work, leave_by, cost)


@kernel
def _consider(
    search: Search, route: Route, node: Node, first: int, depot: int, at: int, approach: Approach
) -> bool:
    """Keep the way if it is the cheapest so far. Without new stops, `first` loads the goods."""
    if node.tie != NONE:
        begins = at if node.partner == NONE else first
        if begins < search.tied_from or at >= search.tied_until:
            return False
    is_free, cost = size_of(route) == 0 and route.vehicle == search.favoured, approach.cost
    if search.must_unload and node.has_pickup:
        cost += _unloading_cost(search, route, node, at)
    most = math.inf if is_free else search.way_cost - cost
    cost += added_time_cost(search, route, at, node, approach, most)
    cost = 0.0 if is_free and cost < math.inf else cost
    code = (at << 32) + ((first - route.start) << 16) + depot
    is_a_tie = cost == search.refused_cost
    was_refused = code <= search.refused_code if is_a_tie else cost < search.refused_cost
    if cost >= search.way_cost or was_refused:
        return False
    if not (search.pickups_only or _has_room(search, route, node, first, depot, at)):
        return False
    if uniform(search) < search.blink_rate:
        return False
    vehicle = search.vehicles[route.vehicle]
    if vehicle.checks_totals and not keeps_totals(search, route, node, first, depot, at):
        return False
    # Breaks are slow to place, and mostly fit. So they are tried here only after a refusal.
    doubts_breaks = vehicle.is_flexible and search.refused_cost > -math.inf
    if doubts_breaks and not leaves_room_for_breaks(search, route, node, first, depot, at):
        return False
    search.way_cost, search.way_code, search.way_vehicle = cost, code, route.vehicle
    search.way_first, search.way_depot, search.way_at = first, depot, at
    return True


@inline
def _has_room_at(search: Search, node: Node, at: int, first: int, trip_end: int) -> bool:
    """For the order's goods. Until `trip_end`, a new visit after `first` has unloaded all."""
    fits, goods, loads = True, search.delivery[node.stop], search.loads[at]
    for dimension in range(len(goods)):
        freed = search.loads[first][dimension].pickups if at < trip_end else 0
        fits &= goods[dimension] == 0 or goods[dimension] <= loads[dimension].room + freed
    return fits


@kernel
def _has_room(search: Search, route: Route, node: Node, first: int, depot: int, at: int) -> bool:
    """For its delivery from the loading on, and for its pickup until that comes off."""
    trip_end = first if depot == NONE else unloading_for(search, route, first, ANY_DEPOT)
    for position in range(first, (at + 1) * is_at_depot(node)):
        if not _has_room_at(search, node, position, first, trip_end):
            return False
    until, relieved = unloading_for(search, route, at, node.depot), max(trip_end, at)
    for dimension in range(len(search.loads[at]) * node.has_pickup):
        freed = search.loads[first][dimension].pickups
        room = least_room(search, at, min(relieved, until), dimension) + freed
        room = min(room, least_room(search, relieved, until, dimension))
        handed_over = search.delivery[node.stop][dimension] * (node.carrier != NONE)
        if search.demand[node.stop][dimension] > max(room + handed_over, 0):
            return False
    return True


@kernel
def _unloading_cost(search: Search, route: Route, node: Node, at: int) -> float:
    """Of a last visit to a depot, if the pickup would be the first to need one."""
    has_visit = unloading_for(search, route, at, node.depot) < route.end
    if has_visit or comes_off_at_home(search, route, node.depot):
        return 0.0
    vehicle = search.vehicles[route.vehicle]
    last = search.slots[route.end - 1]
    home = search.slots[route.end].place
    place = node.place if at + 1 == route.end else last.place
    stop = last_depot(search, route, node.depot, place, last.free)
    if stop == NONE:
        return math.inf
    depot = search.nodes[stop]
    onward = lengths_from(search, vehicle, place)
    detour = onward[depot.place] + lengths_from(search, vehicle, depot.place)[home] - onward[home]
    seconds = depot.service + detour * vehicle.pace
    return vehicle.per_length * detour + vehicle.per_second * seconds  # type: ignore[no-any-return]
