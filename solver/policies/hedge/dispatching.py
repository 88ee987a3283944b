"""Hedge's way for waves of deliveries: which goods go out now, and which wait for later calls.

The vote follows Lan and others' iterative conditional dispatch (2024).
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.options import EngineName
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge import haste
from hedgeroute.solver.policies.hedge.parameters import DISPATCHING
from hedgeroute.solver.policies.hedge.topping_up import polished, topped_up
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.loading import locks_along, only_loading, takes_along
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution
from hedgeroute.solver.scenarios.stops import Kind


def is_a_wave(context: Context, scenarios: Sequence[Scenario]) -> bool:
    """Most known orders are goods at the depot, and so are most calls."""
    calls = np.concatenate([s.stops.kind[s.stops.sampled & s.stops.is_order] for s in scenarios])
    share = DISPATCHING.least_share
    most_known = len(context.known_scenario.at_depot) > share * len(context.problem.customers)
    return most_known and bool(np.count_nonzero(calls == Kind.DELIVERY) > share * len(calls))


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Settle the clear cases by vote, and vote again around them. Then top up, and route."""
    known, locks = context.known_scenario, Locks()
    effort = replace(effort, stop_count=max(_cut_short(context, own).size for own in scenarios))
    starts, temperature = [context.baseline.routes], DISPATCHING.first_temperature
    for _ in range(DISPATCHING.rounds):
        scenarios = _next_waves(context, effort)
        job = SearchJob(
            effort.iterations(DISPATCHING.vote, len(scenarios)),
            locks=locks,
            start_temperature=temperature,
        )
        ballots = [
            (context.options.engine, own, replace(job, seed=context.next_seed(), start=start))
            for own, start in zip(scenarios, cycle(starts))
        ]
        plans, votes = zip(*context.runner.map(_vote, ballots), strict=True)
        context.scenario_count, context.solve_count = len(plans), context.solve_count + len(plans)
        starts, temperature = [*map(known.known_only, plans)], DISPATCHING.later_temperature
        locks = _settled(known, locks, votes)
    going = locks.forced_loads
    if voted := _routed(context, effort, going, starts[0]):
        yield _decision(known, voted)
    if not going or not voted:
        return
    going, start = topped_up(context, effort, going, scenarios, plans, voted.routes)
    for budget in DISPATCHING.finals:
        start = polished(context, effort, going, start, budget)
        plan = _routed(context, effort, going, start)
        if plan and plan.unserved_weight <= voted.unserved_weight:
            yield _decision(known, plan)


def _decision(known: Scenario, plan: Solution) -> Decision:
    return Decision(locks_along(known, plan.routes, plan.this_interval), plan.routes)


def _next_waves(context: Context, effort: Effort) -> list[Scenario]:
    """New futures for each round, so that the luck of one draw is not voted in again."""
    rate, drawn = haste.rate(context), context.sample_scenarios(effort, DISPATCHING.least_vote)
    return [haste.added(_cut_short(context, scenario), rate) for scenario in drawn]


def _cut_short(context: Context, scenario: Scenario) -> Scenario:
    """Later calls bear little on what goes now, and would take the search from those that do."""
    stops = scenario.stops
    enough = 1 + int(DISPATCHING.calls_ahead * len(context.known_scenario.at_depot))
    last = np.sort(stops.release[stops.sampled])[:enough].max(initial=scenario.now)
    last += DISPATCHING.further * context.problem.interval
    return replace(scenario, stops=stops.pick(stops.release <= last))


def _vote(
    ballot: tuple[EngineName, Scenario, SearchJob], deadline: Deadline
) -> tuple[Routes, tuple[int, ...]]:
    """The scenario's routes, and the goods on those of its trips that cannot wait."""
    engine, scenario, job = ballot
    plan = engine_for(engine, scenario).solve(job, deadline)
    if plan is None:
        return job.start, ()
    timetables = CompiledEngine(scenario).timetables(plan.routes, job.locks) or ()
    return plan.routes, tuple(
        stop
        for route, times in zip(plan.routes, timetables, strict=False)
        for rank, takes in takes_along(scenario, route).items()
        if times.last[rank] < scenario.boundary and not scenario.stops.sampled[takes].any()
        for stop in takes
    )


def _settled(known: Scenario, locks: Locks, votes: Sequence[Sequence[int]]) -> Locks:
    """The locks, and the goods on which this round's votes are clear."""
    counts = Counter(stop for own in votes for stop in own)
    open_cases = known.at_depot - locks.forced_loads - locks.held_loads
    go = {stop for stop in open_cases if counts[stop] >= DISPATCHING.go_share * len(votes)}
    wait = {stop for stop in open_cases if counts[stop] < DISPATCHING.wait_share * len(votes)}
    return Locks(forced_loads=locks.forced_loads | go, held_loads=locks.held_loads | wait)


def _routed(
    context: Context, effort: Effort, going: frozenset[int], start: Routes
) -> Solution | None:
    """The known customers alone, with just these goods loaded in this interval."""
    known = context.known_scenario
    job = SearchJob(
        replace(effort, stop_count=known.size).iterations(DISPATCHING.routing, 1),
        context.next_seed(),
        start,
        only_loading(known, going),
        DISPATCHING.holding_temperature,
    )
    return context.solve([(known, job)])[0]
