"""The day loop: the world shows a problem, a policy plans it, and the world moves on."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from hedgeroute.solver.model import Options, Plan, Problem
from hedgeroute.solver.model.risk import EXACT
from hedgeroute.solver.planner import plan
from hedgeroute.solver.runtime import Deadline, Workers
from .day import Day
from .driver import DrivenLeg
from .world import World

# Hindsight is one search a day and the yardstick for all others, so it gets more of both.
_HINDSIGHT_EFFORT, _HINDSIGHT_TIME_LIMIT = 3, 120


Planner = Callable[[Problem], Plan]


@dataclass(frozen=True)
class Step:
    """One boundary's plan, how long it took to make, and how its locked part really went."""

    now: int
    plan: Plan
    seconds: float
    driven: Sequence[DrivenLeg]


def steps(
    day: Day, options: Options, workers: Workers | None = None, patience: int = 1
) -> Iterator[Step]:
    """Play the day, and yield each boundary's step.

    A call may take `patience` times its limit before it is cut short. Its search stays the same.
    """
    seconds = patience * options.time_limit
    return steps_under(day, lambda known: plan(known, options, workers, Deadline.after(seconds)))


def steps_under(day: Day, planner: Planner) -> Iterator[Step]:
    """`steps`, with any way of planning."""
    world = World(day)
    problem = world.reset()
    while problem:
        now, began = problem.now, time.perf_counter()
        planned = planner(problem)
        seconds = time.perf_counter() - began
        problem = world.step(planned)
        yield Step(now, planned, seconds, world.driven)


def hindsight(day: Day, options: Options, workers: Workers | None = None) -> Iterator[Step]:
    """The whole day as one interval, on exact roads, with every order known in the morning."""
    morning = day.with_slots(0).morning
    whole = max(max(vehicle.home_by for vehicle in morning.vehicles) + 1 - morning.now, 1)
    known = replace(
        day,
        morning=replace(morning, interval=whole, forecast=None, uncertainty=EXACT),
        called_at=dict.fromkeys(day.called_at, morning.now),
    )
    effort = _HINDSIGHT_EFFORT * options.effort
    thorough = replace(options, policy="myopic", effort=effort, time_limit=_HINDSIGHT_TIME_LIMIT)
    return steps(known, thorough, workers)
