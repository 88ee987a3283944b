"""From a policy's decision to timed routes that leave no known customer worse off."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.model.problem import Problem, Vehicle
from hedgeroute.solver.plans.schedule import Itinerary, late_home, schedule
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import planned_routes, with_waypoints
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario, stops_in
from hedgeroute.solver.scenarios.search import SearchJob, Solution
from hedgeroute.solver.travel import as_place


@dataclass(frozen=True)
class CompletionParameters:
    """How hard to try before a decision's locks are given up for a customer's sake."""

    repair_iterations: int = 200
    """For each attempt. Few, since this runs in the last twentieth of the time limit."""
    most_vehicles_unlocked: int = 12
    """Each attempt frees one vehicle. On a larger fleet, trying them all would take too long."""


COMPLETION = CompletionParameters()


def complete(
    problem: Problem,
    decision: Decision,
    known_engine: CompiledEngine,
    baseline: Solution,
    seed: int,
    deadline: Deadline,
) -> tuple[Route, ...]:
    """Timed routes under as much of the decision as serves everyone whom the baseline does."""
    engine = known_engine
    if decision.waypoints is not None:
        engine = CompiledEngine(with_waypoints(engine.scenario, decision.waypoints))
    routes, locked_stops = _keeping_everyone(engine, decision, baseline, seed, deadline)
    locked = stops_in(locked_stops)
    routes = keep_assignments(problem, engine.scenario, routes)
    timed = (
        timed_route(problem, engine.scenario, vehicle, route, sum(stop in locked for stop in route))
        for vehicle, route in zip(problem.vehicles, routes, strict=True)
    )
    if decision.support is None:
        return tuple(timed)
    support = {problem.customers[stop].id: share for stop, share in decision.support.items()}
    return tuple(_with_support(route, support) for route in timed)


def _keeping_everyone(
    engine: CompiledEngine, decision: Decision, baseline: Solution, seed: int, deadline: Deadline
) -> tuple[Routes, Routes]:
    """The routes, and the locks that were kept."""
    start = engine.scenario.known_only(decision.routes)
    for locks, iterations in _attempts(decision.locked_stops):
        found = engine.solve(SearchJob(iterations, seed, start, locks), deadline)
        if found and found.unserved_weight <= baseline.unserved_weight:
            return found.routes, locks.locked_stops
        if deadline.cuts_short():
            break
    return baseline.routes, baseline.this_interval


def _attempts(locked_stops: Routes) -> Iterator[tuple[Locks, int]]:
    yield Locks(locked_stops), 0
    yield Locks(locked_stops), COMPLETION.repair_iterations
    with_locks = [vehicle for vehicle, stops in enumerate(locked_stops) if stops]
    for freed in with_locks[: COMPLETION.most_vehicles_unlocked]:
        others = (*locked_stops[:freed], (), *locked_stops[freed + 1 :])
        yield Locks(others), COMPLETION.repair_iterations


def keep_assignments(problem: Problem, scenario: Scenario, routes: Routes) -> Routes:
    """Within a vehicle class, hand out routes as last planned, or else in the customers' order."""
    queues: dict[int, list[tuple[int, ...]]] = {}
    for kind, route in zip(scenario.vehicle_class, routes, strict=True):
        queues.setdefault(kind, []).append(route)
    for queue in queues.values():
        queue.sort(key=lambda route: min(route, default=scenario.size), reverse=True)
    in_order = tuple(queues[kind].pop() for kind in scenario.vehicle_class)
    return scenario.aligned(in_order, planned_routes(problem))


def timed_route(
    problem: Problem, scenario: Scenario, vehicle: Vehicle, route: tuple[int, ...], locked: int
) -> Route:
    """Lock the first `locked` stops, and as many more as cannot wait for the next boundary."""
    customers = tuple(problem.customers[stop] for stop in route if stop < scenario.known_count)
    waypoint = next((stop for stop in route if stop >= scenario.known_count), None)
    calls_may_come = problem.forecast is None or problem.expected_calls > 0
    wait_for_calls = calls_may_come and not vehicle.overloaded
    if waypoint is not None:
        locked -= 1
        place = as_place(scenario.stops.places[waypoint])
        itinerary = Itinerary(customers[:locked], place, customers[locked:])
        if timed := schedule(problem, vehicle, itinerary, wait_for_calls):
            return timed
    for count in (*range(locked, len(customers) + 1), *reversed(range(locked))):
        itinerary = Itinerary(customers[:count], None, customers[count:])
        if timed := schedule(problem, vehicle, itinerary, wait_for_calls):
            return timed
    return late_home(problem, vehicle)  # if it had customers, the checker will miss them


def _with_support(route: Route, support: Mapping[str, float]) -> Route:
    locked = (replace(visit, support=support.get(visit.customer.id, 0.0)) for visit in route.locked)
    return replace(route, locked=tuple(locked))
