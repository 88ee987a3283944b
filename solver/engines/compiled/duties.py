"""A whole route, for a driver with flexible breaks: in mid-drive, recurring, or with conditions.

Nothing is kept from one time to the next, so this is several times slower than `breaks.py`.
"""

from hedgeroute.solver.runtime.bundles import copy_rows
from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import NO_ROAD
from .layout import DEPOT, NONE, RESTS_A_LEG, SPARE, WAYPOINT, Node, Route, Search, kernel
from .legs import drive_from
from .resting import ON_THE_WAY, REACHED, finish_leg
from .slots import fill_slot
from .step import arrival_after, start_at, stay_at


@kernel
def follow_duties(search: Search, route: Route) -> int:
    """It gives a slot that none reaches, or else 0, and the best duty is then the first."""
    _begin(search, route, route.leaves)
    for at in range(route.start + 1, route.end + 1):
        search.leg_loads = at - 1
        if not _step(search, route, at, search.slots[at - 1].drive, search.slots[at].stay):
            return at
    best = search.duties[0]
    for row in range(1, search.duty_count):
        duty = search.duties[row]
        if duty.free < best.free or (duty.free == best.free and duty.rests < best.rests):
            copy_rows(search.duties, 0, row, 1)
    route.home = best.free
    return 0


@kernel
def leaves_room_for_breaks(
    search: Search, route: Route, node: Node, first: int, depot: int, at: int
) -> bool:
    """With an order put in, in one of the ways of `ways.py`."""
    _begin(search, route, route.ready)
    search.leg_order, is_on_board = node.stop, int(node.carrier != NONE)
    for position in range(route.start, route.end):
        slot, after = search.slots[position], search.slots[position + 1]
        previous, search.leg_loads = slot.stop, position
        if position > at and slot.kind == DEPOT:
            search.leg_pickups = 0
        for turn in range(3):
            stop = (depot, node.partner, node.stop)[turn]
            if turn == 1 + (node.partner != NONE) and position == first:
                search.leg_goods = 1 - is_on_board
            if stop != NONE and position == (at if turn == 2 else first):
                fill_slot(search, SPARE, stop)
                if not _step_from(search, route, previous, SPARE):
                    return False
                previous = stop
        if position == at:
            search.leg_goods, search.leg_pickups = -is_on_board, 1
        if previous != slot.stop:
            if not _step_from(search, route, previous, position + 1):
                return False
        elif not _step(search, route, position + 1, slot.drive, after.stay):
            return False
    return True


@kernel
def _begin(search: Search, route: Route, leaves: int) -> None:
    vehicle, duty = search.vehicles[route.vehicle], search.duties[0]
    duty.free, duty.driven, duty.since = route.ready, vehicle.driven, vehicle.working_since
    duty.driving, duty.work = vehicle.first_driving_break, vehicle.first_work_break
    duty.timed, duty.rests, duty.total, duty.last_rest = 0, 0, 0, NONE
    search.duty_count, search.rest_count, search.blamed_break, search.leg_leaves = 1, 0, 0, leaves
    search.leg_goods = search.leg_pickups = 0


@kernel
def _step_from(search: Search, route: Route, previous: int, at: int) -> bool:
    slot, place = search.slots[at], search.nodes[previous].place
    drive = drive_from(search, search.vehicles[route.vehicle], place, slot.place)
    stay = stay_at(search, route.vehicle, previous, search.nodes[slot.stop])
    return _step(search, route, at, drive, stay * (slot.kind != WAYPOINT))


@kernel
def _step(search: Search, route: Route, at: int, drive: int, stay: int) -> bool:
    count, search.duty_count = search.duty_count, 0
    search.leg_to, search.leg_stay = at, stay
    search.rest_limit = search.rest_count + RESTS_A_LEG
    for row in range(count if drive < NO_ROAD else 0):
        copy_rows(search.duties, ON_THE_WAY, row, 1)
        search.duties[ON_THE_WAY].left, search.duties[ON_THE_WAY].is_off = drive, 0
        finish_leg(search, route, ON_THE_WAY)
    copy_rows(search.duties, 0, REACHED, search.duty_count)
    return bool(search.duty_count)


@kernel
def lay_out_duty(search: Search, route: Route) -> None:
    """Fill `times` and `rests`, as the best duty has them."""
    follow_duties(search, route)
    count, rests = _read_rests(search, route), search.rests[route.vehicle]
    free, taken = route.ready, 0
    for at in range(route.start + 1, route.end + 1):
        slot, times = search.slots[at], search.times[at - route.start]
        while taken < count and rests[taken].leg_to == at and not rests[taken].is_off:
            free, taken = rests[taken].finish, taken + 1
        times.rested, times.drove, times.paused = free, taken, 0
        times.depart = free = max(free, slot.release, route.leaves)
        left = search.slots[at - 1].drive
        while taken < count and rests[taken].leg_to == at and rests[taken].left:
            times.paused += rests[taken].finish - rests[taken].start
            free, left, taken = rests[taken].finish, rests[taken].left, taken + 1
        times.arrive = free = arrival_after(search, route.vehicle, free, left)
        while taken < count and rests[taken].leg_to == at:
            free, taken = rests[taken].finish, taken + 1
        times.there, times.taken = free, taken
        times.start = free if at == route.end else start_at(search, slot, free)
        free = times.start + slot.stay


@inline
def _read_rests(search: Search, route: Route) -> int:
    count: int = search.duties[0].rests
    index = search.duties[0].last_rest
    for rank in range(count - 1, -1, -1):
        tried, rest = search.tried_rests[index], search.rests[route.vehicle][rank]
        rest.which, rest.start, rest.leg_to = tried.which, tried.start, tried.leg_to
        rest.left, rest.is_off, index = tried.left, tried.is_off, tried.earlier
        rest.finish = rest.start + search.breaks[route.vehicle][rest.which].duration
    return count
