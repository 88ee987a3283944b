"""Hedge's way for a day too large to price whole: price it district by district.

A plan for the whole town says which vehicles work, and where. Each district then prices its own
vehicles' locks, so the work grows in step with the orders.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.policies.consensus import most_typical_first
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge import haste, pricing
from hedgeroute.solver.policies.hedge.parameters import DISTRICTS, REFINING
from hedgeroute.solver.policies.hedge.pressing import pressing_decision
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.runtime.tasks import OutOfTime, TaskRunner, Workers
from hedgeroute.solver.scenarios.districts import District, dealt_out, districts_of
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.sampling import sample_futures
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.stops import Stops


@dataclass(frozen=True)
class _DistrictTask:
    problem: Problem
    options: Options
    effort: Effort
    known_scenario: Scenario
    scenarios: Sequence[Scenario]
    routes: Routes


def decide(context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> Iterator[Decision]:
    """Solve the whole town, then let each district improve on what that locks."""
    whole = scenarios[: DISTRICTS.whole_scenarios]
    iterations = effort.iterations(DISTRICTS.whole_solve, len(whole))
    plans = context.solve_freely(whole, context.resumed_routes, iterations, REFINING.temperature)
    yield (decision := pressing_decision(whole, plans))
    typical = most_typical_first(context.known_scenario, [plan.routes for plan in plans])[0]
    scenario, routes = whole[typical], plans[typical].routes
    count = 2 * math.ceil(scenario.size / DISTRICTS.stops / 2)  # to keep two workers busy
    if not (districts := districts_of(scenario, routes, count)):
        return
    futures = sample_futures(context.problem, min(context.options.scenarios, DISTRICTS.scenarios), context.rng)
    shares = zip(*(dealt_out(own, scenario, routes, districts) for own in futures), strict=True)
    rate = haste.rate(context)
    tasks = [
        _task(context, effort, scenario, routes, district, own, rate, len(districts))
        for district, own in zip(districts, shares, strict=True)
    ]
    for district, (found, solves) in zip(districts, context.runner.map(_price, tasks), strict=True):
        decision = _with_district(decision, district, found) if found else decision
        context.solve_count += solves
    context.scenario_count = len(futures)
    yield decision


def _task(
    context: Context,
    effort: Effort,
    scenario: Scenario,
    routes: Routes,
    district: District,
    futures: Sequence[Stops],
    rate: float,
    count: int,
) -> _DistrictTask:
    known = district.scenario(context.known_scenario)
    fleet = tuple(replace(vehicle, fixed_cost=0) for vehicle in known.vehicles)
    known = replace(known, vehicles=fleet)
    calls = [s for v in district.vehicles for s in routes[v] if s >= scenario.known_count]
    load = DISTRICTS.load_share * scenario.stops.demand[calls].sum(axis=0, dtype=float)
    own = [haste.added(known.with_sampled(_with_load(future, load)), rate) for future in futures]
    seconds = DISTRICTS.share_of_call * effort.time_limit / count
    return _DistrictTask(
        replace(context.problem, customers=(), vehicles=fleet, forecast=None),
        replace(context.options, seed=context.next_seed()),
        replace(effort, stop_count=known.size + len(calls), time_limit=seconds),
        known,
        own,
        district.inward(routes),
    )


def _with_load(future: Stops, load) -> Stops:
    factor = load / np.maximum(future.demand.sum(axis=0, dtype=float), 1)
    return future._replace(demand=(future.demand * factor).astype(np.int64))


def _price(task: _DistrictTask, deadline: Deadline) -> tuple[Decision | None, int]:
    engine, decision = CompiledEngine(task.known_scenario), None
    if (baseline := engine.mended(task.routes)) is None:
        return None, 0
    penalty = round(DISTRICTS.missed_call_legs * engine.average_leg(baseline.routes))
    scenarios = [replace(own, penalty=penalty) for own in task.scenarios]
    context = Context(task.problem, task.options, TaskRunner(Workers(), deadline), engine, baseline)
    iterations = task.effort.iterations(DISTRICTS.solve, len(scenarios))
    try:
        plans = context.solve_freely(scenarios, baseline.routes, iterations, DISTRICTS.temperature)
        for better in pricing.priced(context, task.effort, scenarios, plans):
            decision = better
    except OutOfTime:
        pass
    return decision, context.solve_count


def _with_district(whole: Decision, district: District, own: Decision) -> Decision:
    locks, routes, fleet = whole.locks, list(whole.routes), district.vehicles
    for at, vehicle in enumerate(fleet):
        part = own.locks.part(at)
        part = part._replace(stops=district.outward(part.stops), loaded=district.outward(part.loaded))
        locks, routes[vehicle] = locks.with_part(vehicle, part), district.outward(own.routes[at])
    departures = {v: time for v, time in whole.departures.items() if v not in fleet}
    support = {district.stops[stop]: share for stop, share in (own.support or {}).items()}
    return replace(
        whole,
        locks=locks,
        routes=tuple(routes),
        support={**(whole.support or {}), **support},
        departures=departures | {fleet[at]: time for at, time in own.departures.items()},
    )
