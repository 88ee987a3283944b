"""What each candidate for this interval's locks would cost in one scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hedgeroute.solver.engines import engine_for, solve
from hedgeroute.solver.model import EngineName
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import Locks, Scenario, SearchJob, Solution, stops_in
from .tuning import TUNING

_REPAIR_TEMPERATURE = 0.3  # low, so that candidates differ by their locks and not by luck
_SECOND_CHANCE_SHARE = 2.0  # of a repair, for one that is far behind: the repair may have failed
_FAR_BEHIND_SHARE = 0.1  # of a missed call's penalty: a vehicle, and not a detour


@dataclass(frozen=True)
class RepairTask:
    """One scenario, and the candidates to price on it."""

    engine: EngineName
    scenario: Scenario
    candidates: Sequence[tuple[Locks, Solution]]  # the locks, and the plan to repair
    iterations: int
    seed: int


def repair_around_each(task: RepairTask, deadline: Deadline) -> list[Solution | None]:
    """Repair a plan for each candidate, then let every candidate try the best plan found.

    Candidates differ by less than searches do. Sharing the best plan keeps one search's luck, in
    some other part of town, from counting in one candidate's favour.
    """
    search = engine_for(task.scenario)
    far_behind = _FAR_BEHIND_SHARE * task.scenario.penalty
    candidates = [(replace(locks, others_wait=True), start) for locks, start in task.candidates]

    def repair(
        locks: Locks, start: Solution, share: float, focused: bool = True
    ) -> Solution | None:
        focus = _changed(start, locks) if focused else ()
        iterations, temperature = int(share * task.iterations), _REPAIR_TEMPERATURE
        job = SearchJob(iterations, task.seed, start.routes, locks, temperature, focus)
        return search.solve(job, deadline)

    plans = [repair(locks, start, 1) for locks, start in candidates]
    best = _better(*plans)
    for index, (locks, _) in enumerate(candidates):
        plan = plans[index]
        if best and plan and plan.value > best.value:
            plan = _better(plan, repair(locks, best, TUNING.sharing_share))
        if best and plan and plan.cost > best.cost + far_behind:
            plan = repair(locks, plan, _SECOND_CHANCE_SHARE, focused=False)
        plans[index] = plan
    if task.engine == "fast":
        return plans
    return [
        plan and solve(task.engine, search, SearchJob(0, task.seed, plan.routes, locks), deadline)
        for plan, (locks, _) in zip(plans, candidates, strict=True)
    ]


def _better(*plans: Solution | None) -> Solution | None:
    return min(filter(None, plans), default=None)


def _changed(start: Solution, locks: Locks) -> tuple[int, ...]:
    """The stops where the plan and the locks part ways."""
    handed_over = stops_in(tuple(start.routes[vehicle] for vehicle in locks.homeward))
    changed = stops_in(start.this_interval) ^ locks.all_stops
    return tuple(sorted(changed | handed_over - locks.all_stops))
