"""Hedging when the fleet may have to turn calls away.

A scenario's plan knows its own future, so it nearly always serves every call, and cannot tell
robust routes from brittle ones. Here routes are judged by rehearsal instead.
"""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.effort import Effort
from hedgeroute.solver.engines.rehearsal import Rehearsal, Stance
from hedgeroute.solver.policies.base import Context, Decision
from hedgeroute.solver.policies.futures import by_centrality, sample_futures
from hedgeroute.solver.policies.stances import Search, improve
from hedgeroute.solver.scenario import Job, Scenario, Solution, Stops
from hedgeroute.solver.scenario_builder import planned_routes

MISSED_SHARE = 0.05  # of the calls; less when boundaries are frequent, as pricing then gets little
FUTURES_A_SCENARIO = 4
SKELETONS = 10
MOVES = 500
_CALLS_TO_JUDGE_BY = 1200
_MOST_CALLS = 12_000


def is_scarce(context: Context, scenarios: Sequence[Scenario], effort: Effort) -> bool:
    """Would the plan for the known customers miss calls that a better placed vehicle could take?"""
    known, count = scenarios[0].known, int(_CALLS_TO_JUDGE_BY / context.problem.expected_calls)
    futures = [
        Stops._make(column[known:] for column in s.stops) for s in scenarios[: max(count, 1)]
    ]
    rehearsal = Rehearsal(replace(context.known.scenario, penalty=scenarios[0].penalty), futures)
    trial = rehearsal.play(Stance(context.baseline.routes))
    tolerated = MISSED_SHARE * effort.frequency * rehearsal.calls
    return trial is not None and len(trial.missed) > tolerated


def decide(
    context: Context, penalty: int, plans: Sequence[Solution], effort: Effort
) -> Decision | None:
    problem, known = context.problem, replace(context.known.scenario, penalty=penalty)
    planned, routes = planned_routes(problem), [plan.routes for plan in plans]
    incumbent = context.known.search(Job(0, start=planned), context.crew.deadline).routes
    typical = [known.skeleton(routes[index]) for index in by_centrality(known, routes)[:SKELETONS]]
    served = {stop for route in context.baseline.routes for stop in route}
    skeletons = [
        skeleton
        for skeleton in dict.fromkeys([incumbent, context.baseline.routes, *typical])
        if {stop for route in skeleton for stop in route} == served
    ]
    newcomers = sorted(served.difference(*planned))
    count = min(
        FUTURES_A_SCENARIO * context.options.scenarios,
        int(_MOST_CALLS / problem.expected_calls) + 1,
    )
    # An insertion costs about a tenth of an iteration of the search.
    trials = effort.affordable(int(count * (problem.expected_calls + 10) / 10) + 1, share=0.4)
    fresh_start = 2 * len(newcomers) > len(served)  # there is no earlier search to build on
    moves = int(MOVES * (context.options.effort if fresh_start else effort.scale))
    search = Search(
        known, sample_futures(context, count), skeletons, newcomers, moves, trials, context.seed()
    )
    return context.crew.map(improve, [search])[0]
