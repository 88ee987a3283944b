"""The audit of a route's drives and stays."""

import math
from itertools import pairwise, product

from hedgeroute.app.files.json_text import Json
from tests.support import asked
from tests.support.audit_breaks import at_the_wheel
from tests.support.fouls import SLACK, require

_GRACE = 3600


def _site(request: Json, entry: Json) -> Json:
    if entry["kind"] == "depot":
        return dict(asked.depots_of(request)[entry.get("depot")], max_late=0)
    customer = asked.customers_of(request)[entry["customer"]]
    if entry["kind"] == "collect" or not customer.get("dropoff"):
        return customer
    return dict(customer["dropoff"], **{k: v for k, v in customer.items() if k == "max_late"})


def _legs(request: Json, vehicle: Json, route: Json) -> list[Json]:
    """In order, each with where it leads and whether it is locked."""
    fixed = [*route["locked"], *filter(None, [route["reposition"]])]
    legs = [leg | {"locked": True} for leg in fixed]
    legs += [leg | {"locked": False} for leg in route["tentative"]]
    legs += [route["home"] | {"location": asked.end_of(request, vehicle)}] if route["home"] else []
    return [
        leg | {"location": leg.get("location") or _site(request, leg)["location"]} for leg in legs
    ]


def _is_owed(request: Json, vehicle: Json, entry: Json) -> bool:
    """At a depot, the pickups that it had at the start are."""
    state, name = vehicle.get("state", {}), entry.get("customer")
    if entry.get("kind") == "depot":
        return bool(state.get("load") or state.get("bound_for"))
    promised = asked.customers_of(request).get(name or "", {}).get("promised")
    return bool(promised) or name in state.get("on_board", [])


def audit_stays(request: Json, vehicle: Json, route: Json) -> None:
    state = vehicle.get("state", {})
    door = handed_on = asked.start_of(request, vehicle) if state.get("at_door") else None
    for leg in _legs(request, vehicle, route):
        if "kind" in leg:
            _audit_stay(request, vehicle, leg, asked.is_same_place(door, leg["location"]))
        door = leg["location"] if leg.get("customer") else None
        handed_on = door if leg["locked"] else handed_on
    require(route["next_state"].get("at_door", False) == bool(handed_on), "is wrong about the door")


def _audit_stay(request: Json, vehicle: Json, visit: Json, is_at_door: bool) -> None:
    site, start = _site(request, visit), visit["start"]
    windows = asked.windows_of(request, site)
    late = min((max(start - b, 0) for a, b in windows if a <= start), default=math.inf)
    most = ({"max_late": _GRACE * _is_owed(request, vehicle, visit)} | request | site)["max_late"]
    require(late <= most, f"misses the window: {visit}")
    require(visit["late"] == math.ceil(late), f"is not {late} s late: {visit}")
    require(0 <= visit["on_time"] <= 1, f"has no chance of that size: {visit}")
    setup, service = (
        math.ceil(site.get(f"{part}_per_type", {}).get(vehicle.get("type"), site.get(part, 0)))
        for part in ("setup", "service")
    )
    stay = service + (not is_at_door) * setup
    require(visit["finish"] - start == stay, f"should stay for {stay} s: {visit}")


def audit_times(request: Json, vehicle: Json, route: Json) -> None:
    legs, (opens, closes) = _legs(request, vehicle, route), asked.shift_of(request, vehicle)
    here, drives, travel = asked.start_of(request, vehicle), [], asked.travel_of(request, vehicle)
    free = max(request["now"], opens, vehicle.get("state", {}).get("available_at", opens))
    for leg in legs:
        drives.append(asked.drive(travel, here, leg["location"]) or (math.nan, 0))
        early = leg["depart"] < request["now"] + request.get("interval", 1800)
        require(early == leg["locked"], f"wrongly locked: {leg}")
        require(
            free <= leg["depart"] and leg["arrive"] <= leg.get("start", math.inf), f"early: {leg}"
        )
        seconds = drives[-1][1] / vehicle.get("speed_factor", 1)
        require(
            _covered(travel, at_the_wheel(leg, route["breaks"])) >= seconds - SLACK, f"fast: {leg}"
        )
        here, free = leg["location"], leg.get("finish", leg["arrive"])
    metres = sum(metres for metres, _ in drives)
    require(
        math.isnan(metres) or abs(metres - route["distance"]) <= len(legs), f"drives {metres} m"
    )
    grace = _GRACE * any(_is_owed(request, vehicle, leg) for leg in legs)
    last = closes + vehicle.get("max_overtime", request.get("max_overtime", grace))
    home, free = route["home"], max([free, *(rest["finish"] for rest in route["breaks"])])
    require(len(legs) == bool(home) or (home and free <= last), "not home in time")
    require(not home or home["late"] == math.ceil(max(free - closes, 0)), "hides its overtime")


def _covered(travel: Json, parts: list[tuple[float, float]]) -> float:
    """Seconds of free-flowing traffic that these parts of a drive are worth."""
    covered = sum(ends - begins for begins, ends in parts)
    for span, (begins, ends) in product(travel.get("slowdown", []), parts):
        inside = min(span["between"][1], ends) - max(span["between"][0], begins)
        covered -= max(inside, 0) * (1 - 1 / span["factor"])
    return covered


def tolls_of(request: Json, vehicle: Json, route: Json) -> float:
    tolls = asked.travel_of(request, vehicle).get("matrix", {}).get("tolls")
    places = [
        asked.start_of(request, vehicle),
        *(leg["location"] for leg in _legs(request, vehicle, route)),
    ]
    legs = (pair for pair in pairwise(places) if tolls and "anywhere" not in pair)
    return sum(tolls[here["index"]][there["index"]] for here, there in legs)
