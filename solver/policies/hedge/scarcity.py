"""Hedge's way when the fleet may have to turn calls away.

A scenario's plan knows its own future, so it nearly always serves every call, and cannot tell
robust routes from brittle ones. Here routes are judged by rollouts instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.engines import WaitingPlan, rollout_of
from hedgeroute.solver.model.cost import NO_VALUE
from hedgeroute.solver.policies.consensus import (
    most_like,
    most_typical_first,
    starts_in,
    support_in,
)
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.runtime import Budget, Effort
from hedgeroute.solver.scenarios import Decision, Routes, Scenario, SearchJob, Solution, Stops
from hedgeroute.solver.scenarios.sampling import sample_futures
from .following import least_decision
from .tuning import TUNING
from .waiting_search import WaitingSearch, best_waiting_plan

_MOST_STOPS_TO_JUDGE = 3000  # with more it takes seconds, and an unused vehicle settles it
_CALLS_TO_JUDGE_BY = 1200  # enough to know a share of 5% to about a point
_FRESH_SOLVE = Budget(20, 0.3)  # short, since a scenario's plan only proposes routes
_TYPICAL_ROUTES = 10  # are tried before any move is
_FUTURES_PER_SCENARIO = 4  # one is far cheaper to play than to solve, and its cost is noisy
_MOST_CALLS = 12_000  # in all futures together, which bounds a rollout's time and memory
_SHARE_OF_CALL = 0.4  # for the trials, which run on one worker
_INSERTIONS_PER_ITERATION = 10  # an iteration of the search takes about as long as so many calls


def is_scarce(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> bool:
    """Would the plan for the known customers miss calls that a better placed vehicle could take?"""
    fleet = zip(context.problem.vehicles, context.baseline.routes, strict=True)
    has_spare = any(vehicle.state.status == "idle" and not route for vehicle, route in fleet)
    if has_spare and context.known_scenario.size > _MOST_STOPS_TO_JUDGE:
        return False
    count = max(int(_CALLS_TO_JUDGE_BY / context.problem.expected_calls), 1)
    futures = [scenario.stops.pick(scenario.stops.sampled) for scenario in scenarios[:count]]
    if not effort.has_goods:  # later plans repack the loads, which a rollout never does
        futures = [future._replace(demand=0 * future.demand) for future in futures]
    missed = share_missed(context.known_scenario, futures, context.baseline.routes)
    return missed > TUNING.scarce_share * effort.interval_factor


def share_missed(known_scenario: Scenario, futures: Sequence[Stops], routes: Routes) -> float:
    """Of the calls, how many these routes would have no room or time for, whatever their values."""
    unvalued = [future._replace(value=np.full_like(future.value, NO_VALUE)) for future in futures]
    rollout = rollout_of(known_scenario, unvalued)
    trial = rollout.play(WaitingPlan(routes))
    return len(trial.missed) / max(rollout.call_count, 1) if trial else 0.0


def fresh_plans(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> list[Solution]:
    """A plan for each scenario, to propose routes for the known customers."""
    iterations = effort.iterations(_FRESH_SOLVE, len(scenarios))
    return context.solve_freely(scenarios, context.baseline.routes, iterations)


def decide(
    context: Context, effort: Effort, scenarios: Sequence[Scenario], plans: Sequence[Solution]
) -> Iterator[Decision]:
    """Search for the routes, and the ways to wait along them, whose rollouts are cheapest."""
    yield least_decision(scenarios, plans)
    problem, known = context.problem, context.known_scenario
    served = known.orders_in(context.baseline.routes)
    newcomers = sorted(served.difference(*context.planned_routes))
    nothing_to_build_on = 2 * len(newcomers) > len(served)
    scale = effort.multiplier if nothing_to_build_on else effort.scale
    affordable = int(_MOST_CALLS / problem.expected_calls) + 1
    future_count = min(_FUTURES_PER_SCENARIO * context.options.scenarios, affordable)
    search = WaitingSearch(
        known_scenario=known,
        starts=[routes for routes in _starts(context, plans) if known.orders_in(routes) == served],
        futures=sample_futures(problem, future_count, context.rng),
        newcomers=newcomers,
        most_moves=int(TUNING.route_moves * scale),
        most_trials=_affordable_trials(effort, future_count, problem.expected_calls),
        seed=context.next_seed(),
    )
    if decision := context.runner.map(best_waiting_plan, [search])[0]:
        starts = starts_in(known, plans, most_like(known, plans, decision.routes))
        yield replace(decision, support=support_in(known, plans), starts=starts)


def _starts(context: Context, plans: Sequence[Solution]) -> list[Routes]:
    """The last call's routes, the baseline's, and those of the most typical scenarios."""
    scenario, routes = context.known_scenario, [plan.routes for plan in plans]
    resume = SearchJob(0, start=context.planned_routes)
    last = context.known_engine.search(resume, context.runner.deadline).routes
    typical = most_typical_first(scenario, routes)[:_TYPICAL_ROUTES]
    repaired = (context.known_engine.repaired(scenario.known_only(routes[at])) for at in typical)
    proposed = (solution.routes for solution in repaired if solution)
    return list(dict.fromkeys([last, context.baseline.routes, *proposed]))


def _affordable_trials(effort: Effort, future_count: int, expected_calls: float) -> int:
    per_iteration = _INSERTIONS_PER_ITERATION
    insertions = future_count * (expected_calls + per_iteration)  # undoing costs an iteration
    return effort.affordable(int(insertions / per_iteration) + 1, _SHARE_OF_CALL)
