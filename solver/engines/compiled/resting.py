"""One leg, for a driver with flexible breaks: each way to rest on it that could be of use.

A *duty* is where a driver stands with the clock and the breaks. Those that reach a stop are kept,
unless another is no worse in every way. A recurring break comes only where a limit forces it, or
where there is waiting to fill: any sooner, it would delay more stops and fall due again sooner.
"""

from hedgeroute.solver.runtime.bundles import copy_rows
from hedgeroute.solver.runtime.compiling import inline
from .layout import MOST_DUTIES, MOST_RESTS, NEVER, NONE, Record, Route, Search, kernel
from .step import arrival_after, covered, latest_start, start_at

# `duties` has those that reached the last stop, those that reach this one, and those on their way.
REACHED, ON_THE_WAY = MOST_DUTIES, 2 * MOST_DUTIES


@kernel
def finish_leg(search: Search, route: Route, row: int) -> None:
    """For the duty in that row: with no further break, and with each that it might take next."""
    vehicle, pauses = search.vehicles[route.vehicle], search.breaks[route.vehicle]
    duty, slot = search.duties[row], search.slots[search.leg_to]
    duty.depart = duty.free if duty.is_off else max(duty.free, slot.release, search.leg_leaves)
    duty.arrive = arrival_after(search, route.vehicle, duty.depart, duty.left)
    duty.start = start_at(search, slot, duty.arrive)
    if duty.start >= NEVER or (duty.depart > slot.depart_by and not duty.is_off):
        return
    finish, duty.deadline, is_due = duty.start + search.leg_stay, NEVER, False
    has_driving, has_work = duty.driving < vehicle.first_work_break, duty.work < vehicle.all_breaks
    if has_work:
        duty.deadline = min(duty.since, duty.depart) + pauses[duty.work].closes
        if finish > duty.deadline:
            is_due, search.blamed_break = True, duty.work
    if has_driving and duty.driven + duty.arrive - duty.depart > pauses[duty.driving].closes:
        duty.deadline = min(duty.deadline, duty.depart + pauses[duty.driving].closes - duty.driven)
        is_due, search.blamed_break = True, duty.driving
    is_owed = search.leg_to == route.end and duty.timed < vehicle.required_breaks
    if search.leg_to == route.end and duty.is_off and not duty.left:
        duty.deadline, is_due = NEVER, False  # the work is over once it is home
    has_timed = duty.timed < vehicle.first_driving_break
    if is_owed or (has_timed and finish > pauses[duty.timed].closes):
        search.blamed_break = duty.timed
    elif not is_due:
        _keep(search, route, row, finish)
    may_wait_for_it = is_owed or duty.timed < vehicle.weighed_breaks  # the load may rise
    if may_wait_for_it or (has_timed and pauses[duty.timed].opens <= finish):
        _try_break(search, route, row, duty.timed)
    if is_due or duty.start - duty.free > duty.arrive - duty.depart:
        if has_driving:
            _try_break(search, route, row, duty.driving)
        if has_work:
            _try_break(search, route, row, duty.work)


@kernel
def _try_break(search: Search, route: Route, row: int, which: int) -> None:
    """As late as costs no time, and before setting off."""
    vehicle, duty = search.vehicles[route.vehicle], search.duties[row]
    pause, is_timed = search.breaks[route.vehicle][which], which < vehicle.first_driving_break
    if pause.room_row != NONE and not _is_light_enough(search, pause):
        return
    late = min(max(duty.arrive, duty.start - pause.duration), duty.deadline)
    is_home = search.leg_to == route.end and duty.timed >= vehicle.required_breaks
    late = min(late, duty.arrive - 1) if is_home else late
    early = min(max(duty.free, duty.depart - pause.duration), duty.deadline)
    soonest = duty.free if pause.mid_drive else duty.arrive
    if is_timed:
        late = _nearest_start(search, pause, late, soonest)
        early = _nearest_start(search, pause, early, duty.free)
    fits_late = soonest <= late and not (is_home and late >= duty.arrive)
    if fits_late:
        _rest(search, route, row, which, late, late > duty.depart or late >= duty.arrive)
    is_of_use = is_timed or duty.free < duty.depart or not pause.mid_drive
    if is_of_use and not (fits_late and early == late):
        sets_off = (
            early > duty.depart and early >= soonest and not (is_home and early >= duty.arrive)
        )
        if sets_off or pause.mid_drive or not duty.is_off:
            _rest(search, route, row, which, early, sets_off)


@inline
def _nearest_start(search: Search, pause: Record, wanted: int, soonest: int) -> int:
    """The last moment of its windows up to the wanted one, or else the first."""
    start = latest_start(search, pause, wanted)
    return start if start >= soonest else start_at(search, pause, soonest)


@inline
def _is_light_enough(search: Search, pause: Record) -> bool:
    needed, loads, fits = search.break_rooms[pause.room_row], search.loads[search.leg_loads], True
    for dimension in range(len(needed)):
        room = loads[dimension].room
        if search.leg_goods or search.leg_pickups:
            room -= search.leg_goods * search.delivery[search.leg_order][dimension]
            room -= search.leg_pickups * search.demand[search.leg_order][dimension]
        fits &= room >= needed[dimension]
    return fits


@kernel
def _rest(search: Search, route: Route, row: int, which: int, start: int, sets_off: bool) -> None:
    """Take that break then, with the drive up to it if it `sets_off` first, and go on."""
    vehicle, duty = search.vehicles[route.vehicle], search.duties[row]
    pause, is_timed = search.breaks[route.vehicle][which], which < vehicle.first_driving_break
    is_spent = duty.rests == MOST_RESTS or search.rest_count == search.rest_limit
    is_home = search.leg_to == route.end and sets_off and duty.arrive <= min(start, duty.deadline)
    if start < duty.free or (start > duty.deadline and not is_home) or start >= NEVER or is_spent:
        return
    copy_rows(search.duties, row + 1, row, 1)
    rested = search.duties[row + 1]
    if sets_off:
        seconds = min(start, duty.arrive) - duty.depart
        rested.left = max(duty.left - covered(search, route.vehicle, duty.depart, start), 1)
        rested.left, rested.is_off = rested.left * (start < duty.arrive), 1
        rested.driven, rested.total = duty.driven + seconds, duty.total + seconds
        rested.since = min(duty.since, duty.depart)
    gains = (pause.restarts_driving and rested.driven) or (
        pause.restarts_work and start > rested.since
    )
    if not (is_timed or gains):
        return
    rested.free = start + pause.duration
    rested.driven = 0 if pause.restarts_driving else rested.driven
    rested.since = max(rested.free, rested.since) if pause.restarts_work else rested.since
    rested.timed += is_timed
    rested.driving += which == duty.driving and which + 1 < vehicle.first_work_break
    rested.work += which == duty.work and which + 1 < vehicle.all_breaks
    rest = search.tried_rests[search.rest_count]
    rest.which, rest.start, rest.earlier, rest.leg_to = which, start, duty.last_rest, search.leg_to
    rest.left, rest.is_off = rested.left, rested.is_off
    rested.last_rest, rested.rests = search.rest_count, duty.rests + 1
    search.rest_count += 1
    finish_leg(search, route, row + 1)


@kernel
def _keep(search: Search, route: Route, row: int, finish: int) -> None:
    """The duty has finished the stop. A figure that has no limit must not tell two apart."""
    vehicle, duty = search.vehicles[route.vehicle], search.duties[row]
    copy_rows(search.duties, row + 1, row, 1)
    new, seconds = search.duties[row + 1], duty.arrive - duty.depart
    new.free, new.total = finish, (duty.total + seconds) * route.counts_driving
    new.driven = (duty.driven + seconds) * (duty.driving < vehicle.first_work_break)
    new.since = min(duty.since, duty.depart) if duty.work < vehicle.all_breaks else 0
    if route.counts_driving and new.total > vehicle.driving_left:
        return
    kept = REACHED
    for other in range(REACHED, REACHED + search.duty_count):
        if _is_no_worse(search.duties[other], new):
            return
    for other in range(REACHED, REACHED + search.duty_count):
        if not _is_no_worse(new, search.duties[other]):
            copy_rows(search.duties, kept, other, 1)
            kept += 1
    if kept < ON_THE_WAY:
        copy_rows(search.duties, kept, row + 1, 1)
        search.duty_count = kept + 1 - REACHED


@inline
def _is_no_worse(one: Record, other: Record) -> bool:
    is_alike = (
        (one.timed == other.timed) & (one.driving == other.driving) & (one.work == other.work)
    )
    is_fresher = (one.driven <= other.driven) & (one.since >= other.since)
    is_ahead = (one.free <= other.free) & (one.rests <= other.rests) & (one.total <= other.total)
    return bool(is_alike & is_fresher & is_ahead)
