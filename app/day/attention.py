"""What a dispatcher should see to."""

import math
from collections.abc import Iterator, Mapping

from hedgeroute.app.day.cargo import Cargo
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.state import Day, Vehicle
from hedgeroute.app.day.timeline import TimedLeg, Timeline, timeline
from hedgeroute.app.errors import some_of
from hedgeroute.app.schemas.response import PlanWarning, Unserved
from hedgeroute.app.translate.amounts import largest_amount

_RISKY = 0.8  # a chance of being on time below this
_OVERDUE = 900  # seconds by which a report, or a plan, may be late before it counts as missing
_SAID_HERE = {"no_forecast", "promise_broken", "customer_late", "goods_on_board", "overtaken"}


def attention(
    day: Day, outlooks: Mapping[str, Timeline], unserved: Mapping[str, Unserved], now: float
) -> list[PlanWarning]:
    """The worst first. `outlooks` are the vehicles' timelines with their tentative stops."""
    fleet = day.vehicles.values()
    return [
        *(_unserved(day, entry) for entry in unserved.values()),
        *(entry for v in fleet if v.is_done for entry in _stranded(day, v, outlooks[v.id])),
        *(entry for v in fleet for entry in _at_risk(day, v, outlooks[v.id], now)),
        *(entry for vehicle in fleet for entry in _silent(day, vehicle, now)),
        *_plan_overdue(day, now),
        *(w for w in (day.plan["warnings"] if day.plan else ()) if w["code"] not in _SAID_HERE),
    ]


def _minutes(span: float) -> str:
    return f"{math.ceil(span / 60)} min"


def _unserved(day: Day, entry: Unserved) -> PlanWarning:
    name = entry["customer"]
    order = day.orders[name]
    promised = ", though it was promised" if order.fields.get("promised") else ""
    message = f"Order {name!r} is unserved{promised}. {entry['detail']}"
    if assignee := day.assignee_of(order):
        message += f" Lift its assignment to {assignee!r}, and other vehicles are tried too."
    return PlanWarning(code="unserved", message=message, customer=name)


def _stranded(day: Day, vehicle: Vehicle, line: Timeline) -> Iterator[PlanWarning]:
    is_at_depot = day.opening.depot_at(line.place, vehicle.fields) is not None
    cargo = Cargo(day, vehicle, line.legs)
    why = "has gone home" if vehicle.broke_at is None else "has broken down"
    for order in (order for order in cargo.goods if order.is_shipment or not is_at_depot):
        message = (
            f"The goods of {order.id!r} are on {vehicle.id!r}, which {why}. No other vehicle has "
            "set off for them yet."
        )
        yield PlanWarning(code="stranded", message=message, customer=order.id, vehicle=vehicle.id)
    load, returned = cargo.as_state()["load"], [order.id for order in cargo.returns]
    if not is_at_depot and (returned or (largest_amount(load) and vehicle.broke_at is not None)):
        returns = some_of(returned)
        message = (
            f"Vehicle {vehicle.id!r} {why} with a load of {load} for a depot"
            f"{f', with the goods of {returns}' * bool(returns)}. No plan fetches that."
        )
        yield PlanWarning(code="stranded", message=message, vehicle=vehicle.id)


def _at_risk(day: Day, vehicle: Vehicle, outlook: Timeline, now: float) -> Iterator[PlanWarning]:
    """Once for each order, though a shipment has two stops."""
    said = set[str]()
    for timed in outlook.legs:
        name = timed.leg.customer
        if name is None or name in said or timed.has_arrived or timed.start < now:
            continue
        if (late := _lateness(day, name, timed)) > 0:
            risk = f"is expected to be {_minutes(late)} late"
        elif timed.leg.on_time < _RISKY:
            risk = f"is only {math.floor(100 * timed.leg.on_time)}% likely to be on time"
        else:
            continue
        said.add(name)
        message = f"Order {name!r}, on {vehicle.id!r}, {risk}."
        yield PlanWarning(code="at_risk", message=message, customer=name, vehicle=vehicle.id)


def _lateness(day: Day, name: str, timed: TimedLeg) -> float:
    order = day.orders[name]
    if timed.leg.to != order.site(timed.leg.kind)["location"]:
        return 0  # it is fetched from another vehicle, which has no window
    windows = day.opening.windows_of(order.told_site(timed.leg.kind))
    opened = (closes for opens, closes in windows if opens <= timed.start)
    return timed.start - max(opened, default=timed.start)


def _silent(day: Day, vehicle: Vehicle, now: float) -> Iterator[PlanWarning]:
    """A stop that is never reported stays locked, so someone must ask about it."""
    overdue = [
        timed
        for timed in timeline(day, vehicle).legs
        if timed.leg.kind == "visit" and timed.leg.finished_at is None
        if timed.finish + _OVERDUE < now
    ]
    if overdue:
        names = [timed.leg.customer for timed in overdue]
        message = (
            f"Vehicle {vehicle.id!r} has not reported {some_of(names)}, which should have been "
            f"done {_minutes(now - overdue[0].finish)} ago."
        )
        yield PlanWarning(
            code="silent", message=message, vehicle=vehicle.id, customer=names[0] or ""
        )


def _plan_overdue(day: Day, now: float) -> Iterator[PlanWarning]:
    ended = seconds(day.plan["interval"]["end"]) if day.plan else day.opening.opens
    if max(ended, day.opening.opens) + _OVERDUE < now <= day.opening.closes:
        message = f"No plan has covered the last {_minutes(now - ended)}."
        yield PlanWarning(code="plan_overdue", message=message)
