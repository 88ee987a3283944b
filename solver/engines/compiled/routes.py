"""Changing routes while keeping their times, loads and costs up to date.

Slot times ignore breaks, gaps between windows and rush hours. They are exact without those, and
otherwise a quick first test before `labels` decides.
"""

import numpy as np

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import ABSENT, Instance, State
from hedgeroute.solver.engines.compiled.route_cost import reprice
from hedgeroute.solver.runtime.compiling import inline, kernel
from hedgeroute.solver.travel import NO_ROAD


@inline
def touch(state: State, vehicle: int) -> None:
    """Remember the route before its first change in this iteration."""
    head, tally = state.heads[vehicle], state.tally[0]
    if head.saved_size < 0:
        head.saved_size = head.size
        for rank in range(head.size):
            state.saved[vehicle, rank] = state.slots[vehicle, rank + 1].node
        state.touched[tally.touched] = vehicle
        tally.touched += 1


@inline
def set_aside(state: State, stop: int) -> None:
    """List the stop as absent. The caller takes it out of its route."""
    tally = state.tally[0]
    state.route_of[stop] = ABSENT
    state.absent[tally.absent] = stop
    tally.absent += 1


@inline
def has_room(instance: Instance, state: State, vehicle: int, stop: int) -> bool:
    """May this vehicle serve the stop, and can it take the load on?"""
    fits = instance.allowed[stop, vehicle]
    for dimension in range(instance.demand.shape[1]):
        fits &= instance.demand[stop, dimension] <= state.room[vehicle, dimension]
    return fits  # type: ignore[no-any-return]


@inline
def _take_on(instance: Instance, state: State, vehicle: int, stop: int) -> None:
    state.route_of[stop] = vehicle
    for dimension in range(instance.demand.shape[1]):
        demand = instance.demand[stop, dimension]
        state.room[vehicle, dimension] -= demand
        state.load_squares[vehicle, dimension] += float(demand) * demand


@inline
def _unload(instance: Instance, state: State, vehicle: int) -> None:
    for dimension in range(instance.demand.shape[1]):
        state.room[vehicle, dimension] = instance.capacity[vehicle, dimension]
        state.load_squares[vehicle, dimension] = 0


@kernel
def refresh(instance: Instance, state: State, vehicle: int) -> bool:
    """Recompute all but the cost from the route's nodes, and say whether the quick tests pass."""
    head, slots, own = state.heads[vehicle], state.slots[vehicle], instance.vehicles[vehicle]
    end = head.size + 1
    slots[0].node, slots[0].place = own.start, instance.nodes[own.start].place
    slots[0].free, slots[end].node = head.ready, own.end
    head.early_count = head.late_count = 0
    _unload(instance, state, vehicle)
    legal, metres = True, 0
    for rank in range(1, end + 1):
        before, slot = slots[rank - 1], slots[rank]
        node = instance.nodes[slot.node]
        slot.place = node.place
        seconds = instance.seconds[before.place, node.place]
        depart = max(before.free, node.release)
        start = max(depart + seconds, node.opens)
        legal &= (depart <= node.depart_by) & (start <= node.closes) & (seconds < NO_ROAD)
        slot.free, before.leg = start + node.service, instance.metres[before.place, node.place]
        before.drive = seconds
        metres += before.leg
        if rank < end:
            legal &= has_room(instance, state, vehicle, slot.node)
            _take_on(instance, state, vehicle, slot.node)
    slots[end].latest = instance.nodes[own.end].closes
    for rank in range(end - 1, 0, -1):
        slots[rank].latest = _latest_arrival(instance, state, vehicle, rank)
    if head.size == 0 and not own.is_out:  # it need not drive to its end
        slots[0].leg = metres = 0
    head.metres = metres
    return legal or head.size == 0


@inline
def _latest_arrival(instance: Instance, state: State, vehicle: int, rank: int) -> int:
    slot, after = state.slots[vehicle, rank], state.slots[vehicle, rank + 1]
    node = instance.nodes[slot.node]
    depart = after.latest - slot.drive
    depart = min(depart, instance.nodes[after.node].depart_by)
    return min(depart - node.service, node.closes)  # type: ignore[no-any-return]


@inline
def fits_roughly(
    instance: Instance, state: State, vehicle: int, rank: int, stop: int, there: int, onward: int
) -> bool:
    """Do the quick tests pass with the stop after `rank`, given the seconds there and onward?"""
    before, after = state.slots[vehicle, rank], state.slots[vehicle, rank + 1]
    node, following = instance.nodes[stop], instance.nodes[after.node]
    depart = max(before.free, node.release)
    start = max(depart + there, node.opens)
    leave = max(start + node.service, following.release)
    if leave + onward > after.latest or start > node.closes:
        return False
    in_interval = depart <= node.depart_by and leave <= following.depart_by
    return bool(in_interval and max(there, onward) < NO_ROAD)


@inline
def insert(instance: Instance, state: State, vehicle: int, rank: int, stop: int) -> None:
    """Put the stop after `rank`, where it is known to fit."""
    touch(state, vehicle)
    head, slots = state.heads[vehicle], state.slots[vehicle]
    head.early_count = min(head.early_count, rank + 1)
    head.late_count = min(head.late_count, head.size + 1 - rank)
    for later in range(head.size + 1, rank, -1):
        slots[later + 1] = slots[later]
    head.size += 1
    before, slot = slots[rank], slots[rank + 1]
    slot.node, slot.place, replaced = stop, instance.nodes[stop].place, before.leg
    before.leg = instance.metres_in[slot.place, before.place]
    slot.leg = instance.metres[slot.place, slots[rank + 2].place]
    before.drive = instance.seconds_in[slot.place, before.place]
    slot.drive = instance.seconds[slot.place, slots[rank + 2].place]
    head.metres += before.leg + slot.leg - replaced
    _take_on(instance, state, vehicle, stop)
    for later in range(rank + 1, head.size + 1):
        node = instance.nodes[slots[later].node]
        depart = max(slots[later - 1].free, node.release)
        arrive = depart + slots[later - 1].drive
        free = max(arrive, node.opens) + node.service
        if later > rank + 1 and free == slots[later].free:
            break
        slots[later].free = free
    for earlier in range(rank + 1, head.pinned, -1):
        latest = _latest_arrival(instance, state, vehicle, earlier)
        if earlier <= rank and latest == slots[earlier].latest:
            break
        slots[earlier].latest = latest
    reprice(instance, state, vehicle)


@kernel
def make_legal(instance: Instance, state: State, vehicle: int) -> bool:
    """Refresh a route after any change, setting aside the stops that no longer fit.

    Even a removal can make a route illegal: the next stop may then be approached from farther
    away after its release. False means that a pinned stop would have to go.
    """
    head = state.heads[vehicle]
    quick = refresh(instance, state, vehicle)
    if quick and (
        not instance.complex_timing or head.size == 0 or labels.is_in_time(instance, state, vehicle)
    ):
        reprice(instance, state, vehicle)
        return True
    pins_hold = _drop_misfits(instance, state, vehicle)
    while head.size > 0:
        state.slots[vehicle, head.size + 1].node = instance.vehicles[vehicle].end
        head.early_count = min(head.early_count, head.size + 1)
        if labels.is_in_time(instance, state, vehicle):
            break
        set_aside(state, state.slots[vehicle, head.size].node)
        head.size -= 1
    refresh(instance, state, vehicle)
    reprice(instance, state, vehicle)
    return pins_hold and head.size >= head.pinned


@inline
def _drop_misfits(instance: Instance, state: State, vehicle: int) -> bool:
    head, slots, early = state.heads[vehicle], state.slots[vehicle], state.early[vehicle]
    labels.extend_early(instance, state, vehicle, np.int64(0))  # type: ignore[arg-type]
    _unload(instance, state, vehicle)
    kept, pins_hold = 0, True
    for rank in range(1, head.size + 1):
        stop = slots[rank].node
        labels.copy(early[kept], early[kept + 1])
        if has_room(instance, state, vehicle, stop) and labels.visit(
            instance, vehicle, slots[kept].place, stop, early[kept + 1]
        ):
            kept += 1
            slots[kept] = slots[rank]
            _take_on(instance, state, vehicle, stop)
        else:
            set_aside(state, stop)
            pins_hold &= rank > head.pinned
    head.size, head.early_count = kept, kept + 1
    return pins_hold


@inline
def rank_of(state: State, stop: int) -> int:
    """Where a stop stands in its route."""
    slots, rank = state.slots[state.route_of[stop]], 1
    while slots[rank].node != stop:
        rank += 1
    return rank
