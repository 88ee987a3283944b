"""Making a changed route legal again, by setting aside the stops that no longer fit."""

import numpy as np

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import COLLECT, DEPOT, DROPOFF, Instance, State
from hedgeroute.solver.engines.compiled.routes import has_room, refresh, set_aside, take_on, unload
from hedgeroute.solver.engines.compiled.trips import first_fault
from hedgeroute.solver.runtime.compiling import inline, kernel


@kernel
def make_legal(instance: Instance, state: State, vehicle: int) -> bool:
    """Refresh a route after any change. False means that a pinned stop would have to go.

    Even a removal can make a route illegal: the next stop may then be approached from farther
    away after its release, or goods may stay on board.
    """
    if instance.mixed:
        return _drop_faults(instance, state, vehicle)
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
        set_aside(instance, state, state.slots[vehicle, head.size].node)
        head.size -= 1
    refresh(instance, state, vehicle)
    return pins_hold and head.size >= head.pinned


@inline
def _drop_misfits(instance: Instance, state: State, vehicle: int) -> bool:
    """In one pass, as no pickup bears on the stops before it."""
    head, slots, early = state.heads[vehicle], state.slots[vehicle], state.early[vehicle]
    labels.extend_early(instance, state, vehicle, np.int64(0))  # type: ignore[arg-type]
    unload(instance, state, vehicle)
    kept, pins_hold = 0, True
    for rank in range(1, head.size + 1):
        stop = slots[rank].node
        labels.copy(early[kept], early[kept + 1])
        if has_room(instance, state, vehicle, stop) and labels.visit(
            instance, vehicle, slots[kept].place, stop, early[kept + 1]
        ):
            kept += 1
            slots[kept] = slots[rank]
            take_on(instance, state, vehicle, stop)
        else:
            set_aside(instance, state, stop)
            pins_hold &= rank > head.pinned
    head.size, head.early_count = kept, kept + 1
    return pins_hold


@inline
def _drop_faults(instance: Instance, state: State, vehicle: int) -> bool:
    head = state.heads[vehicle]
    while _drop_strays(instance, state, vehicle):
        fault = min(first_fault(instance, state, vehicle), head.size)
        if fault <= head.pinned:
            return fault == 0
        take_out(instance, state, vehicle, fault)
    return False


@inline
def take_out(instance: Instance, state: State, vehicle: int, rank: int) -> None:
    """Set one slot's stop aside, and close the gap."""
    head, slots = state.heads[vehicle], state.slots[vehicle]
    set_aside(instance, state, slots[rank].node)
    for later in range(rank, head.size):
        slots[later].node = slots[later + 1].node
    head.size -= 1


@inline
def _drop_strays(instance: Instance, state: State, vehicle: int) -> bool:
    """Halves of shipments, and visits to the depot that begin no trip. False if one is pinned."""
    head, slots, tally = state.heads[vehicle], state.slots[vehicle], state.tally[0]
    tally.pairing += 2
    collected, paired = tally.pairing - 1, tally.pairing
    for rank in range(1, head.size + 1 if instance.has_pairs else 0):
        stop = slots[rank].node
        node = instance.nodes[stop]
        if node.kind == COLLECT:
            state.pairing[stop] = collected
        elif node.partner >= 0 and state.pairing[node.partner] == collected:
            state.pairing[stop] = state.pairing[node.partner] = paired
    kept = 0
    for rank in range(1, head.size + 1):
        stop = slots[rank].node
        node = instance.nodes[stop]
        stray = node.partner >= 0 and state.pairing[stop] != paired
        if node.kind == DEPOT and kept > 0:
            stray = instance.nodes[slots[kept].node].kind == DEPOT
        if not stray:
            kept += 1
            slots[kept].node = stop
        elif rank <= head.pinned:
            return False
        elif node.kind == DROPOFF or node.kind == COLLECT:
            set_aside(instance, state, stop)
    ends_at_depot = kept > head.pinned and instance.nodes[slots[kept].node].kind == DEPOT
    head.size = kept - ends_at_depot
    return True


@kernel
def drop_idle_depots(instance: Instance, state: State, vehicle: int) -> bool:
    """Take out the visits to the depot that the route can do without. Removals leave them in, so
    that other stops may come to use them. False if a lock is broken.
    """
    head, slots = state.heads[vehicle], state.slots[vehicle]
    rank, before = 1, 0
    while rank <= head.size:
        if instance.nodes[slots[rank].node].kind != DEPOT:
            rank += 1
        elif rank > head.pinned and _is_spare(instance, state, vehicle, before, rank):
            take_out(instance, state, vehicle, rank)
            if not make_legal(instance, state, vehicle):
                return False
            rank, before = 1, 0
        elif _does_nothing(instance, state, vehicle, rank):
            return False
        else:
            rank, before = rank + 1, rank
    return True


@inline
def _does_nothing(instance: Instance, state: State, vehicle: int, rank: int) -> bool:
    """It takes nothing, and unloads nothing that counts, though no lock sends it there to wait."""
    depot, loads = instance.nodes[state.slots[vehicle, rank].node], state.loads[vehicle]
    may_just_unload = instance.vehicles[vehicle].reloads_left > 0
    useful = bool(depot.has_purpose)
    for dimension in range(len(loads)):
        useful |= loads[dimension, rank].to_deliver > 0
        useful |= may_just_unload and loads[dimension, rank - 1].pickups > 0
    return not useful


@inline
def _is_spare(instance: Instance, state: State, vehicle: int, before: int, rank: int) -> bool:
    """The trip that begins at `rank` could go on from the one that begins at `before`."""
    slots, loads = state.slots[vehicle], state.loads[vehicle]
    depot, earlier = instance.nodes[slots[rank].node], instance.nodes[slots[before].node]
    could_load = (
        earlier.kind == DEPOT
        and earlier.carrier < 0
        and depot.opens <= slots[before].free - earlier.service
    )
    spare = True
    for dimension in range(len(loads)):
        takes, unloads = loads[dimension, rank].to_deliver, loads[dimension, rank - 1].pickups
        spare &= unloads == 0 or loads[dimension, rank].least_room >= unloads
        spare &= takes == 0 or (could_load and loads[dimension, before].least_room >= takes)
    return spare or _does_nothing(instance, state, vehicle, rank)
