"""A played day as points and legs, for drawing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.driver import DrivenLeg
from hedgeroute.solver.simulation.play import Step
from hedgeroute.solver.travel import Place

Point = tuple[float, float]

_FUTURES_SHOWN = 6
_MOST_CALLS_SHOWN = 600


@dataclass(frozen=True)
class Call:
    """Where an order is, and when it is called in."""

    at: Point
    called: int
    id: str | None = None  # None for a sampled one
    is_delivery: bool = False
    dropoff: Point | None = None


@dataclass(frozen=True)
class Base:
    """A depot, or another place where a vehicle ends its day."""

    at: Point
    name: str  # the ids of the `depots` there, if any


@dataclass(frozen=True)
class Scene:
    """What is the same about a day under every strategy."""

    name: str
    geographic: bool
    opens: int
    closes: int
    depots: list[Base]
    customers: list[Call]
    expected: list[Call]  # a few futures, to show where the forecast expects calls


@dataclass(frozen=True)
class Leg:
    """A locked drive as it really went, and the service at its end, if any."""

    locked_at: int
    origin: Point
    destination: Point
    metres: int
    depart: int
    arrive: int
    start: int
    finish: int
    customer: str | None  # whose order it finished
    collected: str | None  # whose shipment it began


@dataclass(frozen=True)
class TentativePath:
    """Where a vehicle would have gone next, as planned at one boundary."""

    now: int
    path: list[Point]


@dataclass(frozen=True)
class Track:
    """One vehicle's day."""

    vehicle: str
    legs: list[Leg]
    plans: list[TentativePath]


def scene(day: Day) -> Scene:
    """The day's depots and orders."""
    morning = day.morning
    return Scene(
        name=day.name,
        geographic=morning.geographic,
        opens=morning.now,
        closes=day.closes,
        depots=_bases(day),
        customers=[
            Call(
                _point(day, c.site.place),
                day.called_at[c.id],
                c.id,
                bool(c.delivery),
                _point(day, c.dropoff.place) if c.dropoff else None,
            )
            for c in morning.customers
        ],
        expected=_expected(day),
    )


def tracks(day: Day, played: Sequence[Step]) -> list[Track]:
    """A track for each vehicle that moved, or was once planned to."""
    result = []
    for index, vehicle in enumerate(day.morning.vehicles):
        routes = [(step.now, step.plan.routes[index]) for step in played]
        legs = [
            _leg(day, s.now, leg) for s in played for leg in s.driven if leg.vehicle == vehicle.id
        ]
        plans = [TentativePath(now, _tentative_path(day, route)) for now, route in routes]
        if legs or any(plan.path for plan in plans):
            result.append(Track(vehicle.id, legs, plans))
    return result


def _point(day: Day, place: Place) -> Point:
    """A place with only an index is drawn at the origin."""
    if not math.isfinite(place.x):
        return 0, 0
    x, depot = place.x, day.morning.vehicles[0].home
    if day.morning.geographic and math.isfinite(depot.x):
        x += 360 * round((depot.x - x) / 360)  # across the date line, stay on the depot's side
    return round(x, 6), round(place.y, 6)


def _bases(day: Day) -> list[Base]:
    places = [(depot.site.place, depot.id) for depot in day.morning.depots]
    places += [(vehicle.home, None) for vehicle in day.morning.vehicles]
    ids: dict[Point, list[str | None]] = {}
    for place, name in places:
        ids.setdefault(_point(day, place), []).append(name)
    return [Base(at, ", ".join(filter(None, names))) for at, names in ids.items()]


def _expected(day: Day) -> list[Call]:
    if day.morning.forecast is None:
        return []
    futures = day.morning.forecast.sample(day.morning.now, _FUTURES_SHOWN, np.random.default_rng(0))
    return [
        Call(_point(day, Place(x, y)), called)
        for calls in futures
        for (x, y, _), called in zip(calls.places.tolist(), calls.called_at.tolist(), strict=True)
    ][:_MOST_CALLS_SHOWN]


def _leg(day: Day, now: int, leg: DrivenLeg) -> Leg:
    return Leg(
        locked_at=now,
        origin=_point(day, leg.origin),
        destination=_point(day, leg.destination),
        metres=leg.metres,
        depart=leg.depart,
        arrive=leg.arrive,
        start=leg.start,
        finish=leg.finish,
        customer=leg.served.id if leg.served else None,
        collected=leg.stop.customer_id
        if leg.stop and leg.stop.kind == "collect" and not leg.left_standing
        else None,
    )


def _tentative_path(day: Day, route: Route) -> list[Point]:
    if route.home is None or route.home.locked:
        return []
    places = (
        route.next_state.state.place,
        *(v.place for v in route.tentative),
        route.home.place,
    )
    return [_point(day, place) for place in places]
