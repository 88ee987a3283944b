"""Changing routes while keeping their times, loads and costs up to date.

Slot times ignore breaks, gaps between windows and rush hours. They are exact without those, and
otherwise a quick first test before `labels` decides.
"""

import numpy as np

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import ABSENT, NEVER, Instance, State
from hedgeroute.solver.engines.compiled.route_cost import set_floor
from hedgeroute.solver.runtime.compiling import inline, kernel
from hedgeroute.solver.travel import NO_ROAD


@inline
def touch(state: State, vehicle: int) -> None:
    """Remember the route before its first change in this iteration."""
    head, tally = state.heads[vehicle], state.tally[0]
    if head.saved_size < 0:
        head.saved_size, head.saved_cost = head.size, head.cost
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
    """Recompute everything from the route's nodes, and say whether the quick tests pass."""
    head, slots, own = state.heads[vehicle], state.slots[vehicle], instance.vehicles[vehicle]
    end = head.size + 1
    slots[0].node, slots[0].place = own.start, instance.nodes[own.start].place
    slots[0].free, slots[end].node = head.ready, own.end
    head.early_count = head.late_count = 0
    _unload(instance, state, vehicle)
    legal, metres, work, leave_by = True, 0, 0, NEVER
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
        leave_by = min(leave_by, min(max(node.due - seconds, depart), node.depart_by) - work)
        work += seconds + node.service
        metres += before.leg
        if rank < end:
            legal &= has_room(instance, state, vehicle, slot.node)
            _take_on(instance, state, vehicle, slot.node)
    slots[end].latest = instance.nodes[own.end].closes
    for rank in range(end - 1, 0, -1):
        slots[rank].latest = _latest_arrival(instance, state, vehicle, rank)
    if head.size == 0 and not own.is_out:  # it need not drive to its end
        slots[0].leg = slots[0].drive = metres = 0
        leave_by = NEVER
    head.metres, head.leave_by = metres, head.ready if head.started else leave_by
    if instance.timed:
        home = instance.nodes[own.end]
        slots[end].punctual, slots[end].late_rate = home.due, home.late_rate
        slots[end].work = slots[end].wait_rate = 0
        _sum_up_tails(instance, state, vehicle, head.size)
    set_floor(instance, state, vehicle)
    return legal or head.size == 0


@inline
def _latest_arrival(instance: Instance, state: State, vehicle: int, rank: int) -> int:
    slot, after = state.slots[vehicle, rank], state.slots[vehicle, rank + 1]
    node = instance.nodes[slot.node]
    depart = min(after.latest - slot.drive, instance.nodes[after.node].depart_by)
    return min(depart - node.service, node.closes)  # type: ignore[no-any-return]


@inline
def _sum_up_tails(instance: Instance, state: State, vehicle: int, last: int) -> None:
    """Of the slots up to that rank."""
    slots = state.slots[vehicle]
    after = slots[last + 1]
    punctual, work, late_rate, wait_rate = (
        after.punctual,
        after.work,
        after.late_rate,
        after.wait_rate,
    )
    for rank in range(last, -1, -1):
        slot, node = slots[rank], instance.nodes[slots[rank].node]
        step = slot.drive + node.service
        late_rate = np.float32(node.late_rate) if node.due < punctual - step else late_rate
        punctual, work = min(punctual - step, node.due), work + step
        wait_rate += np.float32(node.wait_rate)
        slot.punctual, slot.work, slot.late_rate, slot.wait_rate = (
            punctual,
            work,
            late_rate,
            wait_rate,
        )


@inline
def leave_by_with(instance: Instance, state: State, vehicle: int, rank: int, stop: int) -> int:
    """The route's `leave_by` with the stop after `rank`."""
    head, slots, node = state.heads[vehicle], state.slots[vehicle], instance.nodes[stop]
    before, after = slots[rank], slots[rank + 1]
    there = instance.seconds_in[node.place, before.place]
    onward = instance.seconds[node.place, after.place]
    arrive = max(before.free, node.release) + there
    # Whoever is late anyway is only not to be later.
    last = max(min(node.due, after.punctual - onward - node.service), arrive)
    return min(head.leave_by, last - there - (slots[0].work - after.work - before.drive))  # type: ignore[no-any-return]


@inline
def insert(instance: Instance, state: State, vehicle: int, rank: int, stop: int) -> None:
    """Put the stop after `rank`, where it is known to fit."""
    touch(state, vehicle)
    head, slots = state.heads[vehicle], state.slots[vehicle]
    if instance.vehicles[vehicle].per_second > 0:
        head.leave_by = leave_by_with(instance, state, vehicle, rank, stop)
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
    for later in range(rank + 1, head.size + 2):
        node = instance.nodes[slots[later].node]
        arrive = max(slots[later - 1].free, node.release) + slots[later - 1].drive
        free = max(arrive, node.opens) + node.service
        if later > rank + 1 and free == slots[later].free:
            break
        slots[later].free = free
    for earlier in range(rank + 1, head.pinned, -1):
        latest = _latest_arrival(instance, state, vehicle, earlier)
        if earlier <= rank and latest == slots[earlier].latest:
            break
        slots[earlier].latest = latest
    if instance.timed:
        _sum_up_tails(instance, state, vehicle, rank + 1)
    set_floor(instance, state, vehicle)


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
