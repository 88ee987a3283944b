"""Exact timing with breaks, several windows and rush hours.

A *label* holds one time for each number of breaks taken so far. A break is taken at a stop, either
before setting off or on arrival. Labels are worked out only when an insertion asks for them.
Even the long functions are inlined: handing all the arrays to a kernel doubles a search's time.
"""

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import NEVER, Instance, State
from hedgeroute.solver.runtime.compiling import inline, kernel
from hedgeroute.solver.travel import NO_ROAD, slowdown, speed

Label = NDArray[np.int64]

arrival = inline(slowdown.arrival)
latest_departure = inline(slowdown.latest_departure)
_at_speed = inline(speed.at_speed)


@inline
def drive_seconds(instance: Instance, vehicle: int, origin: int, target: int) -> int:
    """This vehicle's free-flowing time between two places."""
    return _at_speed(instance.seconds[origin, target], instance.vehicles[vehicle].speed_factor)


@inline
def drive_seconds_in(instance: Instance, vehicle: int, origin: int, target: int) -> int:
    """The same, for many origins and one target."""
    return _at_speed(instance.seconds_in[target, origin], instance.vehicles[vehicle].speed_factor)


@inline
def _rest(instance: Instance, vehicle: int, label: Label) -> None:
    for taken in range(instance.vehicles[vehicle].breaks):
        pause = instance.breaks[vehicle, taken]
        if label[taken] <= pause.closes:
            label[taken + 1] = min(
                label[taken + 1], max(label[taken], pause.opens) + pause.duration
            )


@inline
def _rest_backwards(instance: Instance, vehicle: int, label: Label) -> None:
    for taken in range(instance.vehicles[vehicle].breaks - 1, -1, -1):
        pause = instance.breaks[vehicle, taken]
        start = min(label[taken + 1] - pause.duration, pause.closes)
        if start >= pause.opens:
            label[taken] = max(label[taken], start)


@inline
def first_start(instance: Instance, node: int, arrive: int) -> int:
    """The earliest start in any of the node's windows, or `NEVER`."""
    for window in range(instance.windows.shape[1]):
        if arrive <= instance.windows[node, window, 1]:
            return max(arrive, instance.windows[node, window, 0])
    return NEVER


@inline
def _last_start(instance: Instance, node: int, limit: int) -> int:
    for window in range(instance.windows.shape[1] - 1, -1, -1):
        if limit >= instance.windows[node, window, 0]:
            return min(limit, instance.windows[node, window, 1])
    return -NEVER


@inline
def _drive(instance: Instance, vehicle: int, origin: int, node: int, label: Label) -> None:
    """From being free at the place `origin` to arriving at the node."""
    target = instance.nodes[node]
    seconds = drive_seconds(instance, vehicle, origin, target.place)
    _rest(instance, vehicle, label)
    for taken in range(instance.vehicles[vehicle].breaks + 1):
        depart = max(label[taken], target.release)
        possible = depart <= min(target.depart_by, target.closes) and seconds < NO_ROAD
        label[taken] = arrival(instance.slowdown, depart, seconds) if possible else NEVER


@inline
def visit(instance: Instance, vehicle: int, origin: int, node: int, label: Label) -> bool:
    """From being free at the place `origin` to being free at the node, if that can be done."""
    _drive(instance, vehicle, origin, node, label)
    _rest(instance, vehicle, label)
    possible = False
    for taken in range(instance.vehicles[vehicle].breaks + 1):
        label[taken] = first_start(instance, node, label[taken]) + instance.nodes[node].service
        possible |= label[taken] < NEVER
    return possible


@inline
def copy(source: Label, target: Label) -> None:
    """Overwrite one label with another, without allocating."""
    for taken in range(len(source)):
        target[taken] = source[taken]


@inline
def extend_early(instance: Instance, state: State, vehicle: int, rank: int) -> None:
    """Bring the route's earliest times up to date, as far as `rank`."""
    head, slots, early = state.heads[vehicle], state.slots[vehicle], state.early[vehicle]
    if head.early_count == 0:
        for taken in range(early.shape[1]):
            early[0, taken] = NEVER
        early[0, 0] = head.ready
        head.early_count = 1
    while head.early_count <= rank:
        at = head.early_count
        copy(early[at - 1], early[at])
        visit(instance, vehicle, slots[at - 1].place, slots[at].node, early[at])
        head.early_count += 1


@inline
def _extend_late(instance: Instance, state: State, vehicle: int, rank: int) -> None:
    head, slots, late = state.heads[vehicle], state.slots[vehicle], state.late[vehicle]
    breaks, end = instance.vehicles[vehicle].breaks, head.size + 1
    while head.late_count <= end - rank:
        back = head.late_count
        label, here = late[back], slots[end - back]
        for taken in range(breaks + 1):
            if back == 0:
                label[taken] = instance.nodes[here.node].closes if taken == breaks else -NEVER
                continue
            target = instance.nodes[slots[end - back + 1].node]
            seconds = drive_seconds(instance, vehicle, here.place, target.place)
            depart = latest_departure(instance.slowdown, late[back - 1, taken], seconds)
            depart = min(depart, target.depart_by)
            label[taken] = depart if depart >= target.release else -NEVER
        _rest_backwards(instance, vehicle, label)
        for taken in range(breaks + 1):
            limit = label[taken] - instance.nodes[here.node].service
            label[taken] = _last_start(instance, here.node, limit)
        _rest_backwards(instance, vehicle, label)
        head.late_count += 1


@inline
def exact_fit(
    instance: Instance, state: State, vehicle: int, rank: int, stop: int
) -> tuple[int, int]:
    """The stop's first start after `rank`, and the rest's slack then: negative if it misfits."""
    slots, label = state.slots[vehicle], state.label
    extend_early(instance, state, vehicle, rank)
    copy(state.early[vehicle, rank], label)
    if not visit(instance, vehicle, slots[rank].place, stop, label):
        return NEVER, -1
    finish, slack = NEVER, -1
    for taken in range(instance.vehicles[vehicle].breaks + 1):
        finish = min(finish, label[taken])
    _drive(instance, vehicle, instance.nodes[stop].place, slots[rank + 1].node, label)
    _extend_late(instance, state, vehicle, rank + 1)
    latest = state.late[vehicle, state.heads[vehicle].size - rank]
    for taken in range(instance.vehicles[vehicle].breaks + 1):
        slack = max(slack, latest[taken] - label[taken])
    return finish - instance.nodes[stop].service, slack


@kernel
def is_in_time(instance: Instance, state: State, vehicle: int) -> bool:
    """Can the vehicle serve its route, take every break and be home in time?"""
    end, breaks = state.heads[vehicle].size + 1, instance.vehicles[vehicle].breaks
    extend_early(instance, state, vehicle, end)
    return state.early[vehicle, end, breaks] < NEVER  # type: ignore[no-any-return]


@kernel
def homecoming(instance: Instance, state: State, vehicle: int) -> int:
    """The first arrival at the route's end that leaves every break in time, or `NEVER`.

    Breaks may be taken while a vehicle that has not started waits until it is `ready`.
    """
    head, own, label = state.heads[vehicle], instance.vehicles[vehicle], state.label
    start = state.early[vehicle, 0]
    for taken in range(len(start)):
        start[taken] = NEVER
    start[0], head.early_count = head.ready if head.started else own.ready, 1
    _rest(instance, vehicle, start)
    for taken in range(own.breaks + 1):
        start[taken] = max(start[taken], head.ready)
    if not is_in_time(instance, state, vehicle):
        return NEVER
    copy(state.early[vehicle, head.size], label)
    _drive(instance, vehicle, state.slots[vehicle, head.size].place, own.end, label)
    first, last = NEVER, instance.nodes[own.end].closes
    for taken in range(own.breaks, -1, -1):
        first = min(first, label[taken]) if label[taken] <= last else first
        if taken > 0:
            pause = instance.breaks[vehicle, taken - 1]
            last = min(last - pause.duration, pause.closes)
            last = last if last >= pause.opens else -NEVER
    return first


@inline
def earliest(instance: Instance, state: State, vehicle: int, rank: int) -> int:
    """The first finish at a slot whose label is up to date."""
    first = NEVER
    for taken in range(instance.vehicles[vehicle].breaks + 1):
        first = min(first, state.early[vehicle, rank, taken])
    return first


@inline
def start_range(instance: Instance, state: State, vehicle: int, rank: int) -> tuple[int, int]:
    """The first and the last start at `rank` that leave the rest of the route in time."""
    extend_early(instance, state, vehicle, rank)
    _extend_late(instance, state, vehicle, rank)
    service, first, last = instance.nodes[state.slots[vehicle, rank].node].service, NEVER, -NEVER
    latest = state.late[vehicle, state.heads[vehicle].size + 1 - rank]
    for taken in range(instance.vehicles[vehicle].breaks + 1):
        start = state.early[vehicle, rank, taken] - service
        if start <= latest[taken]:
            first, last = min(first, start), max(last, latest[taken])
    return first, last


@kernel
def first_departure(instance: Instance, state: State, vehicle: int, rank: int) -> int:
    """The first departure for `rank` that leaves the rest in time. A break may have to go first."""
    extend_early(instance, state, vehicle, rank - 1)
    _extend_late(instance, state, vehicle, rank)
    slots, label, first = state.slots[vehicle], state.label, NEVER
    copy(state.early[vehicle, rank - 1], label)
    _rest(instance, vehicle, label)
    latest = state.late[vehicle, state.heads[vehicle].size + 1 - rank]
    for taken in range(instance.vehicles[vehicle].breaks + 1):
        depart = max(label[taken], instance.nodes[slots[rank].node].release)
        if depart <= latest_departure(instance.slowdown, latest[taken], slots[rank - 1].drive):
            first = min(first, depart)
    return first
