"""Putting one order into the routes, in its cheapest legal way."""

import math

from hedgeroute.solver.model.vehicles import UNLIMITED
from hedgeroute.solver.runtime.compiling import inline
from .layout import NONE, Node, Route, Search, kernel
from .loads import most_taken, overflow_with
from .relations import find_ties
from .route_cost import set_floor
from .route_times import label_forwards, measure, time_backwards, time_forwards
from .rules import is_legal
from .slots import is_at_depot, put_after, size_of, take_out, touch
from .steering import added_by_order, is_change
from .trips import is_depot_for
from .ways import try_after_others, try_alone

_MOST_REFUSALS = 6  # of ways for one order, before a route is passed over
_MOST_TOUCHED = 8  # so many changed routes count as near; a first solution changes them all


@kernel
def insert_order(search: Search, stop: int, most: float) -> bool:
    """False if no way costs less. An estimate may let one through that the check refuses."""
    node, is_large = search.nodes[stop], search.stop_count >= search.nearby_from
    if is_large:
        _mark_nearby_routes(search, stop)
    search.placing, search.refused_cost = search.placing + 1, -math.inf
    while True:
        search.way_vehicle = NONE
        search.way_cost = most if node.priority_weight > 0 else min(float(node.penalty), most)
        find_cheapest_way(search, node, True, not is_large)
        vehicle = search.way_vehicle
        if is_large and (vehicle == NONE or size_of(search.routes[vehicle]) == 0):
            find_cheapest_way(search, node, False, True)
        route = search.routes[max(search.way_vehicle, 0)]
        if search.way_vehicle == NONE or _take(search, route, node):
            return bool(search.way_vehicle != NONE)
        search.refused_cost, search.refused_code = search.way_cost, search.way_code
        route.refusals = route.refusals + 1 if route.refused_at == search.placing else 1
        route.refused_at = search.placing


@inline
def _mark_nearby_routes(search: Search, stop: int) -> None:
    search.mark += 1
    neighbours = search.neighbours[stop]
    for index in range(min(search.nearby_reach, len(neighbours))):
        vehicle = search.route_of[neighbours[index]]
        if vehicle != NONE:
            search.routes[vehicle].mark = search.mark
    for index in range(max(search.touched_count - _MOST_TOUCHED, 0), search.touched_count):
        search.routes[search.touched[index]].mark = search.mark


@kernel
def find_cheapest_way(search: Search, node: Node, near: bool, far: bool) -> None:
    """Among the nearby and the empty routes, the others, or all. First with the visits to depots
    that they have, then with one more.
    """
    search.tied_vehicle = NONE
    if node.tie != NONE:
        find_ties(search, node)
    # The route that it was taken from goes first: a cheap way found early rules most others out.
    count, last_empty, first = 0, NONE, search.taken_from[node.stop]
    for turn in range(len(search.vehicles)):
        index = first if turn == 0 else turn - (turn <= first)
        route, kind = search.routes[index], search.vehicles[index].vehicle_class
        if size_of(route) == 0:
            if not near or (kind == last_empty and index != search.favoured):
                continue
        elif not (near if route.mark == search.mark else far):
            continue
        if not _may_take(search, route, node):
            continue
        last_empty = last_empty if size_of(route) else kind
        search.listed[count], count = index, count + 1
        if node.partner != NONE:
            try_after_others(search, route, node, NONE, _cost_anywhere(search, route, node, 2))
        elif _has_room_somewhere(search, route, node):
            try_alone(search, route, node, _cost_anywhere(search, route, node, 1))
    for index in range(count * search.uses_depots):
        route = search.routes[search.listed[index]]
        for choice in range(_depots_to_try(search, route, node)):
            depot = search.depots[route.vehicle][choice]
            if not is_at_depot(node) or is_depot_for(search, depot, node.depot):
                base = _cost_anywhere(search, route, node, 2 + (node.partner != NONE))
                try_after_others(search, route, node, depot, base)


@inline
def _may_take(search: Search, route: Route, node: Node) -> bool:
    vehicle = search.vehicles[route.vehicle]
    return not (
        search.barred[node.stop][route.vehicle]
        or (node.only_vehicle != NONE and node.only_vehicle != route.vehicle)
        or (search.tied_vehicle != NONE and search.tied_vehicle != route.vehicle)
        or vehicle.closed_after < UNLIMITED
        or route.stops + (node.partner != NONE) >= vehicle.stops_left
        or (route.refused_at == search.placing and route.refusals >= _MOST_REFUSALS)
        or route.end + 3 > route.room
    )


@inline
def _has_room_somewhere(search: Search, route: Route, node: Node) -> bool:
    holds, fits = search.holds[route.vehicle], True
    for dimension in range(len(holds) * (node.carrier == NONE)):
        demand = search.demand[node.stop][dimension]
        delivery = search.delivery[node.stop][dimension]
        fits &= delivery == 0 or delivery <= holds[dimension].to_load
        fits &= demand <= holds[dimension].to_pick_up or (demand == 0 and not search.pickups_only)
    return fits


@kernel
def _depots_to_try(search: Search, route: Route, node: Node) -> int:
    """None, unless the order's goods are at a depot, or the route is somewhere too full for it."""
    vehicle, holds = search.vehicles[route.vehicle], search.holds[route.vehicle]
    began_loading = route.lowest > route.start and route.visits and vehicle.depot_count == 1
    if node.sealed or ((vehicle.away or began_loading) and route.reloads >= vehicle.reloads_left):
        return 0
    needs = is_at_depot(node)
    for dimension in range(len(holds)):
        needs |= holds[dimension].least < most_taken(search, node, dimension)
    return vehicle.depot_count if needs else 0


@inline
def _cost_anywhere(search: Search, route: Route, node: Node, new_slots: int) -> float:
    vehicle = search.vehicles[route.vehicle]
    cost: float = vehicle.per_stop * new_slots + added_by_order(search, route, node)
    if size_of(route) == 0:
        cost += vehicle.fixed_cost - vehicle.stranded_cost
    if search.load_variance > 0 and search.pickups_only:
        cost += search.overflow_cost * (overflow_with(search, route, node.stop) - route.overflow)
    return cost


@kernel
def _take(search: Search, route: Route, node: Node) -> bool:
    """Change the route in the cheapest way, unless it is then not legal."""
    touch(search, route)
    first, at, end = search.way_first, search.way_at, route.end
    put_after(search, route, at, node.stop)
    if search.pickups_only:
        _add_pickup(search, route, node, at + 1)
        return True
    others = 0
    for other in (node.partner, search.way_depot):
        if other != NONE:
            put_after(search, route, first, other)
            others += 1
    if is_legal(search, route, 1):
        return True
    while route.end > end + others + 1:
        take_out(search, route, route.end - 1)
    take_out(search, route, at + others + 1)
    for _ in range(others):
        take_out(search, route, first + 1)
    search.route_of[node.stop] = NONE
    if node.partner != NONE:
        search.route_of[node.partner] = NONE
    is_legal(search, route, 0)
    return False


@kernel
def _add_pickup(search: Search, route: Route, node: Node, at: int) -> None:
    """The fast path. On a day of pickups alone the estimates are exact, so nothing is checked, and
    only what changes is worked out again.
    """
    route.overflow = overflow_with(search, route, node.stop) if search.load_variance > 0 else 0.0
    holds = search.holds[route.vehicle]
    for dimension in range(len(holds)):
        hold, demand = holds[dimension], search.demand[node.stop][dimension]
        hold.least = hold.to_pick_up = hold.least - demand
        hold.squares += float(demand) ** 2
    search.route_of[node.stop] = route.vehicle
    route.stops, route.highest = route.stops + 1, route.highest + 1
    route.changes += is_change(route, node)
    route.length = route.metres = route.metres - search.slots[at - 1].leg
    measure(search, route, at, at + 1)
    time_forwards(search, route, at, at)
    if search.vehicles[route.vehicle].breaks:
        route.takes_breaks = 1
        label_forwards(search, route, at)
    time_backwards(search, route, at, at - 1)
    set_floor(search, route)
