"""A legal route's exact times, with its breaks in their places: at the earliest and at the last."""

from hedgeroute.solver.runtime.compiling import inline
from . import breaks
from .duties import lay_out_duty
from .layout import NEVER, SPARE, Record, Route, Search, kernel
from .step import arrival_at, latest_departure, latest_start, start_at


@kernel
def lay_out_times(search: Search, route: Route) -> None:
    """Fill `times`, by rank from the start, for the quickest way home. `rests` gets its breaks."""
    if route.is_flexible:
        lay_out_duty(search, route)
        return
    taken = 0
    for count in range((search.vehicles[route.vehicle].breaks + 1) * route.takes_breaks):
        labels = search.labels[route.end]
        taken = count if labels[count].early < labels[taken].early else taken
    for at in range(route.end, route.start, -1):
        times, label = search.times[at - route.start], search.labels[at][taken]
        times.taken, times.drove, times.paused = taken, label.drove * route.takes_breaks, 0
        taken = label.left * route.takes_breaks
    free, taken = route.ready, 0
    for at in range(route.start + 1, route.end + 1):
        slot, times = search.slots[at], search.times[at - route.start]
        times.rested = _rest(search, route, free, taken, times.drove)
        times.depart = max(times.rested, slot.release, route.leaves)
        arrive = arrival_at(search, route.vehicle, slot, times.depart, search.slots[at - 1].drive)
        times.arrive = arrive if arrive < NEVER else times.depart  # it has no road home
        times.there = _rest(search, route, times.arrive, times.drove, times.taken)
        times.start = times.there if at == route.end else start_at(search, slot, times.there)
        free, taken = times.start + slot.stay, times.taken


@inline
def _rest(search: Search, route: Route, free: int, first: int, after: int) -> int:
    for taken in range(first, after):
        pause = search.breaks[route.vehicle][taken]
        free = breaks.rested_at(pause, free)
        rest = search.rests[route.vehicle][taken]
        rest.which, rest.start = taken, free - pause.duration
    return free


@kernel
def find_last_departures(search: Search, route: Route) -> None:
    """Backwards, so that each stop is reached by its `limit`, or else as early as it can be."""
    leave_by = _home_before_a_break(search, route) if route.is_flexible else NEVER
    for at in range(route.end, route.start, -1):
        slot, times = search.slots[at], search.times[at - route.start]
        # To come sooner than its margin only waits longer here, which is no help to a later stop.
        start_by = latest_start(search, slot, leave_by - slot.stay)
        limit = min(times.limit, max(start_by, times.start - times.margin))
        # A margin that this stop cannot have is still wanted from the stops before it.
        times.limit, drive = max(limit, times.arrive), search.slots[at - 1].drive
        if route.is_flexible:
            leave_by = _leave_around_rests(search, route, at, limit)
        else:
            leave_by = latest_departure(search, route.vehicle, slot, limit, drive)
            times.last = max(leave_by, times.depart)
    if route.takes_breaks:
        _make_room_for_breaks(search, route)


@inline
def _home_before_a_break(search: Search, route: Route) -> int:
    """The last moment, if the day ends before one with a window."""
    timed, count = 0, search.vehicles[route.vehicle].first_driving_break
    for rank in range(search.times[route.end - route.start].taken):
        timed += search.rests[route.vehicle][rank].which < count
    return search.breaks[route.vehicle][timed].closes if timed < count else NEVER


@kernel
def _leave_around_rests(search: Search, route: Route, at: int, limit: int) -> int:
    """Flexible breaks keep their legs. It gives the last finish at the slot before."""
    times, rests = search.times[at - route.start], search.rests[route.vehicle]
    first, most_delay = search.times[at - route.start - 1].taken * (at > route.start + 1), NEVER
    for rank in range(times.taken - 1, times.drove - 1, -1):
        rest = rests[rank]
        most_delay = min(most_delay, _last_start(search, route, rest, NEVER) - rest.start)
        limit -= rest.finish - rest.start
    slot, drive = search.slots[at], search.slots[at - 1].drive
    leave_by = latest_departure(search, route.vehicle, slot, limit, drive)
    leave_by = min(leave_by, times.depart + most_delay)
    times.last = max(leave_by, times.depart)
    for rank in range(times.drove - 1, first - 1, -1):
        rest = rests[rank]
        leave_by = _last_start(search, route, rest, leave_by - (rest.finish - rest.start))
    return leave_by


@inline
def _last_start(search: Search, route: Route, rest: Record, start_by: int) -> int:
    is_timed = rest.which < search.vehicles[route.vehicle].first_driving_break
    pause = search.breaks[route.vehicle][rest.which]
    return min(start_by, pause.closes) if is_timed else start_by


@kernel
def _make_room_for_breaks(search: Search, route: Route) -> None:
    vehicle, labels = route.vehicle, search.labels[SPARE]
    breaks.label_end(search, vehicle, SPARE, search.times[route.end - route.start].limit)
    for at in range(route.end, route.start, -1):
        times = search.times[at - route.start]
        start_by = max(times.limit, times.start)
        breaks.step_backwards(search, vehicle, SPARE, SPARE, at, start_by, times.limit)
        times.last, free = max(labels[times.drove].late, times.depart), times.rested
        for taken in range(times.drove, search.vehicles[vehicle].breaks):
            free = breaks.rested_at(search.breaks[vehicle][taken], free)
            if free <= labels[taken + 1].late:
                times.last = max(times.last, labels[taken + 1].late)
        breaks.rest_backwards(search, vehicle, SPARE)
