"""Checking a response against its request from the outside, as an integrator would.

It reads only the JSON, with times as numbers, so it also covers the translation of units.
"""

import math
from collections import Counter
from itertools import pairwise

from hedgeroute.app.files.json_text import Json
from tests.support import asked
from tests.support.audit_breaks import audit_breaks, driven, drives_of
from tests.support.audit_loads import audit_loads
from tests.support.audit_promises import audit_promises
from tests.support.audit_times import audit_stays, audit_times, tolls_of
from tests.support.fouls import require, warnings_of


def audit_coverage(request: Json, plan: Json) -> None:
    entries = [v for route in plan["routes"] for v in route["locked"] + route["tentative"]]
    visits = [entry for entry in entries if entry["kind"] == "visit"]
    answered = Counter(entry["customer"] for entry in visits + plan["unserved"])
    require(
        answered == Counter(map(asked.id_of, request.get("customers", []))), "a customer is lost"
    )
    named = [route["vehicle"] for route in plan["routes"]]
    require(named == [*map(asked.id_of, request["vehicles"])], "not one route a vehicle")


def audit(request: Json, plan: Json) -> None:
    audit_coverage(request, plan)
    audit_promises(request, plan)
    audit_relations(request, plan["routes"])
    for vehicle, route in zip(request["vehicles"], plan["routes"], strict=True):
        _audit_assignment(request, vehicle, route)
        pinned = _audit_pins(request, vehicle, route, warnings_of(plan, route, "pin_broken"))
        audit_loads(request, vehicle, route, pinned, warnings_of(plan, route, "pickups_on_board"))
        audit_stays(request, vehicle, route)
        _audit_limits(request, vehicle, route)
        audit_times(request, vehicle, route)
        audit_breaks(request, vehicle, route, warnings_of(plan, route, "break_missed"))
        _audit_cost(request, vehicle, route)
    late = [
        v["customer"] for r in plan["routes"] for v in r["locked"] + r["tentative"] if v["late"]
    ]
    warned = [w["customer"] for w in plan["warnings"] if w["code"] == "customer_late"]
    require(late == warned, "a late visit has no warning")
    costs = sum(route["cost"]["total"] for route in plan["routes"])
    require(math.isclose(plan["cost"]["total"], costs), "the costs do not add up")
    require(not plan["diagnostics"]["refusals"], "OR-Tools refused some routes")


def audit_relations(request: Json, routes: list[Json]) -> None:
    """Of routes in the order of their vehicles."""
    customers, holders = asked.customers_of(request), dict[tuple[str, object], object]()
    for vehicle in request["vehicles"]:
        for key in ("groups", "finished"):
            holders |= {(key, n): vehicle["id"] for n in vehicle.get("state", {}).get(key, [])}
    for vehicle, route in zip(request["vehicles"], routes, strict=True):
        done, name = set(), vehicle["id"]
        for entry in route["locked"] + route["tentative"]:
            customer = customers.get(entry["customer"], {})
            if "group" in customer:
                holder = holders.setdefault(("groups", asked.id_of(customer, "group")), name)
                require(holder == name, f"splits a group: {entry}")
            for first in map(str, customer.get("after", [])):
                is_here = holders.get(("finished", first), name) == name
                require(is_here and (first in done or first not in customers), f"too soon: {entry}")
            done.add(entry["kind"] == "visit" and entry["customer"])


def _audit_assignment(request: Json, vehicle: Json, route: Json) -> None:
    customers, usable = asked.customers_of(request), asked.usable_depots(request, vehicle)
    for entry in route["locked"] + route["tentative"]:
        if entry["kind"] == "depot":
            require(entry.get("depot") in usable, f"stops at another's depot: {entry}")
            continue
        customer = customers[entry["customer"]]
        require(set(customer.get("skills", [])) <= set(vehicle.get("skills", [])), "lacks a skill")
        require(customer.get("vehicle", vehicle["id"]) == vehicle["id"], "the wrong vehicle")
        is_carried = entry["customer"] in vehicle.get("state", {}).get("on_board", [])
        require(
            is_carried or asked.id_of(customer, "depot") in (None, *usable),
            f"serves another depot's order: {entry}",
        )
    planned = [*map(asked.as_planned, route["tentative"])]
    require(route["next_state"]["planned"] == planned, "does not hand on its tentative stops")


def _audit_pins(request: Json, vehicle: Json, route: Json, broken: list[Json]) -> int:
    """Each is followed, in order, or has a warning. It gives how many are followed."""
    state, customers = vehicle.get("state", {}), asked.customers_of(request)
    base = {"depot": asked.id_of(asked.base_of(request, vehicle))} if "depots" in request else None
    listed = (
        base if pin is None else pin for pin in state.get("planned", [])[: state.get("pinned", 0)]
    )
    pins = [pin for pin in listed if not isinstance(pin, str) or pin in customers]
    followed, left = len(pins) - len(broken), iter(pins)
    head = [*map(asked.as_planned, route["locked"] + route["tentative"])][:followed]
    require(len(head) == followed and all(stop in left for stop in head), f"ignores a pin: {head}")
    dropped = Counter(pin for pin in pins if isinstance(pin, str))
    dropped.subtract(stop for stop in head if isinstance(stop, str))
    require(
        +dropped == Counter(warning["customer"] for warning in broken if "customer" in warning),
        f"warns about the wrong pins: {broken}",
    )
    still_pinned = max(followed - len(route["locked"]), 0)
    require(route["next_state"].get("pinned", 0) == still_pinned, "does not hand on its pins")
    return followed


def _audit_limits(request: Json, vehicle: Json, route: Json) -> None:
    state, entries = vehicle.get("state", {}), route["locked"] + route["tentative"]
    if not entries:
        return
    is_due, serves = state.get("reload_due", False), [entry["kind"] != "depot" for entry in entries]
    away = state.get("served_since_depot", state.get("status") == "out" and not is_due)
    departs = min(leg["depart"] for leg in (entries[0], route["reposition"]) if leg)
    if state.get("status") == "out":
        departs = state.get("started_at", asked.shift_of(request, vehicle)[0])
    uses = {
        "reloads": (
            state.get("reloads_made", 0),
            reloads_in([away, *serves]) + (is_due and any(serves)),
        ),
        "max_stops": (state.get("stops_made", 0), sum(serves)),
        "max_distance": (state.get("distance_driven", 0), route["distance"]),
        "max_duration": (0, _day_ends(route) - departs),
        "max_driving": (state.get("seconds_driven", 0), driven(drives_of(route), route["breaks"])),
    }
    for limit, (so_far, more) in uses.items():
        most = {"reloads": 0} | vehicle
        require(
            not more or so_far + more <= most.get(limit, math.inf), f"passes its {limit}: {route}"
        )


def _day_ends(route: Json) -> float:
    return float(max([route["home"]["arrive"], *(rest["finish"] for rest in route["breaks"])]))


def reloads_in(serves: list[bool]) -> int:
    """From whether each stop is a customer's. The last return only unloads, and is none."""
    returns = sum(was and not now for was, now in pairwise(serves))
    return returns - (returns > 0 and not serves[-1])


def _audit_cost(request: Json, vehicle: Json, route: Json) -> None:
    prices, cost = request.get("costs", {}) | vehicle.get("costs", {}), dict(route["cost"])
    require(math.isclose(cost.pop("total"), sum(cost.values())), "the parts do not add up")
    if not (legs := drives_of(route)):
        require(not any(cost.values()), "a parked vehicle costs something")
        return
    per_km, is_out = _per_km(request, vehicle), vehicle.get("state", {}).get("status") == "out"
    seconds = _day_ends(route) - (math.ceil(request["now"]) if is_out else legs[0]["depart"])
    hours = {
        "per_hour": seconds,
        "per_driving_hour": driven(legs, route["breaks"]),
        "per_service_hour": sum(leg["finish"] - leg["start"] for leg in legs if "start" in leg),
    }
    expected = {
        "distance": per_km * route["distance"] / 1000 + tolls_of(request, vehicle, route),
        "vehicles": 0 if is_out else vehicle.get("fixed_cost", 50 * per_km),
        "hours": sum(prices.get(price, 0) * paid for price, paid in hours.items()) / 3600,
    }
    for part, amount in expected.items():
        require(math.isclose(cost[part], amount), f"{part} should cost {amount}: {cost}")


def _per_km(request: Json, vehicle: Json) -> float:
    def hourly(costs: Json) -> float:
        return float(costs.get("per_hour", 0) + costs.get("per_driving_hour", 0))

    def given(priced: Json) -> float | None:
        costs, general = priced.get("costs", {}), request.get("costs", {})
        minute = (hourly(costs) or hourly(general)) / 60
        return (general | costs).get("per_km", minute or None)  # type: ignore[no-any-return]

    if (price := given(vehicle)) is not None:
        return price
    others = [price for price in map(given, request["vehicles"]) if price is not None]
    paid = any(hourly(other.get("costs", {})) for other in request["vehicles"])
    return max(others) if others and (paid or max(others) < 100) else 1000
