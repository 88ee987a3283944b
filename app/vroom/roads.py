"""What a request needs from OSRM: the tables that it does not bring, and its routes' shapes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from hedgeroute.app.errors import RequestError, refusal
from hedgeroute.app.roads.geometry import Tour, geometries
from hedgeroute.app.roads.servers import Servers, setting_for
from hedgeroute.app.schemas.validation import path_of
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.vroom.model import Problem, Tables, Vehicle
from hedgeroute.app.vroom.timetable import Timetable
from hedgeroute.solver.runtime.deadline import Deadline


def require_coordinates(problem: Problem) -> None:
    """Refuse a request that needs roads, unless all its places are on the map."""
    for path, place in problem.places:
        if place.is_on_earth:
            continue
        if not problem.has_indices:
            raise path.wrong("invalid_location", place.point, "but must be [longitude, latitude]")
        lack = f"{_named(path)} has no longitude and latitude"
        if problem.options.geometry:
            raise FieldPath(("options", "g")).wrong("conflict", True, f"but {lack}")
        for vehicle in problem.vehicles:
            if need := _need(problem, vehicle):
                where, value, table = need
                raise where.wrong("conflict", value, f"but matrices has no {table}, and {lack}")
        return


def with_tables(
    problem: Problem, servers: Servers, deadline: Deadline
) -> tuple[Problem, list[str]]:
    """Also warnings, where distances are wanted and cannot be had, but a plan can do without."""
    tables, warnings = dict(problem.tables), []
    for profile, given in problem.tables.items():
        fleet = [vehicle for vehicle in problem.vehicles if vehicle.profile == profile]
        needy = next((vehicle for vehicle in fleet if _need(problem, vehicle)), None)
        wanted = problem.options.geometry or any(v.max_distance is not None for v in fleet)
        if needy:
            _require_server(problem, needy, servers)
            tables[profile] = _fetched(problem, needy, servers, deadline)
        elif wanted and given.distances is None:
            cause = "matrices has none."
            if servers.has(profile) and all(place.is_on_earth for _, place in problem.places):
                try:
                    tables[profile] = _fetched(problem, fleet[0], servers, deadline)
                    continue
                except RequestError as error:
                    cause = str(error)
            warnings.append(f"Each leg of profile {profile!r} counts as 0 m: {cause}")
    return replace(problem, tables=tables), warnings


def shapes_of(
    routes: Sequence[Timetable], servers: Servers, deadline: Deadline
) -> tuple[dict[Vehicle, str], list[str]]:
    """A polyline for each route, and warnings about those that do not follow roads."""
    tours = []
    for route in routes:
        places = (visit.stage.place for visit in route.visits)
        points = [point for point, _ in groupby(p.point for p in places if p and p.point)]
        legs = [*pairwise(points if points[1:] else points * 2)]
        tours.append(Tour(str(route.vehicle.id), route.vehicle.profile, legs, points[0]))
    lines, notices = geometries(tours, servers, deadline)
    warnings = [
        f"The routes of profile {profile!r} are drawn straight, since no OSRM server is set for it "
        f"({setting_for(profile)})."
        for profile in dict.fromkeys(route.vehicle.profile for route in routes)
        if not servers.has(profile)
    ]
    shapes = {route.vehicle: line for route, line in zip(routes, lines, strict=True)}
    return shapes, warnings + [notice.message for notice in notices]


def _need(problem: Problem, vehicle: Vehicle) -> tuple[FieldPath, str | int, str] | None:
    """The field that makes a table necessary which is not given, its value, and the table."""
    tables = problem.tables[vehicle.profile]
    if tables.durations is None:
        return vehicle.path.at("profile"), vehicle.profile, "durations for it"
    if tables.distances is None and vehicle.prices.per_km:
        return vehicle.path.at("costs", "per_km"), vehicle.prices.per_km, "distances"
    return None


def _require_server(problem: Problem, vehicle: Vehicle, servers: Servers) -> None:
    """A profile is unknown if others are known. If none is, the service lacks its roads."""
    profile, settings = vehicle.profile, servers.settings
    if servers.has(profile):
        return
    lack = f"no OSRM server is set for it ({setting_for(profile)})"
    table = "durations" if problem.tables[profile].durations is None else "distances"
    if table == "durations" and (problem.has_indices or settings.osrm_url or settings.osrm_urls):
        rule = f"but matrices has no durations for it, and {lack}"
        raise vehicle.path.at("profile").wrong("unknown_profile", profile, rule)
    message = f"The request has no matrix of {table} for profile {profile!r}, and {lack}."
    raise refusal("roads_not_configured", message)


def _fetched(problem: Problem, vehicle: Vehicle, servers: Servers, deadline: Deadline) -> Tables:
    """The tables of the vehicle's profile, with OSRM's for those that are not given."""
    places = {place.row: (path, place.point) for path, place in problem.places if place.point}
    rows, paths = [*places], [path for path, _ in places.values()]
    points = [*dict.fromkeys(point for _, point in places.values())]
    ranks = {point: rank for rank, point in enumerate(points)}
    order = [ranks[point] for _, point in places.values()]
    home = vehicle.end or vehicle.start
    assert home
    table = servers.table(vehicle.profile, points, [places[home.row][1]], deadline)
    for rank, why in table.off_road.items():
        message = (
            f"No road leads to {_named(paths[order.index(rank)])}, at {[*points[rank]]}. {why} "
            "How far it may be is the setting HEDGEROUTE_OSRM_SNAP_METRES."
        )
        raise refusal("roads_unavailable", message, status=503)
    legs = np.array([table.seconds, table.metres])[:, order][:, :, order]
    for _, origin, goal in np.argwhere(np.isnan(legs))[:1].tolist():
        message = f"No road leads from {_named(paths[origin])} to {_named(paths[goal])}."
        raise refusal("roads_unavailable", message, status=503)
    size, given = problem.rows[-1] + 1, problem.tables[vehicle.profile]
    whole = np.zeros((2, size, size), np.int64)
    whole[:, np.array(rows)[:, None], rows] = np.floor(legs + 0.5)
    return Tables(whole[0] if given.durations is None else given.durations, whole[1], given.costs)


def _named(path: FieldPath) -> str:
    return f"{path_of(path.steps)} ({path.owner})"
