"""`options.geometry`: what it needs of a request, and its share of the call's time."""

import time
from collections.abc import Iterator

from hedgeroute.app.roads.geometry import geometries, tour_of
from hedgeroute.app.roads.servers import Servers
from hedgeroute.app.schemas.kept_days import DayOpening
from hedgeroute.app.schemas.request import Options, PlanRequest
from hedgeroute.app.schemas.response import PlanResponse
from hedgeroute.app.translate.depots import Depots
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.plan import shown_warnings
from hedgeroute.app.translate.problem import listed
from hedgeroute.solver.model.plan import Plan
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.runtime.deadline import Deadline

# The search ends sooner by these seconds for each customer and vehicle, up to a share of its time.
_SECONDS_AN_ITEM, _MOST_SHARE = 0.003, 0.25
# Shapes may come this long after the time limit: a share of it, and seconds.
_LATE_SHARE, _LATE_SECONDS = 0.15, 0.3


def require_degrees(spec: PlanRequest | DayOpening) -> None:
    """Refuse the first location that a polyline cannot hold."""
    for path, location in _without_degrees(spec) if spec.options.geometry else ():
        rule = "but options.geometry is true, which needs lat and lon"
        raise path.wrong("geometry_needs_degrees", location, rule)


def can_follow_roads(request: PlanRequest, servers: Servers) -> bool:
    """Some vehicle's profile has a server, and every location has degrees."""
    has_server = any(servers.has(vehicle.profile) for vehicle in request.vehicles)
    return has_server and not any(_without_degrees(request))


def _without_degrees(spec: PlanRequest | DayOpening) -> Iterator[tuple[FieldPath, object]]:
    return (pair for pair in _locations(spec) if isinstance(pair[1], dict) and "lat" not in pair[1])


def _locations(spec: PlanRequest | DayOpening) -> Iterator[tuple[FieldPath, object]]:
    yield from ((path.at("location"), depot.location) for path, depot in Depots(spec).listed)
    for index, vehicle in enumerate(spec.vehicles):
        path = FieldPath(("vehicles", index)).of("vehicle", vehicle.id)
        yield from ((path.at("start"), vehicle.start), (path.at("end"), vehicle.end))
        yield path.at("state", "location"), vehicle.state and vehicle.state.location
    for where, customer in listed(spec.customers):
        path = where.of("customer", customer.id)
        yield path.at("location"), customer.location
        yield path.at("dropoff", "location"), customer.dropoff and customer.dropoff.location


def leaving_time(
    options: Options, problem: Problem, servers: Servers, deadline: Deadline
) -> Deadline:
    """The deadline for planning, if shapes are to be fetched afterwards."""
    if not (options.geometry and any(servers.has(profile.name) for profile in problem.profiles)):
        return deadline
    wanted = _SECONDS_AN_ITEM * (len(problem.customers) + len(problem.vehicles))
    return deadline.sooner(min(wanted, _MOST_SHARE * options.time_limit))


def add_geometry(
    response: PlanResponse,
    options: Options,
    problem: Problem,
    plan: Plan,
    servers: Servers,
    deadline: Deadline,
) -> None:
    """Give each route of the plan's response its line, if that is asked for."""
    if not options.geometry:
        return
    last = Deadline.after(deadline.left + _LATE_SHARE * options.time_limit + _LATE_SECONDS)
    lines, notices = geometries([tour_of(problem, route) for route in plan.routes], servers, last)
    for route, line in zip(response["routes"], lines, strict=True):
        route["geometry"] = line
    response["warnings"] += shown_warnings(notices)
    response["diagnostics"]["seconds"] = round(time.time() - deadline.began, 3)
