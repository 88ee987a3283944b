"""Policies that plan for the known customers alone."""

import math
from collections.abc import Iterator
from dataclasses import replace

from hedgeroute.solver.runtime import Budget
from hedgeroute.solver.scenarios import Decision, Locks, SearchJob, Solution
from .context import FREE_TEMPERATURE, Context, effort_for
from .patience import patient_decision
from .standby import with_standby_moves

_SEARCH = Budget(120, 0.6)  # long, since these policies have nothing else to spend time on
_RESTARTS = 4  # independent searches, of which the best counts; several keep the workers busy
# A large day's first plan is far from settled by then. Its searches are fewer and longer. They
# draw on the time kept for a slow machine, and leave out the coldest part.
_LARGE_FROM, _LARGE_SEARCH, _LARGE_RESTARTS = 200, Budget(600, 1.5), 2
_LARGE_JOB = SearchJob(0, start_temperature=FREE_TEMPERATURE, end_temperature=0.08, is_broad=True)
_CLOCK_SEARCH, _CLOCK_RESTARTS = Budget(240, 1), 2
_CLOCK_SHARE = 0.97  # of the time left; the rest is for sending the jobs out and back
# Of a route's duration, by which `waiting` starts a paid vehicle with goods sooner than it must.
# Such routes run out of time, so later calls and delays would make their last stops late.
_RESERVE = 0.25


def myopic(context: Context) -> Iterator[Decision]:
    """Re-optimise, and drive at once."""
    best = _reoptimise(context)
    yield with_standby_moves(context, best, Decision(Locks(best.this_interval), best.routes))


def waiting(context: Context) -> Iterator[Decision]:
    """Re-optimise, and lock only what cannot wait. A paid driver who is out does not wait."""
    reserve = 0 if context.problem.pickups_only else _RESERVE
    yield patient_decision(context.known_engine, context.baseline, reserve=reserve)
    yield patient_decision(context.known_engine, _reoptimise(context), reserve=reserve)


def _reoptimise(context: Context) -> Solution:
    baseline, effort = context.baseline, effort_for(context.problem, context.options)
    if not context.problem.customers:
        return baseline
    budget, restarts, job = _SEARCH, _RESTARTS, SearchJob(0, start_temperature=FREE_TEMPERATURE)
    is_large = effort.stop_count >= _LARGE_FROM and not effort.ortools_alone
    if is_large and not any(context.planned_routes):
        budget, restarts, job = _LARGE_SEARCH, _LARGE_RESTARTS, _LARGE_JOB
    job = replace(job, iterations=effort.iterations(budget, restarts), start=baseline.routes)
    if context.options.paced_by_clock:
        restarts, runner = _CLOCK_RESTARTS, context.runner
        turns = math.ceil(restarts / max(runner.workers.count, 1))
        seconds = _CLOCK_SHARE * runner.deadline.left / turns
        job = replace(job, iterations=effort.wanted(_CLOCK_SEARCH), seconds=seconds)
    jobs = [replace(job, seed=context.next_seed()) for _ in range(restarts)]
    found = context.solve([(context.known_scenario, job) for job in jobs])
    return min([baseline, *filter(None, found)])
