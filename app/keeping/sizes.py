"""Refusing events after which a day would be too large to plan."""

import json

from hedgeroute.app.day.request import known_request
from hedgeroute.app.day.state import Day, Vehicle
from hedgeroute.app.planning import limits
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.settings import Settings
from hedgeroute.app.translate.problem import listed, to_problem

_MOST_BYTES_A_LEG = 20  # in the search's tables, for one kind of vehicle


def require_plannable_size(day: Day, settings: Settings) -> None:
    """By the limits on `after` and on tables of legs. Only a day that comes near is worked out."""
    if not _may_be_too_large(day, settings):
        return
    document = known_request(day, day.opening.clock.show(day.latest))
    request = validated(PlanRequest, document)
    problem, _ = to_problem(request, request.now, listed(request.customers))
    limits.scenarios_that_fit(problem, settings)


def _may_be_too_large(day: Day, settings: Settings) -> bool:
    if day.followers and len(day.orders) ** 2 > 2 * settings.max_after_links:
        return True
    places = 2 * (len(day.orders) + len(day.vehicles))
    if _MOST_BYTES_A_LEG * len(day.vehicles) * places**2 <= settings.max_table_bytes:
        return False
    kinds = {
        json.dumps([vehicle.fields.get(key) for key in ("profile", "costs", "speed_factor")])
        for vehicle in day.vehicles.values()
        if _needs_tables(day, vehicle)
    }
    size = _MOST_BYTES_A_LEG * (len(kinds) + 1) * places**2
    return bool(kinds) and size > settings.max_table_bytes


def _needs_tables(day: Day, vehicle: Vehicle) -> bool:
    prices = day.opening.terms.get("costs", {}) | vehicle.fields.get("costs", {})
    has_tolls = "tolls" in day.ruler_of(vehicle).tables
    return bool(has_tolls or prices.get("per_driving_hour") or "profile" in vehicle.fields)
