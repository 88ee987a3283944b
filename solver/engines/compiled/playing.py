"""Playing futures against fixed routes, with no view ahead: each call is inserted as it comes.

A call with a value is taken if that covers its cost and a *bid price* on the time and the room that
it uses up. Those prices rise as the fleet's spare time and room run short of the calls to come.
"""

import math

from hedgeroute.solver.model.vehicles import UNLIMITED
from hedgeroute.solver.runtime.compiling import inline
from .insertion import insert_order
from .layout import COLLECT, NEVER, Node, Record, Route, Search, kernel
from .route_cost import settle_touched
from .rules import is_legal
from .slots import touch, undo
from .step import latest_departure

_FUTURES_BETWEEN_TESTS = 16  # of whether it is losing; fewer would be mostly noise
_GIVE_UP_ERRORS = 0.7  # standard errors behind its rival; low, since most changes lose
# Even shares of what is spare that a call may use, beyond the usual service or load. Over 1, since
# most calls that are taken use less than they are allowed.
_ALLOWANCE = 1.3


@kernel
def play_futures(search: Search) -> bool:
    """Fill in each future's `costs`. False, and sooner, if the rival is clearly ahead.

    Future f holds the stops from `chosen[f]` up to `chosen[f + 1]`, in the order of their calls.
    """
    total = squares = search.blink_rate = 0.0
    search.accepted_absent_count = 0
    for future in range(len(search.costs)):
        search.costs[future] = _play(search, search.chosen[future], search.chosen[future + 1])
        undo(search)
        excess = search.costs[future] - search.rival_costs[future]
        total, squares = total + excess, squares + excess * excess
        time_to_test = (future + 1) % _FUTURES_BETWEEN_TESTS == 0 and future + 1 < len(search.costs)
        if time_to_test and total > _GIVE_UP_ERRORS * math.sqrt(squares):
            return False
    return True


@kernel
def _play(search: Search, first: int, after: int) -> int:
    losses = 0
    for vehicle in range(len(search.vehicles)):
        route = search.routes[vehicle]
        route.pinned = route.start + search.summaries[vehicle].pinned
    for stop in range(first, after):
        node, call = search.nodes[stop], search.calls[stop]
        if node.kind != COLLECT:
            for vehicle in range(len(search.vehicles)):
                _drive_on(search, search.routes[vehicle], node.release)
            node.penalty = _most_cost(search, node, call) if call.is_valued else call.loss
            call.missed = not (node.penalty > 0 and insert_order(search, stop, math.inf))
            losses += call.missed * call.loss
    settle_touched(search, math.inf)
    return search.cost + losses  # type: ignore[no-any-return]


@kernel
def _drive_on(search: Search, route: Route, now: int) -> None:
    """Pin the stops that the vehicle has set off for by now, if it never waits on arrival."""
    vehicle = search.vehicles[route.vehicle]
    while route.pinned + 1 < route.end and search.slots[route.pinned].free < now:
        slot, finish = search.slots[route.pinned + 1], NEVER
        for taken in range(vehicle.breaks + 1):
            finish = min(finish, search.labels[route.pinned + 1][taken].early)
        start = (finish if vehicle.breaks else slot.free) - slot.stay
        drive = search.slots[route.pinned].drive
        depart = latest_departure(search, route.vehicle, slot, start, drive)
        if max(depart, route.departure) >= now:
            break
        route.pinned += 1
        # A break may come before the departure, so a later `ready` could make it illegal.
        is_plain = not (vehicle.breaks or vehicle.is_flexible) and vehicle.max_duration >= UNLIMITED
        if vehicle.per_second > 0 and not route.started and is_plain:
            touch(search, route)
            route.ready, route.started = route.departure, 1
            is_legal(search, route, 0)


@inline
def _most_cost(search: Search, node: Node, call: Record) -> int:
    """The most that a call with a value may add to the routes' cost."""
    most, share = float(call.loss), _ALLOWANCE / call.calls_left
    for dimension in range(len(search.usual_load) if search.room_price > 0 else 0):
        room = 0.0
        for vehicle in range(len(search.vehicles)):
            if not search.barred[node.stop][vehicle]:
                room += max(search.holds[vehicle][dimension].least, 0)
        load = max(search.demand[node.stop][dimension], search.delivery[node.stop][dimension])
        most -= search.room_price * load / (search.usual_load[dimension] + share * room + 1)
    if search.time_price > 0:
        allowance = search.usual_service + share * _spare_time(search, node) + 1
        per_second = search.time_price / allowance
        most -= per_second * call.service * (1 - search.paid)
        most /= 1 + per_second * search.seconds_per_cost
    return int(most)


@inline
def _spare_time(search: Search, node: Node) -> float:
    """How much sooner than they must the vehicles that may take the call could be home."""
    seconds = 0.0
    for vehicle in range(len(search.vehicles)):
        end = search.routes[vehicle].end
        home = max(search.slots[end].free, node.release + search.slots[end - 1].drive)
        if not search.barred[node.stop][vehicle]:
            seconds += max(search.slots[end].latest - home, 0)
    return seconds
