"""Hedge's usual way: impose candidate locks on every scenario, and keep the cheapest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.policies.consensus import most_typical_first, support_in, usual_departures
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.runtime import Budget, Effort
from hedgeroute.solver.scenarios import Decision, Locks, Routes, Scenario, Solution
from hedgeroute.solver.scenarios.loading import locks_along
from . import lock_moves
from .following import least_decision
from .ranking import Candidate, CandidateRanking
from .tuning import TUNING

# With less search than this a scenario's plan is noise, so fewer are sampled instead. With goods
# it needs more, or its number of vehicles is left to chance.
_LEAST_PER_SCENARIO, _LEAST_WITH_GOODS = Budget(12, 0.4), Budget(24, 0.4)
_FEWEST_SCENARIOS, _FEWEST_WITH_GOODS = 8, 4  # with so many, pricing still beats refining
_LEAST_PER_REPAIR = Budget(0.5, 0.3)  # a shorter one misjudges candidates
_REPAIRS_PER_SCENARIO = 12  # about how many candidates the smallest useful comparison prices
_SOLVE = Budget(45, 0.4)
_OPENING_REPAIR = Budget(3, 0.2)  # proposals differ widely from a scenario's plan
_STEP_REPAIR, _MOVES_PER_STEP = Budget(1.2, 0.15), 20  # a change to one vehicle's locks needs less
_LAST_PASS_BY = 0.55  # of the call, which leaves time for the final
_FINAL_REPAIR = Budget(3, 0.1)  # the two cheapest are close, so it is long again
_PRICED_REPAIR_SHARE = 0.7  # where times are priced, so that both passes still fit


def scenario_count(effort: Effort, asked: int) -> int:
    """How many there is time to solve, and to repair around each candidate.

    0 if the day is too large to price.
    """
    if effort.has_goods:
        can_afford = (
            effort.scenario_count(_FEWEST_WITH_GOODS, _LEAST_WITH_GOODS) == _FEWEST_WITH_GOODS
        )
        return can_afford * effort.scenario_count(asked, _LEAST_WITH_GOODS)
    if effort.stop_count > TUNING.most_stops_to_price:
        return 0
    count, least = effort.scenario_count(asked, _LEAST_PER_SCENARIO), _LEAST_PER_REPAIR
    iterations = effort.affordable(_REPAIRS_PER_SCENARIO, least.share_of_call)
    count = min(count, int(iterations / (effort.per_stop(least) * max(effort.stop_count, 1))))
    return count * (count >= min(asked, _FEWEST_SCENARIOS))


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Solve the scenarios, price what they propose, then search around the cheapest.

    Routes with goods take too long to find anew at every call, so they start from the last call's.
    """
    start = context.resumed_routes if effort.has_goods else context.baseline.routes
    plans = context.solve_freely(scenarios, start, effort.iterations(_SOLVE, len(scenarios)))
    yield least_decision(scenarios, plans)
    support = support_in(context.known_scenario, plans)
    ranking = CandidateRanking(context, effort, scenarios)
    proposals = [Candidate(locks, tuple(plans)) for locks in _proposals(scenarios, plans)]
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


def _proposals(scenarios: Sequence[Scenario], plans: Sequence[Solution]) -> list[Locks]:
    """What the most typical scenarios do in this interval, and the least that the first must."""
    typical = most_typical_first(scenarios[0], [plan.this_interval for plan in plans])
    chosen = [
        _locks(scenarios[at], plans[at], plans[at].this_interval)
        for at in typical[: TUNING.typical_scenarios]
    ]
    scenario, plan = scenarios[typical[0]], plans[typical[0]]
    least = patient_decision(engine_for(scenario), plan).locks.locked_stops
    return list(dict.fromkeys([*chosen, _locks(scenario, plan, least)]))


def _locks(scenario: Scenario, plan: Solution, locked_stops: Routes) -> Locks:
    """A vehicle goes home as it does in the plan, if all of its stops there are locked."""
    homeward = (
        v for v in plan.homeward if scenario.without_unloading(plan.routes[v]) == locked_stops[v]
    )
    return replace(locks_along(scenario, plan.routes, locked_stops), homeward=frozenset(homeward))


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
        effort = replace(effort, multiplier=_PRICED_REPAIR_SHARE * effort.multiplier)
    opening = effort.iterations(_OPENING_REPAIR, len(proposals) * scenario_count)
    step = effort.iterations(_STEP_REPAIR, _MOVES_PER_STEP * scenario_count)
    final = effort.iterations(_FINAL_REPAIR, 2 * scenario_count)
    ranked = ranking.rank(proposals, opening)
    for _ in range(TUNING.passes if ranked else 0):
        yield (best := ranked[0])
        moves = lock_moves.neighbours(context.known_engine, best.locks, best.plans, support)
        ends = ranking.seconds_spent + ranking.seconds_for(len(moves) + 1, step)
        if not moves or ends > _LAST_PASS_BY * effort.seconds:
            break
        ranked = _rank_moves(ranking, best, moves, step, context.known_scenario.depots) or ranked
        if ranked[0].locks == best.locks:
            break
    yield from ranked[:1]
    yield from ranking.rank(ranked[:2], final, context.options.engine)[:1]


def _rank_moves(
    ranking: CandidateRanking,
    best: Candidate,
    moves: Sequence[Locks],
    iterations: int,
    depots: range,
) -> list[Candidate]:
    """The best so far gets the same repair as the moves. Those that beat it are tried together."""
    ranked = ranking.rank([best, *(replace(best, locks=locks) for locks in moves)], iterations)
    order = [candidate.locks for candidate in ranked]
    gains = order[: order.index(best.locks)] if best.locks in order else []
    together = lock_moves.combined(best.locks, gains, depots)
    if len(gains) < 2 or together == gains[0]:
        return ranked
    return ranking.rank([ranked[0], replace(ranked[0], locks=together)], iterations)
