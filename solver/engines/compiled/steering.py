"""Prices that steer the search and are no part of a plan's cost: changes of vehicle, and balance.

Balance prices the square of a vehicle's whole day, so more work on a route never lowers it.
"""

from hedgeroute.solver.runtime.compiling import inline
from .layout import NONE, Node, Route, Search


@inline
def is_change(route: Route, node: Node) -> bool:
    """Another vehicle's list had the order."""
    return bool(node.listed_on != NONE and node.listed_on != route.vehicle)


@inline
def steering_cost(search: Search, route: Route) -> float:
    """Of the whole route, beyond what its vehicle has done already."""
    vehicle, seconds = search.vehicles[route.vehicle], _seconds(search, route)
    cost: float = search.per_change * route.changes
    cost += search.stops_squared * route.stops * (2 * vehicle.stops_made + route.stops)
    return cost + search.seconds_squared * seconds * (2 * vehicle.seconds_out + seconds)  # type: ignore[no-any-return]


@inline
def added_by_order(search: Search, route: Route, node: Node) -> float:
    """Wherever in the route it goes."""
    made, more = search.vehicles[route.vehicle].stops_made + route.stops, 1 + (node.partner != NONE)
    cost: float = search.stops_squared * more * (2 * made + more)
    return cost + search.per_change * is_change(route, node)  # type: ignore[no-any-return]


@inline
def added_by_seconds(search: Search, route: Route, more: int) -> float:
    """For so much more work."""
    spent = search.vehicles[route.vehicle].seconds_out + _seconds(search, route)
    return search.seconds_squared * more * (2 * spent + more)  # type: ignore[no-any-return]


@inline
def _seconds(search: Search, route: Route) -> float:
    """Of driving in free flow, and of service. Waiting is no work, and may fill a driver's day."""
    return float(search.slots[route.start].least_work) if search.seconds_squared > 0 else 0.0
