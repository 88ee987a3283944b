"""Trading goods between the trips that go now and later ones, by what each would cost later.

A vote counts how often goods go, but not how much is at stake. This step weighs that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.engines.compiled import detours
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge.parameters import DISPATCHING
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Budget, Effort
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
    start: Routes,
) -> tuple[frozenset[int], Routes]:
    """The goods that go after all, and their routes."""
    known = context.known_scenario
    goods, passes = np.array(sorted(known.at_depot)), []
    for _ in range(DISPATCHING.passes):
        job = SearchJob(
            effort.iterations(DISPATCHING.holding, len(scenarios)),
            locks=only_loading(known, going),
            start_temperature=DISPATCHING.holding_temperature,
        )
        tasks = [
            (scenario, goods, replace(job, seed=context.next_seed(), start=routes))
            for scenario, routes in zip(scenarios, plans, strict=True)
        ]
        plans, costs = zip(*context.runner.map(_later_costs, tasks), strict=True)
        context.solve_count += len(tasks)
        passes.append(np.mean(costs, axis=0))
        later = np.mean(passes, axis=0) if DISPATCHING.average else passes[-1]
        if plan := _collected(context, effort, _prizes(context, goods, later), going, start, DISPATCHING.topping_up):
            going, start = known.at_depot & stops_in(plan.routes), plan.routes
    return going, start


def polished(
    context: Context, effort: Effort, going: frozenset[int], start: Routes, budget: Budget
) -> Routes:
    """Better routes for the goods that go. The others are left out, so as to take no search."""
    plan = _collected(context, effort, {}, going, start, budget)
    return plan.routes if plan else start


def _later_costs(
    task: tuple[Scenario, detours.Indices, SearchJob], deadline: Deadline
) -> tuple[Routes, detours.Costs]:
    """The scenario's routes, and the detour that each of the goods would need after the boundary."""
    scenario, goods, job = task
    engine = CompiledEngine(scenario)
    if (plan := engine.solve(job, deadline)) is None:
        return job.start, np.full(len(goods), np.inf)
    served, inserted = engine.costs_of_goods(plan.routes, job.locks, goods)
    held = np.isin(goods, list(job.locks.held_loads))
    return plan.routes, np.where(held, DISPATCHING.detour_factor * served, inserted)


def _prizes(context: Context, goods: detours.Indices, later: detours.Costs) -> dict[int, float]:
    """What is saved by taking each of the goods now. Those that cannot wait have no prize."""
    known, instance = context.known_scenario, context.known_engine.instance
    largest = np.max([vehicle.capacity for vehicle in known.vehicles], axis=0).clip(1)
    filled = (known.stops.delivery[goods] / largest).max(axis=1, initial=0)
    trip = detours.alone(instance, goods, known.boundary)
    prizes = later + DISPATCHING.room_share * filled * np.where(np.isfinite(trip), trip, 0)
    waits_on = np.isfinite(detours.alone(instance, goods, known.boundary + context.problem.interval))
    prizes[waits_on] *= 1 - DISPATCHING.waiting_discount
    can_wait = np.isfinite(prizes)
    return dict(zip(goods[can_wait].tolist(), prizes[can_wait].tolist(), strict=True))


def _collected(
    context: Context,
    effort: Effort,
    prizes: Mapping[int, float],
    going: frozenset[int],
    start: Routes,
    budget: Budget,
) -> Solution | None:
    """Routes for the goods that must go, and for those of the others that are worth their cost."""
    known, restarts = context.known_scenario, DISPATCHING.restarts
    held = known.at_depot - going
    job = SearchJob(
        replace(effort, stop_count=known.size).iterations(budget, restarts),
        start=tuple(tuple(stop for stop in route if stop not in held) for route in start),
        locks=Locks(forced_loads=going.difference(prizes)),
    )
    prizes = dict.fromkeys(held, 0.0) | dict(prizes)
    tasks = [(known, prizes, replace(job, seed=context.next_seed())) for _ in range(restarts)]
    context.solve_count += restarts
    found = context.runner.map(_collect_prizes, tasks)
    return min(filter(None, found), key=lambda plan: plan.value, default=None)


def _collect_prizes(
    task: tuple[Scenario, Mapping[int, float], SearchJob], deadline: Deadline
) -> Solution | None:
    scenario, prizes, job = task
    return CompiledEngine(scenario).with_prizes(prizes).solve(job, deadline)
