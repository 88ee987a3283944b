"""A driver's word that a stop is over. It need not be the one that was next, or be on time."""

from dataclasses import replace

from hedgeroute.app.day.custody import (
    is_reported_loaded,
    require_first_collection,
    require_not_elsewhere,
    take_on,
)
from hedgeroute.app.day.happening import Happening
from hedgeroute.app.day.order_events import change, close
from hedgeroute.app.day.placing import open_ranks, place_finished
from hedgeroute.app.day.rerouting import reroute, unpin, unplanned_leg, withdraw
from hedgeroute.app.day.state import Leg
from hedgeroute.app.day.timeline import timeline
from hedgeroute.app.day.vehicle_events import note_progress
from hedgeroute.app.schemas.kept_days import LegKind


def served(event: Happening) -> None:
    """A driver who had the stop may have served it without hearing that it was cancelled."""
    day, order, vehicle = event.day, event.order, note_progress(event)
    was_its_stop = vehicle.id in order.vehicles
    if order.outcome and not (order.outcome == "cancelled" and was_its_stop):
        raise event.too_late()
    require_not_elsewhere(event)
    if order.is_shipment and not was_its_stop:
        raise event.refusal("not_loaded", "customer", f"which {vehicle.id!r} has not collected")
    _finish(event, "visit")
    _weigh(event)
    close(day, order.id, "served", event.at, doer=vehicle.id)


def collected(event: Happening) -> None:
    """Of a shipment, or of any goods that are fetched from a vehicle whose day is over."""
    day, order, vehicle = event.day, event.order, note_progress(event)
    could_not_know = order.outcome == "cancelled" or event.at <= order.closed_at
    if order.outcome and not (could_not_know and vehicle.id in order.vehicles):
        raise event.too_late()
    require_first_collection(event)
    lies_with_another = any(v.is_done and v.has_loaded(order.id) for v in day.vehicles_of(order))
    if not order.is_shipment and not lies_with_another:
        raise event.refusal("not_goods", "customer", "which is no shipment. Report it as served")
    require_not_elsewhere(event)

    def mended(leg: Leg) -> Leg:
        """A failure that came in first, but happened later, was the drop-off's."""
        is_later = leg.has_failed and leg.customer == order.id and (leg.finished_at or 0) > event.at
        return replace(leg, kind="visit", to=order.site("visit")["location"]) if is_later else leg

    reroute(day, vehicle.id, [*map(mended, vehicle.legs)])
    _finish(event, "collect")
    if order.is_shipment:
        _weigh(event)
    take_on(day, order.id, vehicle.id, event.at)


def failed(event: Happening) -> None:
    """Of a shipment, it is the collection, unless that is reported or the vehicle is past it."""
    day, order, vehicle = event.day, event.order, note_progress(event)
    if order.outcome:
        could_not_know = order.outcome == "cancelled" and vehicle.id in order.vehicles
        if event.at > order.closed_at and not could_not_know:
            raise event.too_late()
        return
    require_not_elsewhere(event)
    legs = timeline(day, vehicle).legs
    is_to_collect = any(
        timed.leg.kind == "collect" and timed.leg.loads(order.id) and not timed.is_passed
        for timed in legs
    )
    is_at_origin = is_to_collect or (order.is_shipment and not vehicle.has_loaded(order.id))
    _finish(event, "collect" if is_at_origin else "visit", has_failed=True)
    if "retry" not in event.event:
        close(day, order.id, "failed", event.at)
        return
    if vehicle.broke_at is None:  # or another may have taken it over since
        withdraw(day, order.id, event.at)
    unpin(day, order.id)
    day.change_order(order.id, revision=day.version, slots={})  # the next try is told anew
    change(event, "retry")


def loaded(event: Happening) -> None:
    """It is the next stop at a depot. Goods that were called off only later are on board."""
    day, vehicle = event.day, note_progress(event)
    called_off = [entry.leg for entry in vehicle.withdrawn if entry.at >= event.at]
    if not vehicle.withdrawn and all(leg.kind != "depot" for leg in vehicle.legs):
        raise event.refusal("not_committed", "vehicle", "which has no stop at a depot")
    first, last = open_ranks(vehicle.legs, event.at)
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
        if not is_reported_loaded(day, day.orders[name])
    ]
    takes = tuple(dict.fromkeys((*(leg.takes if leg.number in committed else ()), *again)))
    place_finished(day, vehicle, replace(leg, takes=takes, finished_at=event.at))
    for name in again:
        take_on(day, name, vehicle.id, event.at)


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
        leg = unplanned_leg(vehicle, kind, day.place_of_stop(order, kind), event.at)
        leg = replace(leg, customer=order.id)
        day.change_order(order.id, revision=day.version)
        unpin(day, order.id)
        if vehicle.id not in order.vehicles:
            day.involve(order.id, vehicle.id)
    place_finished(day, vehicle, replace(leg, finished_at=event.at, has_failed=has_failed))
