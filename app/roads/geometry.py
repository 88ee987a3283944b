"""Whole routes as lines on a map: along roads where those can be had, and else straight."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby, pairwise
from typing import NamedTuple

from hedgeroute.app.errors import some_of
from hedgeroute.app.roads.osrm import OsrmFailure, Point
from hedgeroute.app.roads.servers import Server, Servers
from hedgeroute.app.roads.shapes import Leg, encoded, joined
from hedgeroute.solver.model.plan import Notice, Route
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.travel.places import UNKNOWN

_REQUESTS_AT_ONCE = 4


class Tour(NamedTuple):
    """The legs that one vehicle drives, and its home, which bears on the roads they snap to."""

    vehicle: str
    profile: str | None
    legs: Sequence[Leg]
    home: Point


class Traced(NamedTuple):
    """What could be had of a tour."""

    shapes: dict[Leg, str]
    failure: str = ""  # why OSRM did not get to the other legs. Without one, they have no road


def tour_of(problem: Problem, route: Route) -> Tour:
    """A move to a forecast's place that has only an index is left out."""
    vehicle = route.vehicle
    places = [vehicle.state.place, *(leg.place for leg in route.legs)]
    points = [point for point, _ in groupby((p.x, p.y) for p in places if p.x != UNKNOWN)]
    legs = [*pairwise(points if points[1:] else points * 2)] if route.legs else []
    return Tour(vehicle.id, problem.profile_of(vehicle).name, legs, vehicle.home[:2])


def geometries(
    tours: Sequence[Tour], servers: Servers, deadline: Deadline
) -> tuple[list[str], list[Notice]]:
    """A polyline for each tour, and a warning for each cause of straight legs in place of roads."""
    lines, straight = [], defaultdict[str, list[str]](list)
    for tour, (shapes, failure) in zip(tours, traced(tours, servers, deadline), strict=True):
        lines.append(joined(tour.legs, [shapes.get(leg) or encoded(leg) for leg in tour.legs]))
        if servers.has(tour.profile) and any(leg not in shapes for leg in _drives(tour)):
            straight[failure or "it knows no road between their ends"].append(tour.vehicle)
    return lines, [_notice(cause, vehicles) for cause, vehicles in straight.items()]


def traced(tours: Sequence[Tour], servers: Servers, deadline: Deadline) -> list[Traced]:
    """A server that has failed once is not asked again, so that it costs one wait at most."""
    failures: dict[Server, str] = {}

    def trace(tour: Tour) -> Traced:
        if not (legs := _drives(tour)) or (server := servers.of(tour.profile)) is None:
            return Traced({})
        shapes = server.shapes.known(legs)
        missing = [leg for leg in legs if leg not in shapes]
        if missing and server not in failures:
            try:
                shapes.update(server.shapes.fetch(missing, tour.home, deadline))
                return Traced(shapes)
            except OsrmFailure as failure:
                failures.setdefault(server, str(failure))
        return Traced(shapes, failures[server] if missing else "")

    with ThreadPoolExecutor(_REQUESTS_AT_ONCE, "shapes") as threads:
        return [*threads.map(trace, tours)]


def _drives(tour: Tour) -> list[Leg]:
    return [leg for leg in dict.fromkeys(tour.legs) if leg[0] != leg[1]]


def _notice(cause: str, vehicles: Sequence[str]) -> Notice:
    whose = f"vehicle{'s' * bool(vehicles[1:])} {some_of(vehicles)}"
    message = f"Some legs of {whose} are drawn straight, since OSRM gave no shapes: {cause}."
    return Notice("shapes_unavailable", message, vehicle=None if vehicles[1:] else vehicles[0])
