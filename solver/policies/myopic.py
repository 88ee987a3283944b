"""Policies that plan for the known customers alone."""

from collections.abc import Iterator
from dataclasses import replace

from hedgeroute.solver.policies.context import Context, effort_for
from hedgeroute.solver.policies.parameters import FREE_TEMPERATURE, MYOPIC
from hedgeroute.solver.policies.patience import patient_decision
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.search import SearchJob, Solution


def myopic(context: Context) -> Iterator[Decision]:
    """Re-optimise, and drive at once."""
    best = _reoptimise(context)
    yield Decision(Locks(best.this_interval), best.routes)


def waiting(context: Context) -> Iterator[Decision]:
    """Re-optimise, and lock only what cannot wait. A paid driver who is out does not wait."""
    reserve = MYOPIC.reserve if context.problem.mixed else 0
    yield patient_decision(context.known_engine, context.baseline, reserve=reserve)
    yield patient_decision(context.known_engine, _reoptimise(context), reserve=reserve)


def _reoptimise(context: Context) -> Solution:
    baseline = context.baseline
    if not context.problem.customers:
        return baseline
    iterations = effort_for(context.problem, context.options).iterations(
        MYOPIC.search, MYOPIC.restarts
    )
    job = SearchJob(iterations, start=baseline.routes, start_temperature=FREE_TEMPERATURE)
    jobs = [replace(job, seed=context.next_seed()) for _ in range(MYOPIC.restarts)]
    found = context.solve([(context.known_scenario, job) for job in jobs])
    return min((baseline, *filter(None, found)), key=lambda solution: solution.value)
