"""Requests of four orders and two vehicles, which brute force can solve."""

import copy
import random

from hedgeroute.app.files.json_text import Json
from tests.support.asked import goods_of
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
        carried = [customer for customer in customers if goods_of(customer)][:1]
        load = sum(map(goods_of, carried)) + dice.randint(0, 3)
        state = {"status": "out", "location": site()["location"], "load": load, "started_at": 0}
        fleet[0]["state"] = state | {"on_board": [customer["id"] for customer in carried]}
    # Not with reloads: the search adds no depot stop between a shipment's two, just for its pickup.
    for customer in customers if kind in ("shipments", "limits") else ():
        customer.get("dropoff", {})["demand"] = dice.choice([0, 0, 3, 8])
    travel = {"speed_kmh": 3.6 * _METRES_A_SECOND}
    return {
        "now": 0,
        "depot": _DEPOT,
        "vehicles": fleet,
        "customers": customers,
        "travel": travel,
        "uncertainty": EXACT,
    }


def tiny_with_every_rule(seed: int) -> Json:
    """Each rule is in about half of them. Nothing may be late."""
    request, dice = copy.deepcopy(tiny_request("everything", seed)), random.Random(f"rules {seed}")
    customers, fleet = request["customers"], request["vehicles"]

    def maybe() -> bool:
        return dice.random() < 0.5

    if maybe():
        del fleet[0]["state"]
    if dice.random() < 0.7:
        _add_depot(request, dice)
    sites = [site for order in customers for site in (order, order.get("dropoff")) if site]
    for site in sites if maybe() else ():
        site["setup"] = dice.choice([0, 200, 500])
        site["location"] = dice.choice([site, sites[0]])["location"]
    for site in (site for site in sites if dice.random() < 0.3):
        first, second = dice.randrange(1500), dice.randrange(2500, 4500)
        site["windows"] = [[first, first + dice.randint(100, 900)], [second, second + 600]]
        del site["window"]
    for vehicle in fleet:
        opens = sorted(dice.sample(range(300, 5000, 1200), dice.choice([0, 0, 1, 2])))
        vehicle["breaks"] = [
            {"id": f"b{at}", "window": [at, at + dice.choice([100, 700])], "duration": 400}
            for at in opens
        ]
        vehicle |= {"max_duration": dice.randint(900, 3500)} if dice.random() < 0.3 else {}
    if maybe():
        begins, factor = dice.randrange(2500), dice.choice([1.25, 2, 3])
        request["travel"]["slowdown"] = [{"between": [begins, begins + 1800], "factor": factor}]
    if maybe():
        dice.choice(customers)["skills"] = dice.choice(fleet)["skills"] = ["cold"]
    return request | {"max_late": 0, "max_overtime": 0}


def _add_depot(request: Json, dice: random.Random) -> None:
    place = {axis: dice.randint(-2500, 2500) for axis in "xy"}
    hours = dice.choice([[0, _CLOSES], [0, 2500], [1500, _CLOSES]])
    second = {"id": "b", "location": place, "window": hours, "service": 100}
    request["depots"] = [request.pop("depot") | {"id": "a"}, second]
    for vehicle in request["vehicles"]:
        vehicle |= {"depot": dice.choice("ab"), "shift": [0, _CLOSES]}
        vehicle |= {"depots": ["a", "b"]} if dice.random() < 0.7 else {}
    for customer in request["customers"]:
        customer |= {"depot": dice.choice("ab")} if dice.random() < 0.5 else {}
