"""What a policy is given and what it gives back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hedgeroute.solver.crew import Crew
from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.model import EngineName, Options, Problem
from hedgeroute.solver.scenario import Job, Locks, Routes, Scenario, Solution
from hedgeroute.solver.travel import Places

_ITERATIONS_TO_FIT_LOCKS = 150


@dataclass(frozen=True)
class Decision:
    first: Routes  # each vehicle's locked stops; the last may be a waypoint
    routes: Routes  # how the other known customers could follow
    support: Mapping[int, float] | None = None
    waypoints: Places | None = None


@dataclass
class Context:
    problem: Problem
    options: Options
    crew: Crew
    known: FastEngine  # for the known customers alone
    baseline: Solution  # a legal plan for them; no decision may serve fewer
    rng: np.random.Generator = field(init=False)
    scenarios: int = 0
    solves: int = 0

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.options.seed)

    def seed(self) -> int:
        return int(self.rng.integers(2**31))

    def solve(self, work: Sequence[tuple[Scenario, Job]]) -> list[Solution | None]:
        solutions = self.crew.map(_solve, [(self.options.engine, *item) for item in work])
        self.solves += len(work)
        return solutions

    def can_set_off(self, first: Routes) -> bool:
        """Are these locks legal by themselves?"""
        return self.known.measure(first, Locks(first)) is not None

    def fit(self, locks: Locks, start: Routes) -> Solution | None:
        """A plan for the known customers under the locks, unless they would cost a customer."""
        start = self.known.scenario.skeleton(start)
        for iterations in (0, _ITERATIONS_TO_FIT_LOCKS):
            job = Job(iterations, self.options.seed, start, locks)
            found = self.known.solve(job, self.crew.deadline)
            if found and found.shortfall <= self.baseline.shortfall:
                return found
        return None


# A policy yields ever better decisions. If time runs out, the last one stands.
Policy = Callable[[Context], Iterator[Decision]]


def _solve(work: tuple[EngineName, Scenario, Job], deadline: Deadline) -> Solution | None:
    engine, scenario, job = work
    return engine_for(engine, scenario).solve(job, deadline)
