"""Why a customer is left out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.model.plan import Reason, Route, Unserved
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.plans.near_miss import insertions, near_miss
from hedgeroute.solver.plans.schedule import Itinerary, schedule
from hedgeroute.solver.travel import NO_ROAD, as_array

Vehicles = NDArray[np.bool_]  # for each vehicle of the fleet, whether it is meant

_PROMISES_TRIED = 5  # broken ones that are timed among the other work, which is slow
_VEHICLES_NAMED = 3  # for each obstacle; the others are counted
_DETAILS: dict[Reason, str] = {
    "no_vehicle": "Every vehicle that may serve it has gone home or ended its shift.",
    "skills": "No vehicle that is still working has all the skills it needs.",
    "capacity": "Its demand is more than any vehicle has room for.",
    "unreachable": "No vehicle has a road to it and on to the end of its route.",
    "time_window": "No vehicle can start service within its window and be home in time.",
    "fleet_full": "The vehicles that could serve it have no room or time beside their other work.",
}


def explain(
    problem: Problem, customers: Sequence[Customer], routes: Sequence[Route] = ()
) -> tuple[Unserved, ...]:
    """The reason why each of these customers is in none of the routes."""
    if not customers:
        return ()
    fleet = _Fleet(problem, customers)
    found = [fleet.explain(index, customer) for index, customer in enumerate(customers)]
    crowded = [
        i for i, own in enumerate(found) if own.customer.promised and own.reason == "fleet_full"
    ]
    for index in crowded[:_PROMISES_TRIED] if routes else ():
        customer, able = customers[index], fleet.able(index, customers[index])
        miss = near_miss(
            problem, insertions([routes[v] for v in np.flatnonzero(able).tolist()], customer)
        )
        found[index] = replace(found[index], detail=found[index].detail + miss)
    return tuple(found)


class _Chances(NamedTuple):
    """Which vehicles pass each test for one customer, with no other work to do."""

    asked_for: Vehicles
    working: Vehicles
    skilled: Vehicles
    roomy: Vehicles
    connected: Vehicles
    in_reach: Vehicles  # in time, if there were no breaks and no rush hours

    @property
    def able(self) -> Vehicles:
        """Those that could serve it, time aside."""
        return self.asked_for & self.working & self.skilled & self.roomy & self.connected


class _Fleet:
    """The vehicles as arrays, since thousands may be left out by hundreds of them."""

    def __init__(self, problem: Problem, customers: Sequence[Customer]) -> None:
        self._problem, self._vehicles = replace(problem, interval=0), problem.vehicles
        vehicles = problem.vehicles
        self._ids = np.array([vehicle.id for vehicle in vehicles], dtype=object)
        self._room = np.array([vehicle.room for vehicle in vehicles])
        self._ready = np.array([problem.ready(vehicle) for vehicle in vehicles])
        self._home_by = np.array([vehicle.home_by for vehicle in vehicles])
        self._working = np.array([v.status != "done" and problem.now < v.home_by for v in vehicles])
        self._skilled = {
            needs: np.array([needs <= vehicle.skills for vehicle in vehicles], dtype=np.bool_)
            for needs in {customer.skills for customer in customers}
        }
        count, places = len(customers), [customer.place for customer in customers]
        places += [vehicle.place for vehicle in vehicles] + [vehicle.end for vehicle in vehicles]
        seconds = problem.travel.table(as_array(places)).seconds
        self._there = seconds[count : count + len(vehicles), :count].T
        self._back = seconds[:count, count + len(vehicles) :]

    def explain(self, index: int, customer: Customer) -> Unserved:
        """The reason is what alone rules out every vehicle, or else `fleet_full`."""
        if customer.off_road:
            return Unserved(customer, "unreachable", customer.off_road)
        chances = self._chances(index, customer)
        pool = chances.asked_for & chances.working
        tests: dict[Reason, Vehicles] = {
            "no_vehicle": pool,
            "skills": chances.skilled,
            "capacity": chances.roomy,
            "unreachable": chances.connected,
            "time_window": chances.in_reach,
        }
        for reason, passes in tests.items():
            if not (pool & passes).any():
                miss = self._nearest_miss(index, customer, pool & chances.connected, reason)
                return Unserved(customer, reason, _DETAILS[reason] + miss)
        hopeful, able = pool & chances.in_reach, chances.skilled & chances.roomy
        if self._any_in_time(hopeful & able, customer):
            return Unserved(customer, "fleet_full", _DETAILS["fleet_full"])
        obstacles = "; ".join(self._obstacles(chances, customer))
        reason = "fleet_full" if self._any_in_time(hopeful & ~able, customer) else "time_window"
        miss = self._nearest_miss(index, customer, chances.able, reason)
        return Unserved(
            customer, reason, f"No vehicle can serve it, even alone: {obstacles}.{miss}"
        )

    def able(self, index: int, customer: Customer) -> Vehicles:
        """Those that could serve it, time aside."""
        return self._chances(index, customer).able

    def _nearest_miss(self, index: int, customer: Customer, pool: Vehicles, reason: Reason) -> str:
        """For the vehicle of the pool that is least late, in the window that suits it best."""
        if reason != "time_window" or not pool.any() or not customer.windows:
            return ""
        opens, closes = np.array(customer.windows).T[:, :, None]
        start = np.maximum(self._ready + self._there[index], opens)
        overtime = start + customer.service + self._back[index] - self._home_by
        miss = np.maximum(start - closes - customer.max_late, 0) + np.maximum(overtime, 0)
        window, nearest = np.unravel_index(np.where(pool, miss, np.inf).argmin(), miss.shape)
        alone = replace(customer, windows=(customer.windows[window],))
        return near_miss(self._problem, [(self._vehicles[nearest], [alone])])

    def _chances(self, index: int, customer: Customer) -> _Chances:
        there, back = self._there[index], self._back[index]
        last_start = self._home_by - back - customer.service
        in_reach = np.zeros(len(self._vehicles), dtype=np.bool_)
        for opens, closes in customer.windows:
            start = np.maximum(self._ready + there, opens)
            in_reach |= start <= np.minimum(last_start, closes + customer.max_late)
        return _Chances(
            asked_for=(self._ids == customer.vehicle) | (customer.vehicle is None),
            working=self._working,
            skilled=self._skilled[customer.skills],
            roomy=np.asarray((self._room >= customer.demand).all(axis=1)),
            connected=np.maximum(there, back) < NO_ROAD,
            in_reach=in_reach,
        )

    def _in_time(self, vehicle: Vehicle, customer: Customer) -> bool:
        return schedule(self._problem, vehicle, Itinerary(tentative=(customer,))) is not None

    def _any_in_time(self, vehicles: Vehicles, customer: Customer) -> bool:
        return any(self._in_time(self._vehicles[v], customer) for v in np.flatnonzero(vehicles))

    def _obstacles(self, chances: _Chances, customer: Customer) -> Iterator[str]:
        """The first thing that rules out each vehicle, given that something does."""
        skills = " and ".join(map(repr, sorted(customer.skills)))
        left = chances.asked_for
        for passes, obstacle in (
            (chances.working, "can take no more work today"),
            (chances.skilled, f"cannot offer the skill{'s' * (len(customer.skills) > 1)} {skills}"),
            (chances.roomy, "cannot take its load, for lack of capacity"),
            (chances.connected, "cannot get there and home by road"),
            (chances.in_reach, "cannot start within its window and be home in time"),
        ):
            if (left & ~passes).any():
                yield f"{_named(self._ids[left & ~passes].tolist())} {obstacle}"
            left = left & passes
        delayed = np.flatnonzero(left)
        for vehicle in (self._vehicles[v] for v in delayed[:_VEHICLES_NAMED]):
            yield f"{vehicle.id!r} would be late because of {self._delay(vehicle, customer)}"
        if len(delayed) > _VEHICLES_NAMED:
            yield f"breaks or rush hours hold up {len(delayed) - _VEHICLES_NAMED} more"

    def _delay(self, vehicle: Vehicle, customer: Customer) -> str:
        """What keeps a vehicle from a customer that is in its reach."""
        if not self._in_time(replace(vehicle, breaks=()), customer):
            return "the rush hour (travel.slowdown)"
        breaks = vehicle.breaks
        for at, pause in enumerate(breaks):
            if self._in_time(replace(vehicle, breaks=breaks[:at] + breaks[at + 1 :]), customer):
                return f"its break {pause.id!r}"
        return "its breaks " + " and ".join(repr(pause.id) for pause in breaks)


def _named(ids: Sequence[str]) -> str:
    names = [repr(name) for name in ids[:_VEHICLES_NAMED]]
    if len(ids) > _VEHICLES_NAMED:
        names.append(f"{len(ids) - _VEHICLES_NAMED} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
