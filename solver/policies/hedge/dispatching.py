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
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.loading import locks_along, takes_along
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution
from hedgeroute.solver.scenarios.stops import Kind


def is_a_wave(context: Context, scenarios: Sequence[Scenario]) -> bool:
    """Most known orders are goods at the depot, and so are most calls."""
    calls = np.concatenate([s.stops.kind[s.stops.sampled & s.stops.is_order] for s in scenarios])
    share = DISPATCHING.least_share
    most_known = len(context.known_scenario.at_depot) > share * len(context.problem.customers)
    return most_known and bool(np.count_nonzero(calls == Kind.DELIVERY) > share * len(calls))


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Settle the clear cases by vote, solve again around them, and at last route what goes."""
    known, locks = context.known_scenario, Locks()
    from hedgeroute.solver.scenarios.sampling import sample_futures, scenarios_of
    scenarios = scenarios_of(known, sample_futures(context.problem, DISPATCHING.count, context.rng))
    scenarios = [_cut_short(context, scenario) for scenario in scenarios]
    effort = replace(effort, stop_count=round(np.mean([own.size for own in scenarios])))
    iterations = effort.iterations(DISPATCHING.vote, len(DISPATCHING.thresholds) * len(scenarios))
    starts = [context.baseline.routes] * len(scenarios)
    for at, (go, wait) in enumerate(DISPATCHING.thresholds):
        job = SearchJob(iterations, locks=locks, start_temperature=DISPATCHING.later_temperature if at else DISPATCHING.temperature)
        tasks = [
            _Ballot(
                context.options.engine, own, replace(job, seed=context.next_seed(), start=start)
            )
            for own, start in zip(scenarios, starts, strict=True)
        ]
        starts, going = map(list, zip(*context.runner.map(_vote, tasks), strict=True))
        context.scenario_count, context.solve_count = len(tasks), context.solve_count + len(tasks)
        votes = Counter(stop for own in going for stop in own)
        open_cases = known.at_depot - locks.forced_loads - locks.held_loads
        locks = Locks(
            forced_loads=locks.forced_loads
            | {s for s in open_cases if votes[s] >= go * len(tasks)},
            held_loads=locks.held_loads | {s for s in open_cases if votes[s] < wait * len(tasks)},
        )
    if DISPATCHING.prize and locks.forced_loads:
        G = locks.forced_loads
        locks = Locks(forced_loads=G, held_loads=known.at_depot - G)
        savings = {s: [] for s in locks.held_loads}
        for own, routes in zip(scenarios, starts):
            e = CompiledEngine(own)
            routes = e.solve(SearchJob(iterations // 4, 1, routes, locks, 0.3), Deadline())
            if routes is None: continue
            pl, m = e.instance.nodes["place"], e.instance.metres
            for r in routes.routes:
                r = [*r, own.depot]
                for a, b, c in zip(r, r[1:], r[2:]):
                    if b in savings:
                        near = int(m[pl[a], pl[b]]) + int(m[pl[b], pl[c]])
                        savings[b].append((1 - DISPATCHING.blend) * (near - int(m[pl[a], pl[c]])) + DISPATCHING.blend * near / 2)
        e = context.known_engine
        nodes = e.instance.nodes.copy()
        for s, own in savings.items():
            if len(own) == 0: continue
            nodes["priority_weight"][s] = 0
            nodes["penalty"][s] = max(1, DISPATCHING.prize * np.mean(own) * e.instance.vehicles["per_metre"][0])
            nodes["load_by"][s] = known.boundary - 1
        n = replace(effort, stop_count=known.size).iterations(DISPATCHING.final, 2)
        start = tuple(tuple(s for s in r if s in G or s == known.depot) for r in known.known_only(starts[0]))
        found = e._on(e.instance._replace(nodes=nodes)).solve(SearchJob(n, 1, start, Locks(forced_loads=G), 1.0), Deadline())
        if found:
            locks = Locks(forced_loads=frozenset(known.orders_in(found.routes)))
            starts = [found.routes]
            import os
            if os.environ.get("V"): print("prize", len(G), len(locks.forced_loads))
    if plan := _routed(context, effort, locks.forced_loads, known.known_only(starts[0])):
        yield Decision(locks_along(known, plan.routes, plan.this_interval), plan.routes)


def _cut_short(context: Context, scenario: Scenario) -> Scenario:
    """Later calls bear little on what goes now, and would take the search from those that do."""
    releases = np.sort(scenario.stops.release[scenario.stops.sampled])
    if not len(releases):
        return scenario
    last = releases[min(int(DISPATCHING.calls * len(context.known_scenario.at_depot)), len(releases) - 1)]
    if DISPATCHING.intervals:
        last = context.problem.now + DISPATCHING.intervals * context.problem.interval
    return replace(scenario, stops=scenario.stops.pick(scenario.stops.release <= last))


@dataclass(frozen=True)
class _Ballot:
    engine: EngineName
    scenario: Scenario
    job: SearchJob


def _vote(ballot: _Ballot, deadline: Deadline) -> tuple[Routes, tuple[int, ...]]:
    """The scenario's routes, and the goods on those of its trips that cannot wait."""
    scenario, job = ballot.scenario, ballot.job
    plan = engine_for(ballot.engine, scenario).solve(job, deadline)
    if plan is None:
        return job.start, ()
    timetables = CompiledEngine(scenario).timetables(plan.routes, job.locks) or ()
    return plan.routes, tuple(
        stop
        for route, times in zip(plan.routes, timetables, strict=False)
        for rank, takes in takes_along(scenario, route).items()
        if times.last[rank] < scenario.boundary and not scenario.stops.sampled[takes].any()
        for stop in takes
    )


def _routed(
    context: Context, effort: Effort, going: frozenset[int], start: Routes
) -> Solution | None:
    """The known customers alone, with just these goods loaded in this interval."""
    known, restarts = context.known_scenario, DISPATCHING.restarts
    job = SearchJob(
        replace(effort, stop_count=known.size).iterations(DISPATCHING.final, restarts),
        start=start,
        locks=Locks(forced_loads=going, held_loads=known.at_depot - going),
        start_temperature=DISPATCHING.temperature,
        focus=tuple(sorted(going)),
    )
    found = context.solve(
        [(known, replace(job, seed=context.next_seed())) for _ in range(restarts)]
    )
    return min(filter(None, found), key=lambda plan: plan.value, default=None)
