"""A route's cost in the search, at the prices of `model/cost.py`.

While a route is being changed, its cost is only a floor, which takes constant time to keep: the
distance, the start and the hours. `settle` adds the rest before the change is judged.
"""

from hedgeroute.solver.runtime.compiling import inline
from .layout import Route, Search, kernel
from .slots import size_of
from .steering import steering_cost
from .time_cost import time_cost

_MOST_COST = 2.0**50  # of one route, so that a fleet's fit in 64 bits


@inline
def _set_cost(search: Search, route: Route, for_times: float) -> None:
    vehicle, size = search.vehicles[route.vehicle], size_of(route)
    cost = vehicle.per_length * route.length + vehicle.per_stop * size + for_times
    cost += vehicle.per_second_of_stay * route.stays
    cost += vehicle.fixed_cost if size else vehicle.stranded_cost
    cost += search.overflow_cost * route.overflow + steering_cost(search, route)
    whole = int(min(cost, _MOST_COST) + 0.5)
    search.cost, route.cost = search.cost + whole - route.cost, whole


@inline
def paid_seconds(
    search: Search, route: Route, home: int, last_drive: int, work: int, leave_by: int
) -> int:
    """Of a route that can be home at `home`, if it sets off as late as helps."""
    home = max(home, search.vehicles[route.vehicle].stays_until + last_drive)
    return max(work, home - max(leave_by, route.leaves))


@kernel
def set_floor(search: Search, route: Route) -> None:
    """Work out the floor, and the departure behind it, from the slots' own times."""
    start, per_second = search.slots[route.start], search.vehicles[route.vehicle].per_second
    route.departure, route.duration = route.leaves, 0
    if per_second > 0:
        route.leave_by = route.leaves if route.started else min(start.punctual, start.latest)
    if per_second > 0 and (size_of(route) or route.started):
        home, last_drive = search.slots[route.end].free, search.slots[route.end - 1].drive
        route.duration = paid_seconds(search, route, home, last_drive, start.work, route.leave_by)
        route.departure = max(min(home - start.work, route.leave_by), route.leaves)
    _set_cost(search, route, per_second * route.duration)


@kernel
def settle(search: Search, route: Route) -> None:
    """Replace a legal route's floor by its whole expected cost."""
    if search.timed:
        _set_cost(search, route, time_cost(search, route))


@kernel
def settle_touched(search: Search, most_cost: float) -> bool:
    """Settle the changed routes. False, and maybe sooner, if the total is then above that."""
    for index in range(search.touched_count):
        if search.cost > most_cost:
            return False
        settle(search, search.routes[search.touched[index]])
    return bool(search.cost <= most_cost)
