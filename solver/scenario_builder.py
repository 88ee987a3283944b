"""From a problem and sampled calls to scenarios."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.forecast import Calls
from hedgeroute.solver.model import Customer, Problem, Vehicle
from hedgeroute.solver.scenario import Routes, Scenario, Stops
from hedgeroute.solver.travel import NO_ROAD, Places, as_array

_MOST_WORTH = 2**50  # leaves room in 64 bits for forced stops, which outrank all others
_NEVER_OPEN = ((-(2**50), -(2**50)),)
_ROUND_TRIPS_A_CALL_IS_WORTH = 4


def known_scenario(problem: Problem) -> Scenario:
    """The future in which nobody else calls."""
    customers, dimensions = problem.customers, _dimensions(problem)
    width = max((len(customer.windows) for customer in customers), default=1) or 1
    windows = [_padded(customer.windows or _NEVER_OPEN, width) for customer in customers]
    demand = np.array([c.demand for c in customers], dtype=np.int64).reshape(-1, dimensions)
    stops = Stops(
        places=as_array(customer.place for customer in customers),
        demand=demand,
        service=np.array([customer.service for customer in customers], dtype=np.int64),
        windows=np.array(windows, dtype=np.int64).reshape(-1, width, 2),
        release=np.full(len(customers), problem.now, dtype=np.int64),
        worth=_worth(customers),
        allowed=_has_room(problem, demand) & _may_serve(problem),
    )
    stops.allowed[stops.windows[:, -1, 1] < problem.now] = False
    vehicles = tuple(replace(v, available_at=problem.ready(v)) for v in problem.vehicles)
    return Scenario(
        now=problem.now,
        boundary=problem.boundary,
        vehicles=vehicles,
        twins=_twins(vehicles, {customer.vehicle for customer in customers}),
        travel=problem.travel,
        slowdown=problem.slowdown,
        stops=stops,
        known=len(customers),
    )


def planned_routes(problem: Problem) -> Routes:
    """The last tentative routes, as far as their customers are still waiting."""
    unclaimed = {customer.id: index for index, customer in enumerate(problem.customers)}
    return tuple(
        tuple(unclaimed.pop(name) for name in vehicle.planned if name in unclaimed)
        for vehicle in problem.vehicles
    )


def sampled_stops(problem: Problem, calls: Calls) -> Stops:
    """The calls that some vehicle could take. Each is released at the boundary after it."""
    waits = -((problem.now - calls.called_at) // problem.interval)
    release = problem.now + np.maximum(waits, 1) * problem.interval
    skill_sets = problem.forecast.skill_sets if problem.forecast else (frozenset(),)
    skilled = np.array([[needs <= v.skills for v in problem.vehicles] for needs in skill_sets])
    on_shift = release[:, None] < np.array([v.shift_end for v in problem.vehicles])
    allowed = _has_room(problem, calls.demand) & skilled[calls.skills] & on_shift
    keep = allowed.any(axis=1) & (release <= calls.window[:, 1])
    return Stops(
        places=problem.travel.settle(calls.places[keep]),
        demand=calls.demand[keep],
        service=calls.service[keep],
        windows=calls.window[keep, None, :],
        release=release[keep],
        worth=np.zeros(np.count_nonzero(keep), dtype=np.int64),
        allowed=allowed[keep],
    )


def with_waypoints(known: Scenario, places: Places) -> Scenario:
    count, last = len(places), max(vehicle.shift_end for vehicle in known.vehicles)
    nothing = np.zeros(count, dtype=np.int64)
    waypoints = Stops(
        places=places,
        demand=np.zeros((count, known.stops.demand.shape[1]), dtype=np.int64),
        service=nothing,
        windows=np.tile(np.array([known.now, last], dtype=np.int64), (count, 1, 1)),
        release=nothing + known.now,
        worth=nothing,
        allowed=np.tile([takes_work(vehicle) for vehicle in known.vehicles], (count, 1)),
    )
    return replace(known, stops=known.stops.followed_by(waypoints), waypoints=count)


def with_penalty(known: Scenario, futures: Sequence[Stops]) -> Scenario:
    """Price a missed call above any vehicle that could be started for it alone."""
    ends = as_array(vehicle.end for vehicle in known.vehicles[:20])
    sampled = np.concatenate([future.places[:50] for future in futures])[:100]
    metres = known.travel.table(np.concatenate([ends, sampled])).metres
    farthest = int(metres[metres < NO_ROAD].max(initial=1))
    dearest = max(vehicle.fixed_cost for vehicle in known.vehicles)
    return replace(known, penalty=2 * dearest + 2 * _ROUND_TRIPS_A_CALL_IS_WORTH * farthest + 1)


def takes_work(vehicle: Vehicle) -> bool:
    return vehicle.status != "done" and not vehicle.overloaded


def _dimensions(problem: Problem) -> int:
    loads = [v.capacity for v in problem.vehicles[:1]] + [c.demand for c in problem.customers[:1]]
    return len(loads[0]) if loads else 1


def _padded(windows: tuple[tuple[int, int], ...], width: int) -> tuple[tuple[int, int], ...]:
    return windows + windows[-1:] * (width - len(windows))


def _has_room(problem: Problem, demand: NDArray[np.int64]) -> NDArray[np.bool_]:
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
        if problem.now >= vehicle.shift_end:  # at closing time, only what was already planned
            may[:, index] &= np.array([c.id in vehicle.planned for c in problem.customers], bool)
    return may


def _worth(customers: Sequence[Customer]) -> NDArray[np.int64]:
    """Weights under which one customer outweighs all those of a lower rank together.

    With so many ranks that this overflows, a priority outweighs only a few of the next lower one.
    A promise always outweighs everyone without one.
    """
    ranks = Counter((customer.promised, customer.priority) for customer in customers)
    for growth in (len(customers) + 1, 16, 4, 2, 1.5, 1.2, 1.1, 1):
        worth: dict[tuple[bool, int], int] = {}
        total, previous = 0, None
        for rank in sorted(ranks):
            worth[rank] = total + 1
            if previous and previous[0] == rank[0]:
                worth[rank] = min(total, int(worth[previous] * growth)) + 1
            total, previous = total + worth[rank] * ranks[rank], rank
        if total <= _MOST_WORTH:
            break
    return np.array([worth[c.promised, c.priority] for c in customers], dtype=np.int64)


def _twins(vehicles: Sequence[Vehicle], asked_for: set[str | None]) -> tuple[int, ...]:
    first: dict[Vehicle, int] = {}
    twins = []
    for index, vehicle in enumerate(vehicles):
        name = vehicle.id if vehicle.id in asked_for else ""
        breaks = tuple(replace(pause, id="") for pause in vehicle.breaks)
        twins.append(first.setdefault(replace(vehicle, id=name, planned=(), breaks=breaks), index))
    return tuple(twins)
