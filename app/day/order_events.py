"""What customers and the dispatcher do to orders."""

import math
from dataclasses import replace

from hedgeroute.app.day.cargo import is_overloaded_ahead
from hedgeroute.app.day.happening import Happening, merged, newest
from hedgeroute.app.day.relations import note_relations, tied_to, with_awaited
from hedgeroute.app.day.rerouting import unpin, withdraw
from hedgeroute.app.day.slots import drop_outside_windows, tell_quoted
from hedgeroute.app.day.state import Day, Order, Vehicle
from hedgeroute.app.schemas.kept_days import Outcome

# A locked stop was planned for these, and is planned again if one changes.
_SHAPES_THE_STOP = ("location", "window", "windows", "dropoff", "depot", "ready_at", "skills")


def ordered(event: Happening) -> None:
    """A booking also brings the lists of stops that keep its promise."""
    day, fields = event.day, event["order"]
    if fields["id"] in day.orders:
        path = event.path.at("order", "id")
        raise path.wrong("duplicate_id", fields["id"], "which an earlier order already has")
    day.orders[fields["id"]] = Order(fields, event.at, revision=day.version)
    note_relations(day, day.orders[fields["id"]])
    day.calls += 1
    if "quote" in event.event:
        day.decision_version = day.version
        tell_quoted(day, event["quote"])
        for name, planned in event["quote"]["planned"].items():
            day.change_vehicle(name, planned=planned)


def changed(event: Happening) -> None:
    """Each field keeps its latest value by `at`, whichever came in last."""
    if event.at > event.order.closed_at:
        raise event.too_late()
    change(event, "changes")


def change(event: Happening, key: str) -> None:
    """Apply the changes under that key of the event."""
    day, old = event.day, event.order
    changes, changed_at = newest(event[key], event.at, old.changed_at)
    new = day.change_order(old.id, fields=merged(old.fields, changes), changed_at=changed_at)
    if new.fields == old.fields:
        return
    note_relations(day, new)
    drop_outside_windows(day, day.change_order(old.id, revision=day.version))
    is_other_kind = (new.is_shipment, new.has_goods) != (old.is_shipment, old.has_goods)
    is_reshaped = any(
        new.fields.get(k) != old.fields.get(k) for k in (*_SHAPES_THE_STOP, "vehicle")
    )
    if new.outcome is None and (is_other_kind or is_reshaped or _overloads(day, old, new)):
        withdraw(day, old.id, event.at)
    if is_other_kind and day.carrier_of(day.orders[old.id]):
        raise event.refusal(
            "already_loaded", key, "but its goods are loaded, so its kind must stay"
        )
    _retime(day, old, new)


def _overloads(day: Day, old: Order, new: Order) -> bool:
    if (new.goods, new.pickup) == (old.goods, old.pickup):
        return False
    return any(is_overloaded_ahead(day, vehicle) for vehicle in day.vehicles_of(new))


def _service(order: Order, vehicle: Vehicle) -> float:
    usual = order.fields.get("service", 0)
    return float(order.fields.get("service_per_type", {}).get(vehicle.fields.get("type"), usual))


def _retime(day: Day, old: Order, order: Order) -> None:
    """Its own `service` is that of its first stop."""
    kind = "collect" if order.is_shipment else "visit"
    for vehicle in [*day.vehicles_of(order)]:
        if not (longer := _service(order, vehicle) - _service(old, vehicle)):
            continue
        legs = (
            replace(leg, finish=max(leg.finish + longer, leg.start))
            if (leg.customer, leg.kind) == (order.id, kind)
            else leg
            for leg in vehicle.legs
        )
        day.change_vehicle(vehicle.id, legs=tuple(legs))


def cancelled(event: Happening) -> None:
    """One that came too late to stop the driver changes nothing."""
    order = event.order
    if order.outcome == "served" and event.at >= order.closed_at:
        raise event.too_late()
    if order.outcome is None:
        close(event.day, order.id, "cancelled", event.at)


def close(day: Day, name: str, outcome: Outcome, at: float, doer: str | None = None) -> None:
    """End the order, and drop what is still planned for it."""
    withdraw(day, name, at, doer)
    unpin(day, name)
    day.change_order(name, outcome=outcome, closed_at=at, revision=day.version)


def assigned(event: Happening) -> None:
    """A stop that is locked on another vehicle is taken from it, but goods on board are not.
    The orders that must share its vehicle go with it.
    """
    day, order = event.day, event.order
    vehicle = event.vehicle if "vehicle" in event.event else None
    if event.at > order.closed_at:
        raise event.too_late()
    if is_moot(event):
        return
    unpin(day, order.id)
    if vehicle:
        _hand_over(event, vehicle)
    for tied in tied_to(day, order):
        if vehicle and tied.id != order.id:
            _bring_along(day, tied, vehicle, event.at)
        elif tied.assigned and not vehicle:
            unpin(day, tied.id)
        changed_at = {**tied.changed_at, "assigned": max(event.at, _assigned_at(tied))}
        assignee = vehicle.id if vehicle else None
        day.change_order(tied.id, assigned=assignee, changed_at=changed_at, revision=day.version)
    if vehicle and event.event.get("next") and not day.is_locked(day.orders[order.id]):
        _pin(day, order, vehicle.id)


def is_moot(event: Happening) -> bool:
    """An assignment that came in after its order was closed or moved, or its vehicle broke down."""
    broke_at = event.vehicle.broke_at if "vehicle" in event.event else None
    is_wrecked = broke_at is not None and event.at <= broke_at
    return bool(event.order.outcome) or event.at < _assigned_at(event.order) or is_wrecked


def _assigned_at(order: Order) -> float:
    return order.changed_at.get("assigned", -math.inf)


def _hand_over(event: Happening, vehicle: Vehicle) -> None:
    day, order = event.day, event.order
    is_its_own = order.vehicles[-1:] == (vehicle.id,)
    if is_its_own and day.is_locked(order):
        return
    if vehicle.is_done:
        raise event.refusal("vehicle_done", "vehicle", "whose day is over")
    if not is_its_own:
        withdraw(day, order.id, event.at)
    carrier = day.carrier_of(order)
    if carrier and carrier.id != vehicle.id and not carrier.is_done:
        rule = f"but the goods of {order.id!r} are on board of {carrier.id!r}"
        raise event.refusal("wrong_vehicle", "vehicle", rule)


def _bring_along(day: Day, order: Order, vehicle: Vehicle, at: float) -> None:
    if order.vehicles[-1:] != (vehicle.id,):
        withdraw(day, order.id, at)
    if order.id not in day.vehicles[vehicle.id].pins:
        unpin(day, order.id)


def _pin(day: Day, order: Order, vehicle: str) -> None:
    """Behind all that it waits for. Of those, one with goods may have two stops to make."""
    pins = [*day.vehicles[vehicle].pins]
    for first in with_awaited(day, [order])[:-1]:
        if not day.is_locked(first):
            pins += [first.id] * (1 + first.has_goods - pins.count(first.id))
    day.change_vehicle(vehicle, pins=[*pins, order.id])
