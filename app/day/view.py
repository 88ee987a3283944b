"""A day as its dispatcher sees it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import compress

from hedgeroute.app.day.attention import attention
from hedgeroute.app.day.plans import empty_leg, home_of, stop_leg
from hedgeroute.app.day.relations import bonds
from hedgeroute.app.day.request import state_of
from hedgeroute.app.day.rests import has_flexible_breaks, planned_rests, with_pauses
from hedgeroute.app.day.retiming import retimed
from hedgeroute.app.day.state import Day, Order, Vehicle
from hedgeroute.app.day.timeline import TakenRest, TimedLeg, Timeline, place_at, timeline
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas import kept_days as wire
from hedgeroute.app.schemas.response import Moment, PlannedBreak, Route, Unserved


def view(name: str, day: Day, now: float) -> wire.KeptDay:
    """With the times that are expected at `now`."""
    routes = {route["vehicle"]: route for route in day.plan["routes"]} if day.plan else {}
    waiting = {order.id: order.fields for order in day.to_plan()}
    vehicles, outlooks, bound = [], {}, bonds(day, waiting.values())
    for vehicle in day.vehicles.values():
        line = timeline(day, vehicle, now)
        foreseen = _with_tentative(day, vehicle, routes.get(vehicle.id), waiting)
        outlooks[vehicle.id] = outlook = _outlook(day, foreseen, line, now)
        vehicles.append(_vehicle(day, foreseen, line, outlook, now, waiting))
        vehicles[-1]["state"] |= bound.get(vehicle.id, {})
    visits = {
        timed.leg.customer: (vehicle, timed)
        for vehicle, outlook in outlooks.items()
        for timed in outlook.legs
        if timed.leg.kind == "visit" and not timed.leg.has_failed
    }
    unserved = left_out(day)
    return wire.KeptDay(
        day=name,
        version=day.version,
        clock="wall" if day.opening.is_on_wall_clock else "manual",
        now=day.opening.clock.show(now),
        depots=[*day.opening.depots.values()],
        attention=attention(day, outlooks, unserved, now),
        plan=day.plan,
        vehicles=vehicles,
        orders=[
            _order(day, order, order.id in waiting, visits.get(name), unserved.get(name))
            for name, order in day.orders.items()
        ],
    )


def left_out(day: Day) -> dict[str, Unserved]:
    """The orders that the latest plan leaves out, and that have not changed since."""
    entries = day.plan["unserved"] if day.plan else []
    return {e["customer"]: e for e in entries if _is_as_planned(day, day.orders[e["customer"]])}


def _is_as_planned(day: Day, order: Order) -> bool:
    return order.revision <= day.plan_basis


def _with_tentative(
    day: Day, vehicle: Vehicle, route: Route | None, waiting: Mapping[str, Json]
) -> Vehicle:
    """The vehicle as if it were committed to all that still stands of its latest route."""
    if route is None or vehicle.is_done:
        return vehicle
    legs = [stop_leg(day, s, vehicle.legs_made + at) for at, s in enumerate(route["tentative"])]
    stands = [not leg.customer or _still_stands(day, leg.customer, waiting) for leg in legs]
    if (home := route["home"]) and (any(stands) or vehicle.legs):
        places = [day.last_place_of(vehicle), *(leg.to for leg in compress(legs, stands))]
        leg = empty_leg(
            "home", home_of(day, vehicle, places[-1]), home, vehicle.legs_made + len(legs)
        )
        legs, stands = [*legs, replace(leg, on_time=home["on_time"])], [*stands, True]
    breaks = [entry for entry in route["breaks"] if not entry["locked"]]
    legs = with_pauses(legs, breaks)
    rests = [*planned_rests(vehicle, breaks, legs)]
    ahead = [
        replace(leg, takes=tuple(filter(waiting.__contains__, leg.takes)), is_rerouted=not follows)
        for leg, follows in compress(zip(legs, [True, *stands], strict=False), stands)
    ]
    foreseen = replace(vehicle, legs=(*vehicle.legs, *ahead), rests=(*vehicle.rests, *rests))
    if all(stands) or not has_flexible_breaks(vehicle):
        return foreseen
    kept = stands.index(False)
    loose = [rest for rest in rests if (rest.leg or 0) >= vehicle.legs_made + kept]
    return retimed(day, foreseen, loose, len(vehicle.legs) + kept, day.planned_at)


def _still_stands(day: Day, name: str, waiting: Mapping[str, Json]) -> bool:
    return name in waiting and _is_as_planned(day, day.orders[name])


def _outlook(day: Day, foreseen: Vehicle, line: Timeline, now: float) -> Timeline:
    """Nothing tentative sets off before a plan has locked it, which is `now` at the earliest."""
    committed = len(line.legs)
    if committed == len(foreseen.legs):
        return line
    ahead = (replace(leg, not_before=max(leg.not_before, now)) for leg in foreseen.legs[committed:])
    return timeline(day, replace(foreseen, legs=(*foreseen.legs[:committed], *ahead)), now)


def _vehicle(
    day: Day,
    foreseen: Vehicle,
    line: Timeline,
    outlook: Timeline,
    now: float,
    waiting: Mapping[str, Json],
) -> wire.KeptVehicle:
    vehicle = day.vehicles[foreseen.id]
    state = state_of(day, vehicle, line, now, waiting)
    return wire.KeptVehicle(
        id=vehicle.id,
        status=state["status"],
        broken_down=vehicle.broke_at is not None,
        location=place_at(day.ruler_of(vehicle), line, now),
        vehicle=vehicle.fields,
        state=state,
        stops=[_stop(day, timed, _status(vehicle, timed, now)) for timed in outlook.legs],
        breaks=[*_breaks(day, foreseen, outlook)],
    )


def _status(vehicle: Vehicle, timed: TimedLeg, now: float) -> wire.StopStatus:
    leg = timed.leg
    if leg.number >= vehicle.legs_made:
        return "tentative"
    if leg.finished_at is not None:
        return "failed" if leg.has_failed else "done"
    is_implied = timed.is_passed and leg.kind == "collect"
    return "done" if is_implied or (not leg.customer and timed.is_over(now)) else "locked"


def _stop(day: Day, timed: TimedLeg, status: wire.StopStatus) -> wire.KeptStop:
    leg, show = timed.leg, day.opening.clock.show
    return wire.KeptStop(
        kind=leg.kind,
        status=status,
        customer=leg.customer,
        takes=[*leg.takes],
        location=leg.to,
        depart=show(timed.depart),
        arrive=show(timed.arrive),
        start=show(timed.start),
        finish=show(timed.finish),
        eta=_eta(day, timed) if status in ("locked", "tentative") else None,
    )


def _eta(day: Day, timed: TimedLeg) -> list[Moment] | None:
    leg = timed.leg
    if leg.customer is None or leg.finished_at is not None or timed.has_arrived:
        return None
    earliest = min(timed.start, leg.opens) if leg.start > leg.arrive else leg.opens
    return [day.opening.clock.show(max(timed.start + offset, earliest)) for offset in leg.eta]


def _breaks(day: Day, foreseen: Vehicle, outlook: Timeline) -> Iterator[PlannedBreak]:
    show, vehicle = day.opening.clock.show, day.vehicles[foreseen.id]
    rests = outlook.rests
    if len(foreseen.legs) == len(vehicle.legs):  # then the outlook has only those that are locked
        rests = rests + [
            TakenRest(r, r.start, r.finish) for r in foreseen.rests if r not in vehicle.rests
        ]
    for rest, start, finish in rests:
        yield PlannedBreak(
            id=rest.id, start=show(start), finish=show(finish), locked=rest in vehicle.rests
        )


def _order(
    day: Day,
    order: Order,
    is_waiting: bool,
    visit: tuple[str, TimedLeg] | None,
    unserved: Unserved | None,
) -> wire.KeptOrder:
    show = day.opening.clock.show
    waiting: wire.OrderStatus = "planned" if visit else "unserved" if unserved else "open"
    entry = wire.KeptOrder(
        id=order.id,
        status=order.outcome or (waiting if is_waiting else "locked"),
        vehicle=visit[0] if visit else None,
        start=show(visit[1].start) if visit else None,
        eta=_eta(day, visit[1]) if visit and not order.outcome else None,
        promised=order.fields.get("promised", False),
        assigned=day.assignee_of(order),
        called_at=show(order.called_at),
        order=order.fields,
    )
    if slot := order.slots.get("collect" if order.is_shipment else "visit"):
        entry["slot"] = slot
    if order.is_shipment and "visit" in order.slots:
        entry["dropoff_slot"] = order.slots["visit"]
    if unserved:
        entry["reason"], entry["detail"] = unserved["reason"], unserved["detail"]
    return entry
