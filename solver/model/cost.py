"""What plans cost, in metres of driving: the distance, and a fixed cost for each vehicle used.

The engines, quotes and the simulator all take their prices from here.
"""

from collections.abc import Iterable

from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.model.problem import Vehicle

# A call needs one round trip at most. The margin covers calls farther out than any measured.
_ROUND_TRIPS_FOR_A_MISSED_CALL = 4


def total_cost(metres: int, started: Iterable[Vehicle]) -> int:
    """The cost of driving so far, and of starting these vehicles."""
    return metres + sum(vehicle.fixed_cost for vehicle in started)


def cost_to_use(vehicle: Vehicle) -> int:
    """What giving it work adds, beside the driving. A vehicle that is out has been paid for."""
    return 0 if vehicle.status == "out" else vehicle.fixed_cost


def route_cost(route: Route) -> int:
    """What a route costs from now on, its tentative part included."""
    return route.metres + (cost_to_use(route.vehicle) if route.home else 0)


def missed_call_penalty(fleet: Iterable[Vehicle], longest_leg: int) -> int:
    """The price of leaving out a sampled call: more than starting any vehicle for it alone."""
    dearest = max(vehicle.fixed_cost for vehicle in fleet)
    return 2 * dearest + 2 * _ROUND_TRIPS_FOR_A_MISSED_CALL * longest_leg + 1
