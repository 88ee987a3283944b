"""A backtest's depots, each with its place, its hours and its time for loading."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import shown
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.studies.backtest.assumptions import Assumptions, duration
from hedgeroute.app.studies.backtest.fleet_file import stored_depots
from hedgeroute.app.studies.backtest.working_day import Hours, written_hours

_USUAL_SERVICE = 600.0


@dataclass(frozen=True)
class Depot:
    """One of them. The only depot needs no id."""

    id: str | None
    place: Location
    hours: Hours
    service: float


def settle_depots(
    assumptions: Assumptions,
    orders: PastOrders,
    places: Mapping[str | None, Location],
    hours: Hours,
) -> list[Depot]:
    """A flag counts for all. Without it, one of the fleet file keeps its own hours and time."""
    flags, file, depots = assumptions.flags, assumptions.fleet_file, []
    by_id = {depot.get("id"): depot for depot in stored_depots(file)}
    stored = {name: by_id.get(name, by_id.get(None, {})) for name in places}
    services = _settle_services(assumptions, orders, stored)
    for name, place in places.items():
        opens, closes = hours if flags.hours else stored[name].get("window", hours)
        if (opens, closes) != hours:
            window = written_hours((opens, closes))
            assumptions.lines.append(f"Given: the depot {shown(name)} is open {window}.")
        depots.append(Depot(name, place, (opens, closes), services[name]))
    return depots


def request_keys(depots: Sequence[Depot]) -> Json:
    """A request's `depot`, or its `depots`."""
    entries = {
        depot.id: {"location": depot.place, "window": list(depot.hours), "service": depot.service}
        for depot in depots
    }
    if None in entries:
        return {"depot": entries[None]}
    return {"depots": [{"id": name, **entry} for name, entry in entries.items()]}


def homes(orders: PastOrders, depots: Sequence[Depot]) -> NDArray[np.intp]:
    """For each order, the index of the depot that it names, or else of the nearest."""
    home = np.argmin([orders.metres_from(depot.place) for depot in depots], axis=0)
    for index, depot in enumerate(depots):
        home[orders.depot == depot.id] = index
    return np.asarray(home)


def _settle_services(
    assumptions: Assumptions, orders: PastOrders, stored: Mapping[str | None, Json]
) -> dict[str | None, float]:
    """Seconds for each stop there. It is only asked about where there can be one."""
    flags, vehicles = assumptions.flags, assumptions.fleet_file.get("vehicles", ())
    calls_in = any(vehicle.get("reloads") or vehicle.get("depots") for vehicle in vehicles)
    if not (flags.reloads or calls_in or orders.is_delivery.any()):
        return dict.fromkeys(stored, 0)
    given = {name: depot.get("service") for name, depot in stored.items()}
    if flags.depot_service is not None or len(set(given.values())) == 1:
        words = f"loading or unloading at {'a' if len(stored) > 1 else 'the'} depot takes {{}}"
        from_file = next(iter(given.values()))
        seconds = assumptions.settle("depot_service", _USUAL_SERVICE, words, from_file, duration)
        return dict.fromkeys(stored, seconds)
    services = {name: _USUAL_SERVICE if time is None else time for name, time in given.items()}
    for name, seconds in services.items():
        words = f"loading or unloading at the depot {shown(name)} takes {duration(seconds)}"
        if given[name] is None:
            assumptions.note(f"Assumed: {words}", "depot_service")
        else:
            assumptions.lines.append(f"Given: {words}.")
    return services
