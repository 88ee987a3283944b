"""Comparing candidates by their mean cost over the scenarios, dropping clear losers early."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev

from hedgeroute.solver.effort import Effort
from hedgeroute.solver.model import EngineName
from hedgeroute.solver.policies.base import Context
from hedgeroute.solver.policies.pricing import Pricing, price
from hedgeroute.solver.scenario import Routes, Scenario, Solution

FIRST_ROUND = 1 / 3  # the share of the scenarios that every candidate is tried on
LOSING_ERRORS = 1.0  # standard errors behind the leader
MOST_SURVIVORS = 7
# Each scenario knows how much time its own calls need, so it puts work off more than is safe.
EARLY_REWARD = 0.05  # for each locked visit, in average legs
_WORK_A_REPAIR = 1.5  # with sharing and second chances


@dataclass(frozen=True)
class Candidate:
    first: Routes
    plans: tuple[Solution, ...]  # one a scenario
    costs: tuple[float, ...] = ()

    @property
    def cost(self) -> float:
        return fmean(self.costs)


class Race:
    def __init__(self, context: Context, scenarios: Sequence[Scenario], effort: Effort) -> None:
        self._context, self._scenarios, self._effort = context, scenarios, effort
        self._reward = EARLY_REWARD * context.known.average_leg(context.baseline.routes)
        self.spent = 0.0  # nominal seconds

    def seconds(self, candidates: int, iterations: int) -> float:
        """What a race of so many would take."""
        tried = FIRST_ROUND * candidates + (1 - FIRST_ROUND) * min(candidates, MOST_SURVIVORS)
        return tried * len(self._scenarios) * self._seconds_a_repair(iterations)

    def run(
        self, candidates: Sequence[Candidate], iterations: int, engine: EngineName = "fast"
    ) -> list[Candidate]:
        """Those that lasted, cheapest first. The first candidate is never dropped for its cost."""
        count, field = len(self._scenarios), [replace(each, costs=()) for each in candidates]
        cut = round(FIRST_ROUND * count) if len(field) > 3 and count >= 12 else 0
        if cut and (field := self._round(field, range(cut), iterations, engine)):
            leader = min(field, key=lambda each: each.cost)
            close = [each for each in field[1:] if not _is_losing(each, leader)]
            field = [field[0], *sorted(close, key=lambda each: each.cost)[: MOST_SURVIVORS - 1]]
        field = field and self._round(field, range(cut, count), iterations, engine)
        return sorted(field, key=lambda each: each.cost)

    def _round(
        self, field: list[Candidate], part: range, iterations: int, engine: EngineName
    ) -> list[Candidate]:
        context = self._context
        tasks = [
            Pricing(
                engine,
                self._scenarios[at],
                [(c.first, c.plans[at]) for c in field],
                iterations,
                context.seed(),
            )
            for at in part
        ]
        columns = zip(*context.crew.map(price, tasks), strict=True)
        context.solves += len(part) * len(field)
        self.spent += len(part) * len(field) * self._seconds_a_repair(iterations)
        return [
            Candidate(
                each.first,
                (*each.plans[: part.start], *column, *each.plans[part.stop :]),
                (*each.costs, *(self._cost(each.first, plan) for plan in column)),
            )
            for each, column in zip(field, columns, strict=True)
            if all(column)
        ]

    def _seconds_a_repair(self, iterations: int) -> float:
        return _WORK_A_REPAIR * (iterations + 30) * self._effort.iteration

    def _cost(self, first: Routes, plan: Solution) -> float:
        loses_a_customer = plan.shortfall > self._context.baseline.shortfall
        reward = self._reward * sum(map(len, first))
        return plan.cost + 10 * loses_a_customer * self._scenarios[0].penalty - reward


def _is_losing(candidate: Candidate, leader: Candidate) -> bool:
    behind = [own - best for own, best in zip(candidate.costs, leader.costs, strict=True)]
    return bool(fmean(behind) > LOSING_ERRORS * stdev(behind) / len(behind) ** 0.5)
