"""What is to be planned at one boundary."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

from hedgeroute.solver.forecast import Forecast, Terms
from hedgeroute.solver.travel import Profile
from .orders import Customer, Depot
from .risk import EXACT, Uncertainty
from .stops import Cargo, Lot
from .vehicles import UNLIMITED, Vehicle

_LONGEST_UNSEEN = 900  # seconds of work in hand that count as a drive; beyond them it also waits
_BETWEEN_JOBS = 0.5  # of a service's spread, for a vehicle that is reported free but may not be


class Balance(NamedTuple):
    """What is to be shared evenly among the vehicles, and how much that matters."""

    of: Literal["hours", "stops"] = "stops"
    weight: float = 0.0

    def weight_of(self, measure: str) -> float:
        """0 for the measure that is not balanced."""
        return self.weight * (measure == self.of)


NO_BALANCE = Balance()


@dataclass(frozen=True)
class Problem:
    """The known customers and the fleet at `now`, and what may still be called in."""

    now: int
    interval: int
    customers: tuple[Customer, ...]
    vehicles: tuple[Vehicle, ...]
    depots: tuple[Depot, ...]
    profiles: tuple[Profile, ...]
    forecast: Forecast | None = None
    uncertainty: Uncertainty = EXACT
    per_change: float = 0.0
    # The vehicle whose list had each order when the call began, since planning rewrites the lists.
    listed_on: Mapping[str, str] = field(default_factory=dict)
    lists_edited: bool | None = False  # since the last plan, as by a quote's yes. None if unknown
    balance: Balance = NO_BALANCE
    slot_width: int = 0  # of the slots that later callers will be told, if any
    sums_priorities: bool = False  # else one order outranks any number of a lower priority

    @property
    def boundary(self) -> int:
        """The next boundary. What sets off before it is locked."""
        return self.now + self.interval

    @property
    def geographic(self) -> bool:
        """Coordinates are degrees."""
        return self.profiles[0].travel.geographic

    def profile_of(self, vehicle: Vehicle) -> Profile:
        """How it travels."""
        return self.profiles[vehicle.spec.profile]

    @cached_property
    def opens(self) -> int:
        """When the first depot does."""
        return min((w[0] for depot in self.depots for w in depot.site.windows), default=self.now)

    @cached_property
    def expected_calls(self) -> float:
        """How many calls are still to come, on average."""
        return self.forecast.expected(self.now) if self.forecast else 0.0

    @cached_property
    def carriers(self) -> dict[str, int]:
        """For each customer whose goods are on board, the index of that vehicle."""
        cargoes = enumerate(vehicle.state.cargo for vehicle in self.vehicles)
        return {name: index for index, cargo in cargoes for name in cargo.on_board}

    def only(self, customers: Iterable[Customer], vehicles: Iterable[Vehicle]) -> "Problem":
        """The problem with just these, and no calls to come."""
        return replace(self, customers=(*customers,), vehicles=(*vehicles,), forecast=None)

    def with_lists_noted(self) -> "Problem":
        """The problem in which changes are counted from its vehicles' planned stops."""
        lists = ((v.id, v.commitment.planned) for v in reversed(self.vehicles))
        listed_on = {name: on for on, names in lists for name in names if isinstance(name, str)}
        return replace(self, listed_on=listed_on)

    @cached_property
    def has_had_a_call(self) -> bool:
        """An order is on no list, though the day's work has begun."""
        has_begun = self.listed_on or any(v.state.status != "idle" for v in self.vehicles)
        return bool(has_begun) and any(c.id not in self.listed_on for c in self.customers)

    @property
    def unbalanced(self) -> "Problem":
        """To weigh what an order is worth, since balance is no reason to turn one away."""
        return replace(self, balance=NO_BALANCE) if self.balance.weight else self

    def owes(self, customer: Customer) -> bool:
        """It is promised, or its goods are on board, which is as good as a promise."""
        return customer.promised or customer.id in self.carriers

    def may_decline(self, customer: Customer) -> bool:
        """It may be left out if it does not pay."""
        is_needed = customer.id in self._pinned or customer.id in self.awaited
        return customer.value is not None and not (is_needed or self.owes(customer))

    @cached_property
    def awaited(self) -> set[str]:
        """The ids that any order comes `after`."""
        return {name for customer in self.customers for name in customer.after}

    @cached_property
    def earlier(self) -> dict[str, set[str]]:
        """For each order that waits for others here: their ids, and of those that they wait for."""
        known, found = {customer.id for customer in self.customers}, dict[str, set[str]]()
        direct = {c.id: [n for n in c.after if n in known] for c in self.customers if c.after}
        for name in TopologicalSorter(direct).static_order():
            if firsts := direct.get(name):
                found[name] = set(firsts).union(*(found.get(first, ()) for first in firsts))
        return found

    def with_earlier(self, names: Iterable[str]) -> set[str]:
        """These ids, and those of all the orders that they wait for."""
        return {each for name in names for each in (name, *self.earlier.get(name, ()))}

    @cached_property
    def has_relations(self) -> bool:
        """Among the customers, some share a group or wait for another."""
        groups = [customer.group for customer in self.customers if customer.group is not None]
        return bool(self.earlier) or len(set(groups)) < len(groups)

    @cached_property
    def _pinned(self) -> set[object]:
        return {name for vehicle in self.vehicles for name in vehicle.commitment.pins}

    def home_depots(self, vehicle: Vehicle) -> list[int]:
        """Those of its depots at which it ends."""
        end = vehicle.spec.end
        return [at for at in vehicle.spec.depots if end and self.depots[at].site.place.is_at(end)]

    def unloads_at_home(self, vehicle: Vehicle) -> set[int | None]:
        """The depots whose pickups need no stop of their own, and None for those that go to any."""
        at_home, spec = self.home_depots(vehicle), vehicle.spec
        return {*at_home, None} if at_home or not (spec.reloads and spec.depots) else set()

    def to_unload(self, vehicle: Vehicle, cargo: Cargo) -> list[Lot]:
        """The pickups in that cargo which may not come home with it."""
        pickups = () if vehicle.is_done else cargo.pickups
        return [lot for lot in pickups if lot[0] not in self.unloads_at_home(vehicle)]

    @cached_property
    def highest_value(self) -> float:
        """Among the customers that may be declined, and the calls to come."""
        known = (c.value or 0.0 for c in self.customers if self.may_decline(c))
        return max([self.forecast.highest_value if self.forecast else 0.0, *known])

    @cached_property
    def _to_come(self) -> Forecast:
        return self.forecast if self.forecast and self.expected_calls else Forecast(())

    @property
    def expects_deliveries(self) -> bool:
        """A call that is still to come may be for goods at a depot."""
        return self._to_come.has_deliveries

    @cached_property
    def has_shipments(self) -> bool:
        """Among the customers, or among the calls to come."""
        return self._to_come.has_shipments or any(c.dropoff for c in self.customers)

    @cached_property
    def uses_depots(self) -> bool:
        """A route may have to stop at one."""
        lots = (lot for vehicle in self.vehicles for lot in vehicle.state.cargo.pickups)
        return (
            self._to_come.has_deliveries
            or self._to_come.names_depots
            or any(customer.delivery or customer.depot is not None for customer in self.customers)
            or any(not isinstance(name, str) for name in self._pinned)
            or any(vehicle.spec.reloads for vehicle in self.vehicles)
            or any(to is not None for to, _ in lots)
        )

    @cached_property
    def pickups_only(self) -> bool:
        """Every route is one trip of pickups, with no rule or price on the route as a whole."""
        has_goods = self.uses_depots or self.has_shipments or self.carriers
        return not (has_goods or self.has_relations or any(map(self._has_totals, self.vehicles)))

    def _has_totals(self, vehicle: Vehicle) -> bool:
        spec, tolls = vehicle.spec, self.profile_of(vehicle).travel.usual_toll
        is_limited = min(spec.max_duration, spec.max_driving) < UNLIMITED
        is_priced = bool(spec.per_driving_hour or spec.per_service_hour or tolls)
        return is_limited or is_priced or vehicle.has_flexible_breaks

    @cached_property
    def complex_timing(self) -> bool:
        """Breaks, several windows or rush hours make routes slower to time."""
        sites = (site for c in self.customers for site in (c.site, c.dropoff) if site)
        has_breaks = any(vehicle.all_breaks for vehicle in self.vehicles)
        has_rush_hours = any(profile.slowdown for profile in self.profiles)
        return has_rush_hours or has_breaks or any(len(site.windows) > 1 for site in sites)

    @property
    def order_terms(self) -> tuple[Customer | Terms, ...]:
        """Whatever has an order's prices and tolerance: the customers, and the kinds of call."""
        return (*self.customers, *(self.forecast.terms if self.forecast else ()))

    @cached_property
    def priced_times(self) -> bool:
        """What a route costs depends on its times, and not only on its length."""
        return (
            self.uncertainty.affects_times
            or self.balance.weight_of("hours") > 0
            or any(vehicle.spec.per_hour or vehicle.spec.max_overtime for vehicle in self.vehicles)
            or any(order.max_late or order.wait_per_hour for order in self.order_terms)
        )

    def ready(self, vehicle: Vehicle) -> int:
        """The earliest time at which the vehicle can set off."""
        return max(self.now, vehicle.state.available_at)

    def ready_spread(self, vehicle: Vehicle) -> float:
        """The standard deviation of that time. A vehicle that is out may still be at work."""
        if not vehicle.is_out:
            return 0.0
        ahead = min(self.ready(vehicle) - self.now, _LONGEST_UNSEEN)
        driving, serving = self.uncertainty.drive * ahead, self.uncertainty.service * self._service
        return math.hypot(driving, serving * (1 if ahead else _BETWEEN_JOBS))

    @cached_property
    def _service(self) -> float:
        return sum(c.site.service for c in self.customers) / max(len(self.customers), 1)
