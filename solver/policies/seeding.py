"""Solving a scenario from the routes that long searches found for other scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.effort import Effort
from hedgeroute.solver.engines import engine_for
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.model import EngineName
from hedgeroute.solver.policies.base import Context
from hedgeroute.solver.policies.futures import HEAT, solve_freely
from hedgeroute.solver.scenario import Job, Routes, Scenario, Solution

LEADERS = 4
LEADER_SOLVE = 100  # iterations for each stop
FRESH_SOLVE = 16
_TRYING = 0.15  # iterations for each borrowed start, as a share of a fresh search's
_POLISHING = 0.4
_LOW_HEAT = 0.4


@dataclass(frozen=True)
class _Seeded:
    engine: EngineName
    scenario: Scenario
    fresh: Routes
    borrowed: Sequence[Routes]
    iterations: int
    seed: int


def solve_from_leaders(
    context: Context, effort: Effort, scenarios: Sequence[Scenario]
) -> list[Solution]:
    """A few scenarios are searched at length. All then try their routes, and a fresh start."""
    known, fresh, engine = context.known.scenario, context.baseline.routes, context.options.engine
    thorough = effort.iterations(LEADER_SOLVE, LEADERS, share=0.1)
    leaders = solve_freely(context, scenarios[:LEADERS], fresh, thorough)
    borrowed = [*dict.fromkeys(known.skeleton(plan.routes) for plan in leaders)]
    iterations = effort.iterations(FRESH_SOLVE, 2 * len(scenarios), share=0.3)
    tasks = [
        _Seeded(engine, each, fresh, borrowed, iterations, context.seed()) for each in scenarios
    ]
    plans = [plan or context.baseline for plan in context.crew.map(_solve, tasks)]
    context.scenarios, context.solves = len(plans), context.solves + len(plans)
    return plans


def _solve(task: _Seeded, deadline: Deadline) -> Solution | None:
    search, short = FastEngine(task.scenario), int(_TRYING * task.iterations)
    jobs = [Job(short, task.seed, start, heat=_LOW_HEAT) for start in task.borrowed]
    jobs.append(Job(task.iterations, task.seed, task.fresh, heat=HEAT))
    best = min((search.search(job, deadline) for job in jobs), key=lambda plan: plan.value)
    polish = Job(int(_POLISHING * task.iterations), task.seed, best.routes, heat=_LOW_HEAT)
    return engine_for(task.engine, task.scenario).solve(polish, deadline)
