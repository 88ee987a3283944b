"""When a day on the wall clock is next planned."""

import math
from collections.abc import Iterable

from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.state import Day
from hedgeroute.app.day.timeline import timeline
from hedgeroute.app.schemas.response import Moment
from hedgeroute.app.translate.tariff import GRACE

_BREATHER = 2  # seconds between two plans, so that a burst of events shares one
_DRIFT = 300  # seconds by which a vehicle may fall behind before that calls for a plan


def due_after_events(
    day: Day, before: Day, vehicles: Iterable[str], due: float | None, wall: float
) -> float | None:
    """As soon as may be, if one of the events matters. `vehicles` are those that they name."""
    if not day.opening.is_on_wall_clock:
        return None
    matters = day.news_version > before.version or any(_drifts(day, v, wall) for v in vehicles)
    soonest = max(wall, min(day.planned_at, wall) + _BREATHER)
    return min(due or soonest, soonest) if matters else due


def _drifts(day: Day, name: str, wall: float) -> bool:
    routes = day.plan["routes"] if day.plan else ()
    route = next((route for route in routes if route["vehicle"] == name), None)
    if route is None or day.vehicles[name].is_done:
        return False
    assumed = max(seconds(route["next_state"]["available_at"]), wall)
    return timeline(day, day.vehicles[name], wall).free > assumed + _DRIFT


def due_after_plan(day: Day, wall: float) -> float | None:
    """In time for the next boundary. None once the day is over."""
    if not day.opening.is_on_wall_clock:
        return None
    if day.news_version > day.plan_basis:
        return wall + _BREATHER
    fleet = [vehicle for vehicle in day.vehicles.values() if not vehicle.is_done]
    ends = max((day.opening.shift_of(vehicle.fields)[1] for vehicle in fleet), default=-math.inf)
    routes = day.plan["routes"] if day.plan else ()
    has_work = any(route["home"] and not route["home"]["locked"] for route in routes)
    if _boundary(day) > ends + (GRACE if day.to_plan() else 0) and not has_work:
        return None
    return _boundary(day) - _lead(day)


def next_now(day: Day, wall: float) -> Moment:
    """The `now` of a plan that begins at that time: the boundary, if that is so near."""
    is_near = day.plan is not None and _boundary(day) - _lead(day) <= wall
    return day.opening.clock.show(
        max(math.ceil(wall), _boundary(day) if is_near else day.planned_at)
    )


def _boundary(day: Day) -> float:
    """Nothing needs locking before the first depot or shift opens."""
    shifts = (day.opening.shift_of(vehicle.fields)[0] for vehicle in day.vehicles.values())
    ends = seconds(day.plan["interval"]["end"]) if day.plan else -math.inf
    return max(ends, min(day.opening.opens, *shifts))


def _lead(day: Day) -> float:
    return min(day.opening.options.time_limit, day.opening.interval / 2)
