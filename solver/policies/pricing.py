"""What each candidate for this interval's locks would cost in one scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.model import EngineName
from hedgeroute.solver.scenario import Job, Locks, Routes, Scenario, Solution

REPAIR_HEAT = 0.3
SHARING = 0.25  # iterations, as a share of a repair's
SECOND_CHANCE = 2.0  # likewise
_JUMP = 0.1  # of the penalty for a missed call: about a vehicle, not a detour


@dataclass(frozen=True)
class Pricing:
    engine: EngineName
    scenario: Scenario
    candidates: Sequence[tuple[Routes, Solution]]  # the locks, and the plan to repair
    iterations: int
    seed: int


def price(task: Pricing, deadline: Deadline) -> list[Solution | None]:
    """Repair a plan for each candidate, then let every candidate try the best plan found.

    Candidates differ by less than searches do. Sharing the best plan keeps one search's luck, in
    some other part of town, from counting in one candidate's favour.
    """
    search = FastEngine(task.scenario)

    def repair(
        first: Routes, start: Solution, share: float, focused: bool = True
    ) -> Solution | None:
        focus = _changed(start, first) if focused else ()
        locks, iterations = Locks(first, closed=True), int(share * task.iterations)
        return search.solve(
            Job(iterations, task.seed, start.routes, locks, REPAIR_HEAT, focus), deadline
        )

    plans = [repair(first, start, 1) for first, start in task.candidates]
    best = _better(*plans)
    for index, (first, _) in enumerate(task.candidates):
        plan = plans[index]
        if best and plan and plan.value > best.value:
            plan = _better(plan, repair(first, best, SHARING))
        if best and plan and plan.cost > best.cost + _JUMP * task.scenario.penalty:
            plan = repair(first, plan, SECOND_CHANCE, focused=False)
        plans[index] = plan
    if task.engine == "fast":
        return plans
    engine = engine_for(task.engine, task.scenario)
    return [
        plan and engine.solve(Job(0, task.seed, plan.routes, Locks(first, closed=True)), deadline)
        for plan, (first, _) in zip(plans, task.candidates, strict=True)
    ]


def _better(*plans: Solution | None) -> Solution | None:
    return min(filter(None, plans), key=lambda plan: plan.value, default=None)


def _changed(start: Solution, first: Routes) -> tuple[int, ...]:
    """The stops where the plan and the locks part ways."""
    before, after = set(chain(*start.this_interval)), set(chain(*first))
    return tuple(sorted(before ^ after))
