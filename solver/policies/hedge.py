"""Choose this interval's locks by their expected cost over the scenarios."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from solver.effort import Effort
from solver.policies.base import Context, Decision
from solver.policies.futures import (
    by_centrality,
    only,
    sample_futures,
    sample_scenarios,
    solve_freely,
    support_in,
)
from solver.policies.pricing import Pricing, price
from solver.policies.scarce import Search, rehearse
from solver.scenario import Job, Locks, Routes, Scenario, Solution
from solver.scenario_builder import planned_routes

FIRST = 20
OPENING = 3
STEP = 1.5
PASSES = 2
OWN = 3
REWARD = 50
THRESHOLDS = (0.5, 0.3, 0.7)
SCARCE = 0
FUTURES = 128
MOVES = 50
SKELETONS = 10


@dataclass
class Priced:
    first: Routes
    plans: list[Solution]
    cost: float


def hedge(context: Context) -> Iterator[Decision]:
    problem, options, known = context.problem, context.options, context.known.scenario
    effort = Effort.of(problem, options, problem.expected_calls)
    count = effort.scenarios(options.scenarios, options.engine, a_stop=12, share=0.5)
    scenarios = sample_scenarios(context, count)
    plans = solve_freely(
        context, scenarios, context.baseline.routes, effort.iterations(FIRST, count, 0.5)
    )
    support = support_in(plans)
    order = by_centrality(known, [plan.this_interval for plan in plans])
    if SCARCE:
        futures = sample_futures(context, FUTURES)
        incumbent = context.known.search(
            Job(0, start=planned_routes(problem)), context.crew.deadline
        )
        served = {s for r in context.baseline.routes for s in r}
        skeletons = [
            incumbent.routes,
            context.baseline.routes,
            *(
                known.skeleton(plans[i].routes)
                for i in by_centrality(known, [p.routes for p in plans])[:SKELETONS]
            ),
        ]
        skeletons = [k for k in dict.fromkeys(skeletons) if {s for r in k for s in r} == served]
        fresh = sorted(served - {s for r in planned_routes(problem) for s in r})
        search = Search(
            replace(known, penalty=scenarios[0].penalty),
            futures,
            skeletons,
            fresh,
            MOVES * (10 if len(fresh) > 10 else 1),
            context.seed(),
        )
        [chosen] = context.crew.map(rehearse, [search])
        if chosen:
            yield replace(chosen, support=support)
        return
    candidates = []
    for threshold in THRESHOLDS:
        popular = frozenset(stop for stop, share in support.items() if share >= threshold)
        job = Job(
            effort.iterations(OPENING, 1, 0.02),
            context.seed(),
            plans[order[0]].routes,
            Locks(forced=popular),
            0.3,
        )
        [plan] = context.solve([(scenarios[order[0]], job)])
        candidates.append(only(popular, (plan or plans[order[0]]).this_interval))
    candidates += [plans[index].this_interval for index in order[:OWN]]
    yield Decision(candidates[0], plans[order[0]].routes, support)
    candidates = list(dict.fromkeys(candidates))
    if not OPENING or count < 10:
        return

    def priced(
        candidates: Sequence[Routes], starts: Sequence[Solution], a_stop: float
    ) -> list[Priced]:
        iterations = effort.iterations(a_stop, count * len(candidates), 0.2)
        tasks = [
            Pricing("fast", s, p, candidates, iterations, context.seed())
            for s, p in zip(scenarios, starts)
        ]
        table = context.crew.map(price, tasks)
        context.solves += count * len(candidates)
        result = []
        for first, column in zip(candidates, zip(*table)):
            if all(column):
                lost = fmean(p.shortfall > context.baseline.shortfall for p in column)
                cost = (
                    fmean(p.cost for p in column)
                    + lost * scenarios[0].penalty
                    - REWARD * sum(map(len, first))
                )
                result.append(Priced(first, list(column), cost))
        return result

    def decision(best: Priced) -> Decision:
        return Decision(
            best.first,
            best.plans[by_centrality(known, [p.routes for p in best.plans])[0]].routes,
            support,
        )

    found = priced(candidates, plans, OPENING)
    if not found:
        return
    best = min(found, key=lambda p: p.cost)
    yield decision(best)
    for _ in range(PASSES):
        moves = [
            m
            for m in neighbours(known, best)
            if context.known.solve(Job(0, locks=Locks(m)), context.crew.deadline)
        ]
        if not moves:
            return
        incumbent, *others = priced([best.first, *moves], best.plans, STEP)
        gains = sorted((o for o in others if o.cost < incumbent.cost), key=lambda o: o.cost)
        if not gains:
            yield decision(incumbent)
            return
        best = gains[0]
        merged = list(best.first)
        for gain in gains[1:]:
            for v, stops in enumerate(gain.first):
                if (
                    stops != incumbent.first[v]
                    and merged[v] == incumbent.first[v]
                    and not set(stops) & {s for u, r in enumerate(merged) if u != v for s in r}
                ):
                    merged[v] = stops
        if tuple(merged) != best.first:
            best = min(priced([best.first, tuple(merged)], best.plans, STEP), key=lambda p: p.cost)
        yield decision(best)


def neighbours(known: Scenario, best: Priced) -> list[Routes]:
    first, moves = best.first, []
    locked = {s for r in first for s in r}
    unlocked = [v for v, r in enumerate(first) if not r]
    spokesman = {known.twins[v]: v for v in reversed(unlocked)}
    tails: dict[int, list[tuple[int, ...]]] = {}
    for plan in best.plans:
        for v, route in enumerate(known.skeleton(plan.routes)):
            if tail := route[len(first[v]) :]:
                tails.setdefault(v if first[v] else spokesman[known.twins[v]], []).append(tail)

    def add(v, stops):
        moves.append((*first[:v], stops, *first[v + 1 :]))

    for v, stops in enumerate(first):
        for keep in {len(stops) - 1, len(stops) // 2, 0}:
            if 0 <= keep < len(stops):
                add(v, stops[:keep])
        for length, most in ((1, 2), (2, 1), (4, 1)):
            for head, n in Counter(t[:length] for t in tails.get(v, ())).most_common(most):
                if n >= 0.15 * len(best.plans):
                    add(v, stops + head)
    return list(dict.fromkeys(moves))
