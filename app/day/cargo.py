"""What a vehicle has on board."""

from collections.abc import Iterable

from hedgeroute.app.day.state import Day, Order, Vehicle
from hedgeroute.app.day.timeline import TimedLeg, timeline
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.translate.amounts import Totals, add_load, shown_load, summed


class Cargo:
    """After some legs. Goods that no customer will take count as pickups, bound for a depot."""

    def __init__(self, day: Day, vehicle: Vehicle, legs: Iterable[TimedLeg]) -> None:
        self._day, self._vehicle, first = day, vehicle, vehicle.first_state
        self._orders = {name: day.orders[name] for name in first.get("on_board", ())}
        self._pickups: dict[str | None, Totals] = {}
        for depot, load in ((None, first.get("load", 0)), *first.get("bound_for", {}).items()):
            add_load(self._pickups.setdefault(depot, {}), load)
        for timed in legs:
            self.do(timed)

    def do(self, timed: TimedLeg) -> None:
        """One more leg."""
        leg, orders = timed.leg, self._day.orders
        if leg.kind == "depot":
            self._pickups.pop(None, None)
            self._pickups.pop(leg.depot, None)
            self._orders = {
                name: order
                for name, order in self._orders.items()
                if order.closed_at > timed.finish
                or order.fields.get("depot") not in (None, leg.depot)
            }
            self._orders |= {name: orders[name] for name in leg.takes}
        elif leg.customer and not leg.has_failed:
            order = orders[leg.customer]
            if leg.kind == "collect":
                self._orders[order.id] = order
            else:
                self._orders.pop(order.id, None)
                add_load(self._pickups.setdefault(order.fields.get("depot"), {}), order.pickup)

    @property
    def goods(self) -> list[Order]:
        """The orders whose customers still wait for them."""
        return self._held(None)

    @property
    def returns(self) -> list[Order]:
        """Those whose goods go back."""
        return self._held("failed", "cancelled")

    def _held(self, *outcomes: str | None) -> list[Order]:
        orders = (order for order in self._orders.values() if order.outcome in outcomes)
        return [order for order in orders if self._day.carrier_of(order) is self._vehicle]

    @property
    def is_over_capacity(self) -> bool:
        """In any kind of load."""
        totals = self._total(self._orders.values())
        add_load(totals, self._vehicle.fields["capacity"], -1)
        return any(amount > 0 for amount in totals.values())

    def _total(self, orders: Iterable[Order]) -> Totals:
        totals = summed(self._pickups.values())
        for order in orders:
            add_load(totals, order.goods)
        return totals

    def as_state(self) -> Json:
        """The goods of a vehicle whose day is over are left out, since they wait for another."""
        goods, returns = [] if self._vehicle.is_done else self.goods, self.returns
        capacity = self._vehicle.fields["capacity"]
        names = capacity if isinstance(capacity, dict) else ()
        state = {
            "load": shown_load(self._total(goods + returns), names),
            "on_board": [order.id for order in goods],
        }
        lots = {depot: dict(lot) for depot, lot in self._pickups.items()}
        for order in returns:
            add_load(lots.setdefault(order.fields.get("depot"), {}), order.goods)
        bound_for = {
            d: shown_load(lot, names) for d, lot in lots.items() if d and any(lot.values())
        }
        return state | ({"bound_for": bound_for} if bound_for else {})


def is_overloaded_ahead(day: Day, vehicle: Vehicle) -> bool:
    """After any committed stop that it has not passed yet."""
    cargo = Cargo(day, vehicle, ())
    for timed in timeline(day, vehicle).legs:
        cargo.do(timed)
        if not timed.is_passed and cargo.is_over_capacity:
            return True
    return False
