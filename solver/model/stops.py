"""What a vehicle does at one place, and what it carries afterwards."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .orders import Customer, Load, Site, Window, added

StopKind = Literal["visit", "collect", "depot"]
Lot = tuple[int | None, Load]  # pickups, with the depot that they go to, or None for any


class DepotStop(NamedTuple):
    """A stop at the depot with this index, in a list of stops."""

    depot: int


StopName = str | DepotStop  # a customer's id stands twice for a shipment that is not on board


@dataclass(frozen=True)
class Stop:
    """A `visit` finishes an order, a `collect` begins a shipment, and a `depot` stop unloads the
    pickups and loads the deliveries that it `takes`.
    """

    kind: StopKind
    site: Site
    customer: Customer | None = None
    depot: int = 0  # means nothing at a customer's
    takes: tuple[Customer, ...] = ()

    @property
    def customer_id(self) -> str | None:
        """None at a depot."""
        return self.customer.id if self.customer else None

    @classmethod
    def of(cls, kind: StopKind, customer: Customer) -> "Stop":
        """That customer's `visit` or `collect`."""
        return cls(
            kind,
            customer.dropoff if kind == "visit" and customer.dropoff else customer.site,
            customer,
        )

    @property
    def key(self) -> tuple[str | None, StopKind]:
        """What tells a customer's stop from all others, whatever its terms."""
        return self.customer_id, self.kind

    @property
    def name(self) -> StopName:
        """As it stands in a vehicle's `planned`."""
        return self.customer.id if self.customer else DepotStop(self.depot)

    def window_at(self, start: int) -> Window:
        """The window that a service which starts then counts under: the last to have opened."""
        windows = self.site.windows or ((start, start),)
        return next((window for window in reversed(windows) if window[0] <= start), windows[0])


@dataclass(frozen=True)
class Cargo:
    """What a vehicle carries."""

    goods: Load  # bound for customers
    on_board: tuple[str, ...] = ()  # those customers' ids
    pickups: tuple[Lot, ...] = ()

    @property
    def load(self) -> Load:
        """All of it."""
        load = self.goods
        for _, pickups in self.pickups:
            load = added(load, pickups)
        return load

    def after(self, stops: Iterable[Stop]) -> "Cargo":
        """Once these stops are done."""
        goods, on_board, pickups = self.goods, list(self.on_board), dict(self.pickups)
        for stop in stops:
            if (customer := stop.customer) is None:
                pickups = {to: load for to, load in pickups.items() if to not in (None, stop.depot)}
            elif stop.kind == "visit":
                if any(customer.pickup):
                    to = customer.depot
                    pickups[to] = added(customer.pickup, pickups.get(to, ()))
                if customer.id in on_board:
                    on_board.remove(customer.id)
                    goods = added(goods, customer.goods, -1)
            for taken in (customer,) if customer and stop.kind == "collect" else stop.takes:
                on_board.append(taken.id)
                goods = added(goods, taken.goods)
        return Cargo(goods, tuple(on_board), tuple(pickups.items()))
