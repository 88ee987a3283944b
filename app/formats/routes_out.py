"""A plan as a run sheet, and as GeoJSON."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, NamedTuple

from hedgeroute.app.errors import refusal
from hedgeroute.app.schemas.request import PlanRequest, Vehicle
from hedgeroute.app.schemas.response import Amount, Moment, PlanResponse, Route
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.translate.clock import DAY
from hedgeroute.app.translate.spot import tidy

RUN_SHEET = (
    "vehicle",
    "stop",
    "status",
    "customer",
    "depart",
    "arrive",
    "start",
    "finish",
    "load",
    "place",
    "note",
)


class _Stop(NamedTuple):
    kind: str  # pickup, reposition, break or home
    locked: bool
    name: str
    location: Location | None
    times: tuple[Moment | None, ...]  # depart, arrive, start, finish
    load: Amount | None = None

    @property
    def status(self) -> str:
        return "locked" if self.locked else "tentative"


def _stops(request: PlanRequest, vehicle: Vehicle, route: Route) -> list[_Stop]:
    places = {customer.id: customer.location for customer in request.customers}
    stops = [
        _Stop(
            "pickup",
            locked,
            v["customer"],
            places[v["customer"]],
            (v["depart"], v["arrive"], v["start"], v["finish"]),
            v["load"],
        )
        for locked, visits in ((True, route["locked"]), (False, route["tentative"]))
        for v in visits
    ]
    if move := route["reposition"]:
        times = (move["depart"], move["arrive"], None, None)
        stops.insert(len(route["locked"]), _Stop("reposition", True, "", move["location"], times))
    if home := route["home"]:
        end = vehicle.end or request.depot.location
        stops.append(
            _Stop("home", home["locked"], "", end, (home["depart"], home["arrive"], None, None))
        )
    stops += [
        _Stop(
            "break",
            pause["locked"],
            pause["id"],
            None,
            (None, None, pause["start"], pause["finish"]),
        )
        for pause in route["breaks"]
    ]
    return sorted(stops, key=lambda stop: stop.times[1] if stop.times[2] is None else stop.times[2])  # type: ignore[arg-type,return-value]


def run_sheet(request: PlanRequest, plan: PlanResponse) -> Iterator[tuple[Any, ...]]:
    """Rows under `RUN_SHEET`. The unserved come last, so that no customer is missing."""
    for vehicle, route in zip(request.vehicles, plan["routes"], strict=True):
        for stop in _stops(request, vehicle, route):
            name, note = ("", stop.name) if stop.kind == "break" else (stop.name, "")
            described = (_load(stop.load), _place(stop.location), note)
            yield vehicle.id, stop.kind, stop.status, name, *map(_clock, stop.times), *described
    places = {customer.id: customer.location for customer in request.customers}
    for entry in plan["unserved"]:
        place, note = _place(places[entry["customer"]]), f"{entry['reason']}: {entry['detail']}"
        yield "", "pickup", "unserved", entry["customer"], "", "", "", "", "", place, note


def _clock(moment: Moment | None) -> str:
    if moment is None or isinstance(moment, str):
        return moment or ""
    stamp = datetime.fromtimestamp(max(moment, 0), UTC)
    return (
        f"{stamp:%H:%M:%S}"
        if 0 <= moment < 2 * DAY
        else stamp.isoformat()
        if moment > 0
        else str(moment)
    )


def _load(load: Amount | None) -> Any:
    if isinstance(load, dict):
        return ", ".join(f"{amount} {name}" for name, amount in load.items())
    return "" if load is None else load


def _place(location: Location | None) -> str:
    parts: dict[str, Any] = dict(location or {})
    return " ".join(f"{key} {tidy(value)}" for key, value in parts.items())


def geojson(request: PlanRequest, plan: PlanResponse) -> dict[str, Any]:
    """A line for each leg and a point for each customer. `x, y` stay in metres."""
    features = [_feature("Point", _position(request.depot.location), kind="depot")]
    for vehicle, route in zip(request.vehicles, plan["routes"], strict=True):
        here = (vehicle.state and vehicle.state.location) or vehicle.start or request.depot.location
        for stop in _stops(request, vehicle, route):
            if stop.location is None:
                continue
            depart, arrive, start, _ = stop.times
            about = {"vehicle": vehicle.id, "status": stop.status}
            line, here = [_position(here), _position(stop.location)], stop.location
            leg = {"kind": "leg", "to": stop.name or stop.kind, "depart": depart, "arrive": arrive}
            features.append(_feature("LineString", line, **leg, **about))
            if stop.kind == "pickup":
                pickup = {
                    "kind": "pickup",
                    "customer": stop.name,
                    "start": start,
                    "load": stop.load,
                }
                features.append(_feature("Point", line[1], **pickup, **about))
    places = {customer.id: customer.location for customer in request.customers}
    for entry in plan["unserved"]:
        position = _position(places[entry["customer"]])
        features.append(_feature("Point", position, kind="pickup", status="unserved", **entry))
    return {"type": "FeatureCollection", "features": features}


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
