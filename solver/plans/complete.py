"""From a policy's decision to timed routes that leave no known customer worse off."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.model.stops import Stop
from hedgeroute.solver.plans.pacing import order_stop, prompt_decision, timed_routes
from hedgeroute.solver.plans.punctuality import with_chances
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import with_waypoints
from hedgeroute.solver.scenarios.locks import Decision, Locks, VehicleLocks
from hedgeroute.solver.scenarios.search import SearchJob, Solution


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
    kept = _keeping_everyone(engine, decision, baseline, seed, deadline)
    timed = (with_chances(problem, route) for route in timed_routes(problem, engine, kept))
    if decision.support is None:
        return tuple(timed)
    support = {
        order_stop(problem, engine.scenario, at): own for at, own in decision.support.items()
    }
    return tuple(_with_support(route, support) for route in timed)


def _keeping_everyone(
    engine: CompiledEngine, decision: Decision, baseline: Solution, seed: int, deadline: Deadline
) -> Decision:
    """The decision with routes for the known customers alone, and the locks that were kept."""
    start = engine.scenario.known_only(decision.routes)
    for locks, iterations in _attempts(decision):
        found = engine.solve(SearchJob(iterations, seed, start, locks), deadline)
        if found and found.unserved_weight <= baseline.unserved_weight:
            kept = replace(locks, homeward=decision.locks.homeward)
            return replace(decision, routes=found.routes, locks=kept)
        if deadline.cuts_short():
            break
    return prompt_decision(engine, baseline)


def _attempts(decision: Decision) -> Iterator[tuple[Locks, int]]:
    yield decision.locks, 0
    locks = replace(decision.locks, homeward=frozenset())
    yield locks, COMPLETION.repair_iterations
    if locks.loaded:
        yield (locks := replace(locks, loaded=())), COMPLETION.repair_iterations
    with_locks = [vehicle for vehicle, stops in enumerate(locks.locked_stops) if stops]
    for freed in with_locks[: COMPLETION.most_vehicles_unlocked]:
        yield locks.with_part(freed, VehicleLocks()), COMPLETION.repair_iterations


def _with_support(route: Route, support: Mapping[Stop, float]) -> Route:
    locked = (
        replace(visit, support=support.get(visit.stop, 0.0)) if visit.stop.customer else visit
        for visit in route.locked
    )
    return replace(route, locked=tuple(locked))
