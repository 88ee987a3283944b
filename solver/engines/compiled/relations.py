"""Orders that share a vehicle, or wait for others.

While routes are being changed, an order may stand in one though an earlier order is absent. So
either can be put in first, and the other then follows it.
"""

from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.runtime.compiling import inline
from .layout import COLLECT, DEPOT, NEVER, NONE, Node, Route, Search, kernel
from .slots import position_of, report

_GROUP, _AFTER = int(Rule.GROUP), int(Rule.AFTER)
_NO_VEHICLE = -2


@inline
def _vehicle_of_group(search: Search, node: Node) -> int:
    """That of the next member which is in a route. If they are split, some member sees it."""
    member = node.next_in_group
    while member not in (NONE, node.stop) and search.route_of[member] == NONE:
        member = search.nodes[member].next_in_group
    return NONE if member == NONE else search.route_of[member]


@kernel
def check_relations(search: Search, route: Route) -> None:
    """A route that is being explained stands alone, so it cannot split a group."""
    for at in range(route.start + 1, route.end):
        node = search.nodes[search.slots[at].stop]
        if node.kind >= DEPOT or node.tie == NONE:
            continue
        if not search.explains and _vehicle_of_group(search, node) not in (NONE, route.vehicle):
            report(search, _GROUP, at, 0, 0)
        for index in range(node.first_link, node.first_link + node.earlier_count):
            other = search.links[index]
            counts = search.explains or search.route_of[other] != NONE
            if counts and search.stamps[other] != search.stamp:
                report(search, _AFTER, at, 0, other + 1)
        if node.kind != COLLECT:
            search.stamps[node.stop] = search.stamp


@kernel
def find_ties(search: Search, node: Node) -> None:
    """Which vehicle must take the order, if any, and between which positions."""
    tied, search.tied_from, search.tied_until = _vehicle_of_group(search, node), 0, NEVER
    for index in range(node.earlier_count + node.later_count):
        other = search.links[node.first_link + index]
        vehicle = search.route_of[other]
        if vehicle == NONE:
            continue
        tied = vehicle if tied in (NONE, vehicle) else _NO_VEHICLE
        if index < node.earlier_count:
            search.tied_from = max(search.tied_from, position_of(search, other))
        else:
            search.tied_until = min(search.tied_until, position_of(search, other))
    is_moved = tied == NONE and node.tie != NONE and node.tie == search.moved_tie
    search.tied_vehicle = search.moved_to if is_moved else tied


@kernel
def waits_for_absent(search: Search, node: Node) -> bool:
    """An order that it waits for is in no route, or in another than its own."""
    vehicle = search.route_of[node.stop]
    for index in range(node.first_link, node.first_link + node.earlier_count):
        holder = search.route_of[search.links[index]]
        if holder == NONE or vehicle not in (NONE, holder):
            return True
    return False
