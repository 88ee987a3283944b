"""The search: load a start, then ruin, recreate and accept by simulated annealing."""

import math

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled import ruin
from hedgeroute.solver.engines.compiled.arrays import (
    ABSENT,
    COLLECT,
    DEPOT,
    IGNORED,
    NEVER,
    Instance,
    State,
)
from hedgeroute.solver.engines.compiled.chance import below, uniform
from hedgeroute.solver.engines.compiled.mending import drop_idle_depots, make_legal
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.recreate import order_absent, recreate
from hedgeroute.solver.engines.compiled.route_cost import set_cost, settle
from hedgeroute.solver.engines.compiled.routes import set_aside
from hedgeroute.solver.engines.compiled.trips import rebuild
from hedgeroute.solver.runtime.compiling import entry, inline, kernel

Indices = NDArray[np.int64]


@entry
def load(
    instance: Instance, state: State, stops: Indices, sizes: Indices, pinned: Indices, fill: bool
) -> bool:
    """Start from routes laid end to end in `stops`. False if the pinned ones are not legal."""
    tally = state.tally[0]
    tally.absent = tally.touched = 0
    tally.favoured = -1
    for stop in range(len(state.route_of)):
        wanted = instance.nodes[stop].priority_weight > 0 or instance.nodes[stop].penalty > 0
        state.route_of[stop] = ABSENT if wanted else IGNORED
    taken = 0
    for vehicle in range(len(sizes)):
        head = state.heads[vehicle]
        head.size, head.pinned, head.saved_size = 0, pinned[vehicle], -1
        head.ready, head.started = (
            instance.vehicles[vehicle].ready,
            instance.vehicles[vehicle].is_out,
        )
        for rank in range(sizes[vehicle]):
            stop = stops[taken + rank]
            kind, last = instance.nodes[stop].kind, state.slots[vehicle, head.size].node
            leads = kind == COLLECT or (kind == DEPOT and (head.size == 0 or last != stop))
            if rank < head.pinned or state.route_of[stop] == ABSENT or leads:
                head.size += 1
                state.slots[vehicle, head.size].node = stop
        taken += sizes[vehicle]
        if not make_legal(instance, state, vehicle):
            return False
        if instance.depot >= 0 and not drop_idle_depots(instance, state, vehicle):
            return False
        settle(instance, state, vehicle)
    tally.absent = 0
    for stop in range(len(state.route_of)):
        if state.route_of[stop] == ABSENT:
            set_aside(instance, state, stop)
    if fill:
        _accept(instance, state)
        order_absent(instance, state, np.int64(0), np.bool_(True))  # type: ignore[arg-type]
        if not recreate(instance, state, np.int64(0), np.int64(NEVER), np.inf):  # type: ignore[arg-type]
            undo(instance, state)
    tally.average_leg = _average_leg(instance, state)
    tally.best_unserved_weight = NEVER
    _accept(instance, state)
    return True


@inline
def _average_leg(instance: Instance, state: State) -> float:
    """The mean cost of driving a leg."""
    cost, legs = 0.0, 0
    for vehicle in range(len(state.heads)):
        head, own = state.heads[vehicle], instance.vehicles[vehicle]
        if head.size > 0:
            cost += own.per_metre * head.metres
            for rank in range(head.size + 1):
                cost += own.per_second * state.slots[vehicle, rank].drive
            legs += head.size + 1
    return max(cost / max(legs, 1), 1.0)


@entry
def anneal(
    instance: Instance,
    state: State,
    focus: Indices,
    start_temperature: float,
    steps: tuple[int, int, int],
) -> None:
    """Run the iterations from `first` up to `last`, of `total`."""
    first, last, total = steps
    tally = state.tally[0]
    cooling = (min(SEARCH.last_temperature, start_temperature) / start_temperature) ** (1 / total)
    temperature = tally.average_leg * start_temperature * cooling**first
    for _ in range(first, last):
        most_cost = (
            tally.cost + _penalties(instance, state) - temperature * math.log(uniform(state))
        )
        if _change(instance, state, focus, most_cost):
            _accept(instance, state)
        else:
            undo(instance, state)
        temperature *= cooling


@inline
def _change(instance: Instance, state: State, focus: Indices, most_cost: float) -> bool:
    tally = state.tally[0]
    skipped = _choose_retries(state)
    seed, draw = _choose_seed(instance, state, focus), uniform(state)
    favour = uniform(state) < SEARCH.favour_rate or draw < SEARCH.empty_route_rate / 2
    tally.favoured = below(state, len(state.heads)) if favour else -1
    if draw < SEARCH.empty_route_rate and not ruin.empty_a_route(instance, state):
        return False
    if draw > 1 - SEARCH.cross_rate and not ruin.cross_routes(instance, state, seed):
        return False
    if (
        instance.reloads
        and uniform(state) < SEARCH.hand_over_rate
        and not ruin.hand_over(instance, state, seed)
    ):
        return False
    if not ruin.remove_strings(instance, state, seed):
        return False
    if not instance.metric and tally.unserved_weight > 0 and uniform(state) < SEARCH.chain_rate:
        skipped = 0
        if not ruin.append_chain(instance, state):
            return False
    by_priority = tally.saved_absent > 0 and uniform(state) < SEARCH.priority_order_rate
    order_absent(instance, state, skipped, by_priority)
    return recreate(instance, state, skipped, tally.unserved_weight, most_cost)


@inline
def _choose_retries(state: State) -> int:
    """Move a few absent stops to the end of the list, and say how many stay before them."""
    count, absent = state.tally[0].absent, state.absent
    skipped = max(count - SEARCH.retried_stops, 0)
    for index in range(count - 1, skipped - 1, -1):
        other = below(state, index + 1)
        absent[index], absent[other] = absent[other], absent[index]
    return skipped


@inline
def _choose_seed(instance: Instance, state: State, focus: Indices) -> int:
    tally = state.tally[0]
    rate = SEARCH.unserved_seed_rate if tally.unserved_weight > 0 else SEARCH.absent_seed_rate
    if tally.absent > 0 and uniform(state) < rate:
        centre = state.absent[tally.absent - 1]
    elif len(focus) > 0:
        centre = focus[below(state, len(focus))]
    else:
        return below(state, len(state.route_of))
    reach = min(SEARCH.focus_neighbours, instance.neighbours.shape[1])
    return instance.neighbours[centre, below(state, reach)]  # type: ignore[no-any-return]


@inline
def _penalties(instance: Instance, state: State) -> int:
    total = 0
    for index in range(state.tally[0].absent):
        total += instance.nodes[state.absent[index]].penalty
    return total


@kernel
def _accept(instance: Instance, state: State) -> None:
    tally = state.tally[0]
    for index in range(tally.touched):
        state.heads[state.touched[index]].saved_size = -1
    tally.touched, tally.saved_absent, tally.unserved_weight = 0, tally.absent, 0
    for index in range(tally.absent):
        state.saved_absent[index] = state.absent[index]
        tally.unserved_weight += instance.nodes[state.absent[index]].priority_weight
    cost = tally.cost + _penalties(instance, state)
    if (tally.unserved_weight, cost) < (tally.best_unserved_weight, tally.best_cost):
        tally.best_unserved_weight, tally.best_cost = tally.unserved_weight, cost
        for vehicle in range(len(state.heads)):
            head = state.heads[vehicle]
            head.best_size = head.size
            for rank in range(head.size):
                state.best[vehicle, rank] = state.slots[vehicle, rank + 1].node


@inline
def undo(instance: Instance, state: State) -> None:
    """Go back to the routes that were last accepted."""
    tally = state.tally[0]
    for index in range(tally.touched):
        vehicle = state.touched[index]
        head = state.heads[vehicle]
        head.size, head.saved_size = head.saved_size, -1
        for rank in range(head.size):
            state.slots[vehicle, rank + 1].node = state.saved[vehicle, rank]
        rebuild(instance, state, vehicle)
        set_cost(state, vehicle, head.saved_cost)
    tally.touched = tally.absent = 0
    for index in range(tally.saved_absent):
        stop = state.saved_absent[index]
        set_aside(instance, state, stop)
        if instance.has_pairs and instance.nodes[stop].partner >= 0:
            set_aside(instance, state, instance.nodes[stop].partner)


@entry
def find_neighbours(instance: Instance, state: State) -> None:
    """For each stop, itself and then the nearest others."""
    width, keys = instance.neighbours.shape[1], state.keys
    for stop in range(len(instance.neighbours)):
        nearest, place = instance.neighbours[stop], instance.nodes[stop].place
        nearest[0], keys[0], found = stop, -1.0, 1
        for other in range(len(instance.neighbours)):
            there = instance.nodes[other].place
            key = min(instance.metres[place, there], instance.metres_in[place, there])
            if other == stop or (found == width and key >= keys[width - 1]):
                continue
            found = min(found + 1, width)
            at = found - 1
            while keys[at - 1] > key:
                keys[at], nearest[at] = keys[at - 1], nearest[at - 1]
                at -= 1
            keys[at], nearest[at] = key, other
