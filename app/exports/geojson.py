"""A plan as GeoJSON."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from hedgeroute.app.errors import refusal
from hedgeroute.app.exports.stops import (
    AT_CUSTOMERS,
    Stop,
    depots_of,
    kind_of_order,
    start_of,
    stops_of,
)
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import PlanResponse, Violation
from hedgeroute.app.schemas.values import Location


def geojson(request: PlanRequest, plan: PlanResponse, violations: Sequence[Violation] = ()) -> Json:
    """A line for each leg, and a point for each depot, customer's stop and violation. `x, y` stay
    in metres.
    """
    features = [
        _feature("Point", _position(location), kind="depot", **_naming(name))
        for name, location in depots_of(request).items()
    ]
    for vehicle, route in zip(request.vehicles, plan["routes"], strict=True):
        start, stops = start_of(request, vehicle), stops_of(request, vehicle, route)
        features += _route(vehicle.id, start, stops)
        features += (_violation(v, start, stops) for v in violations if v["vehicle"] == vehicle.id)
    customers = {customer.id: customer for customer in request.customers}
    for entry in plan["unserved"]:
        customer = customers[entry["customer"]]
        position, kind = _position(customer.location), kind_of_order(customer)
        features.append(_feature("Point", position, kind=kind, status="unserved", **entry))
    return {"type": "FeatureCollection", "features": features}


def _naming(depot: str | None) -> dict[str, str]:
    return {} if depot is None else {"depot": depot}


def _route(vehicle: str, here: Location, stops: Sequence[Stop]) -> Iterator[Json]:
    for stop in stops:
        if stop.location is None:
            continue
        depart, arrive, start, _ = stop.times
        about = {"vehicle": vehicle, "status": stop.status, **_naming(stop.depot)}
        line, here = [_position(here), _position(stop.location)], stop.location
        leg = {"kind": "leg", "to": stop.name or stop.kind, "depart": depart, "arrive": arrive}
        parts = _cut_at_date_line(*line) if "lat" in here else [line]
        shape, path = ("MultiLineString", parts) if parts[1:] else ("LineString", parts[0])
        yield _feature(shape, path, **leg, **about)
        if stop.kind in AT_CUSTOMERS:
            served = {"kind": stop.kind, "customer": stop.name, "start": start, "load": stop.load}
            yield _feature("Point", line[1], **served, **about)


def _violation(violation: Violation, start: Location, stops: Sequence[Stop]) -> Json:
    """At its customer's stops, of which a shipment has two, or else where the route begins."""
    places = [s.location for s in stops if s.location and s.name == violation["customer"]]
    positions = [*map(_position, places or [start])]
    shape, at = ("MultiPoint", positions) if positions[1:] else ("Point", positions[0])
    return _feature(shape, at, kind="violation", **violation)


def _cut_at_date_line(origin: list[float], end: list[float]) -> list[list[list[float]]]:
    """The short way between two positions, in two parts if it crosses, as RFC 7946 advises."""
    (lon, lat), (end_lon, end_lat) = origin, end
    if abs(end_lon - lon) <= 180:
        return [[origin, end]]
    edge = math.copysign(180, lon)
    before, after = abs(edge - lon), abs(edge + end_lon)
    if not before:  # an end that lies on the line is written on the other one's side
        return [[[-edge, lat], end]]
    if not after:
        return [[origin, [edge, end_lat]]]
    crossing = round(lat + (end_lat - lat) * before / (before + after), 9)
    return [[origin, [edge, crossing]], [[-edge, crossing], end]]


def _feature(shape: str, coordinates: Any, **properties: Any) -> Json:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _position(location: Location) -> list[float]:
    if "lat" in location:
        return [location["lon"], location["lat"]]
    if "x" in location:
        return [location["x"], location["y"]]
    message = (
        f"GeoJSON needs coordinates, but the location with index {location['index']} has none."
    )
    raise refusal("no_coordinates", message)
