"""A VROOM request once it is checked, with its defaults filled in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.vroom.request import LARGEST
from hedgeroute.solver.array_types import Integers

StepKind = Literal["start", "job", "pickup", "delivery", "break", "end"]
Cause = Literal[
    "lead_time",
    "delay",
    "load",
    "max_tasks",
    "skills",
    "precedence",
    "missing_break",
    "max_travel_time",
    "max_distance",
    "max_load",
]
Window = tuple[int, int]
Amount = tuple[int, ...]

ANY_TIME = (0, LARGEST)
HOUR = 3600
TICKS = 100  # in a second: VROOM counts time in hundredths


class Place(NamedTuple):
    """Its row in the tables, and its longitude and latitude if they were given."""

    row: int
    point: tuple[float, float] | None

    @property
    def is_on_earth(self) -> bool:
        """Beside a matrix, VROOM takes any two numbers."""
        return self.point is not None and abs(self.point[0]) <= 180 and abs(self.point[1]) <= 90


@dataclass(frozen=True, eq=False)
class Task:
    """A job, or one end of a shipment."""

    kind: StepKind
    id: int
    order: str  # the id of its job or shipment in a request of ours
    path: FieldPath
    description: str
    place: Place
    windows: tuple[Window, ...]
    setup: int
    service: int
    setup_per_type: Mapping[str, int]
    service_per_type: Mapping[str, int]
    delivery: Amount
    pickup: Amount
    skills: frozenset[int]
    priority: int


@dataclass(frozen=True, eq=False)
class Break:
    """It has no place."""

    id: int
    path: FieldPath
    description: str
    windows: tuple[Window, ...]
    service: int
    max_load: Amount | None

    def allows(self, load: Amount) -> bool:
        """It may be taken with so much on board."""
        return self.max_load is None or fits(load, self.max_load)


class Step(NamedTuple):
    """One step of a route. `bounds` on its start hold even where its windows do not."""

    kind: StepKind
    work: Task | Break | None = None
    bounds: Window = ANY_TIME


class Prices(NamedTuple):
    """A vehicle's `costs`."""

    fixed: int = 0
    per_hour: int = HOUR
    per_task_hour: int = 0
    per_km: int = 0


@dataclass(frozen=True, eq=False)
class Vehicle:
    """Its breaks are in the order in which they are taken."""

    id: int
    name: str  # its id in a request of ours
    path: FieldPath
    description: str
    profile: str
    type: str
    start: Place | None
    end: Place | None
    capacity: Amount
    skills: frozenset[int]
    shift: Window
    breaks: tuple[Break, ...]
    prices: Prices
    speed_factor: float
    max_tasks: int | None
    max_travel_time: int | None
    max_distance: int | None
    steps: tuple[Step, ...]  # none, or from a start to an end

    @property
    def pace(self) -> int:
        """The ticks that it takes for each second in its table."""
        return rounded(1 / self.speed_factor * TICKS)

    @property
    def given_tasks(self) -> list[Task]:
        """Those of its steps."""
        return tasks_of(self.steps)


class Tables(NamedTuple):
    """One profile's legs. Without `distances`, each is 0 m."""

    durations: Integers | None = None
    distances: Integers | None = None
    costs: Integers | None = None


class Options(NamedTuple):
    """The request's `g`, `c`, `x` and `l`."""

    geometry: bool
    plan_mode: bool
    exploration: int
    limit: float | None


@dataclass(frozen=True)
class Problem:
    """All that a request says."""

    vehicles: tuple[Vehicle, ...]
    orders: Mapping[str, tuple[Task, ...]]  # a job, or a pickup and its delivery
    tables: Mapping[str, Tables]  # for each profile in use
    has_indices: bool
    shows_distances: bool
    options: Options

    @cached_property
    def tasks(self) -> list[Task]:
        """Jobs first."""
        return [task for order in self.orders.values() for task in order]

    @cached_property
    def places(self) -> list[tuple[FieldPath, Place]]:
        """Each one, as often as the request names it."""
        ends = (
            (vehicle.path.at(key), place)
            for vehicle in self.vehicles
            for key, place in (("start", vehicle.start), ("end", vehicle.end))
            if place
        )
        return [*ends, *((task.path.at("location"), task.place) for task in self.tasks)]

    @cached_property
    def rows(self) -> list[int]:
        """Those in use, in order."""
        return sorted({place.row for _, place in self.places})

    @cached_property
    def is_timed(self) -> bool:
        """Something has a window, or a break."""
        return any(task.windows != (ANY_TIME,) for task in self.tasks) or any(
            vehicle.shift != ANY_TIME or vehicle.breaks for vehicle in self.vehicles
        )


def tasks_of(steps: Sequence[Step]) -> list[Task]:
    """Without the start, the breaks and the end."""
    return [step.work for step in steps if isinstance(step.work, Task)]


def fits(load: Amount, most: Amount) -> bool:
    """In every dimension."""
    return all(amount <= limit for amount, limit in zip(load, most, strict=True))


def rounded(number: float) -> int:
    """Halves go up, where Python's own would go to the even number."""
    return math.floor(number + 0.5)
