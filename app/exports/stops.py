"""A route's visits, moves and breaks as one list, which each export lays out."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.fleet import Vehicle
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import Amount, Moment, PlannedBreak, Route, Visit
from hedgeroute.app.schemas.values import Location

AT_CUSTOMERS = ("pickup", "delivery", "exchange", "collect", "dropoff")
_TITLES = {"depot": "the depot", "reposition": "a place to wait", "home": "its end"}


class Stop(NamedTuple):
    """One thing that a driver does."""

    kind: str  # one of `AT_CUSTOMERS`, or depot, reposition, break or home
    locked: bool
    name: str
    location: Location | None
    times: tuple[Moment | None, ...]  # depart, arrive, start, finish
    load: Amount | None = None
    takes: Sequence[str] = ()
    depot: str | None = None  # the id of the one that it is at, if the request has `depots`
    eta: Sequence[Moment] = ()  # these three only at a customer's
    slot: Sequence[Moment] = ()
    relations: Mapping[str, str | list[str]] = {}
    # For a break: the drives that are over, the share of the next that is, and where that leads.
    progress: tuple[int, float] = (0, 0)
    towards: str = ""

    @property
    def title(self) -> str:
        """Its place, in a word or two."""
        return self.name or self.depot or _TITLES[self.kind]

    @property
    def status(self) -> str:
        """`locked` or `tentative`."""
        return "locked" if self.locked else "tentative"


def kind_of_order(customer: Customer) -> str:
    """An `exchange` is a delivery and a pickup at one stop."""
    if customer.dropoff:
        return "shipment"
    loads = (customer.delivery, customer.demand)
    delivers, picks_up = (any(load.values()) if isinstance(load, dict) else load for load in loads)
    return "pickup" if not delivers else "exchange" if picks_up else "delivery"


def relations_of(customer: Customer) -> dict[str, str | list[str]]:
    """Its `group` and `after`, if it has them."""
    given = {"group": customer.group, "after": customer.after}
    return {name: value for name, value in given.items() if value}


def depots_of(request: PlanRequest) -> dict[str | None, Location]:
    """By id. A request's one `depot` has none."""
    if request.depot:
        return {None: request.depot.location}
    return {depot.id: depot.location for depot in request.depots or ()}


def _depot(request: PlanRequest, name: str | None) -> tuple[str | None, Location]:
    """The id and the place of that depot. The only one need not be named."""
    depots = depots_of(request)
    name = next(iter(depots)) if name is None else name
    return name, depots[name]


def start_of(request: PlanRequest, vehicle: Vehicle) -> Location:
    """Where its route begins."""
    _, at_base = _depot(request, vehicle.depot)
    return (vehicle.state and vehicle.state.location) or vehicle.start or at_base


def _stop(request: PlanRequest, customer: Customer | None, visit: Visit, locked: bool) -> Stop:
    times = (visit["depart"], visit["arrive"], visit["start"], visit["finish"])
    if customer is None:
        depot, location = _depot(request, visit.get("depot"))
        return Stop("depot", locked, "", location, times, visit["load"], visit["takes"], depot)
    kind, location = kind_of_order(customer), customer.location
    if customer.dropoff:
        collects = visit["kind"] == "collect"
        kind, location = (
            ("collect", location) if collects else ("dropoff", customer.dropoff.location)
        )
    stop = Stop(kind, locked, customer.id, location, times, visit["load"])
    return stop._replace(
        eta=visit["eta"], slot=visit.get("slot", ()), relations=relations_of(customer)
    )


def stops_of(request: PlanRequest, vehicle: Vehicle, route: Route) -> list[Stop]:
    """Everything on the route, in the order in which it happens."""
    customers: dict[str | None, Customer] = {c.id: c for c in request.customers}
    stops = [
        _stop(request, customers.get(visit["customer"]), visit, locked)
        for locked, visits in ((True, route["locked"]), (False, route["tentative"]))
        for visit in visits
    ]
    if move := route["reposition"]:
        times = (move["depart"], move["arrive"], None, None)
        stops.insert(len(route["locked"]), Stop("reposition", True, "", move["location"], times))
    if home := route["home"]:
        last = stops[-1].location if stops else start_of(request, vehicle)
        base, at_base = _depot(request, vehicle.depot)
        end = last if vehicle.end == "anywhere" else vehicle.end or at_base
        times = (home["depart"], home["arrive"], None, None)
        depot = base if end == at_base else None
        stops.append(Stop("home", home["locked"], "", end, times, depot=depot))
    return sorted([*stops, *_breaks(route["breaks"], stops)], key=_begins)


def _breaks(breaks: Sequence[PlannedBreak], stops: Sequence[Stop]) -> Iterator[Stop]:
    drives = [(_seconds(stop.times[0]), _seconds(stop.times[1])) for stop in stops]
    rests = [(_seconds(pause["start"]), _seconds(pause["finish"])) for pause in breaks]

    def at_the_wheel(begins: float, ends: float) -> float:
        return ends - begins - sum(over - start for start, over in rests if begins < start < ends)

    for pause, (start, _) in zip(breaks, rests, strict=True):
        done, share, towards = sum(arrive <= start for _, arrive in drives), 0.0, None
        if drives[done:] and (depart := drives[done][0]) < start:
            share = at_the_wheel(depart, start) / max(at_the_wheel(*drives[done]), 1)
            towards = stops[done]
        times = (None, None, pause["start"], pause["finish"])
        rest = Stop("break", pause["locked"], pause["id"], None, times, progress=(done, share))
        yield rest._replace(towards=towards.title if towards else "")


def _begins(stop: Stop) -> float:
    _, arrive, start, _ = stop.times
    return _seconds(arrive if start is None else start)


def _seconds(moment: Moment | None) -> float:
    return datetime.fromisoformat(moment).timestamp() if isinstance(moment, str) else moment or 0
