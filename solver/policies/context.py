"""What a policy is given, and the searches that it can ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hedgeroute.solver.engines import Engine, engine_for, solve
from hedgeroute.solver.model import EngineName, Options, Problem
from hedgeroute.solver.runtime import Deadline, Effort, TaskRunner
from hedgeroute.solver.scenarios import Routes, Scenario, SearchJob, Solution
from hedgeroute.solver.scenarios.naming import planned_routes
from hedgeroute.solver.scenarios.sampling import sample_futures, scenarios_of, with_calls_told

FREE_TEMPERATURE = 3.0  # without locks; high, so that searches leave the start that they share


@dataclass
class Context:
    """One call's problem, workers and random numbers, and a count of the work done."""

    problem: Problem
    options: Options
    runner: TaskRunner
    known_engine: Engine  # for the known customers alone
    baseline: Solution  # a legal plan for them; no decision may serve fewer
    lists_stand: bool = False  # there is no news, so the problem holds each order to its list
    rng: np.random.Generator = field(init=False)
    scenario_count: int = 0
    solve_count: int = 0
    refusal_count: int = 0

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.options.seed)

    @property
    def known_scenario(self) -> Scenario:
        """The future in which nobody else calls."""
        return self.known_engine.scenario

    @property
    def planned_routes(self) -> Routes:
        """What the last call left."""
        return planned_routes(self.problem, self.known_scenario)

    @property
    def resumed_routes(self) -> Routes:
        """What the last call left, or the baseline's if it left nothing."""
        planned = self.planned_routes
        return planned if any(planned) else self.baseline.routes

    @property
    def nothing_locked(self) -> Routes:
        """No locked stop for any vehicle."""
        return ((),) * len(self.problem.vehicles)

    def next_seed(self) -> int:
        """Each task carries its own seed, so that no result depends on who runs it."""
        return int(self.rng.integers(2**31))

    def sample_scenarios(self, count: int) -> list[Scenario]:
        """The known customers with each of so many futures."""
        return scenarios_of(self.known_scenario, sample_futures(self.problem, count, self.rng))

    def with_slots(
        self, scenarios: Sequence[Scenario], plans: Sequence[Solution]
    ) -> list[Scenario]:
        """The scenarios once their callers have been told slots, by these plans of them."""
        pairs, width = zip(scenarios, plans, strict=True), self.problem.slot_width
        return [with_calls_told(*pair, width) for pair in pairs] if width else [*scenarios]

    def solve(
        self, work: Sequence[tuple[Scenario, SearchJob]], engine: EngineName | None = None
    ) -> list[Solution | None]:
        """Run the jobs on the workers, under that engine or else the one that was asked for."""
        tasks = [(engine or self.options.engine, scenario, job) for scenario, job in work]
        return self.accepted(self.runner.map(_solve, tasks))

    def accepted(self, solutions: Sequence[Solution | None]) -> list[Solution | None]:
        """Count these searches, and put None for each result that OR-Tools refused."""
        self.solve_count += len(solutions)
        self.refusal_count += sum(found.refused for found in solutions if found)
        return [None if found and found.refused else found for found in solutions]

    def solve_freely(
        self,
        scenarios: Sequence[Scenario],
        start: Routes,
        iterations: int,
        temperature: float = FREE_TEMPERATURE,
        engine: EngineName | None = None,
    ) -> list[Solution]:
        """A plan for each scenario, with no locks."""
        job = SearchJob(iterations, start=start, start_temperature=temperature)
        work = [(scenario, replace(job, seed=self.next_seed())) for scenario in scenarios]
        plans = [plan or self.baseline for plan in self.solve(work, engine)]
        self.scenario_count = len(plans)
        return plans


def effort_for(problem: Problem, options: Options, expected_calls: float = 0) -> Effort:
    """The effort for scenarios of the known customers and so many sampled ones."""
    return Effort(
        stop_count=len(problem.customers) + round(expected_calls),
        has_goods=not problem.pickups_only,
        needs_two_places=problem.has_shipments or any(v.reloads_left for v in problem.vehicles),
        shipment_count=sum(customer.dropoff is not None for customer in problem.customers),
        time_limit=options.time_limit,
        interval=problem.interval,
        multiplier=options.effort,
        complex_timing=problem.complex_timing,
        priced_times=problem.priced_times,
        ortools_alone=options.engine == "ortools_only",
    )


def _solve(work: tuple[EngineName, Scenario, SearchJob], deadline: Deadline) -> Solution | None:
    engine, scenario, job = work
    deadline = deadline if job.seconds is None else deadline.within(job.seconds)
    return solve(engine, engine_for(scenario), job, deadline)
