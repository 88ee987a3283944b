"""What one more order adds to the rest of the day, over the same futures with it and without.

With vehicles to spare, each future is solved. A solved future knows which calls to keep room for,
so where they are scarce, each is rolled out instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.engines import Engine, WaitingPlan, engine_for, rollout_of
from hedgeroute.solver.model import Options, Problem, Window
from hedgeroute.solver.policies import effort_for
from hedgeroute.solver.policies.hedge.scarcity import share_missed
from hedgeroute.solver.policies.hedge.tuning import TUNING
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import NO_LOCKS, Routes, Scenario, SearchJob, Solution
from hedgeroute.solver.scenarios.sampling import sample_futures, scenarios_of

_USUAL_SCENARIOS = 30  # the counts below hold for so many, and for an `effort` of 1
_SECONDS = 0.12  # nominal, for one order, since a caller is on the phone
_CALLS_TO_JUDGE_BY = 600  # whether vehicles are scarce
_FEWEST_SOLVED = 4  # fewer futures would say little more than `extra_cost` does
_SOLVING_ITERATIONS_PER_CALL = 4  # a future's flaws cancel out, since both plans start from it
_REPAIR_ITERATIONS = 60  # around the order, once with it and once without
_TEMPERATURE = 0.1  # low, so that the two plans differ by the order and not by luck
_PLAYED_PER_SCENARIO = 8  # a rollout is quick, and one call more or less makes it noisy
_MOST_CALLS_PLAYED, _MOST_CALLS_IN_MEMORY = 30_000, 200_000  # in all futures together
_FUTURES_BETWEEN_CLOCK_CHECKS = 16


@dataclass(frozen=True)
class Addition:
    """An order that could be added to the known routes."""

    order: int  # the stop that finishes it
    first_stop: int
    routes: Routes  # the known routes with it
    window: Window | None = None  # in place of its first stop's own


class Outlook(NamedTuple):
    """Each addition's expected cost, in the request's unit."""

    costs: tuple[float, ...]  # empty if there was no time for any future
    future_count: int


@dataclass(frozen=True)
class Question:
    """What would each of these orders add, one at a time, to these routes?"""

    problem: Problem
    options: Options
    known_scenario: Scenario
    routes: Routes
    additions: Sequence[Addition]
    scarce: bool  # as `is_scarce` says


def look_ahead(question: Question, deadline: Deadline) -> Outlook:
    """The answer, from as many of its futures as the deadline allows."""
    rng = np.random.default_rng(question.options.seed)
    way = _rolled_out if question.scarce else _solved
    rows = [] if deadline.cuts_short() else list(way(question, rng, deadline))
    if not rows:
        return Outlook((), 0)
    # By luck a mean may be below zero, but no order makes a day cheaper.
    costs = np.maximum(np.mean(rows, axis=0).round(), 0) * question.known_scenario.unit.size
    return Outlook(tuple(costs.tolist()), len(rows))


def is_scarce(problem: Problem, known_scenario: Scenario, routes: Routes, seed: int) -> bool:
    """Would these routes lack the room or the time for more than a few of the calls?"""
    count = int(_CALLS_TO_JUDGE_BY / problem.expected_calls) + 1
    rng = np.random.default_rng([seed, 1])
    futures = sample_futures(problem, min(count, _USUAL_SCENARIOS), rng)
    return share_missed(known_scenario, futures, routes) > TUNING.scarce_share


def usual_value(problem: Problem) -> float | None:
    """What a later call earns, where the forecast does not say: as much as the known orders do.

    Otherwise it would have to be served at any price, and no order could pay on a full day.
    """
    if problem.forecast is None or problem.forecast.highest_value or not problem.highest_value:
        return None
    mean = fmean(customer.value for customer in problem.customers if customer.value is not None)
    return min(mean, problem.highest_value)  # which the search's unit allows for


def with_valued_calls(problem: Problem) -> Problem:
    """For a full day, on which later calls compete with the known orders by their values."""
    if problem.forecast is None or (value := usual_value(problem)) is None:
        return problem
    return replace(problem, forecast=replace(problem.forecast, usual_value=value))


def _rolled_out(
    question: Question, rng: np.random.Generator, deadline: Deadline
) -> Iterator[Floats]:
    problem, options, known = question.problem, question.options, question.known_scenario
    calls = _MOST_CALLS_PLAYED * options.scenarios / _USUAL_SCENARIOS
    calls = min(options.effort * calls, _MOST_CALLS_IN_MEMORY)
    count = min(_PLAYED_PER_SCENARIO * options.scenarios, int(calls / problem.expected_calls) + 1)
    futures = sample_futures(with_valued_calls(problem), count, rng)
    without = WaitingPlan(question.routes)
    rollout = rollout_of(known, futures).with_best_bid_prices(without)
    for first in range(0, count, _FUTURES_BETWEEN_CLOCK_CHECKS):
        part = range(first, min(first + _FUTURES_BETWEEN_CLOCK_CHECKS, count))
        trials = [rollout.play(without, futures=part)]
        for addition in question.additions:
            if deadline.cuts_short():
                return
            window = addition.window
            stage = rollout.with_window(addition.first_stop, window) if window else rollout
            trials.append(stage.play(WaitingPlan(addition.routes), futures=part))
        costs = [trial.costs for trial in trials if trial]
        if len(costs) < len(trials):
            return
        yield from (np.array(costs[1:]) - costs[0]).T


def _seconds_to_solve(problem: Problem, options: Options) -> float:
    """Nominal, for one future and the three repairs of one addition."""
    effort = effort_for(problem, options, problem.expected_calls).compiled
    solving = _SOLVING_ITERATIONS_PER_CALL * problem.expected_calls
    iterations = solving + 3 * _REPAIR_ITERATIONS
    return effort.set_up_seconds + iterations * effort.iteration_seconds


def _solved(question: Question, rng: np.random.Generator, deadline: Deadline) -> Iterator[Floats]:
    problem, options = question.problem, question.options
    # The count is that for one addition, so that a slot costs the same whatever is beside it.
    affordable = options.effort * _SECONDS / _seconds_to_solve(problem, options)
    share = min(max(affordable, _FEWEST_SOLVED) / _USUAL_SCENARIOS, 1)
    futures = sample_futures(problem, max(round(share * options.scenarios), 1), rng)
    iterations = round(_SOLVING_ITERATIONS_PER_CALL * problem.expected_calls)
    served = question.known_scenario.orders_in(question.routes)
    left_out = set(np.flatnonzero(question.known_scenario.stops.is_order).tolist()) - served
    value = usual_value(problem)
    for scenario in scenarios_of(question.known_scenario, futures):
        loss = scenario.penalty if value is None else int(scenario.unit.amount(value))
        engine, seed = engine_for(scenario), int(rng.integers(2**31))
        job = SearchJob(iterations, seed, question.routes, start_temperature=_TEMPERATURE)
        plan = engine.without([*left_out]).search(job, deadline)
        costs = []
        for addition in question.additions:
            others_out = engine.without([*left_out - {addition.order}])
            costs.append(_added_cost(others_out, addition, plan, seed, loss))
            if deadline.cuts_short():
                return
        yield np.array(costs, dtype=np.float64)


def _added_cost(engine: Engine, addition: Addition, plan: Solution, seed: int, loss: int) -> int:
    """What the search gains near the order counts for the plan without it too.

    A call without a value is served if it can be, and costs `loss` if the order crowds it out.
    """
    if addition.window:
        engine = engine.with_window(addition.first_stop, addition.window)

    def repaired(variant: Engine, start: Routes) -> Solution:
        focus = (addition.first_stop, addition.order)
        job = SearchJob(_REPAIR_ITERATIONS, seed, start, NO_LOCKS, _TEMPERATURE, focus)
        return variant.search(job, Deadline())

    with_it, others = repaired(engine, plan.routes), engine.without([addition.order])
    if with_it.unserved_weight > plan.unserved_weight:
        with_it = repaired(engine, addition.routes)
    without = repaired(others, with_it.routes)
    again = repaired(engine, without.routes)
    best_with, best_without = min(with_it, again), min(plan, without)
    scenario = engine.scenario
    calls_with, calls_without = (
        sum(stop >= scenario.known_count for stop in scenario.orders_in(found.routes))
        for found in (best_with, best_without)
    )
    overcharge = (scenario.penalty - loss) * (calls_without - calls_with)
    return best_with.cost - best_without.cost - overcharge
