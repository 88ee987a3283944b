"""Choose this interval's locks by their expected cost over the scenarios.

Sample and solve; let the vote and the most typical scenarios propose; price the proposals; then
search around the cheapest. Scarce fleets and large days go their own ways: see docs/method.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hedgeroute.solver.effort import Effort
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.policies import lock_moves, scarce
from hedgeroute.solver.policies.base import Context, Decision
from hedgeroute.solver.policies.futures import (
    by_centrality,
    only,
    popular,
    sample_scenarios,
    solve_freely,
    support_in,
)
from hedgeroute.solver.policies.race import Candidate, Race
from hedgeroute.solver.policies.seeding import solve_from_leaders
from hedgeroute.solver.scenario import Job, Locks, Routes, Scenario, Solution
from hedgeroute.solver.scenario_builder import planned_routes

# Iterations for each stop of a scenario.
FEWEST_TO_SOLVE = 12
FREE_SOLVE = 20
OPENING = 3
STEP = 1.2
FINAL = 3
PASSES = 2
TYPICAL_SCENARIOS = 4
THRESHOLD_SPREAD = 0.2
_FEWEST_ITERATIONS_TO_PRICE = 0.5  # a shorter repair misjudges candidates
# With too little time to price, a few scenarios refine the last plan instead.
REFINING = 40
REFINING_HEAT = 1.5


def hedge(context: Context) -> Iterator[Decision]:
    problem, options, known = context.problem, context.options, context.known.scenario
    yield Decision(((),) * len(problem.vehicles), context.baseline.routes)
    effort = Effort.of(problem, options, problem.expected_calls)
    repair = effort.affordable(3 * TYPICAL_SCENARIOS * options.scenarios, share=0.3)
    can_price = repair >= _FEWEST_ITERATIONS_TO_PRICE * effort.stops
    a_stop, share = (FEWEST_TO_SOLVE, 0.4) if can_price else (REFINING, 0.9)
    scenarios = sample_scenarios(
        context, effort.scenarios(options.scenarios, options.engine, a_stop, share)
    )
    is_scarce = scarce.is_scarce(context, scenarios, effort)
    if not can_price:
        plans = _refine(context, effort, scenarios)
    elif is_scarce:
        iterations = effort.iterations(FREE_SOLVE, len(scenarios), share=0.3)
        plans = solve_freely(context, scenarios, context.baseline.routes, iterations)
    else:
        plans = solve_from_leaders(context, effort, scenarios)
    support = support_in(plans)
    central = by_centrality(known, [plan.routes for plan in plans])[0]
    yield Decision(_pressing(scenarios[central], plans[central]), plans[central].routes, support)
    if is_scarce:
        if decision := scarce.decide(context, scenarios[0].penalty, plans, effort):
            yield replace(decision, support=support)
    elif can_price:
        field = [
            Candidate(first, (*plans,)) for first in _proposals(context, effort, scenarios, plans)
        ]
        for best in _search(context, effort, Race(context, scenarios, effort), field, support):
            routes = [plan.routes for plan in best.plans]
            yield Decision(best.first, routes[by_centrality(known, routes)[0]], support)


def _refine(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> list[Solution]:
    planned = planned_routes(context.problem)
    start = planned if any(planned) else context.baseline.routes
    iterations = effort.iterations(2 * REFINING, len(scenarios), share=0.9)
    return solve_freely(context, scenarios, start, iterations, REFINING_HEAT)


def _pressing(scenario: Scenario, plan: Solution) -> Routes:
    """What cannot wait in this scenario, if its sampled calls are to fit in too."""
    counts = FastEngine(scenario).pressing(plan.routes, scenario.boundary)
    return tuple(stops[:count] for stops, count in zip(plan.this_interval, counts, strict=True))


def _proposals(
    context: Context, effort: Effort, scenarios: Sequence[Scenario], plans: Sequence[Solution]
) -> list[Routes]:
    """The vote at three thresholds, forced on a typical scenario, and what typical ones chose."""
    typical = by_centrality(context.known.scenario, [plan.this_interval for plan in plans])
    scenario, plan, support = scenarios[typical[0]], plans[typical[0]], support_in(plans)
    thresholds = (context.options.threshold + THRESHOLD_SPREAD * side for side in (0, -1, 1))
    votes = [popular(support, threshold) for threshold in thresholds]
    repair = Job(effort.iterations(OPENING, len(votes), share=0.05), start=plan.routes, heat=0.3)
    jobs = [replace(repair, seed=context.seed(), locks=Locks(forced=stops)) for stops in votes]
    forced = context.solve([(scenario, job) for job in jobs])
    voted = [
        only(stops, (own or plan).this_interval) for stops, own in zip(votes, forced, strict=True)
    ]
    chosen = [plans[index].this_interval for index in typical[:TYPICAL_SCENARIOS]]
    return list(dict.fromkeys([*voted, *chosen, _pressing(scenario, plan)]))


def _search(
    context: Context, effort: Effort, race: Race, field: list[Candidate], support: dict[int, float]
) -> Iterator[Candidate]:
    """The best candidate after each stage."""
    scenarios = len(field[0].plans)
    ranking = race.run(field, effort.iterations(OPENING, scenarios * len(field), share=0.2))
    step = effort.iterations(STEP, 20 * scenarios, share=0.15)
    for _ in range(PASSES if ranking else 0):
        yield (best := ranking[0])
        moves = lock_moves.neighbours(context.known.scenario, best.first, best.plans, support)
        moves = [first for first in moves if context.can_set_off(first)]
        if not moves or race.spent + race.seconds(len(moves) + 1, step) > 0.55 * effort.seconds:
            break
        ranking = _step(race, best, moves, step) or ranking
        if ranking[0].first == best.first:
            break
    final = effort.iterations(FINAL, 2 * scenarios, share=0.1)
    yield from ranking[:1]
    yield from race.run(ranking[:2], final, context.options.engine)[:1]


def _step(race: Race, best: Candidate, moves: Sequence[Routes], iterations: int) -> list[Candidate]:
    """The incumbent gets the same repair as the moves. Those that beat it are tried together."""
    ranking = race.run([best, *(replace(best, first=first) for first in moves)], iterations)
    order = [candidate.first for candidate in ranking]
    gains = order[: order.index(best.first)] if best.first in order else []
    together = lock_moves.combined(best.first, gains)
    if len(gains) < 2 or together == gains[0]:
        return ranking
    return race.run([ranking[0], replace(ranking[0], first=together)], iterations)
