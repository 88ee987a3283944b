"""The goods that leave the depot in this interval, and the searches that route them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.runtime import Budget, Deadline, Effort
from hedgeroute.solver.scenarios import (
    Locks,
    Routes,
    Scenario,
    SearchJob,
    Solution,
    stops_in,
    without_stops,
)
from hedgeroute.solver.scenarios.loading import only_loading

HOLDING_TEMPERATURE = 0.5  # low, since few goods change sides
_COMPLETING = Budget(50, 0.015)  # short, since the routes of the goods that wait are only tentative
_RESTARTS = 2  # to keep two workers busy


class Wave(NamedTuple):
    """The deliveries that are loaded now, and routes of known stops that hold them."""

    goods: frozenset[int]
    routes: Routes


def rerouted(
    context: Context, effort: Effort, budget: Budget, wave: Wave, prizes: Mapping[int, float]
) -> Wave:
    """Goods with a prize go if they cost less than it, and the others stay as they are.

    Those that wait are left out of the routes, so that they take none of the search.
    """
    known = context.known_scenario
    waiting = known.at_depot - wave.goods
    iterations = replace(effort, stop_count=known.size).iterations(budget, _RESTARTS)
    locks = Locks(forced_loads=wave.goods.difference(prizes))
    job = SearchJob(iterations, start=without_stops(wave.routes, waiting), locks=locks)
    prizes = {**dict.fromkeys(waiting, 0.0), **prizes}
    tasks = [(known, prizes, replace(job, seed=context.next_seed())) for _ in range(_RESTARTS)]
    found = context.runner.map(_collect_prizes, tasks)
    context.solve_count += _RESTARTS
    best = min(filter(None, found), default=None)
    return Wave(known.at_depot & stops_in(best.routes), best.routes) if best else wave


def completed(context: Context, effort: Effort, wave: Wave) -> Solution | None:
    """A plan for all known customers, in which the other goods are loaded later."""
    known = context.known_scenario
    iterations = replace(effort, stop_count=known.size).iterations(_COMPLETING, 1)
    locks = only_loading(known, wave.goods)
    job = SearchJob(iterations, context.next_seed(), wave.routes, locks, HOLDING_TEMPERATURE)
    return context.solve([(known, job)])[0]


def _collect_prizes(
    task: tuple[Scenario, Mapping[int, float], SearchJob], deadline: Deadline
) -> Solution | None:
    scenario, prizes, job = task
    return engine_for(scenario).with_prizes(prizes).solve(job, deadline)
