"""Small requests that use every feature, and damaged copies of them."""

import copy
import math
import random
from typing import Any

from hedgeroute.app.files.json_text import Json
from tests.support.asked import total
from tests.support.conditions import EXACT

CLOSES = 7200
_ODD_VALUES: list[Any] = [
    *(None, True, 0, -1, 0.5, 1e-300, 1e7, 1e11, -1e11, 1e12, 1e300, 10**40, math.nan, math.inf),
    *(
        "",
        "v0",
        "c0",
        "out",
        "done",
        "anywhere",
        ["c0"],
        "\ud800",
        "\0",
        "<script>",
        "2026-03-04T08:00:00Z",
        "x" * 500,
    ),
    *([], {}, [0, 0], [1e11, -1e11], [-1e11, 1e11], [[0, 1]], {"kg": 1}, {"index": 0}),
    *({"x": 1e8, "y": -1e8}, {"lat": 90, "lon": 180}),
]


class Dice(random.Random):
    def span(self, shortest: int = 0) -> list[int]:
        opens = self.randrange(CLOSES - 600)
        return [opens, opens + self.randint(shortest, CLOSES // 2)]

    def some(self, **fields: Any) -> Json:
        return {key: value for key, value in fields.items() if self.random() < 0.4}

    def matrix(self, size: int) -> Json:
        legs = [
            [
                0 if a == b else None if self.random() < 0.1 else self.uniform(0, 900)
                for b in range(size)
            ]
            for a in range(size)
        ]
        return {
            "durations": legs,
            "distances": [[s and s * self.uniform(5, 12) for s in row] for row in legs],
        }


def random_request(seed: int) -> Json:
    """Two in three have deliveries, shipments, reloads and limits among their pickups."""
    request, dice = pickup_request(seed), Dice(f"goods {seed}")
    if dice.random() < 1 / 3:
        return request
    forecast, customers = request["forecast"], request["customers"]
    places = [site["location"] for site in (*customers, *forecast["history"], request["depot"])]
    request["depot"] |= dice.some(service=dice.choice([60, 400]))
    for order in (*customers, *forecast["history"], *forecast["sources"][0]["profiles"]):
        load, kind = order["demand"], dice.random()
        if kind < 0.4:
            order |= {
                "delivery": load,
                "demand": dice.choice([0, 0, dice.choice(customers)["demand"]]),
            }
            order |= dice.some(ready_at=dice.randrange(4000))
        elif kind < 0.7:
            windows: Any = dice.choice(
                [{}, {}, {"window": dice.span(900)}, {"windows": [dice.span(), dice.span()]}]
            )
            order["dropoff"] = {
                "location": dice.choice(places),
                **windows,
                **dice.some(service=120),
            }
    for vehicle in request["vehicles"]:
        vehicle |= {"reloads": dice.choice([0, 1, 2, 50])} | dice.some(
            speed_factor=dice.choice([0.7, 1.3, 2])
        )
        if dice.random() < 0.4:  # small enough to need them
            capacity = vehicle["capacity"]
            vehicle["capacity"] = dict.fromkeys(capacity, 5) if isinstance(capacity, dict) else 5
        if dice.random() < 0.6:
            vehicle |= dice.some(
                max_stops=dice.randrange(7),
                max_distance=dice.uniform(5000, 30_000),
                max_duration=dice.uniform(1500, 6000),
                end="anywhere",
            )
    for order in customers:
        if "dropoff" in order and dice.random() < 0.3:
            order["dropoff"]["demand"] = dice.choice(customers)["demand"]
    return request


def with_values(request: Json, seed: int) -> Json:
    """Most of its orders, known and to come, earn somewhere between nothing and a fortune."""
    dice, request = Dice(f"values {seed}"), copy.deepcopy(request)
    request["costs"] = {"per_km": 1000} | request.get("costs", {})
    forecast = request["forecast"]
    for order in (*request["customers"], *forecast["history"], *forecast["sources"][0]["profiles"]):
        if dice.random() < 0.7:
            order["value"] = dice.choice([0, 500, 8000, 40_000, 100_000, 1e9])
    return request


def as_quote(request: Json, seed: int) -> Json:
    """Its last customer is on the phone, maybe with some slots."""
    dice, (*known, caller) = Dice(f"slots {seed}"), request["customers"]
    slots = dice.some(slots=[dice.span() for _ in range(dice.randint(1, 4))])
    return request | {"customers": known, "customer": caller} | slots


def at_midday(request: Json, seed: int) -> Json:
    """Its first vehicle is out with some of the goods, maybe overloaded or past a limit."""
    dice, (first, *others) = Dice(f"midday {seed}"), request["vehicles"]
    goods = {
        c["id"]: c["demand"] if "dropoff" in c else c["delivery"]
        for c in request["customers"]
        if ("dropoff" in c or total([c.get("delivery", 0)])) and dice.random() < 0.5
    }
    pickups = [c["demand"] for c in request["customers"] if dice.random() < 0.2]
    state = {
        "status": "out",
        "location": dice.choice(request["customers"])["location"],
        "on_board": list(goods),
        "load": total([*goods.values(), *pickups]),
        "started_at": dice.choice([-900, 0]),
    }
    state |= dice.some(
        served_since_depot=False,
        reloads_made=1,
        stops_made=2,
        distance_driven=6000,
    )
    return request | {"vehicles": [first | {"state": state}, *others]}


def pickup_request(seed: int) -> Json:
    """Most have some prices, tolerances and spreads, on the request and on its parts."""
    request, dice = _unpriced(seed), Dice(f"prices {seed}")

    def prices(*names: str) -> Json:
        usual = {"per_km": 1000, "per_hour": 50_000, "late_per_hour": 500_000}
        return dice.some(**{n: usual.get(n, 20_000) * dice.choice([0, 0.3, 1, 3]) for n in names})

    def tolerance() -> int:
        return dice.choice([0, 60, 1500])

    if dice.random() < 0.25:
        return request | dice.some(uncertainty=dict(EXACT))
    driving, serving = (
        ("per_km", "per_hour", "overtime_per_hour"),
        ("late_per_hour", "wait_per_hour"),
    )
    for vehicle in request["vehicles"]:
        vehicle |= dice.some(costs=prices(*driving), max_overtime=tolerance())
    forecast = request["forecast"]
    for order in (*request["customers"], *forecast["history"], *forecast["sources"][0]["profiles"]):
        order |= dice.some(costs=prices(*serving), max_late=tolerance())
    spreads: Any = dice.choice([EXACT, {}, {name: dice.random() for name in EXACT}])
    costs = {"per_hour": 35_000} | prices(*driving, *serving)
    extras = dice.some(max_late=tolerance(), max_overtime=tolerance())
    return request | extras | {"costs": costs, "uncertainty": dict(spreads)}


def _unpriced(seed: int) -> Json:
    dice = Dice(seed)
    size, named = dice.choice([0, 7]), dice.random() < 0.5

    def place() -> Json:
        if size:
            return {"index": dice.randrange(size)}
        return {"x": dice.uniform(-3000, 3000), "y": dice.randint(-3000, 3000)}

    def load(least: int, most: int) -> Any:
        amount = dice.randint(10 * least, 10 * most) / 10
        return {"kg": amount, "m3": dice.randint(least, most)} if named else amount

    def vehicle(number: int) -> Json:
        breaks = [
            {"id": f"b{n}", "window": dice.span(), "duration": dice.choice([0, 300, 900])}
            for n in range(dice.randint(1, 2))
        ]
        shift = [dice.randrange(2000), dice.randrange(4000, CLOSES)]
        extras = dice.some(
            start=place(), end=place(), shift=shift, breaks=breaks, fixed_cost=dice.randrange(3000)
        )
        return {"id": f"v{number}", "capacity": load(8, 20), **extras, **dice.some(skills=["cold"])}

    def customer(number: int) -> Json:
        windows: Any = dice.choice(
            [{}, {"window": dice.span()}, {"windows": [dice.span(), dice.span()]}]
        )
        rare: Any = dice.choice([{}, {}, {}, {"skills": ["cold"]}, {"vehicle": "v0"}])
        extras = dice.some(service=dice.uniform(0, 400), priority=dice.randint(0, 100))
        return {
            "id": f"c{number}",
            "location": place(),
            "demand": load(0, 5),
            **windows,
            **rare,
            **extras,
        }

    profile = {
        "demand": load(0, 4),
        "window_after_call": [0, dice.randint(900, 5000)],
        **dice.some(skills=["cold"]),
    }
    source = {
        "location": place(),
        "spread": 500,
        "calls": [{"between": [0, 5000], "expected": 2}],
        "profiles": [profile],
    }
    history = [
        {"day": n % 2, "called_at": dice.randrange(5000), "location": place(), "demand": load(0, 4)}
        for n in range(3)
    ]
    slowdown = dice.some(slowdown=[{"between": dice.span(), "factor": dice.uniform(1, 3)}])
    return {
        "now": 0,
        "interval": dice.choice([900, 1800]),
        "depot": {"location": place(), "window": [0, CLOSES]},
        "vehicles": [vehicle(number) for number in range(dice.randint(1, 3))],
        "customers": [customer(number) for number in range(dice.randint(1, 8))],
        "travel": ({"matrix": dice.matrix(size)} if size else {}) | slowdown,
        "forecast": {"sources": [source], "history": history},
        "options": {
            "policy": dice.choice(["hedge", "hedge", "paper", "myopic", "waiting"]),
            "engine": dice.choice(["ortools", "fast", "ortools_only"]),
            "scenarios": 3,
            "effort": 0.1,
            "seed": seed,
        },
    }


def mutated(request: Json, seed: int) -> Json:
    """One or two values are replaced, scaled, dropped or renamed."""
    dice, request = random.Random(seed), copy.deepcopy(request)
    for _ in range(min(dice.randint(1, 2), len(request))):
        holder: Any = request
        while True:
            key = dice.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not isinstance(holder[key], dict | list) or not holder[key] or dice.random() < 0.15:
                break
            holder = holder[key]
        action = dice.random()
        if action < 0.5 and isinstance(holder[key], int | float):
            holder[key] = holder[key] * dice.choice([0, -1, 0.001, 0.5, 2, 1000, 10**6])
        elif action < 0.8:
            holder[key] = copy.deepcopy(dice.choice(_ODD_VALUES))
        elif action < 0.95 or isinstance(holder, list):
            del holder[key]
        else:
            holder[f"{key}s"] = holder.pop(key)
    return request
