"""The plan request for a day as it stands."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hedgeroute.app.day.cargo import Cargo
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.relations import bonds
from hedgeroute.app.day.reopening import reopen_related
from hedgeroute.app.day.ruler import Tables
from hedgeroute.app.day.slots import as_told
from hedgeroute.app.day.standing import standing
from hedgeroute.app.day.state import Day, Order, Vehicle, is_delivery
from hedgeroute.app.day.timeline import Timeline, timeline
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.fleet import PlannedStop
from hedgeroute.app.schemas.response import Moment
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.translate.amounts import largest_amount
from hedgeroute.solver.model.cost import KM

_SITE_KEYS = (
    *("location", "window", "windows"),
    *("setup", "service", "setup_per_type", "service_per_type"),
)


def plan_request(day: Day, now: Moment) -> Json:
    """Ready to be validated. Its matrices, if any, are messages already."""
    return known_request(day, now) | day.opening.forecast_keys(day.calls)


def quote_request(day: Day, now: Moment, caller: Json) -> Json:
    """The same, as the day would stand with the caller's order, but without that order itself."""
    if caller["id"] in day.followers:  # locked orders would have to wait for it
        day = day.copy()
        day.orders[caller["id"]] = Order(caller, seconds(now))
        reopen_related(day, [caller["id"]], seconds(now))
        del day.orders[caller["id"]]
    return known_request(day, now, [caller]) | day.opening.forecast_keys(day.calls)


def plan_body(day: Day, now: Moment) -> Json:
    """The plan request as plain JSON, for `/v1/plan`."""
    request, opening = plan_request(day, now), day.opening
    return request | ({"travel": opening.travel_with(_as_lists)} if opening.has_matrix else {})


def _as_lists(tables: Tables) -> Json:
    return {
        name: [[None if math.isnan(leg) else tidy(leg) for leg in row.tolist()] for row in table]
        for name, table in tables.items()
    }


def known_request(day: Day, now: Moment, callers: Sequence[Json] = ()) -> Json:
    """Without the forecast. The vehicles' states also bind those callers."""
    lines = {name: timeline(day, vehicle, seconds(now)) for name, vehicle in day.vehicles.items()}
    customers = {order.id: _customer(day, order, lines, seconds(now)) for order in day.to_plan()}
    bound = bonds(day, [*customers.values(), *callers])
    request = day.opening.terms | {
        "now": now,
        "vehicles": [
            _vehicle(day, vehicle, lines[name], seconds(now), customers, bound.get(name, {}))
            for name, vehicle in day.vehicles.items()
        ],
        "customers": [*customers.values()],
    }
    return _with_unit_of_cost(day, request)


def state_of(
    day: Day, vehicle: Vehicle, line: Timeline, now: float, customers: Mapping[str, Json]
) -> Json:
    """The vehicle's `state`, among these customers."""
    state = standing(day, vehicle, line, now)
    if vehicle.is_done:
        return state | {"planned": []}

    def still_due(stops: Sequence[PlannedStop]) -> Iterator[PlannedStop]:
        seen = Counter[str]()
        for stop in stops:
            if not isinstance(stop, str):
                yield stop
            elif stop in customers and customers[stop].get("vehicle", vehicle.id) == vehicle.id:
                seen[stop] += 1
                if seen[stop] <= 1 + (
                    "dropoff" in customers[stop] and stop not in state["on_board"]
                ):
                    yield stop

    pins = [*still_due(vehicle.pins)]
    later = _without([*still_due(vehicle.planned)], pins)
    pins = _with_loading(day, vehicle, pins, state["on_board"], customers)
    return state | {"planned": pins + later} | ({"pinned": len(pins)} if pins else {})


def _without(stops: list[PlannedStop], pins: list[PlannedStop]) -> list[PlannedStop]:
    for pin in pins:
        if pin in stops:
            stops.remove(pin)
    return stops


def _with_loading(
    day: Day,
    vehicle: Vehicle,
    pins: list[PlannedStop],
    on_board: list[str],
    customers: Mapping[str, Json],
) -> list[PlannedStop]:
    """A pinned delivery whose goods are not on board needs a stop at its depot first."""
    stops: list[PlannedStop] = []
    for stop in pins:
        customer = customers[stop] if isinstance(stop, str) and stop not in on_board else {}
        if is_delivery(customer):
            earlier = [other for other in stops if not isinstance(other, str)]
            loading = loading_stop(day, vehicle.fields, customer)
            if not (loading in earlier if "depot" in customer else earlier):
                stops.append(loading)
        stops.append(stop)
    return stops


def loading_stop(day: Day, vehicle: Json, customer: Json) -> PlannedStop:
    """Where that vehicle would load that delivery."""
    base = day.opening.base_of(vehicle).get("id")
    usable = vehicle.get("depots") or [base]
    depot = customer.get("depot", base if base in usable else usable[0])
    return None if depot is None else {"depot": depot}


def _vehicle(
    day: Day,
    vehicle: Vehicle,
    line: Timeline,
    now: float,
    customers: Mapping[str, Json],
    bound: Json,
) -> Json:
    fields, state = vehicle.fields, state_of(day, vehicle, line, now, customers) | bound
    if "end" in fields and not fields.get("reloads") and Cargo(day, vehicle, line.legs).returns:
        # Only a vehicle with `reloads` unloads at a depot before it ends elsewhere.
        fields, state = fields | {"reloads": 1}, state | {"reloads_made": 1}
    if state["planned"] and day.plan:  # a count that differs tells the plan that there is news
        has_news = day.news_version > day.plan_basis
        state = state | {"planned_count": 0 if has_news else len(state["planned"])}
    return fields | {"state": state}


def _customer(day: Day, order: Order, lines: Mapping[str, Timeline], now: float) -> Json:
    assignee, carrier = day.assignee_of(order), day.carrier_of(order)
    fields = as_told(day, order, now) | ({"vehicle": assignee} if assignee else {})
    if carrier is None or not carrier.is_done:
        return fields
    return _to_fetch(day, order, fields, carrier, lines[carrier.id])


def _to_fetch(day: Day, order: Order, fields: Json, carrier: Vehicle, line: Timeline) -> Json:
    """An order whose goods are on a vehicle that has broken down or gone home. Away from a depot
    it becomes a shipment. Moving goods across is set-up, which all that are fetched at once share.
    """
    opening, since = day.opening, line.free if carrier.broke_at is None else carrier.broke_at
    if not order.is_shipment and (depot := opening.depot_at(line.place, carrier.fields)):
        named = {"depot": depot["id"]} if "id" in depot else {}
        return fields | named | {"ready_at": opening.clock.show(since), "promised": True}
    site = order.told_site("visit")
    last_chance = max(since, opening.windows_of(order.site("visit"))[-1][1], opening.closes)
    dropped = (
        *_SITE_KEYS,
        "delivery",
        "ready_at",
        *(() if largest_amount(order.pickup) else ("depot",)),
    )
    loading = opening.base_of(carrier.fields).get("service", 0)
    per_type = {kind: max(s, loading) for kind, s in site.get("service_per_type", {}).items()}
    return {key: value for key, value in fields.items() if key not in dropped} | {
        "location": line.place,
        "setup": max(site.get("service", 0), loading),
        **({"setup_per_type": per_type} if per_type else {}),
        "window": [opening.clock.show(since), opening.clock.show(last_chance)],
        "demand": order.goods,
        "dropoff": {key: site[key] for key in (*_SITE_KEYS, "demand") if key in site},
        "promised": True,
    }


def _with_unit_of_cost(day: Day, request: Json) -> Json:
    """Once only small values are left, an unpriced request must say that it counts metres."""
    prices: list[dict[str, Any]] = [p.get("costs", {}) for p in (request, *request["vehicles"])]
    values = (customer.get("value", 0) for customer in request["customers"])
    is_priced = any("per_km" in p or p.get("per_hour") or p.get("per_driving_hour") for p in prices)
    if is_priced or not 0 < max([day.opening.highest_forecast_value, *values]) < KM:
        return request
    return request | {"costs": prices[0] | {"per_km": KM}}
