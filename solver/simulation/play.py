"""The day loop: the world shows a problem, a policy plans it, and the world moves on."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.plan import Plan
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.planner import plan
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.world import World

# Hindsight is one search a day and the yardstick for all others, so it gets more of both.
_HINDSIGHT_EFFORT, _HINDSIGHT_TIME_LIMIT = 3, 120


@dataclass(frozen=True)
class Step:
    """One boundary's plan, and how long it took to make."""

    now: int
    plan: Plan
    seconds: float


def steps(day: Day, options: Options, workers: Workers | None = None) -> Iterator[Step]:
    """Play the day, and yield each boundary's plan."""
    world = World(day)
    problem = world.reset()
    while problem:
        yield (step := _timed_step(problem, options, workers))
        problem = world.step(step.plan)


def hindsight(day: Day, options: Options, workers: Workers | None = None) -> list[Step]:
    """The whole day as one interval, with every order known in the morning."""
    whole = max(day.closes + 1 - day.morning.now, 1)
    problem = replace(day.morning, interval=whole, forecast=None)
    effort = _HINDSIGHT_EFFORT * options.effort
    thorough = replace(options, policy="myopic", effort=effort, time_limit=_HINDSIGHT_TIME_LIMIT)
    return [_timed_step(problem, thorough, workers)]


def _timed_step(problem: Problem, options: Options, workers: Workers | None) -> Step:
    began = time.perf_counter()
    return Step(problem.now, plan(problem, options, workers), time.perf_counter() - began)
