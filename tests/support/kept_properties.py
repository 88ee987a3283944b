"""What must hold on any kept day. Each check takes a desk, a seed and a tally."""

import json
import random
from collections import Counter
from collections.abc import Iterator

import hedgeroute
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.events import EVENT_TYPES
from tests.support.audit import audit
from tests.support.desk import Desk, event
from tests.support.kept_rules import require_related
from tests.support.mixed_requests import mixed_request, morning_request
from tests.support.random_requests import CLOSES, mutated
from tests.support.road_crew import RoadCrew, has_goods

_QUICK = {"engine": "fast", "policy": "myopic", "effort": 0.05, "time_limit": 60}
_CLOSED = ("served", "failed", "cancelled")


def require_whole(desk: Desk, now: float) -> None:
    """No order or parcel is lost, served twice or in two places."""
    day, request = desk.view(now), desk.request(now + 1)
    waiting = {customer["id"]: customer for customer in request["customers"]}
    stops = [(v, stop) for v in day["vehicles"] for stop in v["stops"]]
    stops = [(v, stop) for v, stop in stops if stop["status"] != "tentative"]
    on_board = Counter(name for v in request["vehicles"] for name in v["state"]["on_board"])
    assert on_board.keys() <= waiting.keys() and max(on_board.values(), default=1) == 1
    for order in day["orders"]:
        name = order["id"]
        visits = Counter(
            s["status"] for _, s in stops if (s["customer"], s["kind"]) == (name, "visit")
        )
        assert visits["done"] == (order["status"] == "served"), name
        assert visits["locked"] == (order["status"] == "locked"), name
        assert (name in waiting) == (order["status"] not in (*_CLOSED, "locked")), name
        loaders = [
            vehicle
            for vehicle, stop in stops
            if name in stop["takes"]
            or (
                (stop["customer"], stop["kind"]) == (name, "collect") and stop["status"] != "failed"
            )
        ]
        working = {vehicle["id"] for vehicle in loaders if vehicle["status"] != "done"}
        if order["status"] not in _CLOSED:
            assert len(working) <= 1, name
        if name in waiting and working:
            [holder] = (v for v in request["vehicles"] if v["id"] in working)
            assert name in holder["state"]["on_board"], name
        elif name in waiting and loaders and name not in on_board:
            assert has_goods(waiting[name]) and waiting[name]["promised"], name


def _planned(desk: Desk, now: float) -> Json:
    """It is the plan of the day's request, and passes the audit."""
    before, request, plan = desk.view(now), desk.request(now), desk.plan(now)
    audit(request, plan)
    require_related(before, plan)
    assert desk.request(now) == request and desk.plan(now) == plan
    assert plan["routes"] == hedgeroute.plan(request)["routes"]
    return plan  # type: ignore[no-any-return]


def _restarted(desk: Desk) -> None:
    before = desk.view()
    desk.restart()
    assert desk.view() == before


def check_silent_day(desk: Desk, seed: int, tally: Counter[str]) -> None:
    """With no event at all, it gives the plans of a caller who sends each `next_state` back."""
    request = mixed_request(seed) | {"options": _QUICK}
    request.pop("forecast")
    for part in (request, *request["customers"]):  # a kept day would send each slot back
        part.pop("slot_width", None)
    if any("delivery" in customer for customer in request["customers"]):
        for vehicle in request["vehicles"]:  # a kept day would add the loading that a pin needs
            vehicle.get("state", {}).pop("pinned", None)
    for vehicle in (vehicle for vehicle in request["vehicles"] if "state" in vehicle):
        state, name = vehicle["state"], vehicle["id"]
        state.setdefault("stops_made", 0)  # a kept day does not guess it
        others = [c["id"] for c in request["customers"] if c.get("vehicle", name) != name]
        planned = state.get("planned", [])  # nor does it list an order that asks for another
        state["pinned"] = sum(stop not in others for stop in planned[: state.get("pinned", 0)])
        state["planned"] = [stop for stop in planned if stop not in others]
    desk.open(request)
    for now in range(request["now"], CLOSES + 3600, request["interval"]):
        plan, kept = hedgeroute.plan(request | {"now": now}), desk.plan(now)
        assert [_work(route) for route in kept["routes"]] == [*map(_work, plan["routes"])], now
        stops = [stop for route in plan["routes"] for stop in route["locked"] + route["tentative"]]
        locked = [stop for route in plan["routes"] for stop in route["locked"]]
        gone = {stop["customer"] for stop in locked if stop["kind"] == "visit"}
        promised = {stop["customer"] for stop in stops}
        states = [route["next_state"] for route in plan["routes"]]
        request["vehicles"] = [
            v | {"state": s} for v, s in zip(request["vehicles"], states, strict=True)
        ]
        request["customers"] = [
            c | ({"promised": True} if c["id"] in promised else {})
            for c in request["customers"]
            if c["id"] not in gone
        ]
        tally.update(stop["kind"] for stop in locked)
        if any(state["status"] == "done" and state["on_board"] for state in states):
            return  # a kept day would have those goods fetched


def _work(route: Json) -> Json:
    """Without the loads, whose last digit depends on the order in which they were added up."""
    stops = [[stop | {"load": 0} for stop in route[part]] for part in ("locked", "tentative")]
    return {"stops": stops} | {key: route[key] for key in ("reposition", "home", "breaks")}


def check_true_day(desk: Desk, seed: int, tally: Counter[str]) -> None:
    """Whatever really happened is accepted in any order, twice over, and gives the truth."""
    opening, dice = morning_request(seed) | {"options": _QUICK}, random.Random(seed)
    later = [opening["customers"].pop() for _ in range(len(opening["customers"]) // 3)]
    desk.open(opening)
    crew, interval, held_back = RoadCrew(dice, opening), opening["interval"], list[Json]()
    for now in range(0, CLOSES + 3600, interval):
        crew.take(_planned(desk, now))
        for at in sorted(dice.sample(range(now + 1, now + interval), 2)):
            crew.advance(at)
            dice.choices([crew.cancel, crew.break_down, int], [3, 1, 20])[0](at)
        crew.advance(now + interval)
        if later:
            order = later.pop()
            crew.orders[order["id"]] = order
            # The drivers hear of it only now, which matters if others wait for it.
            is_awaited = any(order["id"] in o.get("after", ()) for o in crew.orders.values())
            crew.call_off(order["id"])
            crew.report("ordered", now + (interval if is_awaited else 1), order=order)
        news, crew.events = dice.sample(crew.events, len(crew.events)) + held_back, []
        held_back = [
            e for e in news if e["type"] in ("departed", "arrived") and dice.random() < 0.2
        ]
        for batch in _in_batches([e for e in news if e not in held_back], dice):
            assert desk.send(*batch) == desk.send(*batch)
            require_whole(desk, now + interval - 1)
            tally.update(e["type"] for e in batch)
        if dice.random() < 0.3:
            _restarted(desk)
        _require_truth(desk, crew, now + interval, tally)


def _in_batches(events: list[Json], dice: random.Random) -> Iterator[list[Json]]:
    while events:
        size = dice.randint(1, 3)
        yield events[:size]
        events = events[size:]


def _require_truth(desk: Desk, crew: RoadCrew, now: float, tally: Counter[str]) -> None:
    day, waiting = desk.view(now), {c["id"]: c for c in desk.request(now)["customers"]}
    assert {o["id"]: o["status"] for o in day["orders"] if o["status"] in _CLOSED} == crew.fates
    for vehicle in day["vehicles"]:
        for name in crew.goods_on(vehicle["id"]) & waiting.keys():
            fetchers = [v for v in day["vehicles"] if name in v["state"]["on_board"]]
            if vehicle["status"] != "done":
                assert fetchers == [vehicle]
            elif not fetchers and "dropoff" in waiting[name]:
                assert waiting[name]["location"] == vehicle["state"]["location"]
                tally["stranded"] += 1


def check_damaged_events(desk: Desk, seed: int, tally: Counter[str]) -> None:
    """No value that an event can hold makes it a fault of ours, or spoils a later plan."""
    opening, dice = mixed_request(seed) | {"options": _QUICK}, random.Random(seed)
    desk.open(opening)
    for now in range(opening["now"], CLOSES, opening["interval"]):
        desk.plan(now)
        for _ in range(20):
            try:
                desk.send(
                    mutated(_any_event(desk.view(), now, opening, dice), dice.getrandbits(32))
                )
                tally["accepted"] += 1
            except hedgeroute.RequestError:
                tally["refused"] += 1
    _restarted(desk)


def check_any_events(desk: Desk, seed: int, tally: Counter[str]) -> None:
    """An event, true or not, is refused whole or leaves a day that is whole and can be planned."""
    opening, dice = mixed_request(seed) | {"options": _QUICK}, random.Random(seed)
    if "profiles" in opening["travel"]:
        opening = _with_spare_profiles(opening, dice)
    desk.open(opening)
    for now in range(opening["now"], CLOSES, opening["interval"]):
        _planned(desk, now)
        for _ in range(dice.randrange(12)):
            before = desk.view()
            batch = [_any_event(before, now, opening, dice) for _ in range(dice.choice([1, 1, 2]))]
            try:
                desk.send(*batch)
            except hedgeroute.RequestError as error:
                assert error.status == 422 and "event 'e" in str(error) and desk.view() == before
                tally["refused"] += 1
            else:
                tally.update(e["type"] for e in batch)
                require_whole(desk, now)
        if dice.random() < 0.3:
            _restarted(desk)


def _with_spare_profiles(opening: Json, dice: random.Random) -> Json:
    """Beside a matrix, also a smaller one and none, which may not be able to measure the day."""
    if (matrix := opening["travel"].get("matrix")) is None:
        return opening
    small = {name: [row[:-1] for row in rows[:-1]] for name, rows in matrix.items()}
    opening["travel"]["profiles"] |= {"small": {"matrix": small}, "crow": {}}
    points = [{axis: dice.randint(-3000, 3000) for axis in "xy"} for _ in matrix["durations"]]
    lacking = dice.choice([None, None, dice.randrange(len(points))])

    def with_point(value: Json) -> Json:
        is_bare = value.keys() == {"index"} and value["index"] != lacking
        return value | points[value["index"]] if is_bare else value

    changed: Json = json.loads(json.dumps(opening), object_hook=with_point)
    return changed


def _any_event(day: Json, now: float, opening: Json, dice: random.Random) -> Json:
    kind, at = dice.choice([*EVENT_TYPES]), now + dice.randint(-900, opening["interval"])
    order, other = dice.choice(day["orders"]), dice.choice(opening["customers"])
    names = [vehicle["id"] for vehicle in day["vehicles"]]
    vehicle = order["vehicle"] if order["vehicle"] and dice.random() < 0.7 else dice.choice(names)
    changes = {key: other.get(key) for key in dice.sample(sorted({*other, "dropoff"} - {"id"}), 2)}
    if dice.random() < 0.2:
        changes["after"] = [dice.choice(day["orders"])["id"], f"new {dice.randrange(20)}"]
    like = {k: v for k, v in dice.choice(opening["vehicles"]).items() if k != "state"}
    if profiles := opening["travel"].get("profiles"):
        like["profile"] = dice.choice([None, *profiles])
    fields: Json = {
        "order": other | {"id": f"new {dice.randrange(20)}"},
        "customer": order["id"],
        "vehicle": vehicle,
        "changes": changes,
        "demand": dice.choice([None, other["demand"]]),
        "retry": dice.choice([None, {}, changes]),
        "location": other["location"],
        "seconds": dice.randrange(2000),
        "next": dice.random() < 0.5,
    }
    if kind == "vehicle_added":
        fields["vehicle"] = like | {"id": f"spare {dice.randrange(3)}"}
    if kind == "vehicle_changed":
        fields["changes"] = {key: like[key] for key in dice.sample(sorted(like.keys() - {"id"}), 2)}
    return event(
        kind, at, **{k: v for k, v in fields.items() if k in EVENT_TYPES[kind].model_fields}
    )
