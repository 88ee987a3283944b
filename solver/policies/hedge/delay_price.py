"""A price on putting work off, for days on which vehicles run out of time before room.

A search by distance sees nothing wrong with a vehicle that idles all morning, though its afternoon
is then too short, and another has to start. So each order's wait has a price, in scenarios.
"""

from dataclasses import replace
from statistics import fmean

import numpy as np

from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.scenarios import Scenario
from .tuning import TUNING

# Expected work, as a share of the time that the working vehicles have left. There is no price below
# the first, and the full one from the second.
_WORKLOADS = (0.5, 0.9)


def added(scenario: Scenario, rate: float) -> Scenario:
    """The scenario in which every order's wait costs that much more."""
    if not rate:
        return scenario
    wait_rate = scenario.stops.wait_rate + rate * scenario.stops.is_order
    return replace(scenario, stops=scenario.stops._replace(wait_rate=wait_rate), priced_times=True)


def rate(context: Context) -> float:
    """In search units, for each second that an order waits. Days of pickups alone have none.

    A working day is worth a vehicle's start. If the worth of a second grows evenly through the
    day, an order's seconds of work grow dearer at this rate.
    """
    problem, routes = context.problem, context.baseline.routes
    fleet = [v for v, route in zip(problem.vehicles, routes, strict=True) if route or v.is_out]
    served = len(context.known_scenario.orders_in(routes))
    if not served or not (problem.uses_depots or problem.has_shipments):
        return 0.0
    work_an_order = _seconds_of_work(context) / served
    time_left = sum(max(vehicle.spec.shift_end - problem.ready(vehicle), 1) for vehicle in fleet)
    workload = work_an_order * (served + problem.expected_calls) / time_left
    day = max(max(vehicle.spec.shift_end for vehicle in fleet) - problem.opens, problem.interval)
    start = context.known_scenario.unit.amount(fmean(vehicle.spec.fixed_cost for vehicle in fleet))
    pressure = np.interp(workload, _WORKLOADS, (0, TUNING.delay_price))
    return float(pressure * start * work_an_order / day**2)


def _seconds_of_work(context: Context) -> int:
    """Of service, and of driving from stop to stop, in the routes for the known customers."""
    timetables = context.known_engine.timetables(context.baseline.routes) or []
    stays = sum(leg.finish - leg.start for times in timetables for leg in times.legs)
    return stays + sum(leg.drive for times in timetables for leg in times.legs[1:-1])
