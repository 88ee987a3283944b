"""Comparing candidates by their mean cost over the scenarios, dropping clear losers early."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev

from hedgeroute.solver.model import EngineName
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.runtime import Effort
from hedgeroute.solver.scenarios import Locks, Scenario, Solution
from .repairs import RepairTask, repair_around_each

_FIRST_ROUND_SHARE = 1 / 3  # of the scenarios: enough to show a clear loser
_FEWEST_TO_DROP_FROM = 4  # with fewer candidates, a first round would save nothing
_FEWEST_SCENARIOS_TO_DROP = 12  # with fewer, it would be too small for a standard error
_LOSING_ERRORS = 1.0  # standard errors behind the cheapest; a wrong drop costs little
_MOST_SURVIVORS = 7  # which bounds the time that a pass takes
_WORK_PER_REPAIR = 1.5  # what sharing and second chances multiply a repair's time by
_ITERATIONS_TO_LOAD = 30  # loading a plan into the search takes about as long as so many
_LOST_CUSTOMER_PENALTIES = 10  # in missed calls, so that no saving makes up for a known customer


@dataclass(frozen=True)
class Candidate:
    """One choice of locks, and each scenario's plan and cost under it."""

    locks: Locks
    plans: tuple[Solution, ...]
    costs: tuple[float, ...] = ()  # of the scenarios that it has been priced on so far

    @property
    def cost(self) -> float:
        """The mean over those scenarios."""
        return fmean(self.costs)


class CandidateRanking:
    """Prices candidates on one call's scenarios, and counts the nominal seconds that it takes."""

    def __init__(self, context: Context, effort: Effort, scenarios: Sequence[Scenario]) -> None:
        self._context, self._scenarios, self._effort = context, scenarios, effort
        self.seconds_spent = 0.0

    def seconds_for(self, candidate_count: int, iterations: int) -> float:
        """What ranking so many would take."""
        share, survivors = _FIRST_ROUND_SHARE, min(candidate_count, _MOST_SURVIVORS)
        priced = share * candidate_count + (1 - share) * survivors
        return priced * len(self._scenarios) * self._seconds_per_repair(iterations)

    def rank(
        self, candidates: Sequence[Candidate], iterations: int, engine: EngineName = "fast"
    ) -> list[Candidate]:
        """Those that lasted, cheapest first. The first candidate is never dropped for its cost."""
        left, count, cut = [replace(each, costs=()) for each in candidates], len(self._scenarios), 0
        if len(left) >= _FEWEST_TO_DROP_FROM and count >= _FEWEST_SCENARIOS_TO_DROP:
            cut = round(_FIRST_ROUND_SHARE * count)
            left = _survivors(self._priced(left, range(cut), iterations, engine))
        left = left and self._priced(left, range(cut, count), iterations, engine)
        return sorted(left, key=lambda each: each.cost)

    def _priced(
        self, candidates: list[Candidate], part: range, iterations: int, engine: EngineName
    ) -> list[Candidate]:
        """On a part of the scenarios. A candidate that one of them cannot keep is dropped."""
        context = self._context
        tasks = [
            RepairTask(
                engine,
                self._scenarios[at],
                [(each.locks, each.plans[at]) for each in candidates],
                iterations,
                context.next_seed(),
            )
            for at in part
        ]
        columns = zip(
            *map(context.accepted, context.runner.map(repair_around_each, tasks)), strict=True
        )
        self.seconds_spent += len(part) * len(candidates) * self._seconds_per_repair(iterations)
        return [
            Candidate(
                each.locks,
                (*each.plans[: part.start], *column, *each.plans[part.stop :]),
                (*each.costs, *map(self._cost, column)),
            )
            for each, column in zip(candidates, columns, strict=True)
            if all(column)
        ]

    def _seconds_per_repair(self, iterations: int) -> float:
        work = _WORK_PER_REPAIR * (iterations + _ITERATIONS_TO_LOAD)
        return work * self._effort.iteration_seconds

    def _cost(self, plan: Solution) -> float:
        loses_a_customer = plan.unserved_weight > self._context.baseline.unserved_weight
        penalty = loses_a_customer * _LOST_CUSTOMER_PENALTIES * self._scenarios[0].penalty
        return plan.cost + penalty


def _survivors(candidates: list[Candidate]) -> list[Candidate]:
    """The first candidate, and the cheapest of those that are not clearly losing."""
    if not candidates:
        return []
    cheapest = min(candidates, key=lambda each: each.cost)
    close = [each for each in candidates[1:] if not _is_losing(each, cheapest)]
    return [candidates[0], *sorted(close, key=lambda each: each.cost)[: _MOST_SURVIVORS - 1]]


def _is_losing(candidate: Candidate, cheapest: Candidate) -> bool:
    behind = [cost - best for cost, best in zip(candidate.costs, cheapest.costs, strict=True)]
    return bool(fmean(behind) > _LOSING_ERRORS * stdev(behind) / len(behind) ** 0.5)
