"""Roads for the page's maps. They come after a plan or a day is shown, and are never stored."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from hedgeroute.app.errors import refusal
from hedgeroute.app.exports.geojson import geojson
from hedgeroute.app.exports.stops import start_of, stops_of
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.planning import drawing
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.roads.geometry import Tour, geometries, traced
from hedgeroute.app.roads.osrm import Point
from hedgeroute.app.roads.shapes import decoded
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import EvaluateResponse
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.schemas.values import Message, Name, Number
from hedgeroute.app.translate.plan import shown_warnings
from hedgeroute.solver.runtime.deadline import Deadline

_SECONDS = 3  # the page's previews wait in the same queue, and give up after 5
_MOST_LEGS = 500


class _Degrees(Message):
    lat: Number = Field(ge=-90, le=90)
    lon: Number = Field(ge=-180, le=180)

    @property
    def point(self) -> Point:
        return self.lon, self.lat


class _Tour(Message):
    profile: Name | None = None
    home: _Degrees
    legs: list[Annotated[list[_Degrees], Field(min_length=2, max_length=2)]] = Field(
        max_length=_MOST_LEGS, fail_fast=True
    )


class _Tours(Message):
    tours: list[_Tour] = Field(max_length=_MOST_LEGS, fail_fast=True)


class _ShownPlan(Message):
    request: dict[str, Any]
    plan: EvaluateResponse


def leg_shapes(document: Any, service: PlanningService) -> list[Json]:
    """For each tour, its legs' points or null, and why any that may have a road are missing."""
    tours = [
        Tour("", tour.profile, [(a.point, b.point) for a, b in tour.legs], tour.home.point)
        for tour in validated(_Tours, document).tours
    ]
    if (count := sum(len(tour.legs) for tour in tours)) > _MOST_LEGS:
        message = f"The tours have {count} legs, above the limit of {_MOST_LEGS}."
        raise refusal("limit_exceeded", message, "tours", 413)
    found = traced(tours, service.servers, Deadline.after(_SECONDS))
    return [
        {
            "shapes": [decoded(shapes[leg]) if leg in shapes else None for leg in tour.legs],
            "failure": failure and f"OSRM gave no shapes: {failure}.",
        }
        for tour, (shapes, failure) in zip(tours, found, strict=True)
    ]


def shown_plan_as_geojson(document: Any, service: PlanningService) -> Json:
    """The page sends the plan back, since planning again might give another."""
    shown = validated(_ShownPlan, document)
    request, plan = service.read(PlanRequest, shown.request), shown.plan
    try:
        warnings = _add_lines(request, plan, service)
        collection = geojson(request, plan, plan["violations"])
    except (LookupError, ValueError):
        raise refusal("conflict", "plan is not an answer to this request.", "plan") from None
    return collection | ({"warnings": warnings} if warnings else {})


def _add_lines(request: PlanRequest, plan: EvaluateResponse, service: PlanningService) -> list[Any]:
    if not drawing.can_follow_roads(request, service.servers):
        return []
    tours = []
    for vehicle, route in zip(request.vehicles, plan["routes"], strict=True):
        places = [
            start_of(request, vehicle),
            *(s.location for s in stops_of(request, vehicle, route)),
        ]
        points = [(place["lon"], place["lat"]) for place in places if place and "lat" in place]
        tours.append(Tour(vehicle.id, vehicle.profile, [*pairwise(points)], points[-1]))
    lines, notices = geometries(tours, service.servers, Deadline.after(_SECONDS))
    for route, line in zip(plan["routes"], lines, strict=True):
        route["geometry"] = line
    return shown_warnings(notices)
