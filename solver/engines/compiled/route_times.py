"""The earliest and the latest times along a route, and when a `max_duration` lets it leave."""

import math

from hedgeroute.solver.model.vehicles import UNLIMITED
from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import NO_ROAD
from . import breaks
from .duties import follow_duties
from .layout import NEVER, WAYPOINT, Route, Search, kernel
from .legs import drive_from, lengths_from, metres_between
from .slots import report, size_of
from .step import arrival_at, latest_departure, latest_start, start_at, stay_at

_TIME_WINDOW, _BREAK = int(Rule.TIME_WINDOW), int(Rule.BREAK)
_MAX_DURATION, _UNREACHABLE = int(Rule.MAX_DURATION), int(Rule.UNREACHABLE)


@kernel
def measure(search: Search, route: Route, first: int, last: int) -> None:
    """The legs to the slots at these positions, and the stays there."""
    vehicle, slots = search.vehicles[route.vehicle], search.slots
    for at in range(first, last + 1):
        before, slot = slots[at - 1], slots[at]
        before.leg = before.metres = lengths_from(search, vehicle, before.place)[slot.place]
        if not vehicle.counts_metres:
            before.metres = metres_between(search, vehicle, before.place, slot.place)
        before.drive = drive_from(search, vehicle, before.place, slot.place)
        slot.stay = stay_at(search, route.vehicle, before.stop, search.nodes[slot.stop])
        slot.stay *= slot.kind != WAYPOINT
        if size_of(route) == 0 and not vehicle.is_out:  # it need not drive to its end
            before.leg = before.metres = before.drive = 0
        if before.drive >= NO_ROAD and search.explains:
            report(search, _UNREACHABLE, at, 0, 0)
            before.leg = before.metres = before.drive = 0
        route.length, route.metres = route.length + before.leg, route.metres + before.metres
        route.drives, route.stays = route.drives + before.drive, route.stays + slot.stay


@kernel
def time_forwards(search: Search, route: Route, first: int, changed_until: int) -> int:
    """Breaks aside, from `first` on, until nothing changes. It gives a missed slot, or 0."""
    slots = search.slots
    for at in range(first, route.end + 1):
        before, slot = slots[at - 1], slots[at]
        slot.arrive = arrival_at(search, route.vehicle, slot, before.free, before.drive)
        free = start_at(search, slot, slot.arrive) + slot.stay
        if free >= NEVER:
            return at
        if at > changed_until and free == slot.free:
            break
        slot.free = free
    return 0


@kernel
def label_forwards(search: Search, route: Route, first: int) -> int:
    """The same with breaks."""
    for at in range(first, route.end + 1):
        slot, drive = search.slots[at], search.slots[at - 1].drive
        if breaks.step_forwards(search, route.vehicle, at - 1, at, at, drive, slot.stay) >= NEVER:
            return at
    return 0


@kernel
def time_backwards(search: Search, route: Route, last: int, changed_from: int) -> None:
    """The latest times and the sums, from `last` back to the start, until nothing changes."""
    slots, sums_up = search.slots, search.timed or not search.pickups_only
    for at in range(last, route.start - 1, -1):
        slot, after = slots[at], slots[at + 1]
        start_by = latest_start(search, after, after.latest - after.stay)
        latest = latest_departure(search, route.vehicle, after, start_by, slot.drive)
        if not sums_up and at < changed_from and latest == slot.latest:
            break
        slot.latest = latest
        if sums_up:
            node, drive = search.nodes[slot.stop], after.arrive - max(slot.free, after.release)
            due, for_the_rest = min(node.due, slot.closes), after.punctual - drive - slot.stay
            slot.work = drive + after.stay + after.work
            slot.least_work = slot.drive + after.stay + after.least_work
            slot.punctual, slot.wait_rate = min(due, for_the_rest), node.wait_rate + after.wait_rate
            slot.late_rate = node.late_rate if due < for_the_rest else after.late_rate
    if search.vehicles[route.vehicle].breaks == 0:
        return
    for at in range(last + 1, route.start, -1):
        breaks.step_backwards(search, route.vehicle, at, at - 1, at, NEVER, NEVER)
        breaks.rest_backwards(search, route.vehicle, at - 1)


@kernel
def time_route(search: Search, route: Route, lacks_a_visit: bool) -> None:
    """All of its times. While violations are explained, a missed limit is waived and it goes on.

    Flexible breaks wait until it has its last visit to a depot, which they may depend on.
    """
    vehicle, end = search.vehicles[route.vehicle], search.slots[route.end]
    home_by, route.takes_breaks = end.closes, vehicle.breaks > 0
    moves = size_of(route) > 0 or vehicle.is_out > 0
    route.is_flexible = vehicle.is_flexible > 0 and moves and not lacks_a_visit
    route.counts_driving = vehicle.driving_left < UNLIMITED // 2 and vehicle.is_flexible > 0
    end.closes = UNLIMITED if search.explains else home_by
    missed = _leave_at(search, route, route.ready)
    while missed and search.explains:
        _waive(search, route, missed)
        missed = _leave_at(search, route, route.ready)
    if size_of(route) == 0 and missed:  # it goes home all the same
        start = search.slots[route.start]
        end.arrive = end.free = start.free + (start.drive if start.drive < NO_ROAD else 0)
        route.takes_breaks = route.is_flexible = 0
    elif missed:
        report(search, _TIME_WINDOW, abs(missed), 0, 0)
        return
    if search.explains:
        end.closes = max(home_by, homecoming(search, route))
    if not route.started and size_of(route) and not _keep_duration(search, route):
        report(search, _MAX_DURATION, route.end, 0, 0)
        if not search.explains:
            return
        _leave_at(search, route, route.ready)
    node = search.nodes[end.stop]
    end.latest, end.punctual, end.late_rate = end.closes, node.due, node.late_rate
    end.work, end.least_work, end.wait_rate = 0, 0, 0.0
    breaks.label_end(search, route.vehicle, route.end, end.closes)
    time_backwards(search, route, route.end - 1, route.start)


@kernel
def _leave_at(search: Search, route: Route, leaves: int) -> int:
    """The position of a slot that is then missed, negative if only for a break, or else 0."""
    route.leaves = search.slots[route.start].free = leaves
    breaks.label_start(search, route)
    missed = time_forwards(search, route, route.start + 1, route.end)
    if route.is_flexible and not missed:
        return -follow_duties(search, route)
    if missed or not route.takes_breaks:
        return missed
    return -label_forwards(search, route, route.start + 1)


@inline
def homecoming(search: Search, route: Route) -> int:
    """At the earliest."""
    if route.is_flexible:
        return route.home  # type: ignore[no-any-return]
    home: int = NEVER if route.takes_breaks else search.slots[route.end].free
    for taken in range((search.vehicles[route.vehicle].breaks + 1) * route.takes_breaks):
        home = min(home, search.labels[route.end][taken].early)
    return home


@kernel
def _waive(search: Search, route: Route, missed: int) -> None:
    """Lateness is reported later, from the times that come of this."""
    slot, vehicle = search.slots[abs(missed)], search.vehicles[route.vehicle]
    count, has_recurring = vehicle.breaks, vehicle.all_breaks > vehicle.first_driving_break
    if missed < 0 and route.counts_driving:
        route.counts_driving = 0
    elif missed < 0 and has_recurring and slot.closes < UNLIMITED:  # a driver rests, and is late
        slot.closes = UNLIMITED
    elif missed < 0 and route.is_flexible:
        report(search, _BREAK, -missed, 0, search.blamed_break)
        route.is_flexible = 0
    elif missed < 0:
        pause = count - 1  # the last that is due by then, or else the first that may be left
        for taken in range(count - 1, -1, -1):
            pause = taken if search.labels[-missed - 1][taken].early < NEVER else pause
        for taken in range(pause, count):
            pause = taken if search.breaks[route.vehicle][taken].closes < slot.free else pause
        report(search, _BREAK, -missed, 0, pause)
        route.takes_breaks = 0
    elif slot.arrive >= NEVER:
        report(search, _TIME_WINDOW, missed, 0, 0)
        slot.depart_by = UNLIMITED
    elif route.is_flexible:
        slot.closes = UNLIMITED
    else:
        slot.closes = UNLIMITED
        slot.closes = start_at(search, slot, slot.arrive)
        for taken in range(count):
            slot.closes += search.breaks[route.vehicle][taken].duration


@kernel
def _keep_duration(search: Search, route: Route) -> bool:
    """Find the first departure that keeps the `max_duration`, if there is one.

    Leaving later never brings a vehicle home sooner. So none before `home - max_duration` will do.
    """
    longest, home = search.vehicles[route.vehicle].max_duration, homecoming(search, route)
    while home - route.leaves > longest:
        leaves, duration = home - longest, home - route.leaves
        leaves = max(leaves, _first_hopeful_departure(search, route, home))
        if leaves >= UNLIMITED or _leave_at(search, route, leaves):
            return False
        home = homecoming(search, route)
        if route.is_flexible and home - leaves >= duration:  # it has no waiting left to save
            return False
    return True


@kernel
def _first_hopeful_departure(search: Search, route: Route, home: int) -> int:
    """A route may be too long even without any waiting. It then stays so until a break can be taken
    before it leaves, or until it comes home after the rush hour in which it leaves now.
    """
    vehicle, factor, rush_ends = search.vehicles[route.vehicle], 1.0, 0
    for index in range(len(search.slowdown[route.vehicle])):
        span = search.slowdown[route.vehicle][index]
        if span.begins <= route.leaves < span.ends:
            factor, rush_ends = span.factor, int(span.ends)
    work = delay = 0
    for at in range(route.start, route.end):
        drive = search.slots[at].drive
        work += drive + search.slots[at + 1].stay
        delay += math.ceil(drive * factor - 1e-6) - drive
    first_rested, rested = NEVER, route.ready
    for taken in range(vehicle.breaks * route.takes_breaks):
        pause = search.breaks[route.vehicle][taken]
        rested = breaks.rested_at(pause, rested)
        if rested > route.leaves and pause.closes < home:
            work, first_rested = work + pause.duration, min(first_rested, rested)
    if work > vehicle.max_duration:
        return first_rested
    if work + delay > vehicle.max_duration:
        return min(first_rested, rush_ends - vehicle.max_duration)
    return route.leaves  # type: ignore[no-any-return]
