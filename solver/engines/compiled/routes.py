"""Changing routes while keeping their times, loads and costs up to date.

Slot times ignore breaks, gaps between windows and rush hours. They are exact without those, and
otherwise a quick first test before `labels` decides.
"""

import numpy as np

from hedgeroute.solver.engines.compiled.arrays import (
    ABSENT,
    COLLECT,
    DEPOT,
    IGNORED,
    NEVER,
    Approach,
    Instance,
    State,
)
from hedgeroute.solver.engines.compiled.labels import drive_seconds, drive_seconds_in
from hedgeroute.solver.engines.compiled.route_cost import set_floor
from hedgeroute.solver.model.problem import UNLIMITED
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
def set_aside(instance: Instance, state: State, stop: int) -> None:
    """List the stop as absent, if it stands for an order. The caller takes it out of its route."""
    tally = state.tally[0]
    if instance.mixed:
        node = instance.nodes[stop]
        if node.kind == DEPOT:
            return
        if node.kind == COLLECT:
            state.route_of[stop] = IGNORED
            return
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
def take_on(instance: Instance, state: State, vehicle: int, stop: int) -> None:
    """Add a pickup to its route's one total."""
    state.route_of[stop] = vehicle
    for dimension in range(instance.demand.shape[1]):
        demand = instance.demand[stop, dimension]
        state.room[vehicle, dimension] -= demand
        state.load_squares[vehicle, dimension] += float(demand) * demand


@inline
def unload(instance: Instance, state: State, vehicle: int) -> None:
    """Set that total back to the vehicle's start."""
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
    if not instance.mixed:
        unload(instance, state, vehicle)
    legal, metres, work, leave_by = True, 0, 0, NEVER
    for rank in range(1, end + 1):
        before, slot = slots[rank - 1], slots[rank]
        node = instance.nodes[slot.node]
        slot.place = node.place
        seconds = drive_seconds(instance, vehicle, before.place, node.place)
        depart = max(before.free, node.release)
        start = max(depart + seconds, node.opens)
        legal &= (depart <= node.depart_by) & (start <= node.closes) & (seconds < NO_ROAD)
        slot.free, before.leg = start + node.service, instance.metres[before.place, node.place]
        before.drive = seconds
        leave_by = min(leave_by, min(max(node.due - seconds, depart), node.depart_by) - work)
        work += seconds + node.service
        metres += before.leg
        if rank < end and not instance.mixed:
            legal &= has_room(instance, state, vehicle, slot.node)
            take_on(instance, state, vehicle, slot.node)
    slots[end].latest = min(instance.nodes[own.end].closes, own.duration_ends)
    for rank in range(end - 1, 0, -1):
        slots[rank].latest = _latest_arrival(instance, state, vehicle, rank)
    if head.size == 0 and not own.is_out:  # it need not drive to its end
        slots[0].leg = slots[0].drive = metres = 0
        leave_by = NEVER
    head.metres, head.leave_by = metres, head.ready if head.started else leave_by
    if instance.timed or own.max_duration < UNLIMITED:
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
def straight_from(state: State, vehicle: int, rank: int) -> Approach:
    """The approach from a slot, with nothing between."""
    slot = state.slots[vehicle, rank]
    return Approach(slot.free, slot.place, 0, state.heads[vehicle].leave_by, 0, 0.0)


@inline
def leave_by_with(
    instance: Instance, state: State, vehicle: int, rank: int, stop: int, approach: Approach
) -> int:
    """The route's `leave_by` with the stop after `rank`."""
    slots, node = state.slots[vehicle], instance.nodes[stop]
    before, after = slots[rank], slots[rank + 1]
    there = drive_seconds_in(instance, vehicle, approach.place, node.place)
    onward = drive_seconds(instance, vehicle, node.place, after.place)
    arrive = max(approach.free, node.release) + there
    # Whoever is late anyway is only not to be later.
    last = max(min(node.due, after.punctual - onward - node.service), arrive)
    work_before = slots[0].work - after.work - before.drive + approach.work
    return min(approach.leave_by, last - there - work_before)


@inline
def insert(instance: Instance, state: State, vehicle: int, rank: int, stop: int) -> None:
    """Put a pickup after `rank` of a route that is not mixed, where it is known to fit."""
    touch(state, vehicle)
    head, slots = state.heads[vehicle], state.slots[vehicle]
    if instance.vehicles[vehicle].per_second > 0:
        approach = straight_from(state, vehicle, rank)
        head.leave_by = leave_by_with(instance, state, vehicle, rank, stop, approach)
    head.early_count = min(head.early_count, rank + 1)
    head.late_count = min(head.late_count, head.size + 1 - rank)
    for later in range(head.size + 1, rank, -1):
        slots[later + 1] = slots[later]
    head.size += 1
    before, slot = slots[rank], slots[rank + 1]
    slot.node, slot.place, replaced = stop, instance.nodes[stop].place, before.leg
    before.leg = instance.metres_in[slot.place, before.place]
    slot.leg = instance.metres[slot.place, slots[rank + 2].place]
    before.drive = drive_seconds_in(instance, vehicle, before.place, slot.place)
    slot.drive = drive_seconds(instance, vehicle, slot.place, slots[rank + 2].place)
    head.metres += before.leg + slot.leg - replaced
    take_on(instance, state, vehicle, stop)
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


@inline
def rank_of(state: State, stop: int) -> int:
    """Where a stop stands in its route."""
    slots, rank = state.slots[state.route_of[stop]], 1
    while slots[rank].node != stop:
        rank += 1
    return rank
