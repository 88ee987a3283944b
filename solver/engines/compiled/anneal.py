"""The search: ruin, repair and recreate, and accept by simulated annealing.

A rate is a share of the iterations, and a temperature is in average legs.
"""

import math

from hedgeroute.solver.runtime.compiling import inline
from . import ruin
from .chance import below, uniform
from .layout import NONE, Search, kernel
from .recreate import recreate
from .repair import repair
from .slots import size_of, undo

_RETRIED = 6  # absent orders in one iteration; trying all would slow a day that has hundreds
# The ruin is next to an absent order: often if it is a known one, and seldom if it is sampled,
# since those often fit nowhere.
_UNSERVED_SEED_RATE, _ABSENT_SEED_RATE = 0.5, 0.1
_FOCUS_NEIGHBOURS = 16  # a little more than one iteration removes
_PRIORITY_ORDER_RATE = 0.5  # other orders may fit more customers
_FAVOUR_RATE = 0.03  # an empty vehicle's first stop is free, as greed would hardly ever start it
_EMPTYING_RATE, _CROSS_RATE, _HAND_OVER_RATE, _CHAIN_RATE = 0.01, 0.1, 0.05, 0.1
_BROAD_CROSS_RATE = 0.25
# A tie is freed more often if one of its orders is absent, and less often if it is large.
_TIE_RATE, _ABSENT_TIE_RATE, _SMALL_TIE = 0.15, 0.5, 10


@kernel
def anneal(search: Search, hot: float, cold: float, first: int, last: int, total: int) -> None:
    """Run the iterations from `first` up to `last`, of `total` that cool from `hot` to `cold`."""
    cooling = math.log(min(cold, hot) / hot) / total
    for iteration in range(first, last):
        temperature = search.average_leg * hot * math.exp(cooling * iteration)
        most_cost = search.cost + _penalties(search) - temperature * math.log(uniform(search))
        if _change(search, most_cost):
            accept(search)
        else:
            undo(search)


@kernel
def _change(search: Search, most_cost: float) -> bool:
    skipped = _choose_retries(search)
    seed, draw = _choose_seed(search), uniform(search)
    favours = uniform(search) < _FAVOUR_RATE or draw < _EMPTYING_RATE / 2
    search.favoured = below(search, len(search.vehicles)) if favours else NONE
    search.mark, search.moved_tie = search.mark + 1, NONE
    tied = _choose_tied(search) if len(search.related) else NONE
    if tied != NONE:
        seed, skipped = tied, ruin.free_a_tie(search, tied, skipped)
    elif draw < _EMPTYING_RATE:
        ruin.empty_a_route(search)
    elif draw < _EMPTYING_RATE + (_BROAD_CROSS_RATE if search.is_broad else _CROSS_RATE):
        ruin.cross_routes(search, seed)
    elif search.reloads and draw > 1 - _HAND_OVER_RATE:
        ruin.hand_over(search, seed)
    if not _repair_changed(search):
        return False
    ruin.remove_strings(search, seed)
    if not _repair_changed(search):
        return False
    if not search.metric and search.unserved_weight and uniform(search) < _CHAIN_RATE:
        ruin.append_chain(search)
        if not _repair_changed(search):
            return False
        skipped = 0
    by_priority = search.accepted_absent_count > 0 and uniform(search) < _PRIORITY_ORDER_RATE
    return recreate(search, skipped, int(by_priority), search.unserved_weight, most_cost)


@kernel
def _repair_changed(search: Search) -> bool:
    for index in range(search.touched_count):
        route = search.routes[search.touched[index]]
        if route.mark == search.mark and not repair(search, route):
            return False
    search.mark += 1
    return True


@inline
def _choose_retries(search: Search) -> int:
    """Move a few absent orders to the end of the list, and say how many stay before them."""
    absent, skipped = search.absent, max(search.absent_count - _RETRIED, 0)
    for index in range(search.absent_count - 1, skipped - 1, -1):
        other = below(search, index + 1)
        absent[index], absent[other] = absent[other], absent[index]
    return skipped


@inline
def _choose_seed(search: Search) -> int:
    rate = _UNSERVED_SEED_RATE if search.unserved_weight else _ABSENT_SEED_RATE
    if search.absent_count and uniform(search) < rate:
        centre = search.absent[search.absent_count - 1]
    elif len(search.chosen):
        centre = search.chosen[below(search, len(search.chosen))]
    else:
        return below(search, search.stop_count)
    neighbours = search.neighbours[centre]
    return neighbours[below(search, min(_FOCUS_NEIGHBOURS, len(neighbours)))]  # type: ignore[no-any-return]


@inline
def _choose_tied(search: Search) -> int:
    stop, rate = search.related[below(search, len(search.related))], _TIE_RATE
    if search.absent_count and search.nodes[search.absent[search.absent_count - 1]].tie != NONE:
        stop, rate = search.absent[search.absent_count - 1], _ABSENT_TIE_RATE
    rate *= min(_SMALL_TIE / search.nodes[stop].tie_size, 1.0)
    return stop if uniform(search) < rate else NONE


@inline
def _penalties(search: Search) -> int:
    total = 0
    for index in range(search.absent_count):
        total += search.nodes[search.absent[index]].penalty
    return total


@kernel
def accept(search: Search) -> None:
    """The routes as they are become those to go back to, and the best if they are."""
    for index in range(search.touched_count):
        search.routes[search.touched[index]].saved_at = NONE
    search.accepted_cost = search.cost
    search.touched_count = 0
    search.saving_at = search.saving_from
    search.accepted_absent_count, search.unserved_weight = search.absent_count, 0
    for index in range(search.absent_count):
        stop = search.accepted_absent[index] = search.absent[index]
        search.unserved_weight += search.nodes[stop].priority_weight
    weight, cost = search.unserved_weight, search.cost + _penalties(search)
    if weight + (cost >= search.best_cost) <= search.best_unserved_weight:
        search.best_unserved_weight, search.best_cost = weight, cost
        for vehicle in range(len(search.vehicles)):
            route, best = search.routes[vehicle], search.best[vehicle]
            route.best_size = size_of(route)
            for rank in range(route.best_size):
                best[rank] = search.slots[route.start + 1 + rank].stop


@kernel
def find_neighbours(search: Search) -> None:
    """For each stop, itself and then the nearest others."""
    keys = search.keys
    for stop in range(search.stop_count):
        nearest, place = search.neighbours[stop], search.nodes[stop].place
        nearest[0], keys[0], found = stop, -1.0, 1
        for other in range(search.stop_count):
            there = search.nodes[other].place
            key = min(search.lengths[place][there], search.lengths_in[place][there])
            if other == stop or (found == len(nearest) and key >= keys[found - 1]):
                continue
            found = min(found + 1, len(nearest))
            at = found - 1
            while keys[at - 1] > key:
                keys[at], nearest[at] = keys[at - 1], nearest[at - 1]
                at -= 1
            keys[at], nearest[at] = key, other
