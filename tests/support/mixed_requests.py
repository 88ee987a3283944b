"""Random requests that add depots, set-up, slots, balance, pins and given routes to the rest.

Those with an odd seed have `with_more_rules` too.
"""

import copy
from typing import Any

from hedgeroute.app.files.json_text import Json
from tests.support import asked
from tests.support.more_rules import with_more_rules
from tests.support.random_requests import CLOSES, Dice, at_midday, random_request, with_values


def morning_request(seed: int) -> Json:
    """Nobody has set off. Three in four have `depots`, and most have set-up."""
    return _maybe_more(_morning_request(seed), seed)


def _maybe_more(request: Json, seed: int) -> Json:
    return with_more_rules(request, seed) if seed % 2 else request


def _morning_request(seed: int) -> Json:
    request, dice = random_request(seed), Dice(f"morning {seed}")
    request = with_values(request, seed) if dice.random() < 0.2 else request
    if dice.random() < 0.7:
        _add_setup(request, dice)
    if dice.random() < 0.75:
        _add_depots(request, dice)
    _add_promises(request, Dice(f"promises {seed}"))
    return request


def mixed_request(seed: int) -> Json:
    """The same, maybe with a vehicle that is out, with promises, and with pins."""
    request, dice = _morning_request(seed), Dice(f"mixed {seed}")
    if dice.random() < 0.5:
        request = copy.deepcopy(at_midday(request, seed))
        _add_to_state(request, request["vehicles"][0], dice)
    for customer in request["customers"] if dice.random() < 0.3 else ():
        customer |= dice.some(promised=True)
    if dice.random() < 0.4:
        for vehicle, route in zip(request["vehicles"], random_routes(request, seed), strict=True):
            pins = {"planned": route["stops"], "pinned": dice.randint(0, len(route["stops"]))}
            vehicle["state"] = vehicle.get("state", {"on_board": []}) | pins
    return _maybe_more(request, seed)


def random_routes(request: Json, seed: int) -> list[Json]:
    """A few orders for each vehicle, mostly with the stops that they need, and a few more."""
    dice, routes = Dice(f"routes {seed}"), []
    left = dice.sample(request["customers"], len(request["customers"]))
    carried = {n for v in request["vehicles"] for n in v.get("state", {}).get("on_board", [])}
    for vehicle in request["vehicles"]:
        usable, stops = asked.usable_depots(request, vehicle), list[Any]()

        def depot_stop(name: str | None, usable: list[str | None] = usable) -> Json | None:
            name = name or dice.choice([*usable * 9, *asked.depots_of(request)])
            return {"depot": name} if name else None

        for order in (left.pop() for _ in range(min(dice.randint(0, 3), len(left)))):
            needs = order["id"] not in carried and dice.random() < 0.9
            if needs and "dropoff" in order:
                stops.insert(dice.randint(0, len(stops)), order["id"])
            elif needs and "delivery" in order:
                stops.insert(dice.choice([0, len(stops)]), depot_stop(order.get("depot")))
            stops.append(order["id"])
            if dice.random() < 0.2:
                stops.append(depot_stop(order.get("depot")))
        routes.append({"vehicle": vehicle["id"], "stops": stops})
    return routes


def _orders(request: Json) -> list[Json]:
    forecast = request["forecast"]
    return [*request["customers"], *forecast["history"], *forecast["sources"][0]["profiles"]]


def _add_setup(request: Json, dice: Dice) -> None:
    doors = [request["depot"]["location"], *(c["location"] for c in request["customers"][:2])]
    for order in _orders(request):
        for site in filter(None, (order, order.get("dropoff"))):
            site |= {"setup": dice.choice([0, 90.5, 300, 600])} if dice.random() < 0.7 else {}
            site |= dice.some(location=dice.choice(doors)) if "location" in site else {}


def _add_promises(request: Json, dice: Dice) -> None:
    request |= dice.some(slot_width=dice.choice([60, 600, 3000]))
    request |= dice.some(
        balance={"of": dice.choice(["stops", "hours"]), "weight": dice.choice([1, 40])}
    )
    if dice.random() < 0.3:
        request["costs"] = request.get("costs", {}) | {"per_change": dice.choice([0, 5, 1e9])}
    for order in request["customers"] if dice.random() < 0.2 else ():
        order |= dice.some(slot_width=900)


def _add_depots(request: Json, dice: Dice) -> None:
    def place() -> Json:
        if "matrix" in request["travel"]:
            return {"index": dice.randrange(len(request["travel"]["matrix"]["durations"]))}
        return {axis: dice.randint(-3000, 3000) for axis in "xy"}

    depots = [request.pop("depot") | {"id": "d0"}]
    for number in range(1, dice.choice([1, 2, 2, 3, 3])):
        hours = dice.choice([[0, CLOSES], [0, CLOSES], dice.span(1500)])
        depots.append({"id": f"d{number}", "location": place(), "window": hours})
        depots[-1] |= dice.some(service=dice.choice([60, 400]))
    request["depots"], names = depots, [depot["id"] for depot in depots]
    for vehicle in request["vehicles"]:
        vehicle["depot"] = dice.choice(names)
        if dice.random() < 0.6:
            vehicle["depots"] = dice.choice(
                [names, dice.sample(names, dice.randint(0, len(names)))]
            )
        if dice.random() < 0.2:
            vehicle["end"] = dice.choice(depots)["location"]
    for order in _orders(request):
        order |= dice.some(depot=dice.choice(names))


def _add_to_state(request: Json, vehicle: Json, dice: Dice) -> None:
    state = vehicle["state"]
    state |= dice.some(at_door=True)
    if "depots" in request and dice.random() < 0.4:
        load, depot = dice.choice(request["customers"])["demand"], dice.choice(request["depots"])
        state |= {"bound_for": {depot["id"]: load}, "load": asked.total([state["load"], load])}
    if state.get("served_since_depot") is False:
        state |= dice.some(reload_due=True)
    if dice.random() < 0.3:  # later in the day, when windows and breaks may be over
        request["now"] = dice.randrange(CLOSES)
