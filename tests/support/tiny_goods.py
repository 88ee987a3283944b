"""Tiny requests with deliveries, shipments, reloads and limits, and brute force for them.

It tries every order of stops and every choice of what to load when, straight from the JSON.
"""

import math
import random
from bisect import bisect
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from hedgeroute.app.files.json_text import Json
from tests.support.conditions import EXACT

KINDS = ("deliveries", "reloads", "shipments", "on board", "limits", "open ends", "everything")

_CLOSES, _ORDERS, _CAPACITY, _AT_THE_DEPOT, _METRES_A_SECOND = 6000, 4, 10, 200, 10
_DEPOT = {"location": {"x": 0, "y": 0}, "window": [0, _CLOSES], "service": _AT_THE_DEPOT}


def tiny_request(kind: str, seed: int) -> Json:
    dice = random.Random(f"{kind} {seed}")

    def has(*kinds: str) -> bool:
        return kind in (*kinds, "everything")

    def site() -> Json:
        opens, place = dice.randrange(2000), {axis: dice.randint(-2500, 2500) for axis in "xy"}
        return {
            "location": place,
            "service": 120,
            "window": [opens, opens + dice.randint(900, 4000)],
        }

    customers = [{"id": f"c{n}", "demand": dice.randint(2, 7), **site()} for n in range(_ORDERS)]
    for customer in customers:
        if has("deliveries", "reloads", "on board") and dice.random() < 0.5:
            customer |= {"delivery": dice.randint(2, 7), "ready_at": dice.choice([0, 1200])}
            customer["demand"] *= dice.random() < 0.4
        elif has("shipments", "on board", "limits") and dice.random() < 0.6:
            customer["dropoff"] = site()
    fleet: list[Json] = [{"id": f"v{n}", "capacity": _CAPACITY, "fixed_cost": 3000} for n in (1, 2)]
    for vehicle in fleet:
        if has("reloads", "on board"):
            vehicle["reloads"] = dice.randint(0, 2)
        if has("limits"):
            limits = {"max_stops": 4, "max_distance": 11_000, "max_duration": 2200}
            vehicle |= dict(dice.sample(sorted(limits.items()), 1))
        if has("open ends"):
            vehicle |= {"speed_factor": dice.choice([0.5, 1, 2])}
            vehicle |= {"end": "anywhere"} if dice.random() < 0.6 else {}
    if has("on board"):
        carried = [customer for customer in customers if _goods(customer)][:1]
        load = sum(map(_goods, carried)) + dice.randint(0, 3)
        state = {"status": "out", "location": site()["location"], "load": load, "started_at": 0}
        fleet[0]["state"] = state | {"on_board": [customer["id"] for customer in carried]}
    travel = {"speed_kmh": 3.6 * _METRES_A_SECOND}
    return {
        "now": 0,
        "depot": _DEPOT,
        "vehicles": fleet,
        "customers": customers,
        "travel": travel,
        "uncertainty": EXACT,
    }


def _goods(customer: Json) -> Any:
    return customer["demand"] if "dropoff" in customer else customer.get("delivery", 0)


class _SoFar(NamedTuple):
    sites: tuple[Json, ...]
    served: frozenset[str]
    on_board: frozenset[str]
    pickups: int
    away: bool
    reloads: int


def least_cost(request: Json) -> float:
    """Of serving everyone with its two vehicles, in metres. Infinite if that cannot be done."""
    first, second = (_Van(request, vehicle).costs() for vehicle in request["vehicles"])
    everyone = frozenset(customer["id"] for customer in request["customers"])
    return min(cost + second.get(everyone - served, math.inf) for served, cost in first.items())


class _Van:
    def __init__(self, request: Json, vehicle: Json) -> None:
        self._vehicle, self._state = vehicle, vehicle.get("state", {})
        states = (own.get("state", {}) for own in request["vehicles"] if own is not vehicle)
        elsewhere = {name for state in states for name in state.get("on_board", [])}
        self._orders = {c["id"]: c for c in request["customers"] if c["id"] not in elsewhere}

    def costs(self) -> dict[frozenset[str], float]:
        """The cheapest legal route for each set of customers."""
        on_board = frozenset(self._state.get("on_board", []))
        pickups = self._state.get("load", 0) - self._weight(on_board)
        best: dict[frozenset[str], float] = {}
        to_extend = [_SoFar((), frozenset(), on_board, pickups, bool(self._state), 0)]
        while to_extend:
            route = to_extend.pop()
            if route.on_board <= on_board:
                best[route.served] = min(best.get(route.served, math.inf), self._cost(route))
            to_extend += filter(self._is_possible, self._one_stop_on(route))
        return best

    def _weight(self, names: frozenset[str]) -> Any:
        return sum(_goods(self._orders[name]) for name in names)

    def _one_stop_on(self, route: _SoFar) -> Iterator[_SoFar]:
        left = [own for name, own in self._orders.items() if name not in route.served]
        for order in left:
            name, went = order["id"], route._replace(away=True)
            if name in route.on_board or not _goods(order):
                yield went._replace(
                    sites=(*route.sites, order.get("dropoff", order)),
                    served=route.served | {name},
                    on_board=route.on_board - {name},
                    pickups=route.pickups + ("dropoff" not in order) * order["demand"],
                )
            elif "dropoff" in order:
                yield went._replace(sites=(*route.sites, order), on_board=route.on_board | {name})
        waiting = [own for own in left if own.get("delivery") and own["id"] not in route.on_board]
        for count in range(len(waiting) + 1) if route.away or not route.sites else ():
            for takes in combinations(waiting, count):
                ready = max((own["ready_at"] for own in takes), default=0)
                yield _SoFar(
                    sites=(*route.sites, _DEPOT | {"window": [ready, _CLOSES]}),
                    served=route.served,
                    on_board=route.on_board | {own["id"] for own in takes},
                    pickups=0,
                    away=False,
                    reloads=route.reloads + route.away,
                )

    def _is_possible(self, route: _SoFar) -> bool:
        stops = sum(site["location"] != _DEPOT["location"] for site in route.sites)
        return bool(
            route.pickups + self._weight(route.on_board) <= _CAPACITY
            and route.reloads <= self._vehicle.get("reloads", 0)
            and stops <= self._vehicle.get("max_stops", math.inf)
            and self._finish(route.sites, 0) <= _CLOSES
        )

    def _lengths(self, sites: tuple[Json, ...]) -> list[float]:
        places = [self._state.get("location", _DEPOT["location"]), *(s["location"] for s in sites)]
        return [math.dist(a.values(), b.values()) for a, b in pairwise(places)]

    def _finish(self, sites: tuple[Json, ...], leaves: int) -> float:
        clock: float = leaves
        for site, length in zip(sites, self._lengths(sites), strict=True):
            drive = math.ceil(
                math.ceil(length / _METRES_A_SECOND) / self._vehicle.get("speed_factor", 1)
            )
            clock = max(clock + drive, site["window"][0])
            clock = clock + site["service"] if clock <= site["window"][1] else math.inf
        return clock

    def _cost(self, route: _SoFar) -> float:
        vehicle, is_out = self._vehicle, bool(self._state)
        sites = route.sites if "end" in vehicle else (*route.sites, _DEPOT | {"service": 0})
        metres = sum(map(round, self._lengths(sites)))
        if not route.sites:
            return metres * is_out
        is_late = lambda leaves: self._finish(sites, leaves) > _CLOSES  # noqa: E731
        last_departure = bisect(range(1 if is_out else _CLOSES), False, key=is_late) - 1
        if last_departure < 0 or metres > vehicle.get("max_distance", math.inf):
            return math.inf
        duration = self._finish(sites, last_departure) - last_departure
        too_long = duration > vehicle.get("max_duration", math.inf)
        return math.inf if too_long else metres + (not is_out) * vehicle["fixed_cost"]
