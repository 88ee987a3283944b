"""What giving an order to a vehicle would cost and break, before the dispatcher decides."""

from collections.abc import Iterator, Sequence, Set
from itertools import pairwise
from typing import NamedTuple

from hedgeroute.app.day.checks import require_movable
from hedgeroute.app.day.happening import Happening
from hedgeroute.app.day.log import apply_event
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.relations import tied_to, with_awaited
from hedgeroute.app.day.request import known_request, loading_stop
from hedgeroute.app.day.state import Day, Order, is_delivery
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.keeping.planner import not_before_plan, now_of
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.fleet import PlannedStop
from hedgeroute.app.schemas.kept_days import Move, MovePreview
from hedgeroute.app.schemas.request import EvaluateRequest
from hedgeroute.app.schemas.response import EvaluateResponse
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.plan import shown_amount

_MOST_TRIED = 40  # places in a route, the shortest detours first

Stops = list[PlannedStop]


class _Trial(NamedTuple):
    """One vehicle, and the part of a request that it needs."""

    day: Day
    request: Json
    vehicle: Json
    customers: dict[str, Json]
    service: PlanningService

    def evaluated(self, stops: Stops) -> EvaluateResponse:
        named = {*self.vehicle["state"]["on_board"], *(s for s in stops if isinstance(s, str))}
        fleet = [self.vehicle | {"state": self.vehicle["state"] | {"planned": [], "pinned": 0}}]
        customers = [_as_tried(self.customers[name]) for name in sorted(named)]
        routes = [{"vehicle": self.vehicle["id"], "stops": stops}]
        asked = self.request | {"vehicles": fleet, "customers": customers, "routes": routes}
        return self.service.evaluate(validated(EvaluateRequest, asked))


def preview(day: Day, move: Move, service: PlanningService) -> MovePreview:
    """The order goes where it breaks the fewest rules, and then costs the least. So does each
    that must share its vehicle.
    """
    now, after = not_before_plan(day, now_of(day, move)), day.copy()
    event = {"type": "assigned", "at": now, "customer": move.customer, "vehicle": move.vehicle}
    require_movable(Happening(day, event, seconds(now), FieldPath()))
    apply_event(after, event)
    order = after.orders[move.customer]
    if order.outcome or after.is_locked(order):
        return MovePreview(extra_cost=0, extra_distance=0, start=None, violations=[])
    request = known_request(after, now)
    request["options"] = request.get("options", {}) | {"geometry": False}
    customers = {customer["id"]: customer for customer in request["customers"]}
    trials = {v["id"]: _Trial(after, request, v, customers, service) for v in request["vehicles"]}
    moved = [tied for tied in tied_to(after, order) if tied.id in customers]
    next_ones = {first.id for first in with_awaited(after, [order]) if move.next}
    moved.sort(key=lambda tied: tied.id not in next_ones)
    holders: dict[str, list[str]] = {}
    for tied in moved:
        for name in _holders(day, tied)[:1]:
            holders.setdefault(name, []).append(tied.id)
    changes = [(trials[name], -1, names, set[str]()) for name, names in holders.items()]
    changes.append((trials[move.vehicle], 1, [tied.id for tied in moved], next_ones))
    cost = distance = 0.0
    for trial, sign, names, pinned in changes:
        stops = [stop for stop in trial.vehicle["state"]["planned"] if stop not in names]
        without, best = trial.evaluated(stops), _with_all(trial, stops, names, pinned)
        cost += sign * (best["cost"]["total"] - without["cost"]["total"])
        distance += sign * (best["routes"][0]["distance"] - without["routes"][0]["distance"])
    visits = (stop for stop in best["routes"][0]["tentative"] if stop["customer"] == order.id)
    return MovePreview(
        extra_cost=shown_amount(cost),
        extra_distance=round(distance),
        start=next(visits)["start"],
        violations=[found for found in best["violations"] if found not in without["violations"]],
    )


def _holders(day: Day, order: Order) -> list[str]:
    """The vehicle that has it now, locked or planned."""
    if day.is_locked(order):
        return [order.vehicles[-1]]
    return [vehicle.id for vehicle in day.vehicles.values() if order.id in vehicle.planned]


def _as_tried(customer: Json) -> Json:
    """On any vehicle, and without a value, since a few small ones alone would be refused."""
    return {key: value for key, value in customer.items() if key not in ("vehicle", "value")}


def _with_all(
    trial: _Trial, stops: Stops, names: Sequence[str], next_ones: Set[str]
) -> EvaluateResponse:
    """Those orders are put in one by one, each behind the pins and the ones that it waits for."""
    most = max(_MOST_TRIED // len(names), 1)
    for name in names:
        firsts = trial.customers[name].get("after", ())
        behind = (rank + 1 for rank, stop in enumerate(stops) if stop in firsts)
        first = max([min(trial.vehicle["state"].get("pinned", 0), len(stops)), *behind])
        routes = _with_order(trial, stops, name, first, name in next_ones)
        shortest = sorted(routes, key=lambda route: _length(trial, route))[:most]
        tried = ((route, trial.evaluated(route)) for route in shortest)
        stops, best = min(tried, key=lambda t: (len(t[1]["violations"]), t[1]["cost"]["total"]))
    return best


def _with_order(
    trial: _Trial, stops: Stops, name: str, first: int, is_next: bool
) -> Iterator[Stops]:
    """Each way to put its stops in, from the rank `first` on."""
    customer = trial.customers[name]
    is_to_load = name not in trial.vehicle["state"]["on_board"]
    for rank in [first] if is_next else range(first, len(stops) + 1):
        head, tail = stops[:rank], stops[rank:]
        if is_to_load and "dropoff" in customer:
            yield from ([*head, name, *tail[:at], name, *tail[at:]] for at in range(len(tail) + 1))
        elif is_to_load and is_delivery(customer):
            loading = loading_stop(trial.day, trial.vehicle, customer)
            if any(not isinstance(stop, str) for stop in head):
                yield [*head, name, *tail]
            for at in {first, rank}:
                yield [*head[:at], loading, *head[at:], name, *tail]
        else:
            yield [*head, name, *tail]


def _length(trial: _Trial, stops: Sequence[PlannedStop]) -> float:
    opening, state = trial.day.opening, trial.vehicle["state"]
    base, loaded, places = opening.base_of(trial.vehicle), {*state["on_board"]}, [state["location"]]
    for stop in stops:
        if isinstance(stop, str):
            customer = trial.customers[stop]
            site = customer.get("dropoff", customer) if stop in loaded else customer
            loaded.add(stop)
        else:
            site = opening.depots[stop["depot"]] if stop else base
        places.append(site["location"])
    ruler = opening.rulers[trial.vehicle.get("profile")]
    return sum(ruler.metres(*leg) for leg in pairwise([*places, base["location"]]))
