"""The sample scenario hedging heuristic of Hvattum, Løkketangen and Laporte, as published."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hedgeroute.solver.effort import Effort
from hedgeroute.solver.policies.base import Context, Decision
from hedgeroute.solver.policies.futures import (
    by_centrality,
    only,
    popular,
    sample_scenarios,
    solve_freely,
    support_in,
)
from hedgeroute.solver.scenario import Job, Locks, Scenario, Solution

FIRST_ITERATIONS_A_STOP = 14
REPAIR_ITERATIONS_A_STOP = 2
REPAIR_HEAT = 0.5
_USUAL_REPAIRS_A_SCENARIO = 8


@dataclass
class _Vote:
    context: Context
    scenarios: list[Scenario]
    plans: list[Solution]
    iterations: int
    locks: Locks

    def impose(self, locks: Locks, stop: int) -> bool:
        """Adopt the locks if any plan fits them, and solve again the scenarios that disagree."""
        context, known = self.context, self.context.known.scenario
        plans = [_relabelled(known, plan, locks) for plan in self.plans]
        disagree = [index for index, plan in enumerate(plans) if not _obeys(plan, locks)]
        start = next((plan for plan in plans if _obeys(plan, locks)), plans[0])
        witness = context.fit(locks, start.routes)
        if witness is None:
            return False
        repair = Job(self.iterations, locks=locks, heat=REPAIR_HEAT, focus=(stop,))
        jobs = [replace(repair, seed=context.seed(), start=plans[i].routes) for i in disagree]
        solved = context.solve(
            [(self.scenarios[i], j) for i, j in zip(disagree, jobs, strict=True)]
        )
        for index, plan in zip(disagree, solved, strict=True):
            plans[index] = plan or witness
        self.plans, self.locks = plans, locks
        return True


def paper(context: Context) -> Iterator[Decision]:
    vote = _sample(context)
    support, known = support_in(vote.plans), context.known.scenario
    central = by_centrality(known, [plan.this_interval for plan in vote.plans])[0]
    chosen, provisional = popular(support, context.options.threshold), vote.plans[central]
    yield Decision(only(chosen, provisional.this_interval), provisional.routes, support)
    _select(vote)
    _sequence(vote)
    yield Decision(vote.locks.first, vote.plans[central].routes, support)


def _sample(context: Context) -> _Vote:
    problem, options = context.problem, context.options
    effort = Effort.of(problem, options, problem.expected_calls)
    count = effort.scenarios(options.scenarios, options.engine, a_stop=8, share=0.3)
    scenarios = sample_scenarios(context, count)
    first = effort.iterations(FIRST_ITERATIONS_A_STOP, count, share=0.3)
    repair = effort.iterations(REPAIR_ITERATIONS_A_STOP, count * _USUAL_REPAIRS_A_SCENARIO, 0.2)
    plans = solve_freely(context, scenarios, context.baseline.routes, first)
    return _Vote(context, scenarios, plans, repair, Locks(first=((),) * len(problem.vehicles)))


def _select(vote: _Vote) -> None:
    """Force the most popular customer into this interval, while enough scenarios choose one."""
    tried: set[int] = set()
    while True:
        shares = {
            stop: share for stop, share in support_in(vote.plans).items() if stop not in tried
        }
        favourite = max(shares, key=shares.__getitem__, default=None)
        if favourite is None or shares[favourite] < vote.context.options.threshold:
            return
        tried.add(favourite)
        vote.impose(replace(vote.locks, forced=vote.locks.forced | {favourite}), favourite)


def _sequence(vote: _Vote) -> None:
    """Lock the most frequent pair of a vehicle and its next visit, until all are locked."""
    tried: set[tuple[int, int]] = set()
    while pairs := [pair for pair in _next_visits(vote) if pair not in tried]:
        vehicle, stop = pairs[0]
        first = list(vote.locks.first)
        first[vehicle] += (stop,)
        if not vote.impose(Locks(tuple(first), vote.locks.forced - {stop}), stop):
            tried.add(pairs[0])


def _next_visits(vote: _Vote) -> list[tuple[int, int]]:
    """Pairs by frequency. Those that only follow an unselected customer come last."""
    locks, twins = vote.locks, vote.context.known.scenario.twins
    unlocked = [vehicle for vehicle, first in enumerate(locks.first) if not first]
    spokesman = {twins[vehicle]: vehicle for vehicle in reversed(unlocked)}
    direct, later = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for plan in vote.plans:
        for vehicle, (route, first) in enumerate(zip(plan.routes, locks.first, strict=True)):
            stop = next((stop for stop in route if stop in locks.forced), None)
            if stop is not None:
                count = direct if route[len(first)] == stop else later
                count[vehicle if first else spokesman[twins[vehicle]], stop] += 1
    return [pair for count in (direct, later) for pair, _ in count.most_common()]


def _relabelled(known: Scenario, plan: Solution, locks: Locks) -> Solution:
    routes = known.aligned(plan.routes, locks.first)
    due = dict(zip(plan.routes, plan.due, strict=True))
    return replace(plan, routes=routes, due=tuple(due[route] for route in routes))


def _obeys(plan: Solution, locks: Locks) -> bool:
    now = plan.this_interval
    in_order = all(own[: len(first)] == first for own, first in zip(now, locks.first, strict=True))
    return in_order and locks.forced <= {stop for own in now for stop in own}
