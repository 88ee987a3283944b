"""What must hold for any request, checked in this process. Each takes a seed and a tally."""

import math
import random
from collections import Counter
from dataclasses import replace

import hedgeroute
from hedgeroute.app.files.json_text import Json
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.simulation.play import steps
from tests.support import asked
from tests.support.audit import audit, audit_relations, reloads_in
from tests.support.audit_breaks import audit_stints, driven, is_recurring, windows_of
from tests.support.brute_force import least_costs
from tests.support.builders import reasons, visits, warned
from tests.support.days import days_of
from tests.support.mixed_requests import mixed_request, morning_request
from tests.support.random_requests import CLOSES, as_quote
from tests.support.tiny_goods import tiny_with_every_rule

_NO_HURRY = {"time_limit": 60}


def sound_plan(request: Json) -> Json:
    """It passes the audit and OR-Tools' judgement, and its routes evaluate to no violation."""
    request = request | {"options": request.get("options", {}) | _NO_HURRY}
    plan = hedgeroute.plan(request)
    audit(request, plan)
    diagnostics = plan["diagnostics"]
    assert diagnostics["judged"] == (diagnostics["engine"] != "fast"), diagnostics
    routes = [
        {"vehicle": route["vehicle"], "stops": [*map(asked.as_planned, visits(route))]}
        for route in plan["routes"]
    ]
    evaluated = hedgeroute.evaluate(request | {"routes": routes})
    moved = {route["vehicle"] for route in plan["routes"] if route["reposition"]}
    # An evaluation sets off at once, and so may drive for longer in a rush hour.
    in_rush = {v["id"] for v in request["vehicles"] if "slowdown" in asked.travel_of(request, v)}
    for violation in evaluated["violations"]:
        is_excused = violation["code"] == "max_driving" and violation["vehicle"] in in_rush
        assert is_excused or violation["vehicle"] in moved, violation
    for route, again in zip(plan["routes"], evaluated["routes"], strict=True):
        assert route["vehicle"] in moved or route["distance"] == again["distance"]
    return plan


def check_plan(seed: int, tally: Counter[str]) -> None:
    plan = sound_plan(mixed_request(seed))
    tally.update(entry["kind"] for route in plan["routes"] for entry in visits(route))
    tally.update([*warned(plan), *reasons(plan).values()])


def check_quote(seed: int, tally: Counter[str]) -> None:
    """The next plan keeps a yes."""
    request = mixed_request(seed)
    caller = request["customers"][-1] | {"id": "caller", "promised": False}
    quoting = as_quote(request | {"customers": [*request["customers"], caller]}, seed)
    answer = hedgeroute.quote(quoting | {"options": request["options"] | _NO_HURRY})
    tally["yes" if answer["feasible"] else "no"] += 1
    if not answer["feasible"]:
        return
    if answer["window"]:
        caller = {k: v for k, v in caller.items() if k != "windows"} | {"window": answer["window"]}
    broken = Counter(w["vehicle"] for w in answer["warnings"] if w["code"] == "pin_broken")
    for vehicle in request["vehicles"]:
        state = vehicle.setdefault("state", {"on_board": []})
        state["planned"] = answer["planned"][vehicle["id"]]
        state["pinned"] = state.get("pinned", 0) - broken[vehicle["id"]]
    held = {stop for stops in answer["planned"].values() for stop in stops if isinstance(stop, str)}
    carried = {name for vehicle in request["vehicles"] for name in vehicle["state"]["on_board"]}
    known = [c for c in request["customers"] if c["id"] in held | carried]
    plan = sound_plan(request | {"customers": [*known, caller | {"promised": True}]})
    assert "caller" not in reasons(plan)
    assert "pin_broken" not in warned(plan)


def check_day(seed: int, tally: Counter[str]) -> None:
    """Through `next_state`, with promises, and with a dispatcher who pins some planned stops."""
    spec, dice = morning_request(seed), random.Random(seed)
    called_at = {c["id"]: dice.choice([0, dice.randrange(5000)]) for c in spec["customers"]}
    for customer in spec["customers"]:  # one that has not been called in would count as finished
        called_at |= dict.fromkeys(called_at.keys() & customer.get("after", []), 0)
    fleet, left, routes = spec["vehicles"], spec["customers"], list[Json]()
    for now in range(0, 2 * CLOSES, spec["interval"]):
        known = [customer for customer in left if called_at[customer["id"]] <= now]
        plan = sound_plan(spec | {"now": now, "vehicles": fleet, "customers": known})
        trouble = {"promise_broken", "limit_passed", "goods_on_board", "pickups_on_board"}
        trouble |= {"break_overdue"}
        # On a matrix, the way home from a pin may be longer than by the stops that were to follow.
        trouble |= set() if "matrix" in spec["travel"] else {"pin_broken"}
        assert not trouble & {*warned(plan)}, (now, plan["warnings"])
        assert not [w for w in plan["warnings"] if "will still be" in w["message"]], now
        routes += plan["routes"]
        states = [dict(route["next_state"]) for route in plan["routes"]]
        for state in (state for state in states if dice.random() < 0.2):
            state["pinned"] = dice.randint(0, len(state["planned"]))
        fleet = [vehicle | {"state": state} for vehicle, state in zip(fleet, states, strict=True)]
        done = {e["customer"] for r in plan["routes"] for e in r["locked"] if e["kind"] == "visit"}
        promised = {customer["id"] for customer in known} - reasons(plan).keys()
        left = [c | {"promised": c["id"] in promised} for c in left if c["id"] not in done]
        if now > CLOSES and all(state["status"] != "out" for state in states):
            break
    assert all(vehicle["state"]["status"] != "out" for vehicle in fleet)
    days = [routes[index :: len(fleet)] for index in range(len(fleet))]
    for vehicle, day in zip(spec["vehicles"], days, strict=True):
        _check_limits(vehicle, day)
    # An order that comes after one that was gone when it was called is bound to no vehicle.
    late = [c | ({"after": []} if called_at[c["id"]] else {}) for c in spec["customers"]]
    whole = [{"locked": [e for r in day for e in r["locked"]], "tentative": []} for day in days]
    audit_relations(spec | {"customers": late}, whole)
    tally.update(entry["kind"] for route in routes for entry in route["locked"])
    tally.update(orders=len(called_at))


def _check_limits(vehicle: Json, routes: list[Json]) -> None:
    """From what was locked all day, so that a wrong count in `next_state` cannot hide."""
    serves = [False] + [entry["kind"] != "depot" for route in routes for entry in route["locked"]]
    assert (
        reloads_in(serves)
        == routes[-1]["next_state"].get("reloads_made", 0)
        <= vehicle.get("reloads", 0)
    )
    assert sum(serves) <= vehicle.get("max_stops", math.inf)
    assert sum(r["locked_distance"] for r in routes) <= vehicle.get("max_distance", math.inf)
    rests = [rest for route in routes for rest in route["breaks"] if rest["locked"]]
    timed = {p["id"]: windows_of(p) for p in vehicle.get("breaks", []) if not is_recurring(p)}
    taken = [rest["id"] for rest in rests if rest["id"] in timed]
    assert len(taken) == len(set(taken))
    legs = [leg for r in routes for leg in (*r["locked"], r["reposition"], r["home"]) if leg]
    if legs := [leg for leg in legs if leg.get("locked", True)]:
        assert legs[-1]["arrive"] - legs[0]["depart"] <= vehicle.get("max_duration", math.inf)
        assert driven(legs, rests) <= vehicle.get("max_driving", math.inf)
        audit_stints(vehicle, legs, rests)
        day = legs[0]["depart"], legs[-1]["arrive"]
        owed = {
            n for n, spans in timed.items() if all(day[0] <= a and b < day[1] for a, b in spans)
        }
        assert owed <= set(taken) or len(vehicle["breaks"]) > 1  # two may rule each other out


def check_simulation(seed: int, tally: Counter[str]) -> None:
    """With delays and true loads. The checker sees each plan, and raises if one is not legal."""
    spec, dice = morning_request(seed), random.Random(seed)
    options = replace(Options(**spec.pop("options")), **_NO_HURRY)
    orders = [c | {"called_at": dice.choice([0, dice.randrange(5000)])} for c in spec["customers"]]
    del spec["now"]
    [day] = days_of({"days": [spec | {"customers": orders, "promises": dice.random() < 0.5}]})
    played = list(steps(day, options))
    assert {(step.plan.judged, step.plan.refusals) for step in played} <= {
        (options.engine != "fast", 0)
    }
    legs = [leg for step in played for leg in step.driven]
    served = [leg.served.id for leg in legs if leg.served]
    assert len(served) == len(set(served))
    for vehicle in day.morning.vehicles:
        place, free = vehicle.state.place, vehicle.state.available_at
        for leg in (leg for leg in legs if leg.vehicle == vehicle.id):
            assert leg.origin == place and free <= leg.depart <= leg.arrive <= leg.start
            place, free = leg.destination, leg.finish
    tally.update(served=len(served), orders=len(orders))


def check_against_brute_force(seed: int, tally: Counter[str]) -> None:
    """Nobody who is left out could be served beside those who are."""
    request = tiny_with_every_rule(seed)
    plan = sound_plan(request)
    if {"pickups_on_board", "break_missed"} & {*warned(plan)}:
        return  # the plan waives a rule that brute force keeps
    served = frozenset(asked.customers_of(request).keys() - reasons(plan).keys())
    possible = least_costs(request)
    assert served in possible
    assert [sorted(more) for more in possible if more > served] == []
    tally.update(plans=1, served=len(served), unserved=len(plan["unserved"]))
