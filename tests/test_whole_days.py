"""Short days that mix every feature, played through the API with each plan audited."""

import json
import math
import random
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.audit import audit_coverage, reloads_in
from tests.support.builders import warned
from tests.support.dispatcher import play_day
from tests.support.random_requests import as_quote, mutated, random_request, with_values

SEEDS = st.integers(0, 10**6)


def test_promises_are_kept_and_everyone_comes_home(server):
    counts = Counter()

    @settings(max_examples=80)
    @given(SEEDS)
    def play(seed):
        spec, dice = random_request(seed), random.Random(seed)
        spec = spec if seed % 4 else with_values(spec, seed)
        orders = [
            c | {"called_at": dice.choice([0, dice.randrange(5000)])} for c in spec["customers"]
        ]
        plans = play_day(server.client, spec, orders, promise=True)
        routes = [route for plan in plans for route in plan["routes"]]
        assert not [plan for plan in plans if "promise_broken" in warned(plan)]
        assert not [w for p in plans for w in p["warnings"] if "will still be" in w["message"]]
        assert "out" not in [route["next_state"]["status"] for route in plans[-1]["routes"]]
        taken = [(r["vehicle"], b["id"]) for r in routes for b in r["breaks"] if b["locked"]]
        assert len(taken) == len(set(taken))
        assert not [plan for plan in plans if {"limit_passed", "goods_on_board"} & {*warned(plan)}]
        for vehicle in spec["vehicles"]:
            _check_the_day_against_the_limits(vehicle, routes)
        counts.update(entry["kind"] for route in routes for entry in route["locked"])
        counts.update(orders=len(orders))

    play()
    # Many of these orders cannot be served, but turning all away would keep every promise too.
    assert counts["visit"] > counts["orders"] / 2, counts
    assert min(counts["collect"], counts["depot"]) > 20, counts


def _check_the_day_against_the_limits(vehicle, routes):
    """From what was locked, so that a wrong count in `next_state` cannot hide."""
    driven = [route for route in routes if route["vehicle"] == vehicle["id"]]
    away = [False] + [entry["kind"] != "depot" for route in driven for entry in route["locked"]]
    assert reloads_in(away) <= vehicle.get("reloads", 0)
    assert sum(away) <= vehicle.get("max_stops", math.inf)
    assert sum(route["locked_distance"] for route in driven) <= vehicle.get(
        "max_distance", math.inf
    )
    legs = [leg for r in driven for leg in (*r["locked"], r["reposition"], r["home"]) if leg]
    if legs := [leg for leg in legs if leg.get("locked", True)]:
        assert legs[-1]["arrive"] - legs[0]["depart"] <= vehicle.get("max_duration", math.inf)


def test_damaged_requests_get_a_plan_or_a_refusal(server):
    statuses = Counter()

    @settings(max_examples=400)
    @given(SEEDS)
    def post(seed):
        request, is_quote = random_request(seed), seed % 4 == 0
        request = request if seed % 2 else with_values(request, seed)
        request = mutated(as_quote(request, seed) if is_quote else request, seed)
        route = "/v1/quote" if is_quote else "/v1/plan"
        response = server.client.post(route, content=json.dumps(request))
        assert response.status_code in (200, 413, 422), response.text
        statuses[response.status_code] += 1
        if response.is_success and not is_quote:
            audit_coverage(request, response.json())

    post()
    assert min(statuses[200], statuses[422]) > statuses.total() / 5, statuses
