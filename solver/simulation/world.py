"""The truth about a day. It shows each order only after its call."""

from collections import deque
from dataclasses import replace

from hedgeroute.solver.model.plan import Plan
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.simulation.day import Day


class World:
    """Carries out each plan's locked part exactly, and says what a dispatcher then knows."""

    def __init__(self, day: Day) -> None:
        self._day, self._problem = day, day.morning
        self._calls = deque[Customer]()

    def reset(self) -> Problem | None:
        """Go back to the morning, and give its problem. None if no shift ends after it."""
        day = self._day
        self._calls = deque(sorted(day.morning.customers, key=lambda c: day.called_at[c.id]))
        return self._advance(day.morning.now, day.morning.vehicles, [])

    def step(self, plan: Plan) -> Problem | None:
        """Carry the plan out, and give the next boundary's problem. None once the day is over."""
        vehicles = tuple(route.next_state for route in plan.routes)
        waiting = self._still_waiting(plan)
        if self._calls or waiting or any(vehicle.status == "out" for vehicle in vehicles):
            return self._advance(self._problem.boundary, vehicles, waiting)
        return None

    def _advance(
        self, now: int, vehicles: tuple[Vehicle, ...], waiting: list[Customer]
    ) -> Problem | None:
        day = self._day
        if now > day.closes:
            return None
        while self._calls and day.called_at[self._calls[0].id] <= now:
            waiting.append(self._calls.popleft())
        self._problem = replace(day.morning, now=now, vehicles=vehicles, customers=tuple(waiting))
        return self._problem

    def _still_waiting(self, plan: Plan) -> list[Customer]:
        problem, promises = self._problem, self._day.promises
        gone = {visit.customer.id for route in plan.routes for visit in route.locked}
        gone.update(
            entry.customer.id
            for entry in plan.unserved
            if promises or all(closes < problem.boundary for _, closes in entry.customer.windows)
        )
        waiting = [customer for customer in problem.customers if customer.id not in gone]
        return [replace(c, promised=True) for c in waiting] if promises else waiting
