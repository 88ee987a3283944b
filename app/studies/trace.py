"""A played day as plain data, for drawing."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hedgeroute.solver.model import Move, Route, Visit
from hedgeroute.solver.schedule import legs_along
from hedgeroute.solver.simulation.day import Day, Step
from hedgeroute.solver.travel import Place

Json = dict[str, Any]

_FUTURES_SHOWN = 6
_MOST_CALLS_SHOWN = 600


def _point(place: Place) -> list[float]:
    """A place with only an index is drawn at the origin."""
    return [round(place.x, 6), round(place.y, 6)] if math.isfinite(place.x) else [0, 0]


def scene(day: Day) -> Json:
    """What is the same under every policy."""
    morning = day.morning
    return {
        "name": day.name,
        "geographic": morning.travel.geographic,
        "opens": morning.now,
        "closes": day.closes,
        "depots": [_point(place) for place in dict.fromkeys(v.end for v in morning.vehicles)],
        "customers": [
            {"id": c.id, "at": _point(c.place), "called": day.called_at[c.id]}
            for c in morning.customers
        ],
        "expected": _expected(day),
    }


def _expected(day: Day) -> list[Json]:
    forecast = day.morning.forecast
    futures = (
        forecast.sample(day.morning.now, _FUTURES_SHOWN, np.random.default_rng(0))
        if forecast
        else []
    )
    return [
        {"at": _point(Place(x, y)), "called": called}
        for calls in futures
        for (x, y, _), called in zip(calls.places.tolist(), calls.called_at.tolist(), strict=True)
    ][:_MOST_CALLS_SHOWN]


def tracks(day: Day, played: Sequence[Step]) -> list[Json]:
    """For each vehicle that moved: the legs it drove, and its tentative route at each boundary."""
    result = []
    for index, vehicle in enumerate(day.morning.vehicles):
        routes = [(step.now, step.plan.routes[index]) for step in played]
        legs = [leg for now, route in routes for leg in _locked_legs(day, now, route)]
        plans = [{"now": now, "path": _tentative_path(route)} for now, route in routes]
        if legs or any(plan["path"] for plan in plans):
            result.append({"vehicle": vehicle.id, "legs": legs, "plans": plans})
    return result


def _locked_legs(day: Day, now: int, route: Route) -> list[Json]:
    moves = [move for move in (route.reposition, route.home) if move and move.locked]
    legs: list[Visit | Move] = [*route.locked, *moves]
    places = [
        route.vehicle.place,
        *(v.customer.place for v in route.locked),
        *(m.place for m in moves),
    ]
    metres, _ = legs_along(day.morning, places)
    return [
        {
            "locked_at": now,
            "from": _point(places[rank]),
            "to": _point(places[rank + 1]),
            "metres": metres[rank],
            "depart": leg.depart,
            "arrive": leg.arrive,
            "start": leg.start if isinstance(leg, Visit) else leg.arrive,
            "finish": leg.finish if isinstance(leg, Visit) else leg.arrive,
            "customer": leg.customer.id if isinstance(leg, Visit) else None,
        }
        for rank, leg in enumerate(legs)
    ]


def _tentative_path(route: Route) -> list[list[float]]:
    if route.home is None or route.home.locked:
        return []
    places = (
        route.next_state.place,
        *(v.customer.place for v in route.tentative),
        route.home.place,
    )
    return [_point(place) for place in places]
