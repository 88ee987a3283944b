"""Hedge's way for waves of deliveries: which goods go out now, and which wait for later calls.

It follows Lan and others' iterative conditional dispatch (2024).
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.options import EngineName
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge.parameters import DISPATCHING
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.loading import takes_along
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.sampling import sample_futures, scenarios_of
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution
from hedgeroute.solver.scenarios.stops import Kind


def is_a_wave(context: Context, scenarios: Sequence[Scenario]) -> bool:
    """Most known orders are goods at the depot, and so are most calls."""
    known, stops = context.known_scenario, scenarios[0].stops
    calls = stops.kind[stops.sampled & stops.is_order]
    return len(known.at_depot) > DISPATCHING.least_share * len(
        context.problem.customers
    ) and np.count_nonzero(calls == Kind.DELIVERY) > DISPATCHING.least_share * len(calls)


@dataclass(frozen=True)
class _Task:
    engine: EngineName
    scenario: Scenario
    job: SearchJob


def _solve(task: _Task, deadline: Deadline) -> tuple[Solution, set[int]] | None:
    plan = engine_for(task.engine, task.scenario).solve(task.job, deadline)
    if plan is None:
        return None
    scenario, going = task.scenario, set()
    timetables = CompiledEngine(scenario).timetables(plan.routes, task.job.locks) or ()
    for route, times in zip(plan.routes, timetables, strict=False):
        for rank, takes in takes_along(scenario, route).items():
            if times.last[rank] < scenario.boundary and not scenario.stops.sampled[takes].any():
                going.update(takes)
    return plan, going


def decide(context: Context, effort: Effort) -> Iterator[Decision]:
    """x"""
    P, problem, known = DISPATCHING, context.problem, context.known_scenario
    locks, start = Locks(), context.baseline.routes
    count = min(context.options.scenarios, P.scenarios)
    plans = None
    for round_ in range(P.rounds):
        if plans is None or not P.reuse:
            futures = sample_futures(problem, count, context.rng)
            last = problem.now + P.intervals * problem.interval
            scenarios = scenarios_of(known, [own.pick(own.release <= last) for own in futures])
        sized = replace(effort, stop_count=round(np.mean([own.size for own in scenarios])))
        iterations = sized.iterations(P.vote, P.rounds * count)
        warm = plans is not None and P.reuse
        jobs = [
            SearchJob(
                iterations,
                context.next_seed(),
                plans[i].routes if warm else start,
                locks,
                P.warm_temperature if warm else P.temperature,
            )
            for i in range(count)
        ]
        results = context.runner.map(
            _solve, [_Task(context.options.engine, s, j) for s, j in zip(scenarios, jobs)]
        )
        plans = [r[0] if r else context.baseline for r in results]
        results = [r for r in results if r]
        context.scenario_count, context.solve_count = count, context.solve_count + count
        votes = Counter(stop for _, going in results for stop in going)
        share = {
            s: votes[s] / len(results)
            for s in known.at_depot - locks.forced_loads - locks.held_loads
        }
        go, wait = P.thresholds[round_]
        locks = Locks(
            forced_loads=locks.forced_loads | {s for s in share if share[s] >= go},
            held_loads=locks.held_loads | {s for s in share if share[s] < wait},
        )
        start = known.known_only(results[0][0].routes)
    locks = Locks(forced_loads=locks.forced_loads, held_loads=known.at_depot - locks.forced_loads)
    sized = replace(effort, stop_count=known.size)
    job = SearchJob(
        sized.iterations(P.final, 2),
        start=start,
        locks=locks,
        start_temperature=P.temperature,
        focus=tuple(locks.forced_loads),
    )
    found = context.solve([(known, replace(job, seed=context.next_seed())) for _ in range(2)])
    best = min(filter(None, found), key=lambda plan: plan.value)
    from hedgeroute.solver.scenarios.loading import locks_along

    locked = tuple(
        r[:d] if set(r) & locks.forced_loads else () for r, d in zip(best.routes, best.due_counts)
    )
    yield Decision(locks_along(known, best.routes, locked), best.routes)
