"""What a played day cost."""

from dataclasses import dataclass

from hedgeroute.solver.model.cost import total_cost
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.play import Step


@dataclass(frozen=True)
class Outcome:
    """The totals of one day under one policy."""

    metres: int
    vehicles: int
    unserved: int
    cost: int  # metres plus fixed costs
    seconds: float  # spent on planning
    timeouts: int = 0


def outcome(day: Day, played: list[Step]) -> Outcome:
    """Add up the locked parts of a day's plans."""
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
        cost=total_cost(metres, started),
        seconds=sum(step.seconds for step in played),
        timeouts=sum(step.plan.timed_out for step in played),
    )
