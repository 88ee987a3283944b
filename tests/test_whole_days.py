"""Short days that mix every feature, played through the API with each plan audited."""

import json
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import harness
from benchmarks.audit import audit_coverage
from benchmarks.dispatcher import play_day
from benchmarks.mutations import mutated, random_request
from hedgeroute.app.studies.town import Town
from hedgeroute.solver.simulation import day as simulation
from tests.builders import warned

SEEDS = st.integers(0, 10**6)


@settings(max_examples=80)
@given(SEEDS)
def test_promises_are_kept_and_everyone_comes_home(server, seed):
    setting, dice = random_request(seed), random.Random(seed)
    orders = [
        c | {"called_at": dice.choice([0, dice.randrange(5000)])} for c in setting["customers"]
    ]
    plans = play_day(server.client, setting, orders, promise=True)
    assert not [plan for plan in plans if {"promise_broken", "vehicle_late"} & set(warned(plan))]
    assert "out" not in [route["next_state"]["status"] for route in plans[-1]["routes"]]
    taken = [
        (r["vehicle"], b["id"])
        for p in plans
        for r in p["routes"]
        for b in r["breaks"]
        if b["locked"]
    ]
    assert len(taken) == len(set(taken))


@settings(max_examples=400)
@given(SEEDS)
def test_damaged_requests_get_a_plan_or_a_refusal(server, seed):
    request = mutated(random_request(seed), seed)
    response = server.client.post("/v1/plan", content=json.dumps(request))
    assert response.status_code in (200, 413, 422), response.text
    if response.is_success:
        audit_coverage(request, response.json())


def test_the_simulator_shows_no_order_before_its_call(monkeypatch):
    [day], seen, plan = harness.days_of(Town(orders_a_day=20).day_file(1)), [], simulation.plan

    def spy(problem, *rest):
        seen.extend((problem.now, day.called_at[customer.id]) for customer in problem.customers)
        return plan(problem, *rest)

    monkeypatch.setattr(simulation, "plan", spy)
    assert harness.played(day, "hedge", harness.QUICK).unserved == 0
    assert all(called <= now for now, called in seen)
    assert any(called > day.morning.now for _, called in seen)


def test_the_simulator_drives_what_the_api_would(server):
    file = Town(orders_a_day=20, history_days=5).day_file(1)
    options = {"engine": "fast", "scenarios": 3, "effort": 0.02}
    orders = sorted(file["days"][0]["customers"], key=lambda order: order["called_at"])
    plans = play_day(server.client, file["common"] | {"options": options}, orders)
    metres = sum(route["locked_distance"] for plan in plans for route in plan["routes"])
    assert harness.played(harness.days_of(file)[0], "hedge", harness.QUICK).metres == metres
