"""From a problem to the scenario of its known customers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.model.cost import SearchUnit
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.scenarios.scenario import Routes, Scenario, Stops
from hedgeroute.solver.travel import Places, as_array

_MOST_WEIGHT = 2**50  # leaves room in 64 bits for forced stops, which outrank all others
_NEVER_OPEN = ((-(2**50), -(2**50)),)


def build_known_scenario(problem: Problem) -> Scenario:
    """The future in which nobody else calls."""
    customers, dimensions = problem.customers, _dimensions(problem)
    width = max((len(customer.windows) for customer in customers), default=1) or 1
    windows = [_padded(customer.windows or _NEVER_OPEN, width) for customer in customers]
    demand = np.array([c.demand for c in customers], dtype=np.int64).reshape(-1, dimensions)
    unit = SearchUnit.of(problem)
    stops = Stops(
        places=as_array(customer.place for customer in customers),
        demand=demand,
        service=np.array([customer.service for customer in customers], dtype=np.int64),
        windows=np.array(windows, dtype=np.int64).reshape(-1, width, 2),
        release=np.full(len(customers), problem.now, dtype=np.int64),
        priority_weight=_priority_weights(customers),
        allowed=has_room(problem, demand) & _may_serve(problem),
        max_late=np.array([customer.max_late for customer in customers], dtype=np.int64),
        late_rate=unit.per_second([customer.late_per_hour for customer in customers]),
        wait_rate=unit.per_second([customer.wait_per_hour for customer in customers]),
    )
    stops.allowed[stops.windows[:, -1, 1] + stops.max_late < problem.now] = False
    vehicles = tuple(replace(v, available_at=problem.ready(v)) for v in problem.vehicles)
    return Scenario(
        now=problem.now,
        boundary=problem.boundary,
        vehicles=vehicles,
        vehicle_class=_vehicle_classes(vehicles, {customer.vehicle for customer in customers}),
        ready_spreads=tuple(map(problem.ready_spread, vehicles)),
        travel=problem.travel,
        slowdown=problem.slowdown,
        uncertainty=problem.uncertainty,
        unit=unit,
        priced_times=problem.priced_times,
        stops=stops,
        known_count=len(customers),
    )


def planned_routes(problem: Problem) -> Routes:
    """The last tentative routes, as far as their customers are still waiting."""
    unclaimed = {customer.id: index for index, customer in enumerate(problem.customers)}
    return tuple(
        tuple(unclaimed.pop(name) for name in vehicle.planned if name in unclaimed)
        for vehicle in problem.vehicles
    )


def with_waypoints(scenario: Scenario, places: Places) -> Scenario:
    """The scenario with these places added as stops at which a vehicle may wait."""
    count, last = len(places), max(vehicle.home_by for vehicle in scenario.vehicles)
    nothing = np.zeros(count, dtype=np.int64)
    waypoints = Stops(
        places=places,
        demand=np.zeros((count, scenario.stops.demand.shape[1]), dtype=np.int64),
        service=nothing,
        windows=np.tile(np.array([scenario.now, last], dtype=np.int64), (count, 1, 1)),
        release=nothing + scenario.now,
        priority_weight=nothing,
        allowed=np.tile([takes_work(vehicle) for vehicle in scenario.vehicles], (count, 1)),
        max_late=nothing,
        late_rate=np.zeros(count),
        wait_rate=np.zeros(count),
    )
    return replace(scenario, stops=scenario.stops.followed_by(waypoints), waypoint_count=count)


def takes_work(vehicle: Vehicle) -> bool:
    """It has neither gone home nor been overloaded."""
    return vehicle.status != "done" and not vehicle.overloaded


def _dimensions(problem: Problem) -> int:
    loads = [v.capacity for v in problem.vehicles[:1]] + [c.demand for c in problem.customers[:1]]
    return len(loads[0]) if loads else 1


def _padded(windows: tuple[tuple[int, int], ...], width: int) -> tuple[tuple[int, int], ...]:
    return windows + windows[-1:] * (width - len(windows))


def has_room(problem: Problem, demand: NDArray[np.int64]) -> NDArray[np.bool_]:
    """For each demand and vehicle, whether the vehicle could take that load on."""
    fits = np.zeros((len(demand), len(problem.vehicles)), dtype=np.bool_)
    for index, vehicle in enumerate(problem.vehicles):
        if takes_work(vehicle):
            fits[:, index] = (demand <= vehicle.room).all(axis=1)
    return fits


def _may_serve(problem: Problem) -> NDArray[np.bool_]:
    vehicles = problem.vehicles
    by_needs: dict[tuple[frozenset[str], str | None], list[bool]] = {}
    for customer in problem.customers:
        if (needs := (customer.skills, customer.vehicle)) not in by_needs:
            by_needs[needs] = [needs[0] <= v.skills and needs[1] in (None, v.id) for v in vehicles]
    lines = [by_needs[customer.skills, customer.vehicle] for customer in problem.customers]
    may = np.array(lines, dtype=np.bool_).reshape(len(lines), len(vehicles))
    for index, vehicle in enumerate(vehicles):
        if problem.now >= vehicle.home_by:  # at closing time, only what was already planned
            may[:, index] &= np.array([c.id in vehicle.planned for c in problem.customers], bool)
    return may


def _priority_weights(customers: Sequence[Customer]) -> NDArray[np.int64]:
    """Weights under which one customer outweighs all those of a lower rank together.

    With so many ranks that this overflows, a priority outweighs only a few of the next lower one.
    A promise always outweighs everyone without one.
    """
    ranks = Counter((customer.promised, customer.priority) for customer in customers)
    for growth in (len(customers) + 1, 16, 4, 2, 1.5, 1.2, 1.1, 1):
        weights: dict[tuple[bool, int], int] = {}
        total, previous = 0, None
        for rank in sorted(ranks):
            weights[rank] = total + 1
            if previous and previous[0] == rank[0]:
                weights[rank] = min(total, int(weights[previous] * growth)) + 1
            total, previous = total + weights[rank] * ranks[rank], rank
        if total <= _MOST_WEIGHT:
            break
    return np.array([weights[c.promised, c.priority] for c in customers], dtype=np.int64)


def _vehicle_classes(vehicles: Sequence[Vehicle], asked_for: set[str | None]) -> tuple[int, ...]:
    first: dict[Vehicle, int] = {}
    classes = []
    for index, vehicle in enumerate(vehicles):
        name = vehicle.id if vehicle.id in asked_for else ""
        breaks = tuple(replace(pause, id="") for pause in vehicle.breaks)
        classes.append(
            first.setdefault(replace(vehicle, id=name, planned=(), breaks=breaks), index)
        )
    return tuple(classes)
