"""Checking a response against its request from the outside, as an integrator would.

It reads only the JSON, with times as numbers, so it also covers the translation of units.
"""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from hedgeroute.app.files.json_text import Json

_SLACK = 1e-6
_GRACE = 3600


class Foul(AssertionError):
    """The plan breaks the request's rules."""


def _require(holds: object, what: str) -> None:
    if not holds:
        raise Foul(what)


def audit_coverage(request: Json, plan: Json) -> None:
    entries = [v for route in plan["routes"] for v in route["locked"] + route["tentative"]]
    visits = [entry for entry in entries if entry["kind"] == "visit"]
    answered = Counter(entry["customer"] for entry in visits + plan["unserved"])
    _require(
        answered == Counter(_id(c) for c in request.get("customers", [])), "a customer is lost"
    )
    named = [route["vehicle"] for route in plan["routes"]]
    _require(named == [_id(vehicle) for vehicle in request["vehicles"]], "not one route a vehicle")


def audit(request: Json, plan: Json) -> None:
    audit_coverage(request, plan)
    for vehicle, route in zip(request["vehicles"], plan["routes"], strict=True):
        _audit_loads(request, vehicle, route)
        _audit_stops(request, vehicle, route)
        _audit_limits(request, vehicle, route)
        _audit_times(request, vehicle, route)
        _audit_cost(request, vehicle, route)
    late = [
        v["customer"] for r in plan["routes"] for v in r["locked"] + r["tentative"] if v["late"]
    ]
    warned = [w["customer"] for w in plan["warnings"] if w["code"] == "customer_late"]
    _require(late == warned, "a late visit has no warning")
    costs = sum(route["cost"]["total"] for route in plan["routes"])
    _require(math.isclose(plan["cost"]["total"], costs), "the costs do not add up")


def _audit_cost(request: Json, vehicle: Json, route: Json) -> None:
    prices, cost = request.get("costs", {}) | vehicle.get("costs", {}), dict(route["cost"])
    _require(math.isclose(cost.pop("total"), sum(cost.values())), "the parts do not add up")
    legs = [*route["locked"], route["reposition"], *route["tentative"], route["home"]]
    if not (legs := [leg for leg in legs if leg]):
        _require(not any(cost.values()), "a parked vehicle costs something")
        return
    per_km, is_out = _per_km(request, vehicle), vehicle.get("state", {}).get("status") == "out"
    seconds = legs[-1]["arrive"] - (math.ceil(request["now"]) if is_out else legs[0]["depart"])
    expected = {
        "distance": per_km * route["distance"] / 1000,
        "vehicles": 0 if is_out else vehicle.get("fixed_cost", 50 * per_km),
        "hours": prices.get("per_hour", 0) * seconds / 3600,
    }
    for part, amount in expected.items():
        _require(math.isclose(cost[part], amount), f"{part} should cost {amount}: {cost}")


def _per_km(request: Json, vehicle: Json) -> float:
    def given(own: Json) -> float | None:
        costs, general = own.get("costs", {}), request.get("costs", {})
        minute = (costs.get("per_hour") or general.get("per_hour", 0)) / 60
        return (general | costs).get("per_km", minute or None)  # type: ignore[no-any-return]

    if (price := given(vehicle)) is not None:
        return price
    others = [price for price in map(given, request["vehicles"]) if price is not None]
    paid = any(other.get("costs", {}).get("per_hour") for other in request["vehicles"])
    return max(others) if others and (paid or max(others) < 100) else 1000


def _is_owed(request: Json, vehicle: Json, name: str | None) -> bool:
    promised = _customers(request).get(name or "", {}).get("promised")
    return bool(promised) or name in vehicle.get("state", {}).get("on_board", [])


def _id(item: Json) -> str:
    return str(int(item["id"]) if isinstance(item["id"], float) else item["id"])


def _amounts(load: float | Json) -> Counter[str]:
    return Counter(load if isinstance(load, dict) else {"": load})


def total(loads: Iterable[float | Json]) -> Any:
    """As a request would write it."""
    amounts = sum(map(_amounts, loads), Counter[str]())
    return dict(amounts) if amounts.keys() - {""} else amounts[""]


def _customers(request: Json) -> dict[str, Json]:
    return {_id(customer): customer for customer in request.get("customers", [])}


def _site(request: Json, entry: Json) -> Json:
    if entry["kind"] == "depot":
        return dict(request["depot"], max_late=0)
    customer = _customers(request)[entry["customer"]]
    if entry["kind"] == "collect" or not customer.get("dropoff"):
        return customer
    return customer["dropoff"] | {k: v for k, v in customer.items() if k == "max_late"}  # type: ignore[no-any-return]


def _goods(customer: Json) -> Any:
    return customer.get("demand" if customer.get("dropoff") else "delivery", 0)


def _audit_loads(request: Json, vehicle: Json, route: Json) -> None:
    customers, state, capacity = (
        _customers(request),
        vehicle.get("state", {}),
        _amounts(vehicle["capacity"]),
    )
    carried = {name for v in request["vehicles"] for name in v.get("state", {}).get("on_board", [])}
    goods = {name: _goods(customers[name]) for name in state.get("on_board", [])}
    pickups = _amounts(state.get("load", 0)) - _amounts(total(goods.values()))
    on_board = [set(goods)]
    for entry in route["locked"] + route["tentative"]:
        customer, gained = customers.get(entry["customer"], {}), Counter[str]()
        for name in [entry["customer"]] if entry["kind"] == "collect" else entry.get("takes", []):
            _require(name not in carried, f"takes what is already on board: {entry}")
            _require(
                entry["kind"] == "collect"
                or customers[name].get("ready_at", -math.inf) <= entry["start"],
                "not ready",
            )
            goods[name] = _goods(customers[name])
            gained += _amounts(goods[name])
        if entry["kind"] == "depot":
            _require(entry["takes"] or total([pickups]), f"does nothing at the depot: {entry}")
            pickups.clear()
        elif entry["kind"] == "visit":
            if customer.get("dropoff") or total([_goods(customer)]):
                _require(
                    goods.pop(entry["customer"], None) is not None, f"lacks the goods: {entry}"
                )
            gained = _amounts(0 if customer.get("dropoff") else customer.get("demand", 0))
            pickups += gained
        load, shown = pickups + _amounts(total(goods.values())), _amounts(entry["load"])
        _require(
            all(abs(load[n] - shown[n]) <= _SLACK for n in load | shown), f"carries {load}: {entry}"
        )
        _require(all(load[n] <= capacity[n] + _SLACK for n in +gained), f"overloaded: {entry}")
        on_board.append(set(goods))
    _require(on_board[-1] <= on_board[0], "brings goods home")
    _require(set(route["next_state"]["on_board"]) == on_board[len(route["locked"])], "loses goods")


def _audit_limits(request: Json, vehicle: Json, route: Json) -> None:
    state, entries = vehicle.get("state", {}), route["locked"] + route["tentative"]
    if not entries:
        return
    away = [state.get("served_since_depot", state.get("status") == "out")]
    away += [entry["kind"] != "depot" for entry in entries]
    departs = min(leg["depart"] for leg in (entries[0], route["reposition"]) if leg)
    if state.get("status") == "out":
        departs = state.get("started_at", vehicle.get("shift", request["depot"]["window"])[0])
    uses = {
        "reloads": (state.get("reloads_made", 0), sum(a and not b for a, b in pairwise(away))),
        "max_stops": (state.get("stops_made", 0), sum(away[1:])),
        "max_distance": (state.get("distance_driven", 0), route["distance"]),
        "max_duration": (0, route["home"]["arrive"] - departs),
    }
    for limit, (so_far, more) in uses.items():
        most = {"reloads": 0} | vehicle
        _require(
            not more or so_far + more <= most.get(limit, math.inf), f"passes its {limit}: {route}"
        )


def _audit_stops(request: Json, vehicle: Json, route: Json) -> None:
    for visit in route["locked"] + route["tentative"]:
        customer, site = _customers(request).get(visit["customer"], {}), _site(request, visit)
        _require(set(customer.get("skills", [])) <= set(vehicle.get("skills", [])), "lacks a skill")
        _require(customer.get("vehicle", vehicle["id"]) == vehicle["id"], "the wrong vehicle")
        windows = site.get("windows") or [site.get("window", request["depot"]["window"])]
        late = min(
            (max(visit["start"] - b, 0) for a, b in windows if a <= visit["start"]),
            default=math.inf,
        )
        grace = _GRACE * _is_owed(request, vehicle, visit["customer"])
        _require(
            late <= ({"max_late": grace} | request | site)["max_late"],
            f"misses the window: {visit}",
        )
        _require(visit["late"] == math.ceil(late), f"is not {late} s late: {visit}")
        _require(0 <= visit["on_time"] <= 1, f"has no chance of that size: {visit}")
        _require(visit["finish"] - visit["start"] >= site.get("service", 0), "rushed service")


def _audit_times(request: Json, vehicle: Json, route: Json) -> None:
    depot, state = request["depot"], vehicle.get("state", {})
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
        there = leg.get("location") or _site(request, leg)["location"]
        there = here if there == "anywhere" else there
        seconds = 0 if leg.get("location") == "anywhere" else _seconds(request, here, there)
        early = leg["depart"] < request["now"] + request.get("interval", 1800)
        _require(early == leg.get("locked", leg in committed), f"wrongly locked: {leg}")
        _require(
            free <= leg["depart"] and leg["arrive"] <= leg.get("start", math.inf), f"early: {leg}"
        )
        _require(
            _covered(request, leg) >= seconds / vehicle.get("speed_factor", 1) - _SLACK,
            f"fast: {leg}",
        )
        here, free = there, leg.get("finish", leg["arrive"])
        busy += [(leg["depart"], leg["arrive"]), (leg.get("start", free), free)]
    grace = _GRACE * any(_is_owed(request, vehicle, leg.get("customer")) for leg in legs)
    last = closes + vehicle.get("max_overtime", request.get("max_overtime", grace))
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
