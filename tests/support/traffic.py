"""A busy day's opening body, and an endless stream of events that are true whatever it plans."""

import copy
import random
from collections import deque
from collections.abc import Iterator
from itertools import count

import numpy as np

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import OPENS, PAID, Town

_POSITIONS_AN_ORDER = 10
_EVENTS_A_DAY = 20_000
_SECONDS_A_DAY = 6 * 3600


def busy_day(orders: int, vehicles: int, known: float = 0.5, **options: object) -> Json:
    """That share of about so many orders is known in the morning."""
    file = Town(10, orders).day_file(1, **PAID)
    customers = [
        {key: value for key, value in customer.items() if key != "called_at"}
        for customer in file["days"][0]["customers"][: round(known * orders)]
    ]
    fleet = [{"id": f"van {number + 1}", "capacity": 4000} for number in range(vehicles)]
    return {**file["common"], "vehicles": fleet, "customers": customers, "options": options}


def on_a_matrix(opening: Json, places: int) -> Json:
    """The same day, with straight legs between its own places and random further ones."""
    opening = copy.deepcopy(opening)
    known = [site["location"] for site in (opening["depot"], *opening["customers"])]
    points = np.random.default_rng(0).integers(-7000, 7000, (places, 2))
    for index, location in enumerate(known):
        points[index], location["index"] = (location["x"], location["y"]), index
    metres = np.linalg.norm(points[:, None] - points, axis=2).astype(int)
    matrix = {"distances": metres.tolist(), "durations": (metres // 8).tolist()}
    return opening | {"travel": {"matrix": matrix}}


def traffic(opening: Json, seed: int = 0) -> Iterator[Json]:
    """In each 15, a call, a drive, a served order and a delay, among positions."""
    dice, numbers = random.Random(seed), count(1)
    waiting = deque(customer["id"] for customer in opening["customers"])
    fleet = [vehicle["id"] for vehicle in opening["vehicles"]]

    def event(kind: str, **fields: object) -> Json:
        number = next(numbers)
        at = OPENS + min(number, _EVENTS_A_DAY) * _SECONDS_A_DAY // _EVENTS_A_DAY
        return {"id": f"event {number}", "type": kind, "at": at, **fields}

    def place() -> Json:
        if matrix := opening.get("travel", {}).get("matrix"):
            return {"index": dice.randrange(len(matrix["distances"]))}
        return {axis: dice.randint(-7000, 7000) for axis in "xy"}

    for call in count(1):
        waiting.append(name := f"call {call}")
        yield event(
            "ordered", order={"id": name, "location": place(), "demand": 20, "service": 240}
        )
        van = dice.choice(fleet)
        yield event("served", vehicle=van, customer=waiting.popleft())
        yield event("departed", vehicle=van)
        yield event("delayed", vehicle=van, seconds=30)
        yield event("arrived", vehicle=van)
        for _ in range(_POSITIONS_AN_ORDER):
            yield event("position", vehicle=dice.choice(fleet), location=place())
