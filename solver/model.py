"""The problem and its plan, frozen, in whole seconds, metres and load units.

An *id* is the caller's name, an *index* is a position in a table, a *rank* is one in a route.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from hedgeroute.solver.forecast import Forecast
from hedgeroute.solver.travel import Place, Slowdown, Travel

Window = tuple[int, int]
Load = tuple[int, ...]
Status = Literal["idle", "out", "done"]
Reason = Literal["capacity", "time_window", "skills", "unreachable", "no_vehicle", "fleet_full"]
PolicyName = Literal["hedge", "paper", "myopic", "waiting"]
EngineName = Literal["ortools", "fast"]


@dataclass(frozen=True)
class Customer:
    id: str
    place: Place
    demand: Load
    service: int
    windows: tuple[Window, ...]  # sorted and disjoint
    promised: bool = False
    priority: int = 0
    skills: frozenset[str] = frozenset()
    vehicle: str | None = None
    off_road: int = 0  # metres to the nearest road, where that is too far to walk


@dataclass(frozen=True)
class Break:
    id: str
    window: Window
    duration: int


@dataclass(frozen=True)
class Vehicle:
    """A vehicle and its state. `available_at` already allows for the start of its shift."""

    id: str
    capacity: Load
    load: Load
    place: Place
    available_at: int
    end: Place
    shift_end: int
    fixed_cost: int = 0
    status: Status = "idle"
    skills: frozenset[str] = frozenset()
    breaks: tuple[Break, ...] = ()  # still to take, in the order they are taken
    planned: tuple[str, ...] = ()

    @property
    def room(self) -> Load:
        return tuple(limit - held for limit, held in zip(self.capacity, self.load, strict=True))

    @property
    def overloaded(self) -> bool:
        return min(self.room) < 0


@dataclass(frozen=True)
class Problem:
    now: int
    interval: int
    customers: tuple[Customer, ...]
    vehicles: tuple[Vehicle, ...]
    travel: Travel
    slowdown: Slowdown = ()
    forecast: Forecast | None = None

    @property
    def boundary(self) -> int:
        """The next boundary. What sets off before it is locked."""
        return self.now + self.interval

    @cached_property
    def expected_calls(self) -> float:
        return self.forecast.expected(self.now) if self.forecast else 0.0

    def ready(self, vehicle: Vehicle) -> int:
        return max(self.now, vehicle.available_at)


@dataclass(frozen=True)
class Options:
    policy: PolicyName = "hedge"
    engine: EngineName = "ortools"
    scenarios: int = 30
    threshold: float = 0.5
    seed: int = 0
    time_limit: float = 10.0
    effort: float = 1.0


@dataclass(frozen=True)
class Visit:
    customer: Customer
    depart: int
    arrive: int
    start: int
    support: float | None = None

    @property
    def finish(self) -> int:
        return self.start + self.customer.service


@dataclass(frozen=True)
class Move:
    """An empty drive, to a better place to wait or home."""

    place: Place
    depart: int
    arrive: int
    locked: bool = True


@dataclass(frozen=True)
class Rest:
    taken: Break
    start: int
    locked: bool

    @property
    def finish(self) -> int:
        return self.start + self.taken.duration


@dataclass(frozen=True)
class Route:
    vehicle: Vehicle
    next_state: Vehicle
    locked: tuple[Visit, ...] = ()
    reposition: Move | None = None
    tentative: tuple[Visit, ...] = ()
    home: Move | None = None
    rests: tuple[Rest, ...] = ()
    locked_metres: int = 0
    metres: int = 0


@dataclass(frozen=True)
class Unserved:
    customer: Customer
    reason: Reason
    detail: str


@dataclass(frozen=True)
class Notice:
    """A warning for the dispatcher."""

    code: str
    message: str
    vehicle: str | None = None
    customer: str | None = None


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    notices: tuple[Notice, ...] = ()
    scenarios: int = 0
    solves: int = 0
    timed_out: bool = False
