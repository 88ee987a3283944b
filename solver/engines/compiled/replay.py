"""Playing futures against fixed routes, with no view ahead: each call is inserted as it comes."""

import math

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.anneal import Indices, undo
from hedgeroute.solver.engines.compiled.arrays import COLLECT, NO, Instance, State
from hedgeroute.solver.engines.compiled.choosiness import Choosiness, most_cost
from hedgeroute.solver.engines.compiled.insertion import cheapest_position
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.route_cost import settle_touched
from hedgeroute.solver.engines.compiled.routes import insert, touch
from hedgeroute.solver.engines.compiled.trip_insertion import place_order
from hedgeroute.solver.engines.compiled.trips import rebuild
from hedgeroute.solver.runtime.compiling import entry, inline


@entry
def replay(
    instance: Instance,
    state: State,
    choosiness: Choosiness,
    edges: Indices,
    rival: NDArray[np.float64],
    costs: NDArray[np.float64],
    missed: Indices,
) -> int:
    """Fill in each future's cost, and say how many were played before the rival was clearly ahead.

    Future f holds the stops from `edges[f]` up to `edges[f + 1]`, in the order of their calls.
    """
    total = squares = 0.0
    for future in range(len(costs)):
        costs[future] = _play(instance, state, choosiness, edges[future], edges[future + 1], missed)
        _back_to_now(instance, state)
        undo(instance, state)
        excess = costs[future] - rival[future]
        total, squares = total + excess, squares + excess * excess
        time_to_test = (future + 1) % SEARCH.futures_between_tests == 0
        if time_to_test and total > SEARCH.give_up_errors * math.sqrt(squares):
            return future + 1
    return len(costs)


@inline
def _play(
    instance: Instance,
    state: State,
    choosiness: Choosiness,
    first: int,
    after: int,
    missed: Indices,
) -> int:
    penalties = 0
    for head in state.heads:
        head.pinned = 0
    for stop in range(first, after):
        if instance.nodes[stop].kind != COLLECT:
            _drive_on(instance, state, instance.nodes[stop].release)
            most = instance.nodes[stop].penalty = most_cost(instance, state, choosiness, stop)
            missed[stop] = not (most > 0 and _take_call(instance, state, stop))
            penalties += missed[stop] * choosiness.losses[stop]
    settle_touched(instance, state, math.inf)
    return state.tally[0].cost + penalties  # type: ignore[no-any-return]


@inline
def _take_call(instance: Instance, state: State, stop: int) -> bool:
    if instance.mixed:
        return place_order(instance, state, stop, NO, 0.0)
    vehicle, rank = cheapest_position(instance, state, stop, NO, 0.0)
    if vehicle >= 0:
        insert(instance, state, vehicle, rank, stop)
    return vehicle >= 0


@inline
def _drive_on(instance: Instance, state: State, now: int) -> None:
    """Pin the stops that each vehicle has set off for by now."""
    for vehicle in range(len(state.heads)):
        head = state.heads[vehicle]
        while head.pinned < head.size and state.slots[vehicle, head.pinned].free < now:
            if _departure(instance, state, vehicle, head.pinned + 1) >= now:
                break
            head.pinned += 1
            own = instance.vehicles[vehicle]
            # A break may come before the departure, so a later `ready` could make it illegal.
            if own.per_second > 0 and not head.started and own.breaks == 0:
                _start(instance, state, vehicle)


@inline
def _departure(instance: Instance, state: State, vehicle: int, rank: int) -> int:
    """When the vehicle sets off for `rank`, if it goes early but never waits on arrival."""
    head, slots = state.heads[vehicle], state.slots[vehicle]
    start = slots[rank].free - instance.nodes[slots[rank].node].service
    if instance.complex_timing:
        start = labels.start_range(instance, state, vehicle, rank)[0]
    depart = labels.latest_departure(instance.slowdown, start, slots[rank - 1].drive)
    return max(depart, head.departure) if rank == 1 else depart


@inline
def _start(instance: Instance, state: State, vehicle: int) -> None:
    """From here on, later calls cannot change when the vehicle set off."""
    head = state.heads[vehicle]
    touch(state, vehicle)
    head.ready, head.started = head.departure, True
    rebuild(instance, state, vehicle)


@inline
def _back_to_now(instance: Instance, state: State) -> None:
    for vehicle in range(len(state.heads)):
        head, own = state.heads[vehicle], instance.vehicles[vehicle]
        head.ready, head.started = own.ready, own.is_out
