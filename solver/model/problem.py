"""What is to be planned at one boundary."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from hedgeroute.solver.forecast import Forecast, Terms
from hedgeroute.solver.model.risk import EXACT, RISK, Uncertainty
from hedgeroute.solver.travel import Place, Slowdown, Travel

Window = tuple[int, int]
Load = tuple[int, ...]
Status = Literal["idle", "out", "done"]


@dataclass(frozen=True)
class Customer:
    """A known order that no vehicle has set off for yet."""

    id: str
    place: Place
    demand: Load
    service: int
    windows: tuple[Window, ...]  # sorted and disjoint
    promised: bool = False
    priority: int = 0
    skills: frozenset[str] = frozenset()
    vehicle: str | None = None
    off_road: str = ""  # why no road leads to it, in words, if none does
    max_late: int = 0
    late_per_hour: float = 0.0
    wait_per_hour: float = 0.0

    def window_at(self, start: int) -> Window:
        """The window that a service which starts then counts under: the last to have opened."""
        return next((w for w in reversed(self.windows) if w[0] <= start), self.windows[0])


@dataclass(frozen=True)
class Break:
    """A driver's break, which must start within its window."""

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
    fixed_cost: float = 0.0
    status: Status = "idle"
    skills: frozenset[str] = frozenset()
    breaks: tuple[Break, ...] = ()  # still to take, in the order they are taken
    planned: tuple[str, ...] = ()
    max_overtime: int = 0
    per_km: float = 1000.0
    per_hour: float = 0.0
    overtime_per_hour: float = 0.0

    @property
    def home_by(self) -> int:
        """The last moment at which it may come home."""
        return self.shift_end + self.max_overtime

    @property
    def room(self) -> Load:
        """What it can still take on."""
        return tuple(limit - held for limit, held in zip(self.capacity, self.load, strict=True))

    @property
    def overloaded(self) -> bool:
        """It carries more than its capacity, of some kind of load."""
        return min(self.room) < 0


@dataclass(frozen=True)
class Problem:
    """The known customers and the fleet at `now`, and what may still be called in."""

    now: int
    interval: int
    customers: tuple[Customer, ...]
    vehicles: tuple[Vehicle, ...]
    travel: Travel
    slowdown: Slowdown = ()
    forecast: Forecast | None = None
    uncertainty: Uncertainty = EXACT

    @property
    def boundary(self) -> int:
        """The next boundary. What sets off before it is locked."""
        return self.now + self.interval

    @cached_property
    def expected_calls(self) -> float:
        """How many calls are still to come, on average."""
        return self.forecast.expected(self.now) if self.forecast else 0.0

    @property
    def complex_timing(self) -> bool:
        """Breaks, several windows or rush hours make routes slower to time."""
        return bool(
            self.slowdown
            or any(vehicle.breaks for vehicle in self.vehicles)
            or any(len(customer.windows) > 1 for customer in self.customers)
        )

    @property
    def order_terms(self) -> tuple[Customer | Terms, ...]:
        """Whatever has an order's prices and tolerance: the customers, and the kinds of call."""
        return (*self.customers, *(self.forecast.terms if self.forecast else ()))

    @cached_property
    def priced_times(self) -> bool:
        """What a route costs depends on its times, and not only on its length."""
        return (
            self.uncertainty.affects_times
            or any(vehicle.per_hour or vehicle.max_overtime for vehicle in self.vehicles)
            or any(order.max_late or order.wait_per_hour for order in self.order_terms)
        )

    def ready(self, vehicle: Vehicle) -> int:
        """The earliest time at which the vehicle can set off."""
        return max(self.now, vehicle.available_at)

    def ready_spread(self, vehicle: Vehicle) -> float:
        """The standard deviation of that time. A vehicle that is out may still be at work."""
        if vehicle.status != "out":
            return 0.0
        ahead = min(self.ready(vehicle) - self.now, RISK.longest_unseen)
        driving, serving = self.uncertainty.drive * ahead, self.uncertainty.service * self._service
        return math.hypot(driving, serving * (1 if ahead else RISK.between_jobs_share))

    @cached_property
    def _service(self) -> float:
        return sum(customer.service for customer in self.customers) / max(len(self.customers), 1)
