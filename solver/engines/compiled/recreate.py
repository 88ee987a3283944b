"""Putting absent orders back, one at a time."""

import math

from .chance import below, uniform
from .insertion import insert_order
from .layout import NEVER, NONE, Search, kernel
from .legs import lengths_from
from .relations import waits_for_absent
from .repair import drop_orphans, drop_spare_visits
from .route_cost import settle_touched

_BLINK_RATE = 0.01  # the chance of passing over the best position, so that greed does not repeat
_SPARE_VISIT_LEGS = 2.0  # what dropping visits to depots may yet save a change that looks lost
_AHEAD_OF_ALL = 2.0**45  # above any key, and small enough to keep their order


@kernel
def recreate(
    search: Search, skipped: int, by_priority: int, most_unserved_weight: int, most_cost: float
) -> bool:
    """Insert the absent orders after the first `skipped`. Give up once the result must be worse."""
    in_sequence = len(search.links) > 0 and (most_unserved_weight == NEVER or uniform(search) < 0.5)
    _sort_absent(search, skipped, by_priority, int(in_sequence))
    count, search.absent_count = search.absent_count, 0
    unserved_weight = penalties = 0
    search.blink_rate = _BLINK_RATE if most_unserved_weight < NEVER else 0.0
    hopeless_cost = most_cost + _SPARE_VISIT_LEGS * search.average_leg * search.reloads
    is_bounded = most_unserved_weight == 0 and not search.timed  # so only exact costs decide
    for index in range(count):
        node = search.nodes[search.absent[index]]
        most = hopeless_cost - search.cost - penalties + 1 if is_bounded else math.inf
        is_passed_over = index < skipped or (in_sequence and waits_for_absent(search, node))
        if is_passed_over or not insert_order(search, node.stop, most):
            search.absent[search.absent_count] = node.stop
            search.absent_count += 1
            unserved_weight = unserved_weight + node.priority_weight
            penalties = penalties + node.penalty
        is_too_dear = index >= skipped and search.cost + penalties > hopeless_cost
        if unserved_weight + is_too_dear > most_unserved_weight:
            return False
    absent = search.absent_count
    if len(search.related) and not drop_orphans(search):
        return False
    for index in range(absent, search.absent_count):
        node = search.nodes[search.absent[index]]
        unserved_weight = unserved_weight + node.priority_weight
        penalties = penalties + node.penalty
    absent = search.absent_count
    for index in range(search.touched_count * search.uses_depots):
        route = search.routes[search.touched[index]]
        if not drop_spare_visits(search, route) or search.absent_count > absent:
            return False
    if unserved_weight > most_unserved_weight:
        return False
    serves_more = unserved_weight < most_unserved_weight
    return settle_touched(search, math.inf if serves_more else most_cost - penalties)


@kernel
def _sort_absent(search: Search, skipped: int, by_priority: int, in_sequence: int) -> None:
    """By a rule drawn at random.

    Of 14 draws, 3 are heaviest first, 2 farthest, 1 nearest, 2 narrowest window, 1 earliest
    deadline, and 5 a plain shuffle. In 12, goods on board go before all others, to make room.
    `in_sequence`, an order follows all that it waits for, as those wait for fewer.
    """
    rule, keys, absent = below(search, 14), search.keys, search.absent
    vehicle = search.vehicles[below(search, len(search.vehicles))]
    home = lengths_from(search, vehicle, search.nodes[vehicle.end].place)
    for index in range(skipped, search.absent_count):
        node, key = search.nodes[absent[index]], uniform(search)
        if rule < 3:
            key -= max(search.demand[node.stop][0], search.delivery[node.stop][0])
        elif rule < 6:
            key += home[node.place] * (1 if rule == 5 else -1)
        elif rule < 9:
            key += node.closes - (max(node.opens, node.release) if rule < 8 else search.now)
        if rule < 12 and (node.carrier != NONE or node.sealed):
            key -= _AHEAD_OF_ALL
        at, weight = index, node.priority_weight
        while at > skipped:
            other = search.nodes[absent[at - 1]]
            ahead = in_sequence * (node.earlier_count - other.earlier_count)
            ahead = ahead or by_priority * (other.priority_weight - weight)
            if ahead > 0 or (ahead == 0 and keys[at - 1] <= key):
                break
            keys[at], absent[at] = keys[at - 1], absent[at - 1]
            at -= 1
        keys[at], absent[at] = key, node.stop
