"""Sampled futures, and what their plans have in common."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from hedgeroute.solver.policies.base import Context
from hedgeroute.solver.scenario import Job, Routes, Scenario, Solution, Stops
from hedgeroute.solver.scenario_builder import sampled_stops, with_penalty

HEAT = 3.0  # high, so that each scenario leaves the start that they all share


def sample_futures(context: Context, count: int) -> list[Stops]:
    problem = context.problem
    drawn = problem.forecast.sample(problem.now, count, context.rng) if problem.forecast else []
    return [sampled_stops(problem, calls) for calls in drawn]


def sample_scenarios(context: Context, count: int) -> list[Scenario]:
    futures = sample_futures(context, count)
    known = with_penalty(context.known.scenario, futures)
    return [known.with_sampled(future) for future in futures]


def solve_freely(
    context: Context,
    scenarios: Sequence[Scenario],
    start: Routes,
    iterations: int,
    heat: float = HEAT,
) -> list[Solution]:
    work = [(scenario, Job(iterations, context.seed(), start, heat=heat)) for scenario in scenarios]
    plans = [plan or context.baseline for plan in context.solve(work)]
    context.scenarios = len(plans)
    return plans


def support_in(plans: Sequence[Solution]) -> dict[int, float]:
    """For each known customer, the share of plans that set off for it in this interval."""
    votes = Counter(stop for plan in plans for stops in plan.this_interval for stop in stops)
    return {stop: count / len(plans) for stop, count in sorted(votes.items())}


def by_centrality(known: Scenario, plans: Sequence[Routes]) -> list[int]:
    """Indices of the plans, starting with the one whose legs the others share most."""
    legs = [
        [
            leg
            for twin, route in zip(known.twins, known.skeleton(plan), strict=True)
            for leg in pairwise((-1 - twin, *route))
        ]
        for plan in plans
    ]
    shared = Counter(leg for own in legs for leg in own)
    agreement = [sum(2 * shared[leg] - len(plans) for leg in own) for own in legs]
    return sorted(range(len(plans)), key=lambda index: -agreement[index])


def popular(support: dict[int, float], threshold: float) -> frozenset[int]:
    return frozenset(stop for stop, share in support.items() if share >= threshold)


def only(stops: frozenset[int], routes: Routes) -> Routes:
    return tuple(tuple(stop for stop in route if stop in stops) for route in routes)
