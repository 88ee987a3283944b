"""Why a customer is left out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.model.plan import Reason, Route, Unserved
from hedgeroute.solver.model.problem import UNLIMITED, Customer, Problem, Vehicle
from hedgeroute.solver.model.stops import Stop
from hedgeroute.solver.plans.grace import with_all_grace
from hedgeroute.solver.plans.near_miss import in_each_window, insertions, near_miss
from hedgeroute.solver.plans.prospects import FleetTable, Prospects, Vehicles, lone_stops
from hedgeroute.solver.plans.schedule import Itinerary, schedule

_PROMISES_TRIED = 5  # broken ones that are timed among the other work, which is slow
_VEHICLES_NAMED = 3  # for each obstacle; the others are counted
_DETAILS: dict[Reason, str] = {
    "no_vehicle": "Every vehicle that may serve it has gone home or ended its shift.",
    "skills": "No vehicle that is still working has all the skills it needs.",
    "capacity": "Its load is more than any vehicle has room for.",
    "unreachable": "No vehicle has a road to it and on to the end of its route.",
    "limits": "Every vehicle that may serve it would pass one of its limits",
    "time_window": "No vehicle can start service within its window and be home in time.",
    "fleet_full": "The vehicles that could serve it have no room or time beside their other work.",
}


def explain(
    problem: Problem, customers: Sequence[Customer], routes: Sequence[Route] = ()
) -> tuple[Unserved, ...]:
    """The reason why each of these customers is in none of the routes."""
    found = _explained(problem, [c for c in customers if not problem.owes(c)], routes)
    if owed := {customer.id for customer in customers if problem.owes(customer)}:
        eased = with_all_grace(problem)
        found |= _explained(eased, [c for c in eased.customers if c.id in owed], routes)
    return tuple(Unserved(customer, *found[customer.id]) for customer in customers)


def _explained(
    problem: Problem, customers: Sequence[Customer], routes: Sequence[Route]
) -> dict[str, tuple[Reason, str]]:
    if not customers:
        return {}
    fleet, found, promises_left = FleetTable(problem, customers), {}, _PROMISES_TRIED
    for customer in customers:
        prospects = fleet.prospects(customer)
        reason, detail = _Inquiry(problem, fleet, customer, prospects).finding()
        if routes and customer.promised and reason == "fleet_full" and promises_left:
            able = [routes[vehicle] for vehicle in np.flatnonzero(prospects.able).tolist()]
            detail += near_miss(problem, insertions(problem, able, customer))
            promises_left -= 1
        if (carrier := problem.carriers.get(customer.id)) is not None:
            if customer.vehicle not in (None, fleet.ids[carrier]):
                detail = f"But it asks for the vehicle {customer.vehicle!r}."
            detail = (
                f"Its goods are on board {fleet.ids[carrier]!r}, so no other can serve it. {detail}"
            )
        found[customer.id] = reason, detail
    return found


class _Inquiry:
    """Into one customer."""

    def __init__(
        self, problem: Problem, fleet: FleetTable, customer: Customer, prospects: Prospects
    ) -> None:
        self._problem, self._ids = replace(problem, interval=0), fleet.ids
        self._customer, self._prospects = customer, prospects
        self._stops = {own: lone_stops(problem, customer, own) for own in (False, True)}

    def finding(self) -> tuple[Reason, str]:
        """The reason is what alone rules out every vehicle, or else `fleet_full`."""
        if self._customer.off_road:
            return "unreachable", self._customer.off_road
        prospects = self._prospects
        pool = prospects.asked_for & prospects.working
        tests: dict[Reason, Vehicles] = {
            "no_vehicle": pool,
            "skills": prospects.skilled,
            "capacity": prospects.roomy,
            "unreachable": prospects.connected,
            "limits": prospects.within_limits,
            "time_window": prospects.in_reach,
        }
        for reason, passes in tests.items():
            if not (pool & passes).any():
                return reason, _DETAILS[reason] + self._more_on(reason, pool & prospects.connected)
        hopeful = pool & prospects.in_reach
        if self._any_in_time(hopeful & prospects.able):
            return "fleet_full", _DETAILS["fleet_full"]
        reason = "fleet_full" if self._any_in_time(hopeful & ~prospects.able) else "time_window"
        obstacles = "; ".join(self._obstacles())
        more = self._more_on(reason, prospects.able)
        return reason, f"No vehicle can serve it, even alone: {obstacles}.{more}"

    def _more_on(self, reason: Reason, pool: Vehicles) -> str:
        """Which limits those are, or by how much the least late vehicle of the pool misses."""
        if reason == "limits":
            return f": {'; '.join(self._ruled_out(pool, self._limit_tests()))}."
        if reason != "time_window" or not pool.any():
            return ""
        nearest = int(np.where(pool, self._prospects.seconds_missed, np.inf).argmin())
        vehicle, stops = self._problem.vehicles[nearest], self._stops_of(nearest)
        ready_in = self._customer.ready_at - self._problem.now
        wait = f" Its goods are not ready for another {ready_in} s (ready_at)."
        miss = near_miss(self._problem, in_each_window(vehicle, stops))
        return wait * (ready_in > 0 and bool(stops[0].takes)) + miss

    def _stops_of(self, vehicle: int) -> list[Stop]:
        return self._stops[bool(self._prospects.via_depot[vehicle])]

    def _in_time(self, index: int, vehicle: Vehicle) -> bool:
        itinerary = Itinerary(tentative=tuple(self._stops_of(index)))
        return schedule(self._problem, vehicle, itinerary) is not None

    def _any_in_time(self, vehicles: Vehicles) -> bool:
        fleet = self._problem.vehicles
        return any(self._in_time(at, fleet[at]) for at in np.flatnonzero(vehicles).tolist())

    def _limit_tests(self) -> list[tuple[Vehicles, str]]:
        return [
            (
                passes,
                f"would need more than its {name}"
                if name == "reloads"
                else f"would pass its {name}",
            )
            for name, passes in self._prospects.limits.items()
        ]

    def _ruled_out(self, left: Vehicles, tests: Sequence[tuple[Vehicles, str]]) -> Iterator[str]:
        """Each of those vehicles, under the first test that it fails."""
        for passes, obstacle in tests:
            if (left & ~passes).any():
                yield f"{_named(self._ids[left & ~passes].tolist())} {obstacle}"
            left = left & passes

    def _obstacles(self) -> Iterator[str]:
        """The first thing that rules out each vehicle, given that something does."""
        prospects, skills = self._prospects, sorted(self._customer.skills)
        needs = f"skill{'s' * (len(skills) > 1)} {' and '.join(map(repr, skills))}"
        tests = [
            (prospects.working, "can take no more work today"),
            (prospects.skilled, f"cannot offer the {needs}"),
            (prospects.roomy, "cannot take its load, for lack of capacity"),
            (prospects.connected, "cannot get there and home by road"),
            *self._limit_tests(),
            (prospects.in_reach, "cannot start within its window and be home in time"),
        ]
        yield from self._ruled_out(prospects.asked_for, tests)
        delayed = np.flatnonzero(prospects.able & prospects.in_reach).tolist()
        for index in delayed[:_VEHICLES_NAMED]:
            yield f"{self._ids[index]!r} would be late because of {self._delay(index)}"
        if len(delayed) > _VEHICLES_NAMED:
            yield f"such delays hold up {len(delayed) - _VEHICLES_NAMED} more"

    def _delay(self, index: int) -> str:
        """What keeps a vehicle from a customer that is in its reach."""
        vehicle = self._problem.vehicles[index]
        if self._in_time(index, replace(vehicle, max_duration=UNLIMITED, started_at=None)):
            return "its max_duration"
        if not self._in_time(index, replace(vehicle, breaks=())):
            return "the rush hour (travel.slowdown)"
        breaks = vehicle.breaks
        for at, pause in enumerate(breaks):
            if self._in_time(index, replace(vehicle, breaks=breaks[:at] + breaks[at + 1 :])):
                return f"its break {pause.id!r}"
        return "its breaks " + " and ".join(repr(pause.id) for pause in breaks)


def _named(ids: Sequence[str]) -> str:
    names = [repr(name) for name in ids[:_VEHICLES_NAMED]]
    if len(ids) > _VEHICLES_NAMED:
        names.append(f"{len(ids) - _VEHICLES_NAMED} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
