"""Hedge's way for waves of deliveries: which goods go out now, and which wait for later calls.

The vote follows Lan and others' iterative conditional dispatch (2024).
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from hedgeroute.solver.engines import engine_for, solve
from hedgeroute.solver.model import EngineName
from hedgeroute.solver.policies.context import FREE_TEMPERATURE, Context
from hedgeroute.solver.runtime import Budget, Deadline, Effort
from hedgeroute.solver.scenarios import Decision, Kind, Locks, Routes, Scenario, SearchJob, Solution
from hedgeroute.solver.scenarios.loading import locks_along, takes_along
from .topping_up import topped_up
from .tuning import TUNING
from .wave import Wave, completed, rerouted

# A scenario ends one interval after it has brought so many calls for each delivery at a depot.
_CALLS_AHEAD = 0.35
_LEAST_VOTE = Budget(12, 0.17)  # more scenarios help more than longer searches, down to this length
_VOTE = Budget(60, 0.17)  # one round's searches
_LATER_TEMPERATURE = 2.0  # still high, since each round changes which orders can share a trip
# What goes is driven as it stands. This draws on the time kept for a slow machine, since the
# decision before it can stand.
_FINAL = Budget(2000, 0.35)


def suits(context: Context, scenarios: Sequence[Scenario]) -> bool:
    """Nearly all known orders are goods at the depot, so are the calls, and only driving costs.

    A vote sees only the next calls, so it misjudges starts and shifts.
    """
    if any(v.spec.fixed_cost or v.spec.per_hour for v in context.problem.vehicles):
        return False
    calls = np.concatenate([s.stops.kind[s.stops.sampled & s.stops.is_order] for s in scenarios])
    share = TUNING.wave_share
    most_known = len(context.known_scenario.at_depot) > share * len(context.problem.customers)
    return most_known and bool(np.count_nonzero(calls == Kind.DELIVERY) > share * len(calls))


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Vote on what goes, top that up, and route it at length. Each step gives a decision."""
    largest = max(_cut_short(context, scenario).size for scenario in scenarios)
    effort = replace(effort, stop_count=largest)
    known, least_unserved = context.known_scenario, math.inf
    for wave in _better_waves(context, effort):
        plan = completed(context, effort, wave)
        if plan and plan.unserved_weight <= least_unserved:
            least_unserved = plan.unserved_weight
            yield Decision(locks_along(known, plan.routes, plan.this_interval), plan.routes)


def _better_waves(context: Context, effort: Effort) -> Iterator[Wave]:
    going, scenarios, plans = _voted(context, effort)
    yield (wave := Wave(going, context.known_scenario.known_only(plans[0])))
    if going:
        yield (wave := topped_up(context, effort, wave, scenarios, plans))
        yield rerouted(context, effort, _FINAL, wave, prizes={})


def _voted(
    context: Context, effort: Effort
) -> tuple[frozenset[int], Sequence[Scenario], Sequence[Routes]]:
    """The goods that go, and the last round's scenarios and plans.

    Each round settles the clear cases, and the next votes again around them.
    """
    known, locks = context.known_scenario, Locks()
    starts, temperature = [context.baseline.routes], FREE_TEMPERATURE
    for _ in range(TUNING.voting_rounds):
        scenarios = _next_waves(context, effort)
        iterations = effort.iterations(_VOTE, len(scenarios))
        job = SearchJob(iterations, locks=locks, start_temperature=temperature)
        ballots = [
            (context.options.engine, scenario, replace(job, seed=context.next_seed(), start=start))
            for scenario, start in zip(scenarios, cycle(starts))
        ]
        found, votes = zip(*context.runner.map(_vote, ballots), strict=True)
        solved, context.scenario_count = context.accepted(found), len(found)
        plans = [plan.routes if plan else start for plan, start in zip(solved, cycle(starts))]
        starts, temperature = [*map(known.known_only, plans)], _LATER_TEMPERATURE
        locks = _settled(known, locks, votes)
    return locks.forced_loads, scenarios, plans


def _next_waves(context: Context, effort: Effort) -> list[Scenario]:
    """New futures for each round, so that the luck of one draw is not voted in again."""
    count = effort.scenario_count(context.options.scenarios, _LEAST_VOTE)
    return [_cut_short(context, scenario) for scenario in context.sample_scenarios(count)]


def _cut_short(context: Context, scenario: Scenario) -> Scenario:
    """Later calls bear little on what goes now, and would take the search from those that do."""
    stops = scenario.stops
    enough = 1 + int(_CALLS_AHEAD * len(context.known_scenario.at_depot))
    last = np.sort(stops.release[stops.sampled])[:enough].max(initial=scenario.now)
    return replace(scenario, stops=stops.pick(stops.release <= last + context.problem.interval))


def _vote(
    ballot: tuple[EngineName, Scenario, SearchJob], deadline: Deadline
) -> tuple[Solution | None, tuple[int, ...]]:
    """The scenario's plan, and the goods on those of its trips that cannot wait."""
    engine, scenario, job = ballot
    compiled = engine_for(scenario)
    plan = solve(engine, compiled, job, deadline)
    if plan is None or plan.refused:
        return plan, ()
    timetables = compiled.timetables(plan.routes, job.locks) or ()
    return plan, tuple(
        stop
        for route, times in zip(plan.routes, timetables, strict=False)
        for rank, takes in takes_along(scenario, route).items()
        if times.legs[rank].last < scenario.boundary and not scenario.stops.sampled[takes].any()
        for stop in takes
    )


def _settled(known: Scenario, locks: Locks, votes: Sequence[Sequence[int]]) -> Locks:
    """The locks, and the goods on which this round's votes are clear."""
    counts = Counter(stop for ballot in votes for stop in ballot)
    open_cases = known.at_depot - locks.forced_loads - locks.held_loads
    go = {stop for stop in open_cases if counts[stop] >= TUNING.go_share * len(votes)}
    wait = {stop for stop in open_cases if counts[stop] < TUNING.wait_share * len(votes)}
    return Locks(forced_loads=locks.forced_loads | go, held_loads=locks.held_loads | wait)
