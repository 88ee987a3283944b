"""Hedge's way when the fleet may have to turn calls away.

A scenario's plan knows its own future, so it nearly always serves every call, and cannot tell
robust routes from brittle ones. Here routes are judged by rehearsal instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hedgeroute.solver.engines.compiled.rehearsal import share_missed
from hedgeroute.solver.policies.consensus import most_typical_first, support_in
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge.parameters import REHEARSING
from hedgeroute.solver.policies.hedge.pressing import pressing_decision
from hedgeroute.solver.policies.hedge.waiting_search import WaitingSearch, best_waiting_plan
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.locks import Decision
from hedgeroute.solver.scenarios.sampling import sample_futures
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution


def is_scarce(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> bool:
    """Would the plan for the known customers miss calls that a better placed vehicle could take?"""
    fleet = zip(context.problem.vehicles, context.baseline.routes, strict=True)
    has_spare = any(vehicle.status == "idle" and not route for vehicle, route in fleet)
    if has_spare and context.known_scenario.size > REHEARSING.most_stops_to_judge:
        return False
    count = max(int(REHEARSING.calls_to_judge_by / context.problem.expected_calls), 1)
    futures = [scenario.stops.pick(scenario.stops.sampled) for scenario in scenarios[:count]]
    if not effort.mixed:  # later plans repack the loads, which a rehearsal never does
        futures = [own._replace(demand=0 * own.demand) for own in futures]
    missed = share_missed(context.known_scenario, futures, context.baseline.routes)
    return missed > REHEARSING.scarce_share * effort.interval_factor


def fresh_plans(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> list[Solution]:
    """A plan for each scenario, to propose routes for the known customers."""
    iterations = effort.iterations(REHEARSING.fresh_solve, len(scenarios))
    return context.solve_freely(scenarios, context.baseline.routes, iterations)


def decide(
    context: Context, effort: Effort, scenarios: Sequence[Scenario], plans: Sequence[Solution]
) -> Iterator[Decision]:
    """Search for the routes, and the ways to wait along them, that rehearse most cheaply."""
    yield pressing_decision(scenarios, plans)
    problem, known = context.problem, context.known_scenario
    served = known.orders_in(context.baseline.routes)
    newcomers = sorted(served.difference(*context.planned_routes))
    nothing_to_build_on = 2 * len(newcomers) > len(served)
    scale = effort.multiplier if nothing_to_build_on else effort.scale
    future_count = min(
        REHEARSING.futures_per_scenario * context.options.scenarios,
        int(REHEARSING.most_calls / problem.expected_calls) + 1,
    )
    search = WaitingSearch(
        known_scenario=replace(known, penalty=scenarios[0].penalty),
        starts=[routes for routes in _starts(context, plans) if known.orders_in(routes) == served],
        futures=sample_futures(problem, future_count, context.rng),
        newcomers=newcomers,
        most_moves=int(REHEARSING.moves * scale),
        most_trials=_affordable_trials(effort, future_count, problem.expected_calls),
        seed=context.next_seed(),
    )
    if decision := context.runner.map(best_waiting_plan, [search])[0]:
        yield replace(decision, support=support_in(known, plans))


def _starts(context: Context, plans: Sequence[Solution]) -> list[Routes]:
    """The last call's routes, the baseline's, and those of the most typical scenarios."""
    scenario, routes = context.known_scenario, [plan.routes for plan in plans]
    resume = SearchJob(0, start=context.planned_routes)
    last = context.known_engine.search(resume, context.runner.deadline).routes
    typical = most_typical_first(scenario, routes)[: REHEARSING.typical_routes]
    mended = (context.known_engine.mended(scenario.known_only(routes[at])) for at in typical)
    proposed = (solution.routes for solution in mended if solution)
    return list(dict.fromkeys([last, context.baseline.routes, *proposed]))


def _affordable_trials(effort: Effort, future_count: int, expected_calls: float) -> int:
    per_iteration = REHEARSING.insertions_per_iteration
    insertions = future_count * (expected_calls + per_iteration)  # undoing costs an iteration
    return effort.affordable(int(insertions / per_iteration) + 1, REHEARSING.share_of_call)
