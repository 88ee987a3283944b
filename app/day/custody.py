"""Which vehicle has an order's goods. They are never in two places."""

import math

from hedgeroute.app.day.happening import Happening
from hedgeroute.app.day.rerouting import unpin, withdraw
from hedgeroute.app.day.state import Day, Order
from hedgeroute.app.day.timeline import timeline


def require_not_elsewhere(event: Happening) -> None:
    """Refuse the event if another working vehicle had the goods on board by then."""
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


def require_first_collection(event: Happening) -> None:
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


def is_reported_loaded(day: Day, order: Order) -> bool:
    """By an event, and not just by a plan's times."""
    legs = (leg for vehicle in day.vehicles_of(order) for leg in vehicle.legs)
    is_loaded = any(leg.loads(order.id) and leg.finished_at is not None for leg in legs)
    return is_loaded or order.outcome == "served"


def take_on(day: Day, name: str, vehicle: str, at: float) -> None:
    """That vehicle has the goods, whoever else was to fetch them."""
    order, taker = day.orders[name], day.vehicles[vehicle]
    later = order.vehicles[order.vehicles.index(vehicle) + 1 :] if vehicle in order.vehicles else ()
    is_handed_on = taker.is_done and any(
        timed.leg.loads(name) and timed.is_passed
        for other in later
        for timed in timeline(day, day.vehicles[other]).legs
    )
    if is_handed_on or order.outcome == "served":
        return
    withdraw(day, name, at, doer=vehicle)
    day.involve(name, vehicle)
    if later or order.assigned not in (None, vehicle):
        unpin(day, name)
        day.change_order(name, assigned=None, revision=day.version)
