"""Trading goods between the trips that go now and later ones, by what each would cost later.

A vote counts how often goods go, but not how much is at stake. This step weighs that.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.array_types import Floats, Integers
from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.runtime import Budget, Deadline, Effort
from hedgeroute.solver.scenarios import NO_LOCKS, Routes, Scenario, SearchJob, stops_in
from hedgeroute.solver.scenarios.loading import only_loading
from .tuning import TUNING
from .wave import HOLDING_TEMPERATURE, Wave, rerouted

_HOLDING = Budget(30, 0.1)  # fitting in all the goods that wait, to see what each then costs
_TOPPING_UP = Budget(500, 0.1)  # choosing which goods are worth taking now
_FEWEST_VEHICLES_TO_THIN = 4
_DETOUR_FACTOR = 1.4  # a stop's detour understates its cost, since the routes were bent to suit it
_WAITING_DISCOUNT = 0.25  # for goods that can wait twice, and so have more trips to join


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
    iterations = effort.iterations(_HOLDING, len(scenarios))
    for _ in range(TUNING.topping_up_passes):
        locks = only_loading(known, wave.goods)
        job = SearchJob(iterations, locks=locks, start_temperature=HOLDING_TEMPERATURE)
        tasks = [
            (scenario, goods, replace(job, seed=context.next_seed(), start=routes))
            for scenario, routes in zip(scenarios, plans, strict=True)
        ]
        plans, costs = zip(*context.runner.map(_later_costs, tasks), strict=True)
        context.solve_count += len(tasks)
        if solved := [each for each in costs if each is not None]:
            prizes = _prizes(context, goods, np.array(solved))
            wave = rerouted(context, effort, _TOPPING_UP, wave, prizes)
    return wave


def _may_shed(wave: Wave) -> bool:
    """A prize prices one delivery, so it misses the trips that many would add to a small wave."""
    loading = sum(not wave.goods.isdisjoint(route) for route in wave.routes)
    return loading >= _FEWEST_VEHICLES_TO_THIN


def _later_costs(
    task: tuple[Scenario, Integers, SearchJob], deadline: Deadline
) -> tuple[Routes, Floats | None]:
    """The scenario's routes, and what each of the goods would cost them after the boundary."""
    scenario, goods, job = task
    engine = engine_for(scenario)
    if (plan := engine.solve(job, deadline)) is None:
        return job.start, None
    later = engine.costs_later(plan.routes, job.locks, goods.tolist(), scenario.boundary)
    is_served_later = np.isin(goods, list(job.locks.held_loads & stops_in(plan.routes)))
    return plan.routes, np.where(is_served_later, _DETOUR_FACTOR * later, later)


def _prizes(context: Context, goods: Integers, later: Floats) -> dict[int, float]:
    """What is saved by taking each of the goods now. Those that cannot wait have no prize."""
    known, engine = context.known_scenario, context.known_engine
    largest = np.max([vehicle.spec.capacity for vehicle in known.vehicles], axis=0).clip(1)
    filled = (known.stops.delivery[goods] / largest).max(axis=1, initial=0)
    next_trip, trip_after = (
        engine.costs_later(context.nothing_locked, NO_LOCKS, goods.tolist(), known.boundary + wait)
        for wait in (0, context.problem.interval)
    )
    # Goods that fit no later trip of a scenario need one of their own.
    prizes = np.where(np.isfinite(later), later, next_trip).mean(axis=0)
    prizes += TUNING.room_share * filled * np.nan_to_num(next_trip, posinf=0)
    prizes[np.isfinite(trip_after)] *= 1 - _WAITING_DISCOUNT
    can_wait = np.isfinite(prizes)
    return dict(zip(goods[can_wait].tolist(), prizes[can_wait].tolist(), strict=True))
