"""Seeded requests in VROOM's format, which between them mix every field."""

import random
from collections.abc import Collection
from copy import deepcopy
from typing import Any

import numpy as np

Json = dict[str, Any]

_SHIFT, _SIDE = 36_000, 20_000  # seconds, and metres
_FEATURES = (
    *("windows", "shifts", "breaks", "max_load", "skills", "priorities", "setup", "types"),
    *("profiles", "speeds", "prices", "distances", "tolls", "limits", "open_ends", "depots"),
    *("shipments", "pickups", "detours", "coordinates", "timestamps", "scarce"),
)


def random_vroom_request(
    seed: int, tasks: int, vehicles: int | None = None, features: Collection[str] | None = None
) -> Json:
    """One with so many tasks. Unless they are given, each feature is in about half of them."""
    return _Maker(seed, tasks, features).request(vehicles)


def changed(document: Json, path: str, value: Any) -> Json:
    """A copy with the value at a path such as `jobs.0.id`. The value `...` takes the key out."""
    document = deepcopy(document)
    *steps, last = (int(step) if step.lstrip("-").isdigit() else step for step in path.split("."))
    part: Any = document
    for step in steps:
        part = part[step]
    if value is ...:
        del part[last]
    else:
        part[last] = value
    return document


class _Maker:
    def __init__(self, seed: int, tasks: int, features: Collection[str] | None) -> None:
        self.rng = rng = random.Random(seed)
        drawn = {name for name in _FEATURES if rng.random() < 0.5}
        self.tasks, self.has = tasks, drawn if features is None else features
        self.places = max(int(tasks * rng.uniform(0.6, 1.2)), 2) + 3  # so some tasks share one
        self.points = np.random.default_rng(seed).uniform(0, _SIDE, (self.places, 2))
        self.dimensions = rng.choice([0, 1, 1, 2, 3])
        self.opens = 1_700_000_000 if "timestamps" in self.has else rng.choice([0, 28_800])
        self.profiles = ["car", "bike"][: 1 + ("profiles" in self.has)]
        self.tolled = self.profiles[-1] if self.uses("tolls") else None

    def uses(self, feature: str, share: float = 0.5) -> bool:
        return feature in self.has and self.rng.random() < share

    def request(self, vehicles: int | None) -> Json:
        rng, pairs = self.rng, 0
        if "shipments" in self.has:
            pairs = rng.randint(1, self.tasks // 2)
        fleet = self.tasks // (25 if "scarce" in self.has else 7) + rng.randint(1, 2)
        request: Json = {
            "vehicles": [self.vehicle(name) for name in range(vehicles or fleet)],
            "jobs": [self.job(name) for name in range(self.tasks - 2 * pairs)],
            "shipments": [self.shipment(name) for name in range(pairs)],
        }
        matrices = {profile: self.matrices(profile) for profile in self.profiles}
        if [*matrices["car"]] == ["durations"] and len(matrices) == 1 and rng.random() < 0.3:
            return request | {"matrix": matrices["car"]["durations"]}
        return request | {"matrices": matrices}

    def matrices(self, profile: str) -> Json:
        noise = np.random.default_rng(self.rng.getrandbits(32))
        metres = np.linalg.norm(self.points[:, None] - self.points, axis=2)

        def table(scale: float) -> Any:
            factors = noise.uniform(1, 2.5 if "detours" in self.has else 1.1, metres.shape)
            legs = scale * metres * factors + 40 * self.uses("detours", 0.2)
            return legs.round().astype(int).tolist()

        tables = {"durations": table(0.1 if profile == "car" else 0.18)}
        if "distances" in self.has:
            tables["distances"] = table(1)
        return tables | ({"costs": table(0.3)} if profile == self.tolled else {})

    def place(self, key: str, row: int) -> Json:
        # Rounded so far that different rows can have the same coordinates.
        point = (self.points[row] / 100_000 + (2.3, 48.8)).round(2).tolist()
        return {f"{key}_index": row} | ({key: point} if "coordinates" in self.has else {})

    def amount(self, least: int, most: int) -> list[int]:
        return [self.rng.randint(least, most) for _ in range(self.dimensions)]

    def windows(self, opens: int, most: int) -> list[list[int]]:
        windows = []
        for _ in range(self.rng.choice([1, 1, 2, 3])):
            windows.append([opens, closes := opens + self.rng.randint(600, most)])
            opens = closes + self.rng.randint(1, most)
        return self.rng.sample(windows, len(windows))

    def task(self, name: int) -> Json:
        rng = self.rng
        task = {"id": name, **self.place("location", rng.randrange(self.places))}
        task["service"] = rng.choice([0, 120, 300, 611])
        if rng.random() < 0.2:
            task["description"] = f"Café {name}"
        if self.uses("windows", 0.7):
            task["time_windows"] = self.windows(self.opens + rng.randrange(_SHIFT * 3 // 4), 9000)
        if self.uses("setup"):
            task["setup"] = rng.randint(1, 600)
        for key in ("setup_per_type", "service_per_type"):
            if self.uses("types", 0.3):
                task[key] = {kind: rng.randint(0, 900) for kind in rng.sample("abc", 2)}
        return task

    def terms(self) -> Json:
        terms: Json = {}
        if self.uses("skills", 0.4):
            terms["skills"] = self.rng.sample(range(4), self.rng.randint(1, 2))
        if self.uses("priorities"):
            terms["priority"] = self.rng.choice([1, 2, 10, 45, 100])
        return terms

    def job(self, name: int) -> Json:
        keys = [self.rng.choice(["delivery", "delivery", "delivery", "amount"])]
        if self.uses("pickups"):
            keys = self.rng.choice([["pickup"], ["pickup", "delivery"], ["pickup", "amount"], []])
        return self.task(name) | self.terms() | {key: self.amount(0, 9) for key in keys}

    def shipment(self, name: int) -> Json:
        ends = [self.task(name), self.task(name + 1)]  # jobs and other ends have these ids too
        ends.sort(key=lambda end: min(end.get("time_windows", [[0]])))
        pickup, delivery = ends[0] | {"id": name}, ends[1] | {"id": name + 1}
        return {
            "pickup": pickup,
            "delivery": delivery,
            "amount": self.amount(0, 15),
            **self.terms(),
        }

    def vehicle(self, name: int) -> Json:
        rng = self.rng
        home = rng.randrange(3) if "depots" in self.has else 0
        ends = [self.place("start", home), self.place("end", home)]
        if self.uses("open_ends", 0.7):
            ends = rng.choice([ends[:1], ends[1:], [ends[0], self.place("end", rng.randrange(4))]])
        vehicle = {"id": name, "profile": rng.choice(self.profiles), **ends[0], **ends[-1]}
        opens = self.opens + rng.choice([0, 0, 3600])
        optional = {
            "capacity": (self.dimensions, self.amount(20, 70)),
            "description": (rng.random() < 0.2, f"Van {name}"),
            "time_window": (self.uses("shifts", 0.9), [opens, opens + _SHIFT]),
            "skills": (self.uses("skills", 0.9), rng.sample(range(4), 3)),
            "type": (self.uses("types", 0.8), rng.choice("ab")),
            "speed_factor": (self.uses("speeds"), rng.choice([0.6, 0.85, 1.3, 1.6, 2])),
            "max_tasks": (self.uses("limits", 0.4), rng.randint(2, 15)),
            "max_travel_time": (self.uses("limits", 0.4), rng.randint(3000, 15_000)),
            "max_distance": (self.uses("limits", 0.4), rng.randint(30_000, 150_000)),
            "breaks": (self.uses("breaks", 0.8), self.breaks(opens)),
            "costs": (self.uses("prices", 0.8), self.prices(vehicle["profile"])),
        }
        return vehicle | {key: value for key, (is_used, value) in optional.items() if is_used}

    def breaks(self, opens: int) -> list[Json]:
        rng, breaks = self.rng, []
        for at in range(rng.choice([1, 1, 2, 3])):
            pause: Json = {"id": 7 - at, "service": rng.choice([0, 600, 1800])}
            if at or rng.random() < 0.8:
                begins = opens + at * 10_000 + rng.choice([0, rng.randint(0, 6000)])
                pause["time_windows"] = self.windows(begins, 1200)
            if self.uses("max_load"):
                pause["max_load"] = self.amount(5, 40)
            breaks.append(pause | ({"description": "Lunch"} if at == 1 else {}))
        return rng.sample(breaks, len(breaks))

    def prices(self, profile: str) -> Json:
        rng = self.rng
        prices = {"fixed": rng.choice([500, 3000]), "per_task_hour": rng.choice([700, 3600])}
        if profile != self.tolled:
            prices["per_hour"] = rng.choice([0, 1800, 5000])
        if "distances" in self.has:
            prices["per_km"] = rng.choice([35, 200])
        return {key: price for key, price in prices.items() if rng.random() < 0.7}
