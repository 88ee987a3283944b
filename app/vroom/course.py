"""What follows from the order of a route's steps alone: its legs, stays and loads."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from hedgeroute.app.vroom.model import (
    TICKS,
    Amount,
    Break,
    Place,
    Step,
    Tables,
    Task,
    Vehicle,
    Window,
    tasks_of,
)
from hedgeroute.app.vroom.request import LARGEST
from hedgeroute.app.vroom.timing import Stop, in_ticks


class Leg(NamedTuple):
    """The entries of the tables for one drive."""

    seconds: int = 0
    metres: int = 0
    cost: int = 0


class Stage(NamedTuple):
    """One step, and the leg to it. A break has no place, and the leg that it interrupts."""

    step: Step
    place: Place | None
    leg: Leg
    windows: Sequence[Window]
    setup: int
    service: int
    load: Amount  # afterwards

    def as_stop(self, vehicle: Vehicle) -> Stop:
        """For timing."""
        drive = self.leg.seconds * vehicle.pace if self.place else None
        return Stop(in_ticks(self.windows), (self.setup + self.service) * TICKS, drive)


def course_of(vehicle: Vehicle, tables: Tables, steps: Sequence[Step]) -> list[Stage]:
    """Without a start the route begins at its first task, and without an end stops at its last."""
    tasks = tasks_of(steps)
    places = [place for place in (vehicle.start, *(t.place for t in tasks), vehicle.end) if place]
    legs = _legs(tables, [vehicle.start, *(task.place for task in tasks), vehicle.end])
    loaded = [task.delivery for task in tasks if task.kind == "job"]
    load = total(loaded, len(vehicle.capacity))
    stages = [Stage(steps[0], places[0], Leg(), [(vehicle.shift[0], LARGEST)], 0, 0, load)]
    row, leg = vehicle.start and vehicle.start.row, next(legs)
    for step in steps[1:-1]:
        if isinstance(pause := step.work, Break):
            stages.append(Stage(step, None, leg, pause.windows, 0, pause.service, load))
        elif isinstance(task := step.work, Task):
            setup = task.setup_per_type.get(vehicle.type, task.setup) * (task.place.row != row)
            service = task.service_per_type.get(vehicle.type, task.service)
            changes = zip(load, task.pickup, task.delivery, strict=True)
            load = tuple(amount + on - off for amount, on, off in changes)
            stages.append(Stage(step, task.place, leg, task.windows, setup, service, load))
            row, leg = task.place.row, next(legs)
    return [*stages, Stage(steps[-1], places[-1], leg, [(0, vehicle.shift[1])], 0, 0, load)]


def total(amounts: Sequence[Sequence[int]], dimensions: int) -> Amount:
    """Dimension by dimension."""
    return tuple(sum(amount[at] for amount in amounts) for at in range(dimensions))


def _legs(tables: Tables, places: Sequence[Place | None]) -> Iterator[Leg]:
    for origin, goal in pairwise(places):
        if origin and goal:
            yield Leg(*(0 if t is None else int(t[origin.row, goal.row]) for t in tables))
        else:
            yield Leg()
