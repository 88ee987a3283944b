"""Solving a scenario from the routes that long searches found for other scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.options import EngineName
from hedgeroute.solver.policies.context import Context
from hedgeroute.solver.policies.hedge.parameters import PRICING
from hedgeroute.solver.policies.parameters import FREE_TEMPERATURE
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import Effort
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution


@dataclass(frozen=True)
class _SeededTask:
    engine: EngineName
    scenario: Scenario
    fresh: Routes
    borrowed: Sequence[Routes]
    iterations: int
    seed: int


def solve_from_seed_plans(
    context: Context, effort: Effort, scenarios: Sequence[Scenario]
) -> list[Solution]:
    """A few scenarios are searched at length. All then try their routes, and a fresh start.

    Mixed routes take too long to find anew at every call, so they start from the last call's.
    """
    fresh = context.resumed_routes if effort.mixed else context.baseline.routes
    resumed = [] if fresh is context.baseline.routes else [fresh]
    thorough = effort.iterations(PRICING.seed_plan_solve, PRICING.seed_plan_count)
    seed_plans = context.solve_freely(scenarios[: PRICING.seed_plan_count], fresh, thorough)
    known_routes = (context.known_scenario.known_only(plan.routes) for plan in seed_plans)
    borrowed = [*dict.fromkeys([*known_routes, *resumed])]
    iterations = effort.iterations(PRICING.fresh_solve, 2 * len(scenarios))  # borrowing doubles it
    tasks = [
        _SeededTask(context.options.engine, each, fresh, borrowed, iterations, context.next_seed())
        for each in scenarios
    ]
    plans = [plan or context.baseline for plan in context.runner.map(_solve, tasks)]
    context.scenario_count = len(plans)
    context.solve_count += len(plans)
    return plans


def _solve(task: _SeededTask, deadline: Deadline) -> Solution | None:
    def job(start: Routes, share: float, temperature: float) -> SearchJob:
        iterations = int(share * task.iterations)
        return SearchJob(iterations, task.seed, start, start_temperature=temperature)

    engine, cool = CompiledEngine(task.scenario), PRICING.borrowing_temperature
    jobs = [job(start, PRICING.borrowing_share, cool) for start in task.borrowed]
    jobs.append(job(task.fresh, 1, FREE_TEMPERATURE))
    best = min((engine.search(each, deadline) for each in jobs), key=lambda plan: plan.value)
    polish = job(best.routes, PRICING.polishing_share, cool)
    return engine_for(task.engine, engine).solve(polish, deadline)
