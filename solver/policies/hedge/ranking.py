"""Comparing candidates by their mean cost over the scenarios, dropping clear losers early."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev

import numpy as np

from hedgeroute.solver.model.options import EngineName
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge.parameters import PRICING
from hedgeroute.solver.policies.hedge.repairs import RepairTask, repair_around_each
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.search import Solution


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
        self._average_leg = context.known_engine.average_leg(context.baseline.routes)
        self.seconds_spent = 0.0

    def seconds_for(self, candidate_count: int, iterations: int) -> float:
        """What ranking so many would take."""
        share, survivors = PRICING.first_round_share, min(candidate_count, PRICING.most_survivors)
        priced = share * candidate_count + (1 - share) * survivors
        return priced * len(self._scenarios) * self._seconds_per_repair(iterations)

    def rank(
        self, candidates: Sequence[Candidate], iterations: int, engine: EngineName = "fast"
    ) -> list[Candidate]:
        """Those that lasted, cheapest first. The first candidate is never dropped for its cost."""
        left, count, cut = [replace(each, costs=()) for each in candidates], len(self._scenarios), 0
        if len(left) >= PRICING.fewest_to_drop_from and count >= PRICING.fewest_scenarios_to_drop:
            cut = round(PRICING.first_round_share * count)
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
        rewards = [self._reward_for(each.locks) for each in candidates]
        columns = zip(*context.runner.map(repair_around_each, tasks), strict=True)
        context.solve_count += len(part) * len(candidates)
        self.seconds_spent += len(part) * len(candidates) * self._seconds_per_repair(iterations)
        return [
            Candidate(
                each.locks,
                (*each.plans[: part.start], *column, *each.plans[part.stop :]),
                (*each.costs, *(self._cost(plan) - reward for plan in column)),
            )
            for each, column, reward in zip(candidates, columns, rewards, strict=True)
            if all(column)
        ]

    def _seconds_per_repair(self, iterations: int) -> float:
        work = PRICING.work_per_repair * (iterations + PRICING.iterations_to_load)
        return work * self._effort.iteration_seconds

    def _cost(self, plan: Solution) -> float:
        loses_a_customer = plan.unserved_weight > self._context.baseline.unserved_weight
        penalty = loses_a_customer * PRICING.lost_customer_penalties * self._scenarios[0].penalty
        return plan.cost + penalty

    def _reward_for(self, locks: Locks) -> float:
        """What offsets the scenarios' foresight."""
        pay = self._context.known_engine.instance.vehicles["per_second"]
        per_visit = np.where(pay > 0, PRICING.paid_early_reward, PRICING.early_reward)
        depot = self._context.known_scenario.depot
        visits = per_visit @ [sum(stop != depot for stop in own) for own in locks.locked_stops]
        return float(
            self._average_leg * visits + PRICING.home_reward * pay[[*locks.homeward]].sum()
        )


def _survivors(candidates: list[Candidate]) -> list[Candidate]:
    """The first candidate, and the cheapest of those that are not clearly losing."""
    if not candidates:
        return []
    cheapest = min(candidates, key=lambda each: each.cost)
    close = [each for each in candidates[1:] if not _is_losing(each, cheapest)]
    return [candidates[0], *sorted(close, key=lambda each: each.cost)[: PRICING.most_survivors - 1]]


def _is_losing(candidate: Candidate, cheapest: Candidate) -> bool:
    behind = [own - best for own, best in zip(candidate.costs, cheapest.costs, strict=True)]
    return bool(fmean(behind) > PRICING.losing_errors * stdev(behind) / len(behind) ** 0.5)
