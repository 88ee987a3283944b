"""Why a customer is left out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.model.plan import Reason, Unserved
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.plans.schedule import Itinerary, schedule
from hedgeroute.solver.travel import NO_ROAD, as_array

_DETAILS: dict[Reason, str] = {
    "no_vehicle": "Every vehicle that may serve it has gone home or ended its shift.",
    "skills": "No vehicle that is still working has all the skills it needs.",
    "capacity": "Its demand is more than any vehicle has room for.",
    "unreachable": "No vehicle has a road to it and on to the end of its route.",
    "time_window": "No vehicle can start service within its window and be home in time.",
    "fleet_full": "The vehicles that could serve it have no room or time beside their other work.",
}


def explain(problem: Problem, customers: Sequence[Customer]) -> tuple[Unserved, ...]:
    """The reason why each of these customers is in no route."""
    if not customers:
        return ()
    working = [v for v in problem.vehicles if v.status != "done" and problem.now < v.shift_end]
    fleet = _Fleet(problem, working, customers)
    return tuple(_explained(c, fleet.obstacle(index, c)) for index, c in enumerate(customers))


def _explained(customer: Customer, reason: Reason) -> Unserved:
    if customer.off_road:
        detail = f"The nearest road is {customer.off_road} m from its location."
        return Unserved(customer, "unreachable", detail)
    return Unserved(customer, reason, _DETAILS[reason])


class _Fleet:
    """The working vehicles as arrays, since thousands may be left out by hundreds of them."""

    def __init__(
        self, problem: Problem, vehicles: Sequence[Vehicle], customers: Sequence[Customer]
    ) -> None:
        self._problem, self._vehicles = replace(problem, interval=0), vehicles
        self._ids = np.array([vehicle.id for vehicle in vehicles], dtype=object)
        self._room = np.array([vehicle.room for vehicle in vehicles])
        self._ready = np.array([problem.ready(vehicle) for vehicle in vehicles])
        self._shift_end = np.array([vehicle.shift_end for vehicle in vehicles])
        self._skilled = {
            needs: np.array([needs <= vehicle.skills for vehicle in vehicles], dtype=np.bool_)
            for needs in {customer.skills for customer in customers}
        }
        count, places = len(customers), [customer.place for customer in customers]
        places += [vehicle.place for vehicle in vehicles] + [vehicle.end for vehicle in vehicles]
        seconds = problem.travel.table(as_array(places)).seconds
        self._there = seconds[count : count + len(vehicles), :count].T
        self._back = seconds[:count, count + len(vehicles) :]

    def obstacle(self, index: int, customer: Customer) -> Reason:
        """What alone rules out every vehicle."""
        pool = np.arange(len(self._vehicles))
        if customer.vehicle is not None:
            pool = pool[self._ids == customer.vehicle]
        if not len(pool):
            return "no_vehicle"
        if not self._skilled[customer.skills][pool].any():
            return "skills"
        if not (self._room[pool] >= customer.demand).all(axis=1).any():
            return "capacity"
        there, back = self._there[index, pool], self._back[index, pool]
        if not (np.maximum(there, back) < NO_ROAD).any():
            return "unreachable"
        last_start = self._shift_end[pool] - back - customer.service
        in_reach = np.zeros(len(pool), dtype=np.bool_)
        for opens, closes in customer.windows:
            in_reach |= np.maximum(self._ready[pool] + there, opens) <= np.minimum(
                last_start, closes
            )
        alone, hopeful = Itinerary(tentative=(customer,)), pool[in_reach].tolist()
        in_time = any(schedule(self._problem, self._vehicles[v], alone) for v in hopeful)
        return "fleet_full" if in_time else "time_window"
