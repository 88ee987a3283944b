"""Trading goods between the trips that go now and later ones, by what each would cost later.

A vote counts how often goods go, but not how much is at stake. This step weighs that.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.engines.compiled import detours
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge.parameters import DISPATCHING
from hedgeroute.solver.policies.hedge.wave import Wave, rerouted
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.loading import only_loading
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob


def topped_up(
    context: Context,
    effort: Effort,
    wave: Wave,
    scenarios: Sequence[Scenario],
    plans: Sequence[Routes],
) -> Wave:
    """The wave with the goods that cost less now than later, and perhaps without the others."""
    known = context.known_scenario
    kept = frozenset() if _may_shed(wave) else wave.goods
    if not (goods := np.array(sorted(known.at_depot - kept))).size:
        return wave
    for _ in range(DISPATCHING.passes):
        job = SearchJob(
            effort.iterations(DISPATCHING.holding, len(scenarios)),
            locks=only_loading(known, wave.goods),
            start_temperature=DISPATCHING.holding_temperature,
        )
        tasks = [
            (scenario, goods, replace(job, seed=context.next_seed(), start=routes))
            for scenario, routes in zip(scenarios, plans, strict=True)
        ]
        plans, costs = zip(*context.runner.map(_later_costs, tasks), strict=True)
        context.solve_count += len(tasks)
        if solved := [own for own in costs if own is not None]:
            prizes = _prizes(context, goods, np.mean(solved, axis=0))
            wave = rerouted(context, effort, DISPATCHING.topping_up, wave, prizes)
    return wave


def _may_shed(wave: Wave) -> bool:
    """A prize prices one delivery, so it misses the trips that many would add to a small wave."""
    loading = sum(not wave.goods.isdisjoint(route) for route in wave.routes)
    return loading >= DISPATCHING.fewest_vehicles_to_thin


def _later_costs(
    task: tuple[Scenario, detours.Indices, SearchJob], deadline: Deadline
) -> tuple[Routes, detours.Costs | None]:
    """The scenario's routes, and what each of the goods would cost them after the boundary."""
    scenario, goods, job = task
    engine = CompiledEngine(scenario)
    if (plan := engine.solve(job, deadline)) is None:
        return job.start, None
    served, later = engine.costs_of_goods(plan.routes, job.locks, goods)
    is_served_later = np.isin(goods, list(job.locks.held_loads)) & np.isfinite(served)
    return plan.routes, np.where(is_served_later, DISPATCHING.detour_factor * served, later)


def _prizes(context: Context, goods: detours.Indices, later: detours.Costs) -> dict[int, float]:
    """What is saved by taking each of the goods now. Those that cannot wait have no prize."""
    known, instance = context.known_scenario, context.known_engine.instance
    largest = np.max([vehicle.capacity for vehicle in known.vehicles], axis=0).clip(1)
    filled = (known.stops.delivery[goods] / largest).max(axis=1, initial=0)
    next_trip, trip_after = (
        detours.alone(instance, goods, known.boundary + wait)
        for wait in (0, context.problem.interval)
    )
    prizes = later + DISPATCHING.room_share * filled * np.nan_to_num(next_trip, posinf=0)
    prizes[np.isfinite(trip_after)] *= 1 - DISPATCHING.waiting_discount
    can_wait = np.isfinite(prizes)
    return dict(zip(goods[can_wait].tolist(), prizes[can_wait].tolist(), strict=True))
