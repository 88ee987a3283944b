"""Policies that plan for the known customers alone."""

from collections.abc import Iterator

from hedgeroute.solver.effort import Effort
from hedgeroute.solver.policies.base import Context, Decision
from hedgeroute.solver.scenario import Job, Solution

RESTARTS = 4
ITERATIONS_A_STOP = 120
HEAT = 3.0


def myopic(context: Context) -> Iterator[Decision]:
    """Re-optimise, and drive at once."""
    best = _reoptimise(context)
    yield Decision(best.this_interval, best.routes)


def waiting(context: Context) -> Iterator[Decision]:
    """Re-optimise, and lock only what cannot wait."""
    nothing = ((),) * len(context.problem.vehicles)
    yield Decision(nothing, context.baseline.routes)
    yield Decision(nothing, _reoptimise(context).routes)


def _reoptimise(context: Context) -> Solution:
    baseline = context.baseline
    if not context.problem.customers:
        return baseline
    effort = Effort.of(context.problem, context.options)
    iterations = effort.iterations(ITERATIONS_A_STOP, RESTARTS, share=0.6)
    jobs = [Job(iterations, context.seed(), baseline.routes, heat=HEAT) for _ in range(RESTARTS)]
    found = context.solve([(context.known.scenario, job) for job in jobs])
    return min((baseline, *filter(None, found)), key=lambda solution: solution.value)
