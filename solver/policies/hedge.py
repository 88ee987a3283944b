"""Choose this interval's locks by their expected cost over the scenarios.

Sample and solve; let the vote and the most typical scenarios propose; price the proposals; then
search around the cheapest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solver.effort import Effort
from solver.policies import lock_moves, scarce
from solver.policies.base import Context, Decision
from solver.policies.futures import by_centrality, only, sample_scenarios, solve_freely, support_in
from solver.policies.race import Candidate, Race
from solver.scenario import Job, Locks, Routes, Scenario, Solution

# Iterations for each stop of a scenario.
FREE_SOLVE = 24
OPENING = 4
STEP = 1.5
FINAL = 4
PASSES = 3
TYPICAL_SCENARIOS = 5
THRESHOLD_SPREAD = 0.2
_FEWEST_ITERATIONS_TO_PRICE = 0.5  # for each stop; a shorter repair misjudges candidates


def hedge(context: Context) -> Iterator[Decision]:
    problem, options = context.problem, context.options
    effort = Effort.of(problem, options, problem.expected_calls)
    solves = 3 * options.scenarios * TYPICAL_SCENARIOS
    prices = effort.affordable(solves, share=0.3) >= _FEWEST_ITERATIONS_TO_PRICE * effort.stops
    share = 0.3 if prices else 0.8
    count = effort.scenarios(options.scenarios, options.engine, a_stop=12, share=share)
    scenarios = sample_scenarios(context, count)
    plans = solve_freely(
        context, scenarios, context.baseline.routes, effort.iterations(FREE_SOLVE, count, share)
    )
    support = support_in(plans)
    typical = by_centrality(context.known.scenario, [plan.this_interval for plan in plans])
    central = (scenarios[typical[0]], plans[typical[0]])
    yield Decision(
        only(_popular(support, options.threshold), central[1].this_interval),
        central[1].routes,
        support,
    )
    if scarce.is_scarce(context, scenarios, effort):
        if decision := scarce.decide(context, scenarios[0].penalty, plans, effort):
            yield replace(decision, support=support)
        return
    spreads = (0, -THRESHOLD_SPREAD, THRESHOLD_SPREAD) if prices else (0,)
    votes = _votes(
        context, effort, *central, [_popular(support, options.threshold + s) for s in spreads]
    )
    yield Decision(*votes[0], support)
    if prices:
        proposals = [first for first, _ in votes]
        proposals += [plans[index].this_interval for index in typical[:TYPICAL_SCENARIOS]]
        race = Race(context, scenarios, effort)
        field = [Candidate(first, tuple(plans)) for first in dict.fromkeys(proposals)]
        for best in _search(context, effort, race, field, support):
            routes = [plan.routes for plan in best.plans]
            yield Decision(
                best.first, routes[by_centrality(context.known.scenario, routes)[0]], support
            )


def _popular(support: dict[int, float], threshold: float) -> frozenset[int]:
    return frozenset(stop for stop, share in support.items() if share >= threshold)


def _votes(
    context: Context,
    effort: Effort,
    scenario: Scenario,
    plan: Solution,
    chosen: Sequence[frozenset[int]],
) -> list[tuple[Routes, Routes]]:
    """How a typical scenario visits each set of customers, when forced to in this interval."""
    repair = Job(effort.iterations(OPENING, len(chosen), share=0.05), start=plan.routes, heat=0.3)
    jobs = [replace(repair, seed=context.seed(), locks=Locks(forced=stops)) for stops in chosen]
    solved = [found or plan for found in context.solve([(scenario, job) for job in jobs])]
    return [
        (only(stops, own.this_interval), own.routes)
        for stops, own in zip(chosen, solved, strict=True)
    ]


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
