"""What is to be planned at one boundary."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from hedgeroute.solver.forecast import LONG_AGO, Forecast, Terms
from hedgeroute.solver.model.risk import EXACT, RISK, Uncertainty
from hedgeroute.solver.travel import Place, Slowdown, Travel
from hedgeroute.solver.travel.speed import at_speed

Window = tuple[int, int]
Load = tuple[int, ...]
Status = Literal["idle", "out", "done"]

UNLIMITED = 2**58
# A vehicle with a `max_duration` may have to set off later. One try settles that, unless breaks,
# several windows or rush hours interfere. The search and the schedule must give up alike.
DEPARTURES_TRIED = 6


@dataclass(frozen=True)
class Site:
    """Where a vehicle stops, for how long, and when it may start."""

    place: Place
    service: int
    windows: tuple[Window, ...]  # sorted and disjoint


@dataclass(frozen=True)
class Customer:
    """A known order whose last stop no vehicle has set off for yet."""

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
    grace: int = 0  # how late it may be, with no `max_late`, if it is owed and cannot be on time
    late_per_hour: float = 0.0
    wait_per_hour: float = 0.0
    delivery: Load = ()  # brought from the depot; empty if there is none
    ready_at: int = LONG_AGO  # when the delivery can be taken on
    dropoff: Site | None = None  # a shipment's `demand` goes there, and not to the depot
    value: float | None = None  # what serving it earns

    @property
    def site(self) -> Site:
        """Its only one, or where a shipment is collected."""
        return Site(self.place, self.service, self.windows)

    @property
    def goods(self) -> Load:
        """What a vehicle carries for it until its visit. Empty for a plain pickup."""
        return self.demand if self.dropoff else self.delivery

    @property
    def pickup(self) -> Load:
        """What its visit sends to the depot. Empty for a shipment."""
        return () if self.dropoff else self.demand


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
    end: Place | None  # None if its day ends at its last stop
    shift_end: int
    fixed_cost: float = 0.0
    status: Status = "idle"
    skills: frozenset[str] = frozenset()
    breaks: tuple[Break, ...] = ()  # still to take, in the order they are taken
    planned: tuple[str | None, ...] = ()  # None is the depot; a shipment may stand twice
    max_overtime: int = 0
    grace: int = 0  # the overtime that it may work for owed orders, with no `max_overtime`
    per_km: float = 1000.0
    per_hour: float = 0.0
    overtime_per_hour: float = 0.0
    speed_factor: float = 1.0
    on_board: tuple[str, ...] = ()  # the ids of the deliveries and shipments that it carries
    goods: Load = ()  # their part of `load`; empty if there are none
    away: bool = False  # it has served a stop since it was last at the depot
    reloads_left: int = 0  # these three are negative once the limit is passed
    stops_left: int = UNLIMITED
    metres_left: int = UNLIMITED
    max_duration: int = UNLIMITED
    started_at: int | None = None  # its first departure, if it has a `max_duration`

    @property
    def home_by(self) -> int:
        """The last moment at which it may come home."""
        return self.shift_end + self.max_overtime

    @property
    def duration_ends(self) -> int:
        """When its `max_duration` runs out, if it has started."""
        return UNLIMITED if self.started_at is None else self.started_at + self.max_duration

    @property
    def base(self) -> Place:
        """Where it ends, or else where it is."""
        return self.end or self.place

    @property
    def may_load(self) -> bool:
        """It may still make a stop at the depot."""
        return self.reloads_left > 0 or not self.away

    @property
    def is_limited(self) -> bool:
        """Its stops, its distance or its duration has a limit."""
        return min(self.stops_left, self.metres_left, self.max_duration) < UNLIMITED

    def drive_seconds(self, usual: int) -> int:
        """What a free-flowing leg takes this vehicle."""
        return at_speed(usual, self.speed_factor)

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
    depot: Site | None = None  # without one, nothing is loaded or unloaded on the way

    @property
    def boundary(self) -> int:
        """The next boundary. What sets off before it is locked."""
        return self.now + self.interval

    @cached_property
    def expected_calls(self) -> float:
        """How many calls are still to come, on average."""
        return self.forecast.expected(self.now) if self.forecast else 0.0

    @cached_property
    def carriers(self) -> dict[str, int]:
        """For each customer whose goods are on board, the index of that vehicle."""
        return {name: at for at, vehicle in enumerate(self.vehicles) for name in vehicle.on_board}

    def owes(self, customer: Customer) -> bool:
        """It is promised, or its goods are on board, which is as good as a promise."""
        return customer.promised or customer.id in self.carriers

    def may_decline(self, customer: Customer) -> bool:
        """It may be left out if it does not pay."""
        return customer.value is not None and not self.owes(customer)

    @cached_property
    def highest_value(self) -> float:
        """Among the customers that may be declined, and the calls to come."""
        known = (c.value or 0.0 for c in self.customers if self.may_decline(c))
        return max([self.forecast.highest_value if self.forecast else 0.0, *known])

    @cached_property
    def expects_deliveries(self) -> bool:
        """A call that is still to come may be for goods at the depot."""
        return bool(self.expected_calls and self.forecast and self.forecast.has_deliveries)

    @cached_property
    def has_shipments(self) -> bool:
        """Among the customers, or among the calls to come."""
        expected = self.expected_calls and self.forecast and self.forecast.has_shipments
        return bool(expected) or any(customer.dropoff for customer in self.customers)

    @cached_property
    def uses_depot(self) -> bool:
        """A route may have to stop at the depot."""
        return self.depot is not None and (
            self.expects_deliveries
            or any(customer.delivery for customer in self.customers)
            or any(vehicle.reloads_left > 0 for vehicle in self.vehicles)
        )

    @cached_property
    def mixed(self) -> bool:
        """Routes are more than one trip of pickups with no limit but time and capacity."""
        return (
            self.uses_depot
            or self.has_shipments
            or any(vehicle.is_limited or vehicle.on_board for vehicle in self.vehicles)
        )

    @property
    def complex_timing(self) -> bool:
        """Breaks, several windows or rush hours make routes slower to time."""
        return bool(
            self.slowdown
            or any(vehicle.breaks for vehicle in self.vehicles)
            or any(len(customer.windows) > 1 for customer in self.customers)
            or any(c.dropoff and len(c.dropoff.windows) > 1 for c in self.customers)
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
