"""A route's visits, moves and breaks as one list, which each export lays out."""

from typing import NamedTuple

from hedgeroute.app.schemas.request import PlanRequest, Vehicle
from hedgeroute.app.schemas.response import Amount, Moment, Route
from hedgeroute.app.schemas.values import Location


class Stop(NamedTuple):
    """One thing that a driver does."""

    kind: str  # pickup, reposition, break or home
    locked: bool
    name: str
    location: Location | None
    times: tuple[Moment | None, ...]  # depart, arrive, start, finish
    load: Amount | None = None

    @property
    def status(self) -> str:
        """`locked` or `tentative`."""
        return "locked" if self.locked else "tentative"


def stops_of(request: PlanRequest, vehicle: Vehicle, route: Route) -> list[Stop]:
    """Everything on the route, in the order in which it happens."""
    places = {customer.id: customer.location for customer in request.customers}
    stops = [
        Stop(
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
        stops.insert(len(route["locked"]), Stop("reposition", True, "", move["location"], times))
    if home := route["home"]:
        end = vehicle.end or request.depot.location
        stops.append(
            Stop("home", home["locked"], "", end, (home["depart"], home["arrive"], None, None))
        )
    stops += [
        Stop(
            "break",
            pause["locked"],
            pause["id"],
            None,
            (None, None, pause["start"], pause["finish"]),
        )
        for pause in route["breaks"]
    ]
    return sorted(stops, key=lambda stop: stop.times[1] if stop.times[2] is None else stop.times[2])  # type: ignore[arg-type,return-value]
