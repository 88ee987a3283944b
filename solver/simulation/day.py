"""The day loop. It shows a policy each order only after its call."""

import time
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from hedgeroute.solver.crew import Workers
from hedgeroute.solver.model import Customer, Options, Plan, Problem
from hedgeroute.solver.planner import plan


@dataclass(frozen=True)
class Day:
    name: str
    morning: Problem  # at the first boundary, but with all of the day's customers
    called_at: Mapping[str, int]
    promises: bool = False  # the first answer to an order is final

    @property
    def closes(self) -> int:
        return max(vehicle.shift_end for vehicle in self.morning.vehicles)


@dataclass(frozen=True)
class Step:
    now: int
    plan: Plan
    seconds: float


@dataclass(frozen=True)
class Outcome:
    metres: int
    vehicles: int
    unserved: int
    cost: int  # metres plus fixed costs
    seconds: float
    timeouts: int = 0


def steps(day: Day, options: Options, workers: Workers | None = None) -> Iterator[Step]:
    calls = deque(sorted(day.morning.customers, key=lambda c: day.called_at[c.id]))
    vehicles, waiting = day.morning.vehicles, list[Customer]()
    for now in range(day.morning.now, day.closes + 1, day.morning.interval):
        while calls and day.called_at[calls[0].id] <= now:
            waiting.append(calls.popleft())
        problem = replace(day.morning, now=now, vehicles=vehicles, customers=tuple(waiting))
        began = time.perf_counter()
        result = plan(problem, options, workers)
        yield Step(now, result, time.perf_counter() - began)
        vehicles = tuple(route.next_state for route in result.routes)
        waiting = _still_waiting(day, problem, result)
        if not (calls or waiting or any(vehicle.status == "out" for vehicle in vehicles)):
            return


def _still_waiting(day: Day, problem: Problem, result: Plan) -> list[Customer]:
    gone = {visit.customer.id for route in result.routes for visit in route.locked}
    gone.update(
        entry.customer.id
        for entry in result.unserved
        if day.promises or all(closes < problem.boundary for _, closes in entry.customer.windows)
    )
    waiting = [customer for customer in problem.customers if customer.id not in gone]
    return [replace(c, promised=True) for c in waiting] if day.promises else waiting


def outcome(day: Day, played: list[Step]) -> Outcome:
    routes = [route for step in played for route in step.plan.routes]
    last = played[-1].plan.routes if played else ()
    started = [
        route.vehicle
        for route, before in zip(last, day.morning.vehicles, strict=False)
        if route.next_state.status != "idle" and before.status != "done"
    ]
    metres = sum(route.locked_metres for route in routes)
    return Outcome(
        metres=metres,
        vehicles=len(started),
        unserved=len(day.morning.customers) - sum(len(route.locked) for route in routes),
        cost=metres + sum(vehicle.fixed_cost for vehicle in started),
        seconds=sum(step.seconds for step in played),
        timeouts=sum(step.plan.timed_out for step in played),
    )


def hindsight(day: Day, options: Options, workers: Workers | None = None) -> list[Step]:
    """The whole day as one interval, with every order known in the morning."""
    whole = max(day.closes + 1 - day.morning.now, 1)
    problem = replace(day.morning, interval=whole, forecast=None)
    thorough = replace(options, policy="myopic", effort=3 * options.effort, time_limit=120)
    began = time.perf_counter()
    return [Step(problem.now, plan(problem, thorough, workers), time.perf_counter() - began)]
