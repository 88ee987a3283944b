"""The room in a vehicle along its route, and the chance that uncertain loads overflow it."""

import math

from hedgeroute.solver.model import risk
from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.runtime.compiling import inline
from .layout import COLLECT, DEPOT, NEVER, NONE, Node, Route, Search, kernel
from .slots import report

expected_excess = inline(risk.expected_excess)

_CAPACITY = int(Rule.CAPACITY)
_NEGLIGIBLE_SPREADS = 6.0  # with more room, the risk that a load does not fit is ignored


@kernel
def weigh(search: Search, route: Route, dimension: int) -> None:
    """A vehicle that is overloaded may still hand over and unload, but takes on no more."""
    vehicle, hold = search.vehicles[route.vehicle], search.holds[route.vehicle][dimension]
    room = least = search.room[route.vehicle][dimension]
    pickups, to_load, to_pick_up, squares, worst = 0, -NEVER, -NEVER, 0.0, 0.0
    for lot in range(vehicle.first_lot, vehicle.first_lot + vehicle.lot_count):
        pickups += search.lots[lot][dimension]
    load = search.loads[route.start][dimension]
    load.room, load.pickups = room, pickups
    for at in range(route.start + 1, route.end):
        slot, load = search.slots[at], search.loads[at][dimension]
        gains, lightens = search.demand[slot.stop][dimension], True
        if slot.kind == DEPOT:
            to_pick_up, route.overflow = max(to_pick_up, room), route.overflow + worst
            room, pickups = room + load.unloads - load.takes, pickups - load.unloads
            gains, to_load, squares, worst = load.takes, max(to_load, room), 0.0, 0.0
        else:
            lightens = slot.loading != NONE or search.nodes[slot.stop].carrier == route.vehicle
            room += lightens * search.delivery[slot.stop][dimension] - gains
            if slot.kind != COLLECT:  # only pickups are uncertain
                pickups, squares = pickups + gains, squares + float(gains) ** 2
            if gains and search.load_variance > 0:
                worst = max(worst, overflow_chance(search, room, squares))
        if room < 0 and (gains or not lightens):
            report(search, _CAPACITY, at, -room, dimension)
        load.room, load.pickups, least = room, pickups, min(least, room)
    hold.to_load, hold.to_pick_up, hold.least = to_load, max(to_pick_up, room), least
    hold.squares, route.overflow = squares, route.overflow + worst


@inline
def most_taken(search: Search, node: Node, dimension: int) -> int:
    """At any one stop of its order."""
    most: int = search.demand[node.stop][dimension]
    return most if node.partner == NONE else max(most, search.demand[node.partner][dimension])


@inline
def least_room(search: Search, first: int, after: int, dimension: int) -> int:
    """At the positions from `first` up to `after`."""
    least = NEVER
    for at in range(first, after):
        least = min(least, search.loads[at][dimension].room)
    return least


@kernel
def overflow_chance(search: Search, room: int, squares: float) -> float:
    """That pickups whose squares add up to so much turn out not to fit into the room left."""
    variance = search.load_variance * squares
    if float(room) ** 2 >= _NEGLIGIBLE_SPREADS**2 * variance:
        return 0.0
    return expected_excess(room / math.sqrt(variance), 1.0)  # which falls off alike


@kernel
def overflow_with(search: Search, route: Route, stop: int) -> float:
    """The route's `overflow` with one more pickup, if it is one trip of them."""
    chance, holds = 0.0, search.holds[route.vehicle]
    for dimension in range(len(holds)):
        hold, demand = holds[dimension], search.demand[stop][dimension]
        chance += overflow_chance(search, hold.least - demand, hold.squares + float(demand) ** 2)
    return chance
