"""A vehicle's `state` for the next plan: what its committed legs leave it with."""

from collections.abc import Iterator
from decimal import Decimal

from hedgeroute.app.day.state import Day, Order, Vehicle
from hedgeroute.app.day.timeline import TimedLeg, Timeline
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.translate.amounts import Totals, add_load, shown_load


class Cargo:
    """What is on board. Goods that no customer will take count as pickups, bound for a depot."""

    def __init__(self, day: Day, vehicle: Vehicle, line: Timeline) -> None:
        self._day, self._vehicle, first = day, vehicle, vehicle.first_state
        self._orders = {name: day.orders[name] for name in first.get("on_board", ())}
        self._pickups: dict[str | None, Totals] = {}
        for depot, load in ((None, first.get("load", 0)), *first.get("bound_for", {}).items()):
            add_load(self._pickups.setdefault(depot, {}), load)
        self.is_overloaded_ahead = False
        for timed in line.legs:
            self._do(timed)
            self.is_overloaded_ahead |= not timed.is_passed and self._is_over_capacity()
        held = [order for order in self._orders.values() if day.carrier_of(order) is vehicle]
        self.returns = [order for order in held if order.outcome in ("failed", "cancelled")]
        self.goods = [order for order in held if order.outcome is None]

    def _do(self, timed: TimedLeg) -> None:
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

    def _is_over_capacity(self) -> bool:
        totals = self._total([*self._orders.values()])
        add_load(totals, self._vehicle.fields["capacity"], -1)
        return any(amount > 0 for amount in totals.values())

    def _total(self, orders: list[Order]) -> Totals:
        totals: Totals = {}
        for name, amount in (item for lot in self._pickups.values() for item in lot.items()):
            totals[name] = totals.get(name, Decimal()) + amount
        for order in orders:
            add_load(totals, order.goods)
        return totals

    def as_state(self) -> Json:
        """The goods of a vehicle whose day is over are left out, since they wait for another."""
        goods = [] if self._vehicle.is_done else self.goods
        capacity = self._vehicle.fields["capacity"]
        names = capacity if isinstance(capacity, dict) else ()
        state = {
            "load": shown_load(self._total(goods + self.returns), names),
            "on_board": [order.id for order in goods],
        }
        lots = {depot: dict(lot) for depot, lot in self._pickups.items()}
        for order in self.returns:
            add_load(lots.setdefault(order.fields.get("depot"), {}), order.goods)
        bound_for = {
            d: shown_load(lot, names) for d, lot in lots.items() if d and any(lot.values())
        }
        return state | ({"bound_for": bound_for} if bound_for else {})


def standing(day: Day, vehicle: Vehicle, line: Timeline, now: float) -> Json:
    """Like a plan's `next_state`, corrected by what has happened, but without `planned`."""
    first, last = vehicle.first_state, vehicle.legs[-1] if vehicle.legs else None
    status = "done" if vehicle.is_done else "out" if last else first["status"]
    at_door = last.customer is not None if last else first.get("at_door", False)
    return {
        "status": status,
        "location": line.place,
        "available_at": day.opening.clock.show(max(line.free, now)),
        **Cargo(day, vehicle, line).as_state(),
        **({"at_door": True} if at_door and line.place == day.last_place_of(vehicle) else {}),
        **dict(_reloading(vehicle, status)),
        **dict(_counts(day, vehicle, line)),
    }


def _reloading(vehicle: Vehicle, status: str) -> Iterator[tuple[str, object]]:
    first = vehicle.first_state
    is_due = first.get("reload_due", False) and not first.get("served_since_depot")
    away = first.get("served_since_depot", first["status"] != "idle" and not is_due)
    made = first.get("reloads_made", 0)
    for leg in vehicle.legs:
        if leg.customer or leg.kind == "depot":
            is_back = is_due or (away and not leg.customer)
            counts = is_back and (leg.goes_on or bool(leg.customer))
            away, is_due, made = bool(leg.customer), is_back and not counts, made + counts
    if status != "done" and away != (status == "out"):
        yield "served_since_depot", away
    if status != "done" and is_due:
        yield "reload_due", True
    if vehicle.fields.get("reloads") or first.get("reloads_made"):
        yield "reloads_made", made


def _counts(day: Day, vehicle: Vehicle, line: Timeline) -> Iterator[tuple[str, object]]:
    """Only those that a limit needs, since vehicles that differ in nothing are quicker to plan."""
    fields, first = vehicle.fields, vehicle.first_state
    if fields.get("breaks") or first.get("breaks_taken"):
        yield "breaks_taken", [*first.get("breaks_taken", ()), *(r.id for r in vehicle.rests)]
    if "max_stops" in fields or first.get("stops_made"):
        made = sum(leg.customer is not None for leg in vehicle.legs)
        yield "stops_made", first.get("stops_made", 0) + made
    if "max_distance" in fields or first.get("distance_driven"):
        driven = round(sum(timed.metres for timed in line.legs))
        yield "distance_driven", tidy(first.get("distance_driven", 0) + driven)
    if "max_duration" in fields and (line.legs or first["status"] != "idle"):
        is_known = first["status"] == "idle"
        set_off = line.legs[0].depart if is_known else day.opening.shift_of(fields)[0]
        given = None if is_known else first.get("started_at")
        yield "started_at", day.opening.clock.show(set_off) if given is None else given
