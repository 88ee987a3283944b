"""A driver's word that a stop is over. It need not be the one that was next, or be on time."""

import math
from dataclasses import replace

from hedgeroute.app.day.happening import Happening
from hedgeroute.app.day.order_events import change, close
from hedgeroute.app.day.rerouting import reroute, unpin, unplanned_leg, withdraw
from hedgeroute.app.day.state import Day, Leg, Order, Vehicle
from hedgeroute.app.day.timeline import timeline
from hedgeroute.app.day.vehicle_events import note_progress
from hedgeroute.app.schemas.kept_days import LegKind


def served(event: Happening) -> None:
    """A driver who had the stop may have served it without hearing that it was cancelled."""
    day, order, vehicle = event.day, event.order, note_progress(event)
    was_its_stop = vehicle.id in order.vehicles
    if order.outcome and not (order.outcome == "cancelled" and was_its_stop):
        raise event.too_late()
    _require_not_elsewhere(event)
    if order.is_shipment and not was_its_stop:
        raise event.refusal("not_loaded", "customer", f"which {vehicle.id!r} has not collected")
    _finish(event, "visit")
    _weigh(event)
    close(day, order.id, "served", event.at, rescuer=vehicle.id)


def collected(event: Happening) -> None:
    """Of a shipment, or of any goods that are fetched from a vehicle whose day is over."""
    day, order, vehicle = event.day, event.order, note_progress(event)
    could_not_know = order.outcome == "cancelled" or event.at <= order.closed_at
    if order.outcome and not (could_not_know and vehicle.id in order.vehicles):
        raise event.too_late()
    _require_first_collection(event)
    lies_with_another = any(v.is_done and v.has_loaded(order.id) for v in day.vehicles_of(order))
    if not order.is_shipment and not lies_with_another:
        raise event.refusal("not_goods", "customer", "which is no shipment. Report it as served")
    _require_not_elsewhere(event)

    def mended(leg: Leg) -> Leg:
        """A failure that came in first, but happened later, was the drop-off's."""
        is_later = leg.has_failed and leg.customer == order.id and (leg.finished_at or 0) > event.at
        return replace(leg, kind="visit", to=order.site("visit")["location"]) if is_later else leg

    reroute(day, vehicle.id, [*map(mended, vehicle.legs)])
    _finish(event, "collect")
    if order.is_shipment:
        _weigh(event)
    _take_on(day, order.id, vehicle.id, event.at)


def _require_first_collection(event: Happening) -> None:
    """Goods are collected again only from a vehicle whose day is over."""
    order, vehicle = event.order, event.vehicle
    has_handed_on = vehicle.is_done and vehicle.id in order.vehicles
    for holder in event.day.vehicles_of(order):
        times = [leg.finished_at for leg in holder.legs if leg.loads(order.id)]
        times += [-math.inf] * (order.id in holder.first_state["on_board"])
        for at in (at for at in times if at is not None):
            was_before = holder.is_done and at <= event.at
            if holder is vehicle or not (was_before or has_handed_on):
                rule = f"whose goods {holder.id!r} has taken on already"
                raise event.refusal("already_loaded", "customer", rule)


def failed(event: Happening) -> None:
    """Of a shipment, it is the collection, unless that is reported or the vehicle is past it."""
    day, order, vehicle = event.day, event.order, note_progress(event)
    if order.outcome:
        could_not_know = order.outcome == "cancelled" and vehicle.id in order.vehicles
        if event.at > order.closed_at and not could_not_know:
            raise event.too_late()
        return None
    _require_not_elsewhere(event)
    legs = timeline(day, vehicle).legs
    is_to_collect = any(
        timed.leg.kind == "collect" and timed.leg.loads(order.id) and not timed.is_passed
        for timed in legs
    )
    is_at_origin = is_to_collect or (order.is_shipment and not vehicle.has_loaded(order.id))
    _finish(event, "collect" if is_at_origin else "visit", has_failed=True)
    if "retry" not in event.event:
        return close(day, order.id, "failed", event.at)
    if vehicle.broke_at is None:  # or another may have taken it over since
        withdraw(day, order.id, event.at)
    unpin(day, order.id)
    day.change_order(order.id, revision=day.version)
    return change(event, "retry")


def loaded(event: Happening) -> None:
    """It is the next stop at a depot. Goods that were called off only later are on board."""
    day, vehicle = event.day, note_progress(event)
    called_off = [entry.leg for entry in vehicle.withdrawn if entry.at >= event.at]
    if not vehicle.withdrawn and all(leg.kind != "depot" for leg in vehicle.legs):
        raise event.refusal("not_committed", "vehicle", "which has no stop at a depot")
    first, last = _open_ranks(vehicle.legs, event.at)
    committed = {leg.number for leg in vehicle.legs}
    dropped = (leg for leg in called_off if leg.number not in committed)
    stops = (leg for leg in (*vehicle.legs[first:last], *dropped) if leg.kind == "depot")
    if (leg := next(stops, None)) is None:
        return  # a later report has shown it already
    again = [
        name
        for other in called_off
        if other.number == leg.number
        for name in other.takes
        if not _is_reported_loaded(day, day.orders[name])
    ]
    takes = tuple(dict.fromkeys((*(leg.takes if leg.number in committed else ()), *again)))
    _place(day, vehicle, replace(leg, takes=takes, finished_at=event.at))
    for name in again:
        _take_on(day, name, vehicle.id, event.at)


def _is_reported_loaded(day: Day, order: Order) -> bool:
    legs = (leg for vehicle in day.vehicles_of(order) for leg in vehicle.legs)
    is_loaded = any(leg.loads(order.id) and leg.finished_at is not None for leg in legs)
    return is_loaded or order.outcome == "served"


def _take_on(day: Day, name: str, vehicle: str, at: float) -> None:
    """That vehicle has the goods, whoever else was to fetch them."""
    order, since = day.orders[name], day.vehicles[vehicle]
    later = order.vehicles[order.vehicles.index(vehicle) + 1 :] if vehicle in order.vehicles else ()
    is_handed_on = since.is_done and any(
        timed.leg.loads(name) and timed.is_passed
        for other in later
        for timed in timeline(day, day.vehicles[other]).legs
    )
    if is_handed_on or order.outcome == "served":
        return
    withdraw(day, name, at, rescuer=vehicle)
    day.involve(name, vehicle)
    if later or order.assigned not in (None, vehicle):
        unpin(day, name)
        day.change_order(name, assigned=None, revision=day.version)


def _require_not_elsewhere(event: Happening) -> None:
    """Goods cannot be in two places."""
    day, order, name = event.day, event.order, event["vehicle"]
    for other in day.vehicles_of(order) if order.has_goods else ():
        if other.id == name:
            return
        legs = timeline(day, other, event.at).legs
        is_on_board = order.id in other.first_state.get("on_board", ()) or any(
            timed.leg.loads(order.id) and timed.finish < event.at for timed in legs
        )
        if is_on_board and not other.is_done:
            rule = f"but the goods of {order.id!r} are on board of {other.id!r}"
            raise event.refusal("wrong_vehicle", "vehicle", rule)


def _weigh(event: Happening) -> None:
    if "demand" in event.event:
        order = event.order
        event.day.change_order(order.id, fields=order.fields | {"demand": event["demand"]})


def _finish(event: Happening, kind: LegKind, has_failed: bool = False) -> None:
    day, order, vehicle = event.day, event.order, event.vehicle
    committed = (
        leg
        for leg in vehicle.legs
        if (leg.customer, leg.kind) == (order.id, kind) and leg.finished_at is None
    )
    if (leg := next(committed, None)) is None:
        carrier = day.carrier_of(order) if kind == "collect" else None
        is_fetch = carrier and carrier.is_done and carrier is not vehicle
        to = day.last_place_of(carrier) if carrier and is_fetch else order.site(kind)["location"]
        leg = replace(unplanned_leg(vehicle, kind, to, event.at), customer=order.id)
        day.change_order(order.id, revision=day.version)
        unpin(day, order.id)
        if vehicle.id not in order.vehicles:
            day.involve(order.id, vehicle.id)
    _place(day, vehicle, replace(leg, finished_at=event.at, has_failed=has_failed))


def _open_ranks(legs: tuple[Leg, ...] | list[Leg], at: float) -> tuple[int, int]:
    """The slice of legs between the last one finished before that time, and the next finished."""
    ranks = [
        (rank, leg.finished_at) for rank, leg in enumerate(legs) if leg.finished_at is not None
    ]
    first = max((rank + 1 for rank, finish in ranks if finish < at), default=0)
    return first, min((rank for rank, finish in ranks if finish > at), default=len(legs))


def _place(day: Day, vehicle: Vehicle, done: Leg) -> None:
    """Finished legs stand in the order of time. An unreported customer's stop that was to come
    first is taken to be over if there was time for it, and else to be still ahead.
    """
    at = done.finished_at or 0.0
    others = [leg for leg in vehicle.legs if leg.number != done.number]
    first, last = _open_ranks(others, at)
    last = min(last, len(others) - (vehicle.broke_at is not None))  # it ends where it broke down
    ranks = (rank for rank, leg in enumerate(vehicle.legs) if leg.number == done.number)
    rank = next(ranks, None)
    if rank == first:
        reroute(day, vehicle.id, [*others[:rank], done, *others[rank:]])
        return
    line = [timed for timed in timeline(day, vehicle).legs if timed.leg.number != done.number]
    is_in_turn = rank is not None and first <= rank <= last
    before, after = others[:first], list[Leg]()
    for index in range(first, last):
        timed, leg = line[index], line[index].leg
        was_possible = timed.has_arrived or timed.finish <= at or leg.finished_at is not None
        was_needed = not leg.customer or leg.customer == done.customer
        came_first = is_in_turn and rank is not None and index < rank
        is_over = (was_possible or was_needed) if came_first else was_possible and not is_in_turn
        is_loading = done.kind == "visit" and leg.loads(done.customer or "")
        (before if is_loading or is_over else after).append(leg)
    too_soon = [leg for leg in before if leg.finished_at is None and done.loads(leg.customer or "")]
    before = [leg for leg in before if leg not in too_soon]
    reroute(day, vehicle.id, [*before, done, *too_soon, *after, *others[last:]])
