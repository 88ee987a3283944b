"""Is an answer in VROOM's format legal, and do its figures add up? It shares no code with the
product, and only reads the answer's own times.
"""

import math
from collections import Counter
from itertools import pairwise
from typing import Any

Json = dict[str, Any]

_ALWAYS = [0, 2**32 - 1]
_SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def check_answer(request: Json, answer: Json) -> None:
    """For a request with matrices, in solving mode. An assertion names the first fault."""
    assert answer["code"] == 0, "code"
    tasks, routes, summary = _tasks(request), answer["routes"], answer["summary"]
    listed = [s for route in routes for s in route["steps"] if (s["type"], s.get("id")) in tasks]
    seen = Counter((entry["type"], entry["id"]) for entry in (*listed, *answer["unassigned"]))
    assert seen == Counter(tasks.keys()), "each task once"
    for entry in (*listed, *answer["unassigned"]):
        task = tasks[entry["type"], entry["id"]]
        for key in ("description", "location", "location_index"):
            assert entry.get(key) == task.get(key), key
    vehicles = {vehicle["id"]: vehicle for vehicle in request["vehicles"]}
    assert len({route["vehicle"] for route in routes}) == len(routes), "each vehicle once"
    for route in routes:
        _Route(request, vehicles[route["vehicle"]], route, tasks).check()
    assert (summary["routes"], summary["unassigned"]) == (len(routes), len(answer["unassigned"]))
    for key in (*_SUMS, *["distance"] * _has_distances(request)):
        assert summary[key] == sum(route[key] for route in routes), f"summed {key}"
    for key in ("delivery", "pickup", "amount"):
        dimensions = len(request["vehicles"][0].get("capacity", ()))
        assert summary.get(key, []) == _total([r.get(key, []) for r in routes], dimensions), key
    assert summary["violations"] == [], "violations"


def _tasks(request: Json) -> dict[tuple[str, int], Json]:
    tasks = {}
    for job in request.get("jobs", ()):
        is_old = "amount" in job and not {"delivery", "pickup"} & job.keys()
        tasks["job", job["id"]] = job | ({"delivery": job["amount"]} if is_old else {})
    for at, shipment in enumerate(request.get("shipments", ())):
        terms = {key: shipment[key] for key in ("skills", "priority") if key in shipment}
        for kind in ("pickup", "delivery"):
            own = {kind: shipment.get("amount", []), "shipment": at}
            tasks[kind, shipment[kind]["id"]] = shipment[kind] | terms | own
    return tasks


def _has_distances(request: Json) -> bool:
    return any("distances" in tables for tables in request.get("matrices", {}).values())


def _total(amounts: list[list[int]], dimensions: int) -> list[int]:
    return [sum(amount[at] for amount in amounts if amount) for at in range(dimensions)]


def _within(time: int, owner: Json) -> bool:
    return any(a <= time <= b for a, b in owner.get("time_windows", [_ALWAYS]))


class _Route:
    def __init__(
        self, request: Json, vehicle: Json, route: Json, tasks: dict[tuple[str, int], Json]
    ) -> None:
        self.request, self.vehicle, self.route, self.steps = request, vehicle, route, route["steps"]
        matrices = request.get("matrices") or {"car": {"durations": request["matrix"]}}
        self.tables = matrices[vehicle.get("profile") or "car"]
        self.visits = [
            (step, tasks[step["type"], step["id"]])
            for step in self.steps[1:-1]
            if step["type"] != "break"
        ]
        self.speed = vehicle.get("speed_factor", 1)
        rows = [task["location_index"] for _, task in self.visits]
        self.rows = [vehicle.get("start_index"), *rows, vehicle.get("end_index")]

    def legs(self, table: str) -> list[int]:
        """To each task, and to the end."""
        pairs = pairwise(self.rows)
        known = table in self.tables
        return [self.tables[table][a][b] if known and None not in (a, b) else 0 for a, b in pairs]

    def check(self) -> None:
        first, last = self.steps[0], self.steps[-1]
        assert (first["type"], last["type"]) == ("start", "end") and self.visits, "ends"
        rows = [row for row in self.rows if row is not None]
        assert (first["location_index"], last["location_index"]) == (rows[0], rows[-1]), "ends"
        assert self.route.get("description") == self.vehicle.get("description"), "description"
        assert not any(part["violations"] for part in (self.route, *self.steps)), "violations"
        self.check_tasks()
        self.check_loads()
        self.check_breaks()
        self.check_times()
        self.check_driving()
        self.check_sums()

    def check_tasks(self) -> None:
        vehicle, kind, on_board = self.vehicle, self.vehicle.get("type"), set[int]()
        assert len(self.visits) <= vehicle.get("max_tasks", math.inf), "max_tasks"
        for (step, task), before in zip(self.visits, self.rows, strict=False):
            assert set(task.get("skills", ())) <= set(vehicle.get("skills", ())), "skills"
            assert _within(step["arrival"] + step["waiting_time"], task), "time_windows"
            setup, service = (
                task.get(f"{key}_per_type", {}).get(kind, task.get(key, 0))
                for key in ("setup", "service")
            )
            assert step["setup"] == (0 if before == task["location_index"] else setup), "setup"
            assert step["service"] == service, "service"
            if step["type"] != "job":
                assert (task["shipment"] in on_board) == (step["type"] == "delivery"), "precedence"
                on_board ^= {task["shipment"]}
        assert not on_board, "precedence"

    def check_loads(self) -> None:
        capacity = self.vehicle.get("capacity", [])
        size, tasks = len(capacity), {id(step): task for step, task in self.visits}
        load = _total([t.get("delivery", []) for s, t in self.visits if s["type"] == "job"], size)
        for step in self.steps:
            task = tasks.get(id(step), {})
            off = [-amount for amount in task.get("delivery", ())]
            load = _total([load, task.get("pickup", []), off], size)
            assert step.get("load", []) == load, "load"
            assert all(a <= b for a, b in zip(load, capacity, strict=True)), "capacity"
        for key, field in (("delivery", "delivery"), ("amount", "delivery"), ("pickup", "pickup")):
            summed = _total([task.get(field, []) for _, task in self.visits], size)
            assert self.route.get(key, []) == summed, key

    def check_breaks(self) -> None:
        due = self.vehicle.get("breaks", [])
        due = sorted(due, key=lambda pause: min(pause.get("time_windows", [_ALWAYS])))
        taken = [step for step in self.steps if step["type"] == "break"]
        assert [step["id"] for step in taken] == [pause["id"] for pause in due], "breaks"
        for step, pause in zip(taken, due, strict=True):
            assert _within(step["arrival"] + step["waiting_time"], pause), "break's time_windows"
            assert (step["setup"], step["service"]) == (0, pause.get("service", 0)), (
                "break's length"
            )
            limits = zip(step.get("load", ()), pause.get("max_load", ()), strict=False)
            assert all(amount <= most for amount, most in limits), "max_load"

    def check_times(self) -> None:
        opens, closes = self.vehicle.get("time_window", _ALWAYS)
        assert opens <= self.steps[0]["arrival"] and self.steps[-1]["arrival"] <= closes, "shift"
        assert self.steps[0]["duration"] == 0, "duration"
        for before, step in pairwise(self.steps):
            leaves = sum(before[key] for key in ("arrival", "waiting_time", "setup", "service"))
            assert step["waiting_time"] >= 0, "waiting_time"
            assert step["arrival"] - leaves == step["duration"] - before["duration"] >= 0, "arrival"

    def check_driving(self) -> None:
        pace = math.floor(100 / self.speed + 0.5)
        placed = [step for step in self.steps if step["type"] != "break"]
        seconds, metres = self.legs("durations"), self.legs("distances")
        for at, (before, step) in enumerate(pairwise(placed)):
            # Times are in hundredths, and shown rounded down.
            driven = step["duration"] - before["duration"]
            assert abs(100 * driven - pace * seconds[at]) < 100, "leg's duration"
            if _has_distances(self.request):
                assert step["distance"] == sum(metres[: at + 1]), "distance"
        most = self.vehicle.get("max_travel_time", math.inf)
        assert pace * sum(seconds) <= 100 * most, "max_travel_time"
        assert sum(metres) <= self.vehicle.get("max_distance", math.inf), "max_distance"

    def check_sums(self) -> None:
        route, prices = self.route, self.vehicle.get("costs", {})
        for key in ("setup", "service", "waiting_time"):
            assert route[key] == sum(step[key] for step in self.steps), f"route's {key}"
        for key in ("duration", "distance"):
            assert route.get(key) == self.steps[-1].get(key), f"route's {key}"
        assert route["priority"] == sum(t.get("priority", 0) for _, t in self.visits), "priority"
        stays = prices.get("per_task_hour", 0) * (route["setup"] + route["service"]) // 3600
        travel, per_hour = (
            route["cost"] - prices.get("fixed", 0) - stays,
            prices.get("per_hour", 3600),
        )
        distance = sum(self.legs("distances")) * prices.get("per_km", 0) / 1000
        if "costs" in self.tables:
            assert travel == sum(self.legs("costs")), "cost"
        elif self.has_times():
            assert abs(travel - route["duration"] * per_hour / 3600 - distance) < 0.5001, "cost"
        else:
            rate = math.floor(100 / self.speed * per_hour + 0.5) / 360_000
            assert -1e-6 < sum(self.legs("durations")) * rate + distance - travel < 1, "cost"

    def has_times(self) -> bool:
        fleet, tasks = self.request["vehicles"], _tasks(self.request).values()
        return any(t.get("time_windows", [_ALWAYS]) != [_ALWAYS] for t in tasks) or any(
            v.get("time_window", _ALWAYS) != _ALWAYS or v.get("breaks") for v in fleet
        )
