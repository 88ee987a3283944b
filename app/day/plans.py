"""Committing a plan's locked part."""

import math
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import filterfalse
from typing import NamedTuple

from hedgeroute.app.day.drives import with_road_legs
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.relations import related_orders
from hedgeroute.app.day.reopening import reopen_related
from hedgeroute.app.day.rerouting import shorten
from hedgeroute.app.day.rests import planned_rests, with_pauses
from hedgeroute.app.day.slots import tell
from hedgeroute.app.day.state import Day, Leg, Vehicle
from hedgeroute.app.schemas.fleet import PlannedStop
from hedgeroute.app.schemas.kept_days import LegKind
from hedgeroute.app.schemas.response import Home, PlanResponse, Reposition, Route, Visit
from hedgeroute.app.schemas.values import Location


class Overtaken(NamedTuple):
    """The ids in a plan whose order or vehicle changed while it was being made."""

    orders: Set[str]
    vehicles: Set[str]
    related: Set[str] = frozenset()  # orders whose group or sequence those changes would break


def overtaken(day: Day, plan: PlanResponse, basis: int) -> Overtaken:
    """For a plan that was made from the version `basis`."""
    stale = _changed(day, plan, basis)
    if not day.has_relations or day.version == basis:
        return stale
    trial = day.copy()
    trial.version += 1
    return stale._replace(related=commit(trial, plan, basis) - stale.orders)


def _changed(day: Day, plan: PlanResponse, basis: int) -> Overtaken:
    named = {stop["customer"] for route in plan["routes"] for stop in _stops(route)}
    orders = {name for name in named if name and day.orders[name].revision > basis}
    busy = (route["vehicle"] for route in plan["routes"] if route["home"])
    return Overtaken(orders, {name for name in busy if day.vehicles[name].revision > basis})


def commit(day: Day, plan: PlanResponse, basis: int) -> set[str]:
    """All but what was overtaken, which stays open for the next plan. So do the orders whose
    relations would then be broken, and it gives their ids.
    """
    stale, now = _changed(day, plan, basis), seconds(plan["interval"]["start"])
    for route in plan["routes"]:
        if route["vehicle"] in stale.vehicles:
            names = {stop["customer"] for stop in _stops(route)}
            for name in filter(None, names):
                day.change_order(name, revision=day.version)
        else:
            _commit_route(day, route, stale.orders, basis, now)
    for entry in plan["unserved"]:
        if day.orders[entry["customer"]].slots:
            day.change_order(entry["customer"], was_left_out=True)
    day.plan, day.plan_basis, day.decision_version = plan, basis, day.version
    day.latest = max(day.latest, day.planned_at)
    is_outdated = day.has_relations and day.version > basis + 1
    return reopen_related(day, related_orders(day), now) if is_outdated else set()


def _stops(route: Route) -> list[Visit]:
    return route["locked"] + route["tentative"]


def _commit_route(day: Day, route: Route, stale: Set[str], basis: int, now: float) -> None:
    vehicle, state = day.vehicles[route["vehicle"]], route["next_state"]
    for stop in _stops(route):
        if (name := stop["customer"]) and name not in stale:
            tell(day, name, stop["kind"], stop.get("slot"))
    breaks = [entry for entry in route["breaks"] if entry["locked"]]
    legs = with_pauses(_locked_legs(day, vehicle, route), breaks)
    legs = _with_metres(legs, route["locked_distance"])

    def is_news(stop: PlannedStop) -> bool:
        return isinstance(stop, str) and day.orders[stop].revision > basis

    kept_pins = filterfalse(is_news, state["planned"][: state.get("pinned", 0)])
    day.change_vehicle(
        vehicle.id,
        legs=(*vehicle.legs, *legs),
        legs_made=vehicle.legs_made + len(legs),
        on_roads=with_road_legs(day, vehicle, legs),
        rests=(*vehicle.rests, *planned_rests(vehicle, breaks, legs)),
        first_planned=now if vehicle.first_planned is None else vehicle.first_planned,
        planned=state["planned"],
        pins=[*kept_pins, *filter(is_news, vehicle.pins)],
    )
    is_displaced = bool(legs) and vehicle.retimed > basis  # its breaks count from another stop now
    if is_displaced:
        legs[0] = replace(legs[0], is_rerouted=True)
    if stale or is_displaced:
        legs = [
            replace(leg, takes=tuple(name for name in leg.takes if name not in stale))
            for leg in legs
            if leg.customer not in stale
        ]
        shorten(day, vehicle.id, (*vehicle.legs, *legs), now)
    for name in filter(None, (name for leg in legs for name in (leg.customer, *leg.takes))):
        day.involve(name, vehicle.id)
    for name in filter(None, (stop["customer"] for stop in _stops(route))):
        if name not in stale and not day.orders[name].fields.get("promised"):
            day.change_order(name, fields=day.orders[name].fields | {"promised": True})


def _locked_legs(day: Day, vehicle: Vehicle, route: Route) -> Iterator[Leg]:
    number, stops, place = vehicle.legs_made, _stops(route), day.last_place_of(vehicle)
    last_served = max((rank for rank, stop in enumerate(stops) if stop["customer"]), default=-1)
    for rank, stop in enumerate(route["locked"]):
        leg = stop_leg(day, stop, number + rank)
        place = leg.to
        yield replace(leg, goes_on=rank < last_served)
    number += len(route["locked"])
    if move := route["reposition"]:
        yield empty_leg("reposition", place := move["location"], move, number)
        number += 1
    if (home := route["home"]) and home["locked"]:
        yield empty_leg("home", home_of(day, vehicle, place), home, number)


def stop_leg(day: Day, stop: Visit, number: int) -> Leg:
    """A stop of a plan, with its place."""
    depart, arrive, start, finish = (
        seconds(moment)
        for moment in (stop["depart"], stop["arrive"], stop["start"], stop["finish"])
    )
    if name := stop["customer"]:
        order = day.orders[name]
        site, to = order.told_site(stop["kind"]), day.place_of_stop(order, stop["kind"])
    else:
        site = day.opening.depots[stop.get("depot")]
        to = site["location"]
    opened = (opens for opens, _ in day.opening.windows_of(site) if opens <= start)
    earliest, latest = map(seconds, stop.get("eta", (start, start)))  # a stored plan may have none
    return Leg(
        *(number, stop["kind"], to, depart, arrive, start, finish),
        not_before=depart,
        opens=start if start > arrive else max(opened, default=-math.inf),
        customer=name,
        depot=stop.get("depot"),
        takes=tuple(stop.get("takes", ())),
        on_time=stop["on_time"],
        eta=(earliest - start, latest - start),
    )


def empty_leg(kind: LegKind, to: Location, drive: Reposition | Home, number: int) -> Leg:
    """A drive of a plan with no stop at its end."""
    depart, arrive = seconds(drive["depart"]), seconds(drive["arrive"])
    return Leg(number, kind, to, depart, arrive, arrive, arrive, not_before=depart)


def home_of(day: Day, vehicle: Vehicle, last_stop: Location) -> Location:
    """Where its day ends."""
    end = vehicle.fields.get("end") or day.opening.base_of(vehicle.fields)["location"]
    return last_stop if end == "anywhere" else end


def _with_metres(legs: list[Leg], metres: float) -> list[Leg]:
    """A plan gives only their sum, which is shared out by their durations."""
    weights = [leg.driving for leg in legs]
    weights = weights if any(weights) else [1] * len(legs)
    return [
        replace(leg, metres=metres * w / sum(weights)) for leg, w in zip(legs, weights, strict=True)
    ]
