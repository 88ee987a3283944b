"""Putting absent stops back, each at its cheapest legal position."""

import numpy as np

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import NEVER, Instance, State
from hedgeroute.solver.engines.compiled.chance import below, uniform
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.route_cost import overflow_risk
from hedgeroute.solver.engines.compiled.routes import fits_roughly, has_room, insert
from hedgeroute.solver.engines.compiled.timing import added_time_cost
from hedgeroute.solver.runtime.compiling import inline, kernel


@inline
def cheapest_position(
    instance: Instance, state: State, stop: int, nearby: bool, blink_rate: float
) -> tuple[int, int]:
    """The vehicle and the rank to insert after, or -1 if leaving the stop out is no worse."""
    node, tally = instance.nodes[stop], state.tally[0]
    inward, outward = instance.metres_in[node.place], instance.metres[node.place]
    seconds_in, seconds_out = instance.seconds_in[node.place], instance.seconds[node.place]
    cheapest = np.inf if node.priority_weight > 0 else float(node.penalty)
    chosen = chosen_rank = last_empty = -1
    for vehicle in range(len(state.heads)):
        head, slots, own = state.heads[vehicle], state.slots[vehicle], instance.vehicles[vehicle]
        if head.size > 0 and nearby and head.mark != tally.mark:
            continue
        is_free = head.size == 0 and vehicle == tally.favoured
        if head.size == 0 and own.vehicle_class == last_empty and not is_free:
            continue
        if not has_room(instance, state, vehicle, stop):
            continue
        base = 0.0
        if head.size == 0:
            base, last_empty = float(own.fixed_cost - own.stranded_cost), own.vehicle_class
        if instance.risk.load_variance > 0:
            base += overflow_risk(instance, state, vehicle, stop) - head.overflow_risk
        per_metre, per_second = own.per_metre, own.per_second
        unabsorbed = node.service - head.idle  # of the extra seconds, after the route's waiting
        for rank in range(head.pinned, head.size + 1):
            slot, following = slots[rank], slots[rank + 1].place
            added = base + per_metre * (inward[slot.place] + outward[following] - slot.leg)
            if added >= cheapest and not is_free:
                continue
            if slot.free > node.closes:
                break
            there, onward = seconds_in[slot.place], seconds_out[following]
            longer = max(unabsorbed + there + onward - slot.drive, 0.0)
            if added + per_second * longer >= cheapest and not is_free:
                continue
            if not fits_roughly(instance, state, vehicle, rank, stop, there, onward):
                continue
            if is_free:
                added = 0.0
            elif instance.timed:
                added += added_time_cost(instance, state, vehicle, rank, stop, there, onward)
            if (
                added < cheapest
                and (
                    not instance.complex_timing
                    or labels.fits_exactly(instance, state, vehicle, rank, stop)
                )
                and uniform(state) >= blink_rate
            ):
                cheapest, chosen, chosen_rank = added, vehicle, rank
    return chosen, chosen_rank


@inline
def place(instance: Instance, state: State, stop: int, blink_rate: float) -> bool:
    """Insert the stop at its cheapest position, and say whether it has one."""
    nearby = len(state.route_of) >= SEARCH.nearby_routes_from
    if nearby:
        _mark_nearby_routes(instance, state, stop)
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
    for neighbour in instance.neighbours[stop]:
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
            and tally.cost + penalties > most_cost
        ):
            return False
    return unserved_weight < most_unserved_weight or tally.cost + penalties <= most_cost


@kernel
def order_absent(instance: Instance, state: State, skipped: int, by_priority: bool) -> None:
    """Sort the stops to insert by a rule drawn at random.

    Of 14 draws, 3 are heaviest first, 2 farthest, 1 nearest, 2 narrowest window, 1 earliest
    deadline, and 5 a plain shuffle.
    """
    rule, keys, absent = below(state, 14), state.keys, state.absent
    depot = instance.nodes[instance.vehicles[0].end].place
    for index in range(skipped, state.tally[0].absent):
        stop = absent[index]
        node, key = instance.nodes[stop], uniform(state)
        if rule < 3:
            key -= instance.demand[stop, 0]
        elif rule < 5:
            key -= instance.metres[depot, node.place]
        elif rule < 6:
            key += instance.metres[depot, node.place]
        elif rule < 8:
            key += node.closes - max(node.opens, node.release)
        elif rule < 9:
            key += node.closes - instance.vehicles[0].ready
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
