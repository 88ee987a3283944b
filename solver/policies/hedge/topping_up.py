"""Adding goods to the trips that go now, where that costs less than they would cost later.

A vote counts how often goods go, but not how much is at stake. This step weighs that.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge.parameters import DISPATCHING
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.loading import only_loading
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario, stops_in
from hedgeroute.solver.scenarios.search import SearchJob, Solution


def topped_up(
    context: Context,
    effort: Effort,
    going: frozenset[int],
    scenarios: Sequence[Scenario],
    plans: Sequence[Routes],
) -> tuple[frozenset[int], Routes]:
    """The goods that go after all, and routes to start from."""
    known = context.known_scenario
    start = known.known_only(plans[0])
    if not going or going == known.at_depot:
        return going, start
    job = SearchJob(
        effort.iterations(DISPATCHING.holding, len(scenarios)),
        locks=only_loading(known, going),
        start_temperature=DISPATCHING.holding_temperature,
    )
    tasks = [
        (scenario, replace(job, seed=context.next_seed(), start=routes))
        for scenario, routes in zip(scenarios, plans, strict=True)
    ]
    detours = defaultdict(list)
    for found in context.runner.map(_later_detours, tasks):
        for stop, cost in found.items():
            detours[stop].append(cost)
    context.solve_count += len(tasks) + 1
    prizes = {stop: DISPATCHING.prize_factor * fmean(own) for stop, own in detours.items()}
    job = SearchJob(
        replace(effort, stop_count=known.size).iterations(DISPATCHING.topping_up, 1),
        context.next_seed(),
        tuple(tuple(stop for stop in route if stop not in prizes) for route in start),
        Locks(forced_loads=going),
    )
    if plan := context.runner.map(_collect_prizes, [(known, prizes, job)])[0]:
        return going | stops_in(plan.routes).intersection(prizes), plan.routes
    return going, start


def _later_detours(task: tuple[Scenario, SearchJob], deadline: Deadline) -> dict[int, float]:
    """What driving by way of each held stop costs in this scenario."""
    scenario, job = task
    engine = CompiledEngine(scenario)
    plan = engine.solve(job, deadline)
    detours = engine.detours(plan.routes) if plan else {}
    return {stop: cost for stop, cost in detours.items() if stop in job.locks.held_loads}


def _collect_prizes(
    task: tuple[Scenario, Mapping[int, float], SearchJob], deadline: Deadline
) -> Solution | None:
    scenario, prizes, job = task
    return CompiledEngine(scenario).with_prizes(prizes).solve(job, deadline)
