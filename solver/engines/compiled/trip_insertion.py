"""Where one order fits into mixed routes.

An order may need a *lead* before its own stop: a visit to the depot, its shipment's first stop, or
both. For each slot that the lead could follow, a walk carries the delay along the route, and tries
the stop at each later position in constant time.
"""

from typing import NamedTuple

import numpy as np

from hedgeroute.solver.engines.compiled.arrays import (
    ABSENT,
    DEPOT,
    IGNORED,
    NEVER,
    NO,
    NONE,
    YES,
    Instance,
    State,
)
from hedgeroute.solver.engines.compiled.chance import uniform
from hedgeroute.solver.engines.compiled.insertion import (
    added_time_cost,
    cost_to_start,
    longest_detour,
)
from hedgeroute.solver.engines.compiled.leads import (
    approach_via,
    has_room_at,
    has_room_to_spare,
    has_time_for_lead,
    least_detour,
    may_need_depot,
    moved_on,
    note_least_detours,
)
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.routes import straight_from, touch
from hedgeroute.solver.engines.compiled.trips import first_fault, is_at_depot
from hedgeroute.solver.runtime.compiling import inline, kernel


class Way(NamedTuple):
    """One way to insert an order. Ways compare as tuples, the cheapest first."""

    cost: float
    vehicle: int
    first: int  # the rank that the lead follows
    new_depot: bool
    rank: int  # the rank that the stop follows, before the lead is put in


class _Search(NamedTuple):
    stop: int
    blink_rate: float
    refused: Way  # this way, and all before it, turned out not to be legal


@kernel
def place_order(
    instance: Instance, state: State, stop: int, nearby: bool, blink_rate: float
) -> bool:
    """Insert the order in its cheapest legal way, and say whether it has one.

    The walk is exact for loads, limits and plain times. With breaks, several windows or rush hours
    it may let a way through that the whole route's check then refuses.
    """
    refused, tally = Way(-np.inf, NONE, NONE, False, NONE), state.tally[0]
    tally.placing += 1
    while True:
        way = _cheapest_way(instance, state, _Search(stop, blink_rate, refused), nearby)
        if nearby and (way.vehicle < 0 or state.heads[way.vehicle].size == 0):
            nearby = False
        elif way.vehicle < 0 or _take(instance, state, stop, way):
            return way.vehicle >= 0
        else:
            refused, head = way, state.heads[way.vehicle]
            head.refusals = head.refusals + 1 if head.refused_at == tally.placing else 1
            head.refused_at = tally.placing


@inline
def _cheapest_way(instance: Instance, state: State, search: _Search, nearby: bool) -> Way:
    """First with the visits to the depot that the routes have, then with one more."""
    node, placing = instance.nodes[search.stop], state.tally[0].placing
    best = Way(np.inf if node.priority_weight > 0 else float(node.penalty), NONE, NONE, False, NONE)
    count = _list_vehicles(instance, state, search.stop, nearby)
    for attempt in range(1 + (instance.depot >= 0)):
        for index in range(count):
            vehicle = state.listed[index]
            head, own = state.heads[vehicle], instance.vehicles[vehicle]
            if attempt and head.depots == own.depot_count:
                continue
            given_up = head.refused_at == placing and head.refusals >= SEARCH.most_refusals
            if not given_up and head.stops + (node.partner >= 0) < own.stops_left:
                best = _in_route(instance, state, search, vehicle, attempt > 0, best)
    return best


@inline
def _list_vehicles(instance: Instance, state: State, stop: int, nearby: bool) -> int:
    """Those that are worth trying, with only one of a run of empty ones of the same class."""
    heads, listed, allowed = state.heads, state.listed, instance.allowed[stop]
    mark, favoured, count, last_empty = state.tally[0].mark, state.tally[0].favoured, 0, -1
    for vehicle in range(len(heads)):
        kind, is_empty = instance.vehicles[vehicle].vehicle_class, heads[vehicle].size == 0
        is_new = (kind != last_empty) | (vehicle == favoured)
        is_near = (heads[vehicle].mark == mark) | (not nearby)
        wanted = allowed[vehicle] & (is_new if is_empty else is_near)
        last_empty = kind if wanted & is_empty else last_empty
        listed[count] = vehicle
        count += wanted
    return count


@inline
def _in_route(
    instance: Instance, state: State, search: _Search, vehicle: int, new_depot: bool, best: Way
) -> Way:
    stop, slots = search.stop, state.slots[vehicle]
    node = instance.nodes[stop]
    lowest, last = _ranks_for_a_lead(instance, state, vehicle, stop, new_depot)
    if last < lowest:
        return best
    first, has_lead = lowest, new_depot or node.partner >= 0
    if has_lead:
        note_least_detours(instance, state, vehicle, stop, lowest)
    elif is_at_depot(node):
        first = _trip_start(instance, state, vehicle, lowest)
    slots_added = 1 + new_depot + (node.partner >= 0)
    base = cost_to_start(instance, state, vehicle) + instance.vehicles[vehicle].toll * slots_added
    longest = _longest(instance, state, stop, vehicle, best.cost - base)
    while first <= last and slots[first].free <= node.closes:
        if not has_lead or (
            has_time_for_lead(instance, state, vehicle, first, stop, new_depot)
            and least_detour(instance, state, vehicle, first, stop, new_depot) <= longest
        ):
            found = _walk(
                instance, state, search, Way(base, vehicle, first, new_depot, lowest), best, longest
            )
            if found.cost < best.cost:
                best, longest = found, _longest(instance, state, stop, vehicle, found.cost - base)
        first = (first if has_lead else state.trip_ends[vehicle, first]) + 1
    return best


@inline
def _ranks_for_a_lead(
    instance: Instance, state: State, vehicle: int, stop: int, new_depot: bool
) -> tuple[int, int]:
    """The lowest and the highest that the vehicle's reloads allow."""
    head, own = state.heads[vehicle], instance.vehicles[vehicle]
    may_reload = head.reloads < own.reloads_left
    # A stop before the first loading would make a reload of that.
    loads_first = head.depots > head.reloads and state.trip_ends[vehicle, 0] == 0
    lowest = max(head.pinned, int(loads_first and not may_reload))
    if not new_depot:
        return lowest, head.size
    if not may_need_depot(instance, state, vehicle, stop):
        return lowest, -1
    if may_reload or (not own.away and head.depots == head.stops == 0):
        return lowest, head.size
    return lowest, -1 if own.away or head.depots else 0


@inline
def _longest(instance: Instance, state: State, stop: int, vehicle: int, most: float) -> int:
    """The longest detour that is worth trying, and within the vehicle's limit."""
    head = state.heads[vehicle]
    left: int = instance.vehicles[vehicle].metres_left - head.metres
    if head.size == 0 and vehicle == state.tally[0].favoured:
        return left
    return min(longest_detour(instance, state, vehicle, stop, most), left)


@inline
def _trip_start(instance: Instance, state: State, vehicle: int, rank: int) -> int:
    while rank > 0 and instance.nodes[state.slots[vehicle, rank].node].kind != DEPOT:
        rank -= 1
    return rank


@inline
def _walk(
    instance: Instance, state: State, search: _Search, start: Way, best: Way, longest: int
) -> Way:
    """The best of the ways with this lead, or `best`. `start` has the base cost and least rank."""
    stop, (base, vehicle, first, new_depot, lowest) = search.stop, start
    head, slots, own = state.heads[vehicle], state.slots[vehicle], instance.vehicles[vehicle]
    node = instance.nodes[stop]
    approach = approach_via(instance, state, vehicle, first, stop, new_depot)
    if approach.free >= NEVER:
        return best
    inward, outward = instance.metres_in[node.place], instance.metres[node.place]
    trip_end, has_lead = state.trip_ends[vehicle, first], new_depot or node.partner >= 0
    is_free = head.size == 0 and vehicle == state.tally[0].favoured
    adjacent = approach.metres + inward[approach.place] - inward[slots[first].place]
    apart = (
        approach.metres + instance.metres[approach.place, slots[first + 1].place] - slots[first].leg
        if has_lead
        else 0
    )
    # With no delay and room to spare, the slots between need no look.
    is_roomy = node.partner < 0 and has_room_to_spare(instance, state, vehicle, first, stop)
    is_plain = is_roomy and not has_lead and approach.free <= slots[first].free
    reached = first
    for rank in range(max(first, lowest), (head.size if node.partner >= 0 else trip_end) + 1):
        slot = slots[rank]
        detour = inward[slot.place] + outward[slots[rank + 1].place] - slot.leg
        detour += adjacent if rank == first else apart
        if detour > longest:
            continue
        if max(slot.free, node.opens) + node.service > slots[rank + 1].latest and not has_lead:
            continue
        if is_plain:
            approach, reached = straight_from(state, vehicle, rank), rank
        while reached < rank and approach.free <= node.closes:
            reached += 1
            from_lead = has_lead and reached == first + 1
            unloaded_at = first if new_depot and reached <= trip_end else NONE
            if not (
                is_roomy or has_room_at(instance, state, vehicle, reached, stop, unloaded_at, NO)
            ):
                return best
            approach = moved_on(instance, state, vehicle, reached, approach, from_lead)
        if approach.free > node.closes:
            break
        unloaded_at = first if new_depot and rank <= trip_end else NONE
        if not has_room_at(instance, state, vehicle, rank, stop, unloaded_at, YES):
            continue
        added = base + approach.cost + own.per_metre * detour
        most = np.inf if is_free else best.cost - added
        added += added_time_cost(instance, state, vehicle, rank, stop, approach, most)
        way = Way(0.0 if is_free and added < np.inf else added, vehicle, first, new_depot, rank)
        if way.cost < best.cost and way > search.refused and uniform(state) >= search.blink_rate:
            best, longest = way, _longest(instance, state, stop, vehicle, way.cost - base)
    return best


@inline
def _take(instance: Instance, state: State, stop: int, way: Way) -> bool:
    """Change the route, unless it is then not legal."""
    vehicle, partner = way.vehicle, instance.nodes[stop].partner
    touch(state, vehicle)
    head, slots = state.heads[vehicle], state.slots[vehicle]
    lead = way.new_depot + (partner >= 0)
    for rank in range(head.size, way.first, -1):
        slots[rank + lead + (rank > way.rank)].node = slots[rank].node
    if way.new_depot:
        slots[way.first + 1].node = instance.depot
    if partner >= 0:
        slots[way.first + lead].node = partner
    slots[way.rank + lead + 1].node = stop
    head.size += lead + 1
    if first_fault(instance, state, vehicle) == 0:
        return True
    head.size -= lead + 1
    for rank in range(way.first + 1, head.size + 1):
        slots[rank].node = slots[rank + lead + (rank > way.rank)].node
    state.route_of[stop] = ABSENT
    if partner >= 0:
        state.route_of[partner] = IGNORED
    first_fault(instance, state, vehicle)
    return False
