"""What single deliveries would cost on a later trip."""

import math

from hedgeroute.solver.model.vehicles import UNLIMITED
from .insertion import find_cheapest_way
from .layout import NONE, Search, kernel
from .repair import repair
from .slots import position_of, set_aside, touch, undo


@kernel
def price_later(search: Search, loading: int) -> None:
    """Each `chosen` one in turn is taken out, and its cheapest way back is written to `costs`."""
    search.blink_rate, search.refused_cost, search.placing = 0.0, -math.inf, search.placing + 1
    for index in range(len(search.chosen)):
        node = search.nodes[search.chosen[index]]
        if search.route_of[node.stop] != NONE:
            route = search.routes[search.route_of[node.stop]]
            touch(search, route)
            set_aside(search, position_of(search, node.stop))
            repair(search, route)
        terms = node.ready_at, node.load_by
        node.ready_at, node.load_by = max(node.ready_at, loading), UNLIMITED
        search.way_cost = math.inf
        find_cheapest_way(search, node, True, True)
        search.costs[index] = search.way_cost
        node.ready_at, node.load_by = terms
        undo(search)
