"""Hedge's usual way: impose candidate locks on every scenario, and keep the cheapest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.policies.consensus import (
    most_typical_first,
    popular,
    support_in,
    usual_departures,
)
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge import lock_moves
from hedgeroute.solver.policies.hedge.parameters import PRICING
from hedgeroute.solver.policies.hedge.pressing import pressing_decision
from hedgeroute.solver.policies.hedge.ranking import Candidate, CandidateRanking
from hedgeroute.solver.policies.hedge.seed_plans import solve_from_seed_plans
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.runtime.effort import Budget, Effort
from hedgeroute.solver.scenarios.loading import locks_along, only
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution


def _least_per_scenario(effort: Effort) -> Budget:
    """The search that each scenario needs, which decides how many there is time for."""
    return PRICING.least_per_mixed_scenario if effort.mixed else PRICING.least_per_scenario


def scenario_count(effort: Effort, asked: int) -> int:
    """How many there is time to solve, and to repair around each candidate.

    0 if the day is too large to price.
    """
    count = effort.scenario_count(asked, _least_per_scenario(effort))
    if effort.mixed:
        fewest = PRICING.fewest_mixed_scenarios
        return count * (effort.scenario_count(fewest, _least_per_scenario(effort)) == fewest)
    if effort.stop_count > PRICING.most_stops:
        return 0
    least = PRICING.least_per_repair
    iterations = effort.affordable(PRICING.repairs_per_scenario, least.share_of_call)
    count = min(count, int(iterations / (effort.per_stop(least) * max(effort.stop_count, 1))))
    return count * (count >= min(asked, PRICING.fewest_scenarios))


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Solve the scenarios, price what they propose, then search around the cheapest."""
    plans = solve_from_seed_plans(context, effort, scenarios)
    yield pressing_decision(scenarios, plans)
    support, ranking = (
        support_in(context.known_scenario, plans),
        CandidateRanking(context, effort, scenarios),
    )
    proposed = _proposals(context, effort, scenarios, plans, support)
    proposals = [Candidate(own, tuple(plans)) for own in proposed]
    for best in _search(context, effort, ranking, proposals, support):
        routes = [plan.routes for plan in best.plans]
        typical = most_typical_first(context.known_scenario, routes)[0]
        yield Decision(
            best.locks,
            routes[typical],
            support,
            chose_homeward=True,
            departures=usual_departures(best.plans, best.locks.locked_stops),
        )


def _proposals(
    context: Context,
    effort: Effort,
    scenarios: Sequence[Scenario],
    plans: Sequence[Solution],
    support: dict[int, float],
) -> list[Locks]:
    """The vote at three thresholds, forced on a typical scenario, and what typical ones chose."""
    typical = most_typical_first(context.known_scenario, [plan.this_interval for plan in plans])
    scenario, plan = scenarios[typical[0]], plans[typical[0]]
    threshold, spread = context.options.threshold, PRICING.threshold_spread
    votes = [popular(support, threshold + side * spread) for side in (0, -1, 1)]
    iterations = effort.iterations(PRICING.vote_solve, len(votes))
    repair = SearchJob(iterations, start=plan.routes, start_temperature=PRICING.repair_temperature)
    jobs = [
        replace(repair, seed=context.next_seed(), locks=Locks(forced_stops=stops))
        for stops in votes
    ]
    forced = context.solve([(scenario, job) for job in jobs])
    voted = [
        _locks(scenario, own or plan, only(scenario, stops, (own or plan).this_interval))
        for stops, own in zip(votes, forced, strict=True)
    ]
    chosen = [
        _locks(scenarios[at], plans[at], plans[at].this_interval)
        for at in typical[: PRICING.typical_scenarios]
    ]
    pressing = _locks(
        scenario, plan, patient_decision(CompiledEngine(scenario), plan).locks.locked_stops
    )
    return list(dict.fromkeys([*voted, *chosen, pressing]))


def _locks(scenario: Scenario, plan: Solution, locked_stops: Routes) -> Locks:
    """A vehicle goes home as it does in the plan, if all of its stops there are locked."""
    homeward = frozenset(v for v in plan.homeward if plan.routes[v] == locked_stops[v])
    return replace(locks_along(scenario, plan.routes, locked_stops), homeward=homeward)


def _search(
    context: Context,
    effort: Effort,
    ranking: CandidateRanking,
    proposals: Sequence[Candidate],
    support: Mapping[int, float],
) -> Iterator[Candidate]:
    """The best candidate after each stage."""
    scenario_count = len(proposals[0].plans)
    if effort.priced_times:
        effort = replace(effort, multiplier=PRICING.priced_repair_share * effort.multiplier)
    opening = effort.iterations(PRICING.opening_repair, len(proposals) * scenario_count)
    step = effort.iterations(PRICING.step_repair, PRICING.moves_per_step * scenario_count)
    final = effort.iterations(PRICING.final_repair, 2 * scenario_count)
    ranked = ranking.rank(proposals, opening)
    for _ in range(PRICING.passes if ranked else 0):
        yield (best := ranked[0])
        moves = lock_moves.neighbours(context.known_engine, best.locks, best.plans, support)
        ends = ranking.seconds_spent + ranking.seconds_for(len(moves) + 1, step)
        if not moves or ends > PRICING.last_pass_by * effort.seconds:
            break
        ranked = _rank_moves(ranking, best, moves, step, context.known_scenario.depot) or ranked
        if ranked[0].locks == best.locks:
            break
    yield from ranked[:1]
    yield from ranking.rank(ranked[:2], final, context.options.engine)[:1]


def _rank_moves(
    ranking: CandidateRanking,
    best: Candidate,
    moves: Sequence[Locks],
    iterations: int,
    depot: int | None,
) -> list[Candidate]:
    """The best so far gets the same repair as the moves. Those that beat it are tried together."""
    ranked = ranking.rank([best, *(replace(best, locks=own) for own in moves)], iterations)
    order = [candidate.locks for candidate in ranked]
    gains = order[: order.index(best.locks)] if best.locks in order else []
    together = lock_moves.combined(best.locks, gains, depot)
    if len(gains) < 2 or together == gains[0]:
        return ranked
    return ranking.rank([ranked[0], replace(ranked[0], locks=together)], iterations)
