"""What each candidate for this interval's locks would cost in each scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from solver.deadline import Deadline
from solver.engines import engine_for
from solver.model import EngineName
from solver.scenario import Job, Locks, Routes, Scenario, Solution

SHARING_ITERATIONS = 0.25  # as a share of a repair
REPAIR_HEAT = 0.3


@dataclass(frozen=True)
class Pricing:
    """One scenario's part. `start` is its best plan so far."""

    engine: EngineName
    scenario: Scenario
    start: Solution
    candidates: Sequence[Routes]
    iterations: int
    seed: int


def price(task: Pricing, deadline: Deadline) -> list[Solution | None]:
    """Repair the plan for each candidate, then let every candidate try the best plan found.

    Candidates differ by less than searches do. Sharing the best plan keeps one search's luck, in
    some other part of town, from counting in one candidate's favour.
    """
    engine = engine_for(task.engine, task.scenario)

    def repair(start: Solution, first: Routes, iterations: int) -> Solution | None:
        job = Job(iterations, task.seed, start.routes, Locks(first, closed=True), REPAIR_HEAT)
        return engine.solve(replace(job, focus=_changed(start, first)), deadline)

    plans = [repair(task.start, first, task.iterations) for first in task.candidates]
    best = _better(*plans)
    if best is None or not SHARING_ITERATIONS:
        return plans
    iterations = int(SHARING_ITERATIONS * task.iterations)
    return [
        plan and _better(plan, repair(best, first, iterations) if plan.value > best.value else None)
        for plan, first in zip(plans, task.candidates, strict=True)
    ]


def _better(*plans: Solution | None) -> Solution | None:
    return min(filter(None, plans), key=lambda plan: plan.value, default=None)


def _changed(start: Solution, first: Routes) -> tuple[int, ...]:
    """The stops where the plan and the locks part ways."""
    before, after = set(chain(*start.this_interval)), set(chain(*first))
    return tuple(sorted(before ^ after))
