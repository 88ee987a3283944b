"""A plan as GeoJSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from hedgeroute.app.errors import refusal
from hedgeroute.app.exports.lines import along, cut_at_date_line, legs_of
from hedgeroute.app.exports.stops import (
    AT_CUSTOMERS,
    Stop,
    depots_of,
    kind_of_order,
    relations_of,
    start_of,
    stops_of,
)
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.fleet import Vehicle
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import PlanResponse, Violation
from hedgeroute.app.schemas.values import Location


def geojson(request: PlanRequest, plan: PlanResponse, violations: Sequence[Violation] = ()) -> Json:
    """A line for each leg, and a point for each depot, customer's stop, break and violation. Legs
    follow their route's `geometry`, if it has one. `x, y` stay in metres.
    """
    features = [
        _feature("Point", _position(location), kind="depot", **_naming(name))
        for name, location in depots_of(request).items()
    ]
    for vehicle, route in zip(request.vehicles, plan["routes"], strict=True):
        start, stops = start_of(request, vehicle), stops_of(request, vehicle, route)
        features += _route(vehicle, start, stops, route.get("geometry", ""))
        features += (_violation(v, start, stops) for v in violations if v["vehicle"] == vehicle.id)
    customers = {customer.id: customer for customer in request.customers}
    for entry in plan["unserved"]:
        customer = customers[entry["customer"]]
        position, kind = _position(customer.location), kind_of_order(customer)
        about = {"status": "unserved", **entry, **relations_of(customer)}
        features.append(_feature("Point", position, kind=kind, **about))
    return {"type": "FeatureCollection", "features": features}


def _naming(depot: str | None) -> dict[str, str]:
    return {} if depot is None else {"depot": depot}


def _route(vehicle: Vehicle, start: Location, stops: Sequence[Stop], shape: str) -> Iterator[Json]:
    if not stops:
        return
    drives, geographic = [stop for stop in stops if stop.location], "lat" in start
    places = [_position(start), *(_position(stop.location) for stop in stops if stop.location)]
    lines = [*legs_of(shape, places)]
    whose = {"vehicle": vehicle.id} | ({"profile": vehicle.profile} if vehicle.profile else {})
    for stop, line in zip(drives, lines, strict=True):
        depart, arrive, begins, _ = stop.times
        about = {**whose, "status": stop.status, **_naming(stop.depot)}
        leg = {"kind": "leg", "to": stop.name or stop.kind, "depart": depart, "arrive": arrive}
        parts = cut_at_date_line(line) if geographic else [line]
        form, path = ("MultiLineString", parts) if parts[1:] else ("LineString", parts[0])
        yield _feature(form, path, **leg, **about)
        if stop.kind in AT_CUSTOMERS:
            served = {"kind": stop.kind, "customer": stop.name, "start": begins, "load": stop.load}
            yield _feature("Point", line[-1], **served, **about, **stop.relations)
    for pause in (stop for stop in stops if stop.kind == "break"):
        done, share = pause.progress
        at = along(lines[done], share, geographic) if share else places[done]
        taken = {"id": pause.name, "start": pause.times[2], "finish": pause.times[3]}
        about = {**whose, "status": pause.status}
        yield _feature("Point", at, kind="break", mid_drive=bool(share), **taken, **about)


def _violation(violation: Violation, start: Location, stops: Sequence[Stop]) -> Json:
    """At its customer's stops, of which a shipment has two, or else where the route begins."""
    places = [s.location for s in stops if s.location and s.name == violation["customer"]]
    positions = [*map(_position, places or [start])]
    shape, at = ("MultiPoint", positions) if positions[1:] else ("Point", positions[0])
    return _feature(shape, at, kind="violation", **violation)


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
