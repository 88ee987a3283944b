"""Checking a response against its request from the outside, as an integrator would.

It reads only the JSON, with times as numbers, so it also covers the translation of units.
"""

import math
from collections import Counter

from hedgeroute.app.files.json_text import Json

_SLACK = 1e-6


class Foul(AssertionError):
    """The plan breaks the request's rules."""


def _require(holds: object, what: str) -> None:
    if not holds:
        raise Foul(what)


def audit_coverage(request: Json, plan: Json) -> None:
    entries = [v for route in plan["routes"] for v in route["locked"] + route["tentative"]]
    answered = Counter(entry["customer"] for entry in entries + plan["unserved"])
    _require(
        answered == Counter(_id(c) for c in request.get("customers", [])), "a customer is lost"
    )
    named = [route["vehicle"] for route in plan["routes"]]
    _require(named == [_id(vehicle) for vehicle in request["vehicles"]], "not one route a vehicle")


def audit(request: Json, plan: Json) -> None:
    audit_coverage(request, plan)
    for vehicle, route in zip(request["vehicles"], plan["routes"], strict=True):
        _audit_loads(request, vehicle, route)
        _audit_times(request, vehicle, route)
        _audit_cost(request, vehicle, route)
    late = [
        v["customer"] for r in plan["routes"] for v in r["locked"] + r["tentative"] if v["late"]
    ]
    warned = [w["customer"] for w in plan["warnings"] if w["code"] == "customer_late"]
    _require(late == warned, "a late visit has no warning")
    total = sum(route["cost"]["total"] for route in plan["routes"])
    _require(math.isclose(plan["cost"]["total"], total), "the costs do not add up")


def _audit_cost(request: Json, vehicle: Json, route: Json) -> None:
    prices, cost = request.get("costs", {}) | vehicle.get("costs", {}), dict(route["cost"])
    _require(math.isclose(cost.pop("total"), sum(cost.values())), "the parts do not add up")
    legs = [*route["locked"], route["reposition"], *route["tentative"], route["home"]]
    if not (legs := [leg for leg in legs if leg]):
        _require(not any(cost.values()), "a parked vehicle costs something")
        return
    per_km, is_out = prices.get("per_km", 1000), vehicle.get("state", {}).get("status") == "out"
    seconds = legs[-1]["arrive"] - (math.ceil(request["now"]) if is_out else legs[0]["depart"])
    expected = {
        "distance": per_km * route["distance"] / 1000,
        "vehicles": 0 if is_out else vehicle.get("fixed_cost", 50 * per_km),
        "hours": prices.get("per_hour", 0) * seconds / 3600,
    }
    for part, amount in expected.items():
        _require(math.isclose(cost[part], amount), f"{part} should cost {amount}: {cost}")


def _id(item: Json) -> str:
    return str(int(item["id"]) if isinstance(item["id"], float) else item["id"])


def _amounts(load: float | Json) -> Counter[str]:
    return Counter(load if isinstance(load, dict) else {"": load})


def _audit_loads(request: Json, vehicle: Json, route: Json) -> None:
    customers = {_id(customer): customer for customer in request.get("customers", [])}
    load, capacity = (
        _amounts(vehicle.get("state", {}).get("load", 0)),
        _amounts(vehicle["capacity"]),
    )
    for visit in route["locked"] + route["tentative"]:
        customer = customers[visit["customer"]]
        load += _amounts(customer.get("demand", 0))
        _require(
            all(load[name] <= capacity[name] + _SLACK for name in load), f"overloaded: {visit}"
        )
        _require(set(customer.get("skills", [])) <= set(vehicle.get("skills", [])), "lacks a skill")
        _require(customer.get("vehicle", vehicle["id"]) == vehicle["id"], "the wrong vehicle")
        windows = customer.get("windows") or [customer.get("window", request["depot"]["window"])]
        late = min(
            (max(visit["start"] - b, 0) for a, b in windows if a <= visit["start"]),
            default=math.inf,
        )
        _require(
            late <= customer.get("max_late", request.get("max_late", 0)),
            f"misses the window: {visit}",
        )
        _require(visit["late"] == math.ceil(late), f"is not {late} s late: {visit}")
        _require(0 <= visit["on_time"] <= 1, f"has no chance of that size: {visit}")
        _require(visit["finish"] - visit["start"] >= customer.get("service", 0), "rushed service")


def _audit_times(request: Json, vehicle: Json, route: Json) -> None:
    depot, state = request["depot"], vehicle.get("state", {})
    places = {_id(customer): customer["location"] for customer in request.get("customers", [])}
    committed = route["locked"] + ([route["reposition"]] if route["reposition"] else [])
    home = (
        [route["home"] | {"location": vehicle.get("end", depot["location"])}]
        if route["home"]
        else []
    )
    legs, (opens, closes) = (
        committed + route["tentative"] + home,
        vehicle.get("shift", depot["window"]),
    )
    here = state.get("location", vehicle.get("start", depot["location"]))
    free, busy = max(request["now"], opens, state.get("available_at", opens)), []
    for leg in legs:
        there = leg.get("location") or places[leg["customer"]]
        early = leg["depart"] < request["now"] + request.get("interval", 1800)
        _require(early == leg.get("locked", leg in committed), f"wrongly locked: {leg}")
        _require(
            free <= leg["depart"] and leg["arrive"] <= leg.get("start", math.inf), f"early: {leg}"
        )
        _require(_covered(request, leg) >= _seconds(request, here, there) - _SLACK, f"fast: {leg}")
        here, free = there, leg.get("finish", leg["arrive"])
        busy += [(leg["depart"], leg["arrive"]), (leg.get("start", free), free)]
    last = closes + vehicle.get("max_overtime", request.get("max_overtime", 0))
    _require(len(legs) == len(home) or (home and free <= last), "not home in time")
    _require(not home or home[0]["late"] == math.ceil(max(free - closes, 0)), "hides its overtime")
    pauses = {pause["id"]: pause for pause in vehicle.get("breaks", [])}
    for rest in route["breaks"]:
        (earliest, latest), length = pauses[rest["id"]]["window"], pauses[rest["id"]]["duration"]
        _require(earliest <= rest["start"] <= latest, f"misses its break: {rest}")
        _require(all(b <= rest["start"] or a >= rest["start"] + length for a, b in busy), "no rest")


def _covered(request: Json, leg: Json) -> float:
    """Seconds of free-flowing traffic that the leg is worth."""
    covered: float = leg["arrive"] - leg["depart"]
    for span in request.get("travel", {}).get("slowdown", []):
        inside = min(span["between"][1], leg["arrive"]) - max(span["between"][0], leg["depart"])
        covered -= max(inside, 0) * (1 - 1 / span["factor"])
    return covered


def _seconds(request: Json, here: Json, there: Json) -> float:
    travel = request.get("travel", {})
    if "matrix" in travel:
        seconds = travel["matrix"]["durations"][here["index"]][there["index"]]
        return math.inf if seconds is None else float(seconds)
    if "x" not in here:
        return 0  # degrees and roads have tests of their own
    return (
        math.hypot(here["x"] - there["x"], here["y"] - there["y"])
        * 3.6
        / float(travel.get("speed_kmh", 30))
    )
