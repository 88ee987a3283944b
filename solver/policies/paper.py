"""The sample scenario hedging heuristic of Hvattum, Løkketangen and Laporte, as published."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hedgeroute.solver.runtime import Budget
from hedgeroute.solver.scenarios import (
    Decision,
    Locks,
    Routes,
    Scenario,
    SearchJob,
    Solution,
    stops_in,
)
from hedgeroute.solver.scenarios.loading import only
from .consensus import (
    most_typical_first,
    starts_in,
    steadiest,
    support_in,
    usual_departures,
    voted_homeward,
)
from .context import Context, effort_for

_NextVisit = tuple[int, tuple[int, ...]]  # a vehicle and its next stop, maybe by way of others

_LEAST_PER_SCENARIO = Budget(8, 0.3)  # with less, a vote is noise, so fewer are sampled instead
_FIRST_SOLVE = Budget(14, 0.3)  # the vote rests on it, so it gets the most
_REPAIR = Budget(2, 0.2)  # of a scenario that disagrees with a new lock, which changes a few stops
_REPAIR_TEMPERATURE = 0.5  # low, so that a repair keeps the rest of the scenario's plan
_REPAIRS_PER_SCENARIO = 8  # how often one usually disagrees in a call
_ITERATIONS_TO_FIT_LOCKS = 150  # few, since no worker shares this search


@dataclass
class _Vote:
    """The scenarios' plans under the locks adopted so far."""

    context: Context
    scenarios: list[Scenario]
    plans: list[Solution]
    repair: SearchJob
    locks: Locks

    def impose(self, locks: Locks, stop: int) -> bool:
        """Adopt the locks if any plan fits them, and solve again the scenarios that disagree."""
        context = self.context
        plans = [_relabelled(context.known_scenario, plan, locks) for plan in self.plans]
        disagree = [index for index, plan in enumerate(plans) if not _obeys(plan, locks)]
        start = next((plan for plan in plans if _obeys(plan, locks)), plans[0])
        fallback = _plan_for_known(context, locks, start.routes)
        if fallback is None:
            return False
        repair = replace(self.repair, locks=locks, focus=(stop,))
        jobs = [replace(repair, seed=context.next_seed(), start=plans[i].routes) for i in disagree]
        solved = context.solve([*zip((self.scenarios[i] for i in disagree), jobs, strict=True)])
        for index, plan in zip(disagree, solved, strict=True):
            plans[index] = plan or fallback
        self.plans, self.locks = plans, locks
        return True


def paper(context: Context) -> Iterator[Decision]:
    """Sample and solve, select this interval's customers by vote, then sequence them by vote."""
    vote = _sample(context)
    support = support_in(context.known_scenario, vote.plans)
    first_stops = [plan.this_interval for plan in vote.plans]
    typical = most_typical_first(context.known_scenario, first_stops)[0]
    chosen = [stop for stop, share in support.items() if share >= context.options.threshold]
    provisional = vote.plans[typical]
    locked_stops = only(context.known_scenario, chosen, provisional.this_interval)
    yield Decision(Locks(locked_stops), provisional.routes, support, chose_homeward=True)
    _select(vote)
    _sequence(vote)
    typical = steadiest(context.known_scenario, vote.plans)
    homeward = voted_homeward(vote.plans, context.options.threshold)
    locks, routes = Locks(vote.locks.locked_stops, homeward=homeward), vote.plans[typical].routes
    departures = usual_departures(vote.plans, locks.locked_stops)
    starts = starts_in(context.known_scenario, vote.plans, typical)
    yield Decision(
        locks, routes, support, chose_homeward=True, departures=departures, starts=starts
    )


def _sample(context: Context) -> _Vote:
    problem, options = context.problem, context.options
    effort = effort_for(problem, options, problem.expected_calls)
    count = effort.scenario_count(options.scenarios, _LEAST_PER_SCENARIO)
    scenarios = context.sample_scenarios(count)
    first_solve = effort.iterations(_FIRST_SOLVE, len(scenarios))
    repair = effort.iterations(_REPAIR, len(scenarios) * _REPAIRS_PER_SCENARIO)
    plans = context.solve_freely(scenarios, context.baseline.routes, first_solve)
    job = SearchJob(repair, start_temperature=_REPAIR_TEMPERATURE)
    return _Vote(
        context, context.with_slots(scenarios, plans), plans, job, Locks(context.nothing_locked)
    )


def _plan_for_known(context: Context, locks: Locks, start: Routes) -> Solution | None:
    """A plan for the known customers under the locks, unless they would cost a customer."""
    start = context.known_scenario.known_only(start)
    for iterations in (0, _ITERATIONS_TO_FIT_LOCKS):
        job = SearchJob(iterations, context.options.seed, start, locks)
        found = context.known_engine.solve(job, context.runner.deadline)
        if found and found.unserved_weight <= context.baseline.unserved_weight:
            return found
    return None


def _select(vote: _Vote) -> None:
    """Force the most popular customer into this interval, while enough scenarios choose one."""
    tried: set[int] = set()
    while True:
        support = support_in(vote.context.known_scenario, vote.plans)
        shares = {stop: share for stop, share in support.items() if stop not in tried}
        favourite = max(shares, key=shares.__getitem__, default=None)
        if favourite is None or shares[favourite] < vote.context.options.threshold:
            return
        tried.add(favourite)
        forced = vote.locks.forced_stops | {favourite}
        vote.impose(replace(vote.locks, forced_stops=forced), favourite)


def _sequence(vote: _Vote) -> None:
    """Lock the most frequent pair of a vehicle and its next visit, until all are locked."""
    tried: set[_NextVisit] = set()
    while pairs := [pair for pair in _next_visits(vote) if pair not in tried]:
        vehicle, (*_, stop) = pairs[0]
        locked_stops = list(vote.locks.locked_stops)
        locked_stops[vehicle] += pairs[0][1]
        forced = vote.locks.forced_stops.difference(pairs[0][1])
        if not vote.impose(Locks(tuple(locked_stops), forced), stop):
            tried.add(pairs[0])


def _next_visits(vote: _Vote) -> list[_NextVisit]:
    """Pairs by frequency. Those that only follow an unselected customer come last."""
    locks, scenario = vote.locks, vote.context.known_scenario
    representative = scenario.representatives(locks.locked_stops)
    direct, later = Counter[_NextVisit](), Counter[_NextVisit]()
    for plan in vote.plans:
        for vehicle, route in enumerate(plan.routes):
            locked = locks.of(vehicle)
            stop = next((stop for stop in route if stop in locks.forced_stops), None)
            if stop is not None:
                before = route[len(locked) : route.index(stop)]
                pins = scenario.pins[vehicle][len(locked) : route.index(stop)]
                visits = dict.fromkeys(at for at in before[len(pins) :] if at in scenario.depots)
                count = direct if before == (*pins, *visits) else later
                count[representative[vehicle], (*pins, *visits, stop)] += 1
    return [pair for count in (direct, later) for pair, _ in count.most_common()]


def _relabelled(scenario: Scenario, plan: Solution, locks: Locks) -> Solution:
    routes = scenario.aligned(plan.routes, locks.locked_stops)
    holders = scenario.holders(plan.routes, routes)
    return replace(
        plan,
        routes=routes,
        due_counts=tuple(plan.due_counts[holder] for holder in holders),
        departures=tuple(plan.departures[holder] for holder in holders),
        homeward=frozenset(v for v, holder in enumerate(holders) if holder in plan.homeward),
    )


def _obeys(plan: Solution, locks: Locks) -> bool:
    now = plan.this_interval
    pairs = zip(now, locks.locked_stops, strict=True)
    in_order = all(stops[: len(locked)] == locked for stops, locked in pairs)
    return in_order and locks.forced_stops <= stops_in(now)
