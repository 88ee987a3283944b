"""What a vehicle does at one place, and what it carries afterwards."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from hedgeroute.solver.model.problem import Customer, Load, Site, Vehicle, Window

StopKind = Literal["visit", "collect", "depot"]


@dataclass(frozen=True)
class Stop:
    """A `visit` finishes an order, a `collect` begins a shipment, and a `depot` stop unloads the
    pickups and loads the deliveries that it `takes`.
    """

    kind: StopKind
    site: Site
    customer: Customer | None = None
    takes: tuple[Customer, ...] = ()
    max_late: int = 0

    @classmethod
    def visit(cls, customer: Customer) -> "Stop":
        """The customer's last stop: its only one, unless it is a shipment."""
        return cls("visit", customer.dropoff or customer.site, customer, (), customer.max_late)

    @classmethod
    def collect(cls, customer: Customer) -> "Stop":
        """A shipment's first stop."""
        return cls("collect", customer.site, customer, (), customer.max_late)

    @classmethod
    def depot(cls, depot: Site, takes: Sequence[Customer] = ()) -> "Stop":
        """It cannot start before all that it takes is ready."""
        ready = [customer.ready_at for customer in takes]
        windows = ((max([opens, *ready]), closes) for opens, closes in depot.windows)
        site = Site(depot.place, depot.service, tuple(w for w in windows if w[0] <= w[1]))
        return cls("depot", site, takes=tuple(takes))

    @property
    def customer_id(self) -> str | None:
        """None at the depot."""
        return self.customer.id if self.customer else None

    def window_at(self, start: int) -> Window:
        """The window that a service which starts then counts under: the last to have opened."""
        windows = self.site.windows
        return next((w for w in reversed(windows) if w[0] <= start), windows[0])


@dataclass(frozen=True)
class Cargo:
    """What a vehicle carries."""

    pickups: Load  # bound for the depot
    goods: Load  # bound for customers
    on_board: tuple[str, ...]  # those customers' ids

    @classmethod
    def of(cls, vehicle: Vehicle) -> "Cargo":
        """As its state has it."""
        goods = vehicle.goods or (0,) * len(vehicle.load)
        return cls(added(vehicle.load, goods, -1), goods, vehicle.on_board)

    @property
    def load(self) -> Load:
        """All of it."""
        return added(self.pickups, self.goods)

    def on(self, vehicle: Vehicle) -> Vehicle:
        """The vehicle with this cargo."""
        goods = self.goods if self.on_board else ()
        return replace(vehicle, load=self.load, goods=goods, on_board=self.on_board)

    def after(self, stops: Iterable[Stop]) -> "Cargo":
        """Once these stops are done."""
        pickups, goods, on_board = self.pickups, self.goods, list(self.on_board)
        for stop in stops:
            if (customer := stop.customer) is None:
                pickups = (0,) * len(pickups)
            elif stop.kind == "visit":
                pickups = added(pickups, customer.pickup)
                if customer.id in on_board:
                    on_board.remove(customer.id)
                    goods = added(goods, customer.goods, -1)
            for taken in (customer,) if customer and stop.kind == "collect" else stop.takes:
                on_board.append(taken.id)
                goods = added(goods, taken.goods)
        return Cargo(pickups, goods, tuple(on_board))


def added(load: Load, more: Load, times: int = 1) -> Load:
    """The sum of two loads, of which the second may be empty."""
    return tuple(a + times * b for a, b in zip(load, more, strict=True)) if more else load


def fits_in(load: Load, capacity: Load) -> bool:
    """In every dimension."""
    return all(held <= most for held, most in zip(load, capacity, strict=True))


def loads_along(vehicle: Vehicle, stops: Iterable[Stop]) -> list[Load]:
    """What it carries after each of the stops."""
    cargo, loads = Cargo.of(vehicle), []
    for stop in stops:
        cargo = cargo.after([stop])
        loads.append(cargo.load)
    return loads


def stops_at_customers(stops: Iterable[Stop]) -> int:
    """How many of them count towards `max_stops`."""
    return sum(stop.kind != "depot" for stop in stops)


def reloads_along(vehicle: Vehicle, stops: Iterable[Stop]) -> tuple[int, bool]:
    """How often these stops bring it back to the depot, and whether it is `away` after them."""
    reloads, away = 0, vehicle.away
    for stop in stops:
        reloads += away and stop.kind == "depot"
        away = stop.kind != "depot"
    return reloads, away
