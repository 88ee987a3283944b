"""The routes of an evaluation, as a list of stops for each vehicle."""

from collections import Counter

from hedgeroute.app.schemas.request import EvaluateRequest
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.model.stops import StopName


def given_routes(
    request: EvaluateRequest, problem: Problem, units: Units
) -> list[tuple[StopName, ...]]:
    """A route may break any rule, but must be of known vehicles and customers, each used once."""
    vehicles = {vehicle.id: vehicle for vehicle in request.vehicles}
    most = {
        c.id: 1 + (c.dropoff is not None and c.id not in problem.carriers)
        for c in problem.customers
    }
    lists, holders, counts = dict[str, tuple[StopName, ...]](), dict[str, str](), Counter[str]()
    for index, route in enumerate(request.routes):
        path = FieldPath(("routes", index))
        if route.vehicle not in vehicles:
            raise path.at("vehicle").wrong(
                "unknown_vehicle", route.vehicle, "which is no vehicle's id"
            )
        if route.vehicle in lists:
            raise path.at("vehicle").wrong(
                "duplicate_id", route.vehicle, "which an earlier route already has"
            )
        path, base = (
            path.of("vehicle", route.vehicle).at("stops"),
            units.depots.base_of(vehicles[route.vehicle], path),
        )
        lists[route.vehicle] = units.depots.stop_names(route.stops, base, path)
        for rank, name in enumerate(route.stops):
            if not isinstance(name, str):
                continue
            if name not in most:
                raise path.at(rank).wrong("unknown_customer", name, "which is no customer's id")
            if holders.setdefault(name, route.vehicle) != route.vehicle:
                raise path.at(rank).wrong(
                    "duplicate_id", name, f"which is on the route of {holders[name]!r} too"
                )
            counts[name] += 1
            if counts[name] > most[name]:
                raise path.at(rank).wrong("duplicate_id", name, "which has no stop left to make")
    return [lists.get(name, ()) for name in vehicles]
