"""About what one more stop adds to a route's cost, in constant time."""

import math
from typing import NamedTuple

from hedgeroute.solver.model.vehicles import UNLIMITED
from hedgeroute.solver.runtime.compiling import inline
from . import breaks
from .layout import NEVER, NONE, SPARE, Node, Record, Route, Search, kernel
from .legs import drive_from, drive_to, metres_between
from .loads import expected_excess
from .route_cost import paid_seconds
from .slots import fill_slot, size_of
from .steering import added_by_seconds
from .step import arrival_at, start_at, stay_at
from .time_cost import LAG_SPREADS

_ROUNDING = 8  # the most seconds, or metres, that whole numbers can hide in a detour
_TAIL_WEIGHT = 2.0  # the tightest later stop counts so often, for others that are nearly as tight


class Approach(NamedTuple):
    """How a vehicle comes to the stop, and what other new stops before it have added."""

    free: int
    stop: int  # the one that it comes from
    place: int
    work: int
    leave_by: int
    cost: float


@inline
def longest_detour(search: Search, route: Route, node: Node, most: float) -> int:
    """In length: any longer one passes a limit, or costs over `most` in driving and hours."""
    vehicle = search.vehicles[route.vehicle]
    longest = float(vehicle.metres_left - route.metres if vehicle.counts_metres else UNLIMITED)
    if vehicle.max_duration < UNLIMITED and vehicle.pace > 0 and not search.has_setup:
        spare = vehicle.max_duration - search.slots[route.start].least_work - node.service
        longest = min(longest, (spare + _ROUNDING) / vehicle.pace + _ROUNDING)
    if size_of(route) == 0 and route.vehicle == search.favoured:
        return int(longest)
    if vehicle.per_length > 0:
        longest = min(longest, most / vehicle.per_length)
    rate = vehicle.per_length + vehicle.per_second * vehicle.pace
    if vehicle.per_second > 0 and rate > 0 and size_of(route):
        idle = route.duration - search.slots[route.start].work
        longest = min(longest, (most - vehicle.per_second * (node.service - idle)) / rate)
    return int(max(longest, -NEVER))


@inline
def added_time_cost(
    search: Search, route: Route, at: int, node: Node, approach: Approach, most: float
) -> float:
    """Of the stop after the slot `at`. Infinite if it does not fit, and maybe if above `most`."""
    vehicle, start_slot = search.vehicles[route.vehicle], search.slots[route.start]
    before, after = search.slots[at], search.slots[at + 1]
    there = drive_to(search, vehicle, approach.place, node.place)
    onward = drive_from(search, vehicle, node.place, after.place)
    stay, next_stay = stay_at(search, route.vehicle, approach.stop, node), after.stay
    if search.has_setup:
        next_stay = stay_at(search, route.vehicle, node.stop, search.nodes[after.stop])
    arrive = arrival_at(search, route.vehicle, node, approach.free, there)
    start = start_at(search, node, arrive)
    later = arrival_at(search, route.vehicle, after, start + stay, onward)
    next_free = start_at(search, after, later) + next_stay
    if next_free > after.latest:
        return math.inf
    cost: float = vehicle.per_second_of_stay * (stay + next_stay - after.stay)
    home = search.slots[route.end].free
    if vehicle.max_duration < UNLIMITED and not route.started:
        until_next = start_slot.least_work - before.least_work + approach.work + there
        until_next += stay + onward
        leave_by = min(after.latest - next_stay, node.closes + stay + onward) - until_next
        earliest_home = max(next_free + after.least_work, home * search.metric)
        shortest = max(until_next + next_stay + after.least_work, earliest_home - leave_by)
        last_leaving = max(start_slot.latest, home * (1 - search.metric))
        if max(shortest, earliest_home - last_leaving) > vehicle.max_duration:
            return math.inf
    if search.rush_begins < search.rush_ends:
        there = arrive - max(approach.free, node.release)
        onward = later - max(start + stay, after.release)
    later_home = later + next_stay + after.work
    later_home = max(home, later_home) if at + 1 < route.end else later_home
    if vehicle.per_second > 0:
        until_there = start_slot.work - before.work + approach.work + there
        # Whoever is late anyway is only not to be later.
        start_by = max(min(node.due, after.punctual - onward - stay), arrive)
        work = until_there + stay + onward + next_stay + after.work
        leave_by = min(approach.leave_by, start_by - until_there)
        last_drive = search.slots[route.end - 1].drive if at + 1 < route.end else onward
        paid = paid_seconds(search, route, later_home, last_drive, work, leave_by)
        cost += vehicle.per_second * (paid - route.duration)
    if search.seconds_squared > 0:
        cost += added_by_seconds(
            search, route, approach.work + there + stay + onward - before.drive
        )
    if cost >= most:
        return math.inf
    lost = 0  # of the later stops' slack, to breaks
    if vehicle.breaks and approach.stop == before.stop:
        finish = _finish_with_breaks(search, route, at, node, stay, next_stay)
        slack = breaks.slack_at(search, route.vehicle, at + 1)
        if slack < 0:
            return math.inf
        lost = max(after.latest - next_free - slack, 0)
        arrive, start = (finish - stay, finish - stay) if finish - stay > start else (arrive, start)
    if not search.timed:
        return cost
    was_due = after.arrive + max(approach.free - before.free, 0) * (approach.stop == before.stop)
    push = max(later + next_stay - after.stay - was_due, 0)
    cost += delay_cost(search, node, there, arrive, start)
    cost += push_cost(search, after, after.punctual - later - lost, push, there)
    # The first of the later stops feels the whole push, and the last what waiting leaves of it.
    return cost + after.wait_rate * (push + max(later_home - home, 0)) / 2  # type: ignore[no-any-return]


@kernel
def _finish_with_breaks(
    search: Search, route: Route, at: int, node: Node, stay: int, next_stay: int
) -> int:
    """The stop's first. The spare labels are then those of the next stop."""
    vehicle = route.vehicle
    there = drive_to(search, search.vehicles[vehicle], search.slots[at].place, node.place)
    onward = drive_from(search, search.vehicles[vehicle], node.place, search.slots[at + 1].place)
    fill_slot(search, SPARE, node.stop)
    finish = breaks.step_forwards(search, vehicle, at, SPARE, SPARE, there, stay)
    breaks.step_forwards(search, vehicle, SPARE, SPARE, at + 1, onward, next_stay)
    return finish


@kernel
def keeps_totals(search: Search, route: Route, node: Node, first: int, depot: int, at: int) -> bool:
    """The way stays within the vehicle's metres and seconds of driving."""
    vehicle, slots = search.vehicles[route.vehicle], search.slots
    metres, drives = route.metres - slots[at].metres, route.drives - slots[at].drive
    place, rejoins = slots[first].place, slots[first + 1].stop if at > first else NONE
    for stop in (depot, node.partner, rejoins, node.stop, slots[at + 1].stop):
        if stop == NONE:
            continue
        if stop == node.stop and at > first:
            metres, drives = metres - slots[first].metres, drives - slots[first].drive
            place = slots[at].place
        there = search.nodes[stop].place
        metres += metres_between(search, vehicle, place, there)
        drives, place = drives + drive_from(search, vehicle, place, there), there
    return bool(metres <= vehicle.metres_left and drives <= vehicle.driving_left)


@inline
def _spread(search: Search, drive: int) -> float:
    variance = (search.drive_variance + search.day_variance) * float(drive) ** 2
    return math.sqrt(search.usual_spread**2 + variance)


@inline
def delay_cost(search: Search, node: Node, drive: int, arrive: int, start: int) -> float:
    """Of a new stop's own lateness and waiting."""
    spread = _spread(search, drive)
    late = expected_excess(node.due - arrive - LAG_SPREADS * spread, spread)
    return node.late_rate * late + node.wait_rate * (start - node.waits_from)  # type: ignore[no-any-return]


@inline
def push_cost(search: Search, slot: Record, slack: int, push: int, drive: int) -> float:
    """Of the lateness from this slot on, if it is pushed so far, to so much slack."""
    spread = _spread(search, drive)
    left = slack - LAG_SPREADS * spread
    growth = expected_excess(left, spread) - expected_excess(left + push, spread)
    return _TAIL_WEIGHT * slot.late_rate * growth  # type: ignore[no-any-return]
