"""From a policy's decision to timed routes that leave no known customer worse off."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from hedgeroute.solver.engines import Engine, engine_for
from hedgeroute.solver.model import Problem, Route, Stop
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import Decision, Locks, SearchJob, Solution
from hedgeroute.solver.scenarios.building import with_waypoints
from hedgeroute.solver.scenarios.naming import stop_at
from .foretelling import foretold
from .pacing import prompt_decision

_REPAIR_ITERATIONS = 200  # for each attempt; few, since this runs at the end of the time limit
_MOST_VEHICLES_UNLOCKED = 12  # one in each attempt; trying all of a large fleet takes too long


def complete(
    problem: Problem,
    decision: Decision,
    engine: Engine,
    baseline: Solution,
    seed: int,
    deadline: Deadline,
) -> tuple[Route, ...]:
    """Timed routes under as much of the decision as serves everyone whom the baseline does."""
    if decision.waypoints is not None:
        engine = engine_for(with_waypoints(engine.scenario, decision.waypoints))
    timed = foretold(problem, engine, _keeping_everyone(engine, decision, baseline, seed, deadline))
    if decision.support is None:
        return tuple(timed)
    support = {stop_at(problem, engine.scenario, at): s for at, s in decision.support.items()}
    return tuple(_with_support(route, support) for route in timed)


def _keeping_everyone(
    engine: Engine, decision: Decision, baseline: Solution, seed: int, deadline: Deadline
) -> Decision:
    """The decision with routes for the known customers alone, and the locks that were kept."""
    start = engine.scenario.known_only(decision.routes)
    for locks, iterations in _attempts(decision):
        job = SearchJob(iterations or 0, seed, start, locks)
        found = engine.repaired(start, locks) if iterations is None else engine.solve(job, deadline)
        if found and found.unserved_weight <= baseline.unserved_weight:
            kept = replace(locks, homeward=decision.locks.homeward)
            return replace(decision, routes=found.routes, locks=kept)
        if deadline.cuts_short():
            break
    return prompt_decision(engine, baseline)


def _attempts(decision: Decision) -> Iterator[tuple[Locks, int | None]]:
    """Locks, and iterations. With None, not even an order is put back."""
    yield decision.locks, None
    yield decision.locks, 0
    locks = replace(decision.locks, homeward=frozenset())
    yield locks, _REPAIR_ITERATIONS
    if locks.loaded:
        yield (locks := replace(locks, loaded=())), _REPAIR_ITERATIONS
    with_locks = [vehicle for vehicle, stops in enumerate(locks.locked_stops) if stops]
    for freed in with_locks[:_MOST_VEHICLES_UNLOCKED]:
        yield locks.freeing(freed), _REPAIR_ITERATIONS


def _with_support(route: Route, support: Mapping[Stop, float]) -> Route:
    locked = (
        replace(visit, support=support.get(visit.stop, 0.0)) if visit.stop.customer else visit
        for visit in route.locked
    )
    return replace(route, locked=tuple(locked))
