"""Groups, sequences and recurring breaks, judged by all that a kept day has committed."""

import math
import random
from collections import Counter
from itertools import pairwise
from typing import Any
from unittest import mock

import hedgeroute
from hedgeroute.app.files.json_text import Json
from tests.support.audit import audit
from tests.support.desk import Desk

_CLOSES, _FAR = 40_000, 15_000
_ROUNDING = 3  # seconds, where a drive is cut short and measured again


def require_related(before: Json, plan: Json) -> None:
    """Each stop of the plan is allowed by the day's whole history, as the view before it shows."""
    orders = {entry["id"]: entry for entry in before["orders"]}
    live = {
        name for name, entry in orders.items() if entry["status"] not in ("failed", "cancelled")
    }
    made = [
        (vehicle["id"], stop["customer"])
        for vehicle in before["vehicles"]
        for stop in vehicle["stops"]
        if stop["kind"] == "visit" and stop["status"] in ("done", "locked")
        if not vehicle["broken_down"]
    ]
    for route in plan["routes"]:
        for stop in (stop for stop in route["locked"] + route["tentative"] if stop["customer"]):
            order = orders[stop["customer"]]["order"]
            group = order.get("group")
            holders = {
                van for van, name in made if group and orders[name]["order"].get("group") == group
            }
            assert not holders or route["vehicle"] in holders, order["id"]
            for first in live.intersection(order.get("after", ())):
                vans = {van for van, name in made if name == first}
                is_a_wrecks = not vans and orders[first]["status"] == "served"
                assert route["vehicle"] in vans or is_a_wrecks, order["id"]
            made += [(route["vehicle"], order["id"])] * (stop["kind"] == "visit")


def check_long_hauls(desk: Desk, seed: int, tally: Counter[str]) -> None:
    """Drivers keep their times, while orders come, go and move, also during a plan."""
    dice = random.Random(f"long hauls {seed}")
    opening = _opening(dice)
    desk.open(opening)
    interval, plan = opening["interval"], desk.service.plan

    def disturbed(request: Any, *args: Any) -> Any:
        _disturb(desk, dice, request.now, tally)
        return plan(request, *args)

    for now in range(0, _CLOSES, interval):
        before, request = desk.view(now), desk.request(now)
        tally["bound"] += any(
            v["state"].keys() & {"groups", "finished"} for v in request["vehicles"]
        )
        if dice.random() < 0.3:
            with mock.patch.object(desk.service, "plan", disturbed):
                tally.update(warning["code"] for warning in desk.plan(now)["warnings"])
        else:
            audit(request, answer := desk.plan(now))
            require_related(before, answer)
        for at in sorted(dice.sample(range(now + 1, now + interval), 2)):
            _report_stops(desk, at)
            _disturb(desk, dice, at, tally)
            _require_kept(desk.view(at), at, tally)
        _report_stops(desk, now + interval)
    before = desk.view()
    desk.restart()
    assert desk.view() == before


def _place(dice: random.Random) -> Json:
    return {"x": dice.randint(-_FAR, _FAR), "y": dice.randint(-_FAR, _FAR)}


def _order(dice: random.Random, name: str) -> Json:
    order = {"id": name, "location": _place(dice), "service": dice.choice([60, 400])}
    order |= dice.choice(
        [{}, {}, {"delivery": 1}, {"demand": 1, "dropoff": {"location": _place(dice)}}]
    )
    order |= dice.choice([{}, {}, {"window": [dice.randrange(_CLOSES // 2), _CLOSES]}])
    earlier = [f"c{dice.randrange(int(name[1:]))}"] if name != "c0" else []
    return order | dice.choice([{}, {"group": dice.choice("ghi")}, {"after": earlier}])


def _opening(dice: random.Random) -> Json:
    def vehicle(name: str) -> Json:
        driving = {"id": "wheel", "duration": 300, "after_driving": dice.randint(900, 3000)}
        work = {"id": "work", "duration": 300, "after_work": dice.randint(2000, 5000)}
        breaks = dice.choice([[driving], [work], [driving, work]])
        fields = {"id": name, "capacity": 9, "reloads": 9, "fixed_cost": 0, "breaks": breaks}
        return fields | dice.choice([{}, {"profile": "truck"}])

    rush_hour = {"between": [3000, 9000], "factor": dice.uniform(1, 2)}
    return {
        "interval": dice.choice([2500, 4000, 8000]),
        "depot": {"location": {"x": 0, "y": 0}, "window": [0, 2 * _CLOSES], "service": 100},
        "vehicles": [vehicle(f"v{number}") for number in range(3)],
        "customers": [_order(dice, f"c{number}") for number in range(0, 20, 2)],
        "travel": {"speed_kmh": 36, "profiles": {"truck": {"slowdown": [rush_hour]}}},
        "balance": {"of": "stops"},
        "options": {"engine": "fast", "policy": "myopic", "effort": 0.05, "time_limit": 60},
    }


def _report_stops(desk: Desk, now: float) -> None:
    """At the times that were expected before any report was overdue."""
    for vehicle in desk.view(0)["vehicles"]:
        for stop in vehicle["stops"]:
            if stop["customer"] and stop["status"] == "locked" and stop["finish"] <= now:
                kind = "served" if stop["kind"] == "visit" else "collected"
                desk.tell(kind, stop["finish"], vehicle=vehicle["id"], customer=stop["customer"])


def _disturb(desk: Desk, dice: random.Random, at: float, tally: Counter[str]) -> None:
    day = desk.view(at)
    names = [o["id"] for o in day["orders"] if o["status"] in ("open", "planned", "locked")]
    name, van = dice.choice(names or ["c0"]), dice.choice(day["vehicles"])["id"]
    changes = [{"location": _place(dice)}, {"group": dice.choice("ghi")}, {"after": names[-1:]}]
    events: Json = {
        "ordered": {"order": _order(dice, f"c{dice.randrange(1, 40, 2)}")},
        "cancelled": {"customer": name},
        "changed": {"customer": name, "changes": dice.choice(changes)},
        "assigned": {"customer": name, "vehicle": van, "next": dice.random() < 0.5},
        "breakdown": {"vehicle": van},
    }
    [kind] = dice.choices([*events], [8, 3, 4, 3, 0.4])
    try:
        if kind == "assigned" and dice.random() < 0.3:
            desk.preview(at, **events[kind])
        desk.tell(kind, at, **events[kind])
        tally[kind] += 1
    except hedgeroute.RequestError as error:
        assert error.status == 422
        tally[error.errors[0]["code"]] += 1


def _require_kept(day: Json, now: float, tally: Counter[str]) -> None:
    """No stop that is still ahead breaks a relation, and no stint of the day is too long."""
    vehicles = [vehicle for vehicle in day["vehicles"] if not vehicle["broken_down"]]

    def is_ahead(stop: Json) -> bool:
        return bool(stop["status"] == "locked" and stop["finish"] >= now)

    def is_past(stop: Json) -> bool:
        return stop["status"] != "tentative" and not is_ahead(stop)

    past = [v | {"stops": [*filter(is_past, v["stops"])]} for v in vehicles]
    routes = [
        {"vehicle": v["id"], "locked": [*filter(is_ahead, v["stops"])], "tentative": []}
        for v in vehicles
    ]
    require_related(day | {"vehicles": past}, {"routes": routes})
    for vehicle in vehicles:
        _require_rested(vehicle, tally)


def _require_rested(vehicle: Json, tally: Counter[str]) -> None:
    stops = [stop for stop in vehicle["stops"] if stop["status"] != "tentative"]
    rests = [(rest["start"], rest["finish"]) for rest in vehicle["breaks"] if rest["locked"]]
    tally["repeated"] += len(rests) > 2
    tally["mid-drive"] += any(s["depart"] < r[0] < s["arrive"] for s in stops for r in rests)
    for (_, since), (until, _) in pairwise([(0, -math.inf), *rests, (math.inf, 0)]):
        assert since <= until

        def within(first: str, last: str, since: float = since, until: float = until) -> list[Any]:
            spans = ((max(stop[first], since), min(stop[last], until)) for stop in stops)
            return [(begins, ends) for begins, ends in spans if begins < ends]

        driven = sum(ends - begins for begins, ends in within("depart", "arrive"))
        busy = within("depart", "finish")
        worked = busy[-1][1] - max(since, stops[0]["depart"]) if busy else 0
        for pause in vehicle["vehicle"]["breaks"]:
            assert driven <= pause.get("after_driving", math.inf) + _ROUNDING, vehicle["id"]
            assert worked <= pause.get("after_work", math.inf) + _ROUNDING, vehicle["id"]
