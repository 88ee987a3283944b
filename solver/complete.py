"""From a policy's decision to timed routes that leave no known customer worse off."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.model import Problem, Route, Vehicle
from hedgeroute.solver.policies import Context, Decision
from hedgeroute.solver.scenario import Job, Locks, Routes, Scenario
from hedgeroute.solver.scenario_builder import planned_routes, with_waypoints
from hedgeroute.solver.schedule import Work, late_home, schedule
from hedgeroute.solver.travel import as_place

_REPAIR_ITERATIONS = 200
_MOST_VEHICLES_UNLOCKED = 12


def complete(context: Context, decision: Decision, deadline: Deadline) -> tuple[Route, ...]:
    engine = context.known
    if decision.waypoints is not None:
        engine = FastEngine(with_waypoints(engine.scenario, decision.waypoints))
    routes, first = _keeping_everyone(context, engine, decision, deadline)
    locked = {stop for stops in first for stop in stops}
    problem, scenario = context.problem, engine.scenario
    timed = (
        timed_route(problem, scenario, vehicle, route, sum(stop in locked for stop in route))
        for vehicle, route in zip(problem.vehicles, steady(problem, scenario, routes), strict=True)
    )
    if decision.support is None:
        return tuple(timed)
    support = {problem.customers[stop].id: share for stop, share in decision.support.items()}
    return tuple(_with_support(route, support) for route in timed)


def _keeping_everyone(
    context: Context, engine: FastEngine, decision: Decision, deadline: Deadline
) -> tuple[Routes, Routes]:
    """Routes under as much of the decision as costs no customer, and the locks that were kept."""
    start, baseline = engine.scenario.skeleton(decision.routes), context.baseline
    for locks, iterations in _attempts(decision.first):
        found = engine.solve(Job(iterations, context.options.seed, start, locks), deadline)
        if found and found.shortfall <= baseline.shortfall:
            return found.routes, locks.first
        if deadline.cuts_short():
            break
    return baseline.routes, baseline.this_interval


def _attempts(first: Routes) -> Iterator[tuple[Locks, int]]:
    yield Locks(first), 0
    yield Locks(first), _REPAIR_ITERATIONS
    with_locks = [vehicle for vehicle, stops in enumerate(first) if stops]
    for freed in with_locks[:_MOST_VEHICLES_UNLOCKED]:
        yield Locks((*first[:freed], (), *first[freed + 1 :])), _REPAIR_ITERATIONS


def steady(problem: Problem, scenario: Scenario, routes: Routes) -> Routes:
    """Hand routes to twins as they were planned, or else in the order of their customers."""
    queues: dict[int, list[tuple[int, ...]]] = {}
    for twin, route in zip(scenario.twins, routes, strict=True):
        queues.setdefault(twin, []).append(route)
    for queue in queues.values():
        queue.sort(key=lambda route: min(route, default=scenario.size), reverse=True)
    in_order = tuple(queues[twin].pop() for twin in scenario.twins)
    return scenario.aligned(in_order, planned_routes(problem))


def timed_route(
    problem: Problem, scenario: Scenario, vehicle: Vehicle, route: tuple[int, ...], locked: int
) -> Route:
    """Lock the first `locked` stops, and as many more as cannot wait for the next boundary."""
    customers = tuple(problem.customers[stop] for stop in route if stop < scenario.known)
    waypoint = next((stop for stop in route if stop >= scenario.known), None)
    calls_may_come = problem.forecast is None or problem.expected_calls > 0
    linger = calls_may_come and not vehicle.overloaded
    if waypoint is not None:
        locked -= 1
        place = as_place(scenario.stops.places[waypoint])
        work = Work(customers[:locked], place, customers[locked:])
        if timed := schedule(problem, vehicle, work, linger):
            return timed
    for count in (*range(locked, len(customers) + 1), *reversed(range(locked))):
        work = Work(customers[:count], None, customers[count:])
        if timed := schedule(problem, vehicle, work, linger):
            return timed
    return late_home(problem, vehicle)  # if it had customers, the checker will miss them


def _with_support(route: Route, support: Mapping[str, float]) -> Route:
    locked = (replace(visit, support=support.get(visit.customer.id, 0.0)) for visit in route.locked)
    return replace(route, locked=tuple(locked))
