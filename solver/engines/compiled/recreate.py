"""Putting absent stops back, each at its cheapest legal position."""

import math

from hedgeroute.solver.engines.compiled.arrays import NEVER, Instance, State
from hedgeroute.solver.engines.compiled.chance import below, uniform
from hedgeroute.solver.engines.compiled.insertion import cheapest_position
from hedgeroute.solver.engines.compiled.mending import drop_idle_depots
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.route_cost import settle_touched
from hedgeroute.solver.engines.compiled.routes import insert
from hedgeroute.solver.engines.compiled.trip_insertion import place_order
from hedgeroute.solver.runtime.compiling import inline, kernel

_AHEAD_OF_ALL = 2.0**45  # above any key, and small enough to keep their order


@inline
def place(instance: Instance, state: State, stop: int, blink_rate: float) -> bool:
    """Insert the stop at its cheapest position, and say whether it has one."""
    nearby = len(state.route_of) >= (
        SEARCH.nearby_mixed_routes_from if instance.mixed else SEARCH.nearby_routes_from
    )
    if nearby:
        _mark_nearby_routes(instance, state, stop)
    if instance.mixed:
        return place_order(instance, state, stop, nearby, blink_rate)
    while True:
        vehicle, rank = cheapest_position(instance, state, stop, nearby, blink_rate)
        if not nearby or (vehicle >= 0 and state.heads[vehicle].size > 0):
            break
        nearby = False
    if vehicle >= 0:
        insert(instance, state, vehicle, rank, stop)
    return vehicle >= 0


@inline
def _mark_nearby_routes(instance: Instance, state: State, stop: int) -> None:
    tally = state.tally[0]
    tally.mark += 1
    reach = SEARCH.mixed_neighbours if instance.mixed else SEARCH.neighbour_count
    for neighbour in instance.neighbours[stop, :reach]:
        if state.route_of[neighbour] >= 0:
            state.heads[state.route_of[neighbour]].mark = tally.mark
    for index in range(tally.touched):
        state.heads[state.touched[index]].mark = tally.mark


@kernel
def recreate(
    instance: Instance, state: State, skipped: int, most_unserved_weight: int, most_cost: float
) -> bool:
    """Insert the absent stops after the first `skipped`. Give up once the result must be worse."""
    tally = state.tally[0]
    count, tally.absent = tally.absent, 0
    unserved_weight = penalties = 0
    blink_rate = SEARCH.blink_rate if most_unserved_weight < NEVER else 0.0
    spare = SEARCH.idle_depot_legs * tally.average_leg if instance.depot >= 0 else 0.0
    for index in range(count):
        stop = state.absent[index]
        if index < skipped or not place(instance, state, stop, blink_rate):
            state.absent[tally.absent] = stop
            tally.absent += 1
            unserved_weight += instance.nodes[stop].priority_weight
            penalties += instance.nodes[stop].penalty
        if unserved_weight > most_unserved_weight:
            return False
        if (
            index >= skipped
            and unserved_weight == most_unserved_weight
            and tally.cost + penalties > most_cost + spare
        ):
            return False
    absent = tally.absent
    for index in range(tally.touched if instance.depot >= 0 else 0):
        if not drop_idle_depots(instance, state, state.touched[index]) or tally.absent > absent:
            return False
    serves_more = unserved_weight < most_unserved_weight
    return settle_touched(instance, state, math.inf if serves_more else most_cost - penalties)


@kernel
def order_absent(instance: Instance, state: State, skipped: int, by_priority: bool) -> None:
    """Sort the stops to insert by a rule drawn at random.

    Of 14 draws, 3 are heaviest first, 2 farthest, 1 nearest, 2 narrowest window, 1 earliest
    deadline, and 5 a plain shuffle. In 12, goods on board go before all others, to make room.
    """
    rule, keys, absent = below(state, 14), state.keys, state.absent
    depot = instance.nodes[instance.vehicles[0].end].place
    for index in range(skipped, state.tally[0].absent):
        stop = absent[index]
        node, key = instance.nodes[stop], uniform(state)
        if rule < 3:
            key -= max(instance.demand[stop, 0], instance.delivery[stop, 0])
        elif rule < 5:
            key -= instance.metres[depot, node.place]
        elif rule < 6:
            key += instance.metres[depot, node.place]
        elif rule < 8:
            key += node.closes - max(node.opens, node.release)
        elif rule < 9:
            key += node.closes - instance.vehicles[0].ready
        if rule < 12 and node.carrier >= 0:
            key -= _AHEAD_OF_ALL
        at = index
        while at > skipped:
            ahead = (
                instance.nodes[absent[at - 1]].priority_weight - node.priority_weight
                if by_priority
                else 0
            )
            if ahead > 0 or (ahead == 0 and keys[at - 1] <= key):
                break
            keys[at], absent[at] = keys[at - 1], absent[at - 1]
            at -= 1
        keys[at], absent[at] = key, stop
