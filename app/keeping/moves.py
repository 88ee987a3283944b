"""What giving an order to a vehicle would cost and break, before the dispatcher decides."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from hedgeroute.app.day.log import apply_event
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
    """The order goes where it breaks the fewest rules, and then costs the least."""
    now, after = not_before_plan(day, now_of(day, move)), day.copy()
    event = {"type": "assigned", "at": now, "customer": move.customer, "vehicle": move.vehicle}
    apply_event(after, event)
    order = after.orders[move.customer]
    if order.outcome or after.is_locked(order):
        return MovePreview(extra_cost=0, extra_distance=0, start=None, violations=[])
    request = known_request(after, now)
    customers = {customer["id"]: customer for customer in request["customers"]}
    trials = {v["id"]: _Trial(after, request, v, customers, service) for v in request["vehicles"]}
    changes = [(trials[move.vehicle], 1, move.next)]
    changes += [(trials[name], -1, False) for name in _holders(day, order)[:1]]
    cost = distance = 0.0
    for trial, sign, is_next in reversed(changes):
        stops = [stop for stop in trial.vehicle["state"]["planned"] if stop != order.id]
        without, best = trial.evaluated(stops), _best(trial, stops, order.id, is_next)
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


def _best(trial: _Trial, stops: Stops, name: str, is_next: bool) -> EvaluateResponse:
    routes = sorted(_with_order(trial, stops, name, is_next), key=lambda r: _length(trial, r))
    answers = (trial.evaluated(route) for route in routes[:_MOST_TRIED])
    return min(answers, key=lambda answer: (len(answer["violations"]), answer["cost"]["total"]))


def _with_order(trial: _Trial, stops: Stops, name: str, is_next: bool) -> Iterator[Stops]:
    """Each way to put its stops in, behind those that are pinned."""
    customer, state = trial.customers[name], trial.vehicle["state"]
    first, is_to_load = min(state.get("pinned", 0), len(stops)), name not in state["on_board"]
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
    return sum(opening.ruler.metres(*leg) for leg in pairwise([*places, base["location"]]))
