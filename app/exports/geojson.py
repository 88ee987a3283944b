"""A plan as GeoJSON."""

import math
from typing import Any

from hedgeroute.app.errors import refusal
from hedgeroute.app.exports.stops import AT_CUSTOMERS, kind_of_order, start_of, stops_of
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import PlanResponse
from hedgeroute.app.schemas.values import Location


def geojson(request: PlanRequest, plan: PlanResponse) -> dict[str, Any]:
    """A line for each leg and a point for each customer's stop. `x, y` stay in metres."""
    features = [_feature("Point", _position(request.depot.location), kind="depot")]
    for vehicle, route in zip(request.vehicles, plan["routes"], strict=True):
        here = start_of(request, vehicle)
        for stop in stops_of(request, vehicle, route):
            if stop.location is None:
                continue
            depart, arrive, start, _ = stop.times
            about = {"vehicle": vehicle.id, "status": stop.status}
            line, here = [_position(here), _position(stop.location)], stop.location
            leg = {"kind": "leg", "to": stop.name or stop.kind, "depart": depart, "arrive": arrive}
            parts = _cut_at_date_line(*line) if "lat" in here else [line]
            shape, path = ("MultiLineString", parts) if parts[1:] else ("LineString", parts[0])
            features.append(_feature(shape, path, **leg, **about))
            if stop.kind in AT_CUSTOMERS:
                served = {
                    "kind": stop.kind,
                    "customer": stop.name,
                    "start": start,
                    "load": stop.load,
                }
                features.append(_feature("Point", line[1], **served, **about))
    customers = {customer.id: customer for customer in request.customers}
    for entry in plan["unserved"]:
        customer = customers[entry["customer"]]
        position, kind = _position(customer.location), kind_of_order(customer)
        features.append(_feature("Point", position, kind=kind, status="unserved", **entry))
    return {"type": "FeatureCollection", "features": features}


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


def _feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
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
