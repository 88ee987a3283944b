"""Adding relations, flexible breaks, profiles, types and prices of time to a random request."""

import copy

from hedgeroute.app.files.json_text import Json
from tests.support.random_requests import Dice


def with_more_rules(request: Json, seed: int) -> Json:
    """Each is in about half of them."""
    request, dice = copy.deepcopy(request), Dice(f"more rules {seed}")
    for add in (_add_relations, _add_breaks, _add_profiles, _add_types, _add_prices):
        if dice.random() < 0.55:
            add(request, dice)
    return request | dice.some(priorities="summed")


def _add_relations(request: Json, dice: Dice) -> None:
    customers = dice.sample(request["customers"], len(request["customers"]))
    for rank, customer in enumerate(customers):
        earlier = ["gone", *(other["id"] for other in customers[:rank])]
        after = dice.sample(earlier, min(dice.randint(1, 2), len(earlier)))
        customer |= dice.some(group=dice.choice(["g", "h"]), after=after)
    for vehicle in request["vehicles"][:1]:
        if vehicle.get("state", {}).get("status") == "out":
            vehicle["state"] |= dice.some(groups=["g"], finished=["gone"])


def _add_breaks(request: Json, dice: Dice) -> None:
    for vehicle in request["vehicles"]:
        breaks = vehicle.setdefault("breaks", [])
        for pause in breaks:
            pause |= dice.some(mid_drive=True)
            if dice.random() < 0.4:
                pause |= dice.some(required=True, max_load=dice.choice([0, vehicle["capacity"]]))
            if dice.random() < 0.3:
                pause["windows"] = [pause.pop("window"), dice.span()]
        for number in range(dice.choice([0, 1, 1, 2, 3])):
            limit = dice.choice(
                [
                    {"after_work": dice.randint(900, 4000)},
                    {"after_driving": dice.randint(300, 1500)},
                ]
            )
            breaks.append({"id": f"r{number}", "duration": dice.choice([0, 200, 600]), **limit})
            breaks[-1] |= {"mid_drive": False} if dice.random() < 0.25 else {}
        if vehicle.get("state", {}).get("status") == "out":
            vehicle["state"] |= dice.some(driven_since_break=400, working_since=-200)


def _add_profiles(request: Json, dice: Dice) -> None:
    travel = request["travel"]
    size = len(travel["matrix"]["durations"]) if "matrix" in travel else 0
    for name in ("bike", "truck"):
        own = {"matrix": dice.matrix(size)} if size else {"speed_kmh": dice.choice([18, 45])}
        own |= dice.some(slowdown=[{"between": dice.span(), "factor": dice.uniform(1, 3)}])
        travel.setdefault("profiles", {})[name] = own
    for vehicle in request["vehicles"]:
        vehicle |= {"profile": dice.choice(["bike", "truck"])} if dice.random() < 0.7 else {}


def _add_types(request: Json, dice: Dice) -> None:
    for vehicle in request["vehicles"]:
        vehicle |= {"type": dice.choice("ab")} if dice.random() < 0.8 else {}
    for order in request["customers"]:
        for site in filter(None, (order, order.get("dropoff"))):
            site |= dice.some(
                setup_per_type={dice.choice("ab"): dice.choice([0, 250])},
                service_per_type={dice.choice("abc"): dice.choice([0, 30.5, 700])},
            )


def _add_prices(request: Json, dice: Dice) -> None:
    for vehicle in request["vehicles"]:
        prices = dice.some(per_driving_hour=40_000, per_service_hour=25_000, per_km=0)
        vehicle["costs"] = vehicle.get("costs", {}) | prices
        vehicle |= dice.some(max_driving=dice.randint(600, 3500))
    for travel in (request["travel"], *request["travel"].get("profiles", {}).values()):
        if matrix := travel.get("matrix"):
            rows = matrix["durations"]
            matrix |= dice.some(tolls=[[dice.uniform(0, 5000) for _ in row] for row in rows])
