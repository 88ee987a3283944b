from dataclasses import replace

import numpy as np
import pytest

import hedgeroute
from hedgeroute.solver.engines import WaitingPlan, rollout_of
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.planner import plan as plan_problem
from hedgeroute.solver.policies.hedge import waiting_search
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.sampling import sample_futures
from tests.support.builders import (
    at,
    calls_near,
    customer,
    locked,
    out,
    problem_of,
    request,
    tours,
    vehicle,
)
from tests.support.town_requests import at_boundary

SAMPLING = ["hedge", "paper"]
EAST_AND_WEST = [customer("east", 9000, service=200), customer("west", -9000, service=200)]


@pytest.mark.parametrize("policy", SAMPLING)
@pytest.mark.parametrize(("busy_side", "first"), [(9000, "west"), (-9000, "east")])
def test_the_side_where_calls_will_come_is_served_last(plan, policy, busy_side, first):
    depot = {"location": at(0), "window": [0, 4400]}  # time for one trip to each side, starting now
    forecast = calls_near(busy_side, expected=5, between=(1000, 2000))
    fleet = [vehicle("v1"), vehicle("spare")]
    answer = plan(request(EAST_AND_WEST, fleet, depot=depot, forecast=forecast), policy=policy)
    assert locked(answer) == [first]
    assert answer["routes"][0]["locked"][0]["support"] > 0.8
    assert answer["diagnostics"]["scenarios"] == 8
    assert (answer["diagnostics"]["decided_by"] is None) == (policy == "paper")


def test_myopic_drives_at_once_and_waiting_does_not(plan):
    document = request([customer("c", 1000)])
    assert locked(plan(document, policy="myopic")) == ["c"]
    answer = plan(document, policy="waiting")
    assert (locked(answer), tours(answer)) == ([], [["c"]])
    assert answer["routes"][0]["next_state"]["status"] == "idle"


def test_a_vehicle_goes_home_when_no_more_calls_can_come(plan):
    document = request([], [vehicle(state=out(1000))], forecast=calls_near(0, between=(0, 4000)))
    assert not plan(document | {"now": 3000})["routes"][0]["home"]["locked"]
    assert plan(document | {"now": 4000})["routes"][0]["home"] == {
        "depart": 4000,
        "arrive": 4100,
        "locked": True,
        "late": 0,
        "on_time": 1,
    }


def test_hedge_moves_towards_urgent_calls_that_it_would_otherwise_miss(plan):
    forecast = calls_near(15_000, between=(2000, 4000), window_after_call=[0, 1200])
    answer = plan(request([], [vehicle(state=out(0))], forecast=forecast, now=1000))
    route = answer["routes"][0]
    assert answer["diagnostics"]["decided_by"] == "rehearsing"
    assert route["reposition"]["location"]["x"] > 5000
    assert route["next_state"]["location"] == route["reposition"]["location"]


def test_the_search_for_robust_routes_ends_when_it_finds_nothing_new(monkeypatch):
    moves, shaken = [], waiting_search._shaken
    monkeypatch.setattr(waiting_search, "_shaken", lambda *args: moves.append(1) or shaken(*args))
    forecast = calls_near(15_000, between=(2000, 4000), window_after_call=[0, 600])
    problem = problem_of(request([customer("c", 100)], forecast=forecast))
    plan_problem(problem, Options(engine="fast", scenarios=3, effort=100))
    assert len(moves) == 200


def test_the_paper_solves_again_only_scenarios_that_disagree(plan):
    urgent = [customer("c", 1000, window=[0, 200])]
    answer = plan(
        request(urgent, [vehicle("v1"), vehicle("v2")], forecast=calls_near(0)), policy="paper"
    )
    assert (locked(answer), answer["diagnostics"]["solves"]) == (["c"], 8)


@pytest.mark.parametrize("policy", [*SAMPLING, "myopic"])
def test_the_plan_does_not_depend_on_the_workers(server, engine, policy):
    document = at_boundary(
        40, history_days=5, policy=policy, engine=engine, scenarios=10, effort=0.2
    )
    document["options"]["time_limit"] = 100
    pooled, alone = server.client.post("/v1/plan", json=document).json(), hedgeroute.plan(document)
    assert pooled["routes"] == alone["routes"]
    assert not pooled["diagnostics"]["timed_out"]


@pytest.mark.parametrize("policy", [*SAMPLING, "myopic", "waiting"])
def test_with_no_time_left_everyone_is_still_planned(engine, policy):
    problem = problem_of(at_boundary(60, history_days=5))
    result = plan_problem(problem, Options(policy, engine), deadline=Deadline.after(0))
    assert (result.timed_out, result.unserved) == (True, ())


@pytest.mark.parametrize("asked", [*SAMPLING, "myopic", "waiting"])
@pytest.mark.parametrize("forecast", [None, calls_near(0, between=(0, 400))], ids=["none", "over"])
def test_the_answer_names_the_policy_that_really_ran(plan, asked, forecast):
    answer = plan(request([customer("c", 1000)], now=500, forecast=forecast), policy=asked)
    ran = "waiting" if asked == "waiting" else "myopic"
    assert (answer["diagnostics"]["policy"], answer["diagnostics"]["decided_by"]) == (ran, None)
    assert [f"policy {ran!r}" in w["message"] for w in answer["warnings"]] == [True] * (
        not forecast
    )


def test_an_empty_move_ends_a_vehicles_locks_though_the_depot_is_due_after_it(monkeypatch):
    monkeypatch.setattr(waiting_search, "_without_early_moves", lambda _, trial: trial)
    van = vehicle(state=out(500), reloads=1)
    document = request([customer("crate", 2000, delivery=5)], [van], forecast=calls_near(100))
    problem = problem_of(document)
    futures = sample_futures(problem, 8, np.random.default_rng(0))
    rollout = rollout_of(replace(build_known_scenario(problem), penalty=10**6), futures)
    [waypoint], depot = rollout.scenario.waypoints, rollout.scenario.depots[0]
    trial = rollout.play(WaitingPlan(((waypoint, depot, 0),), {0: waypoint + 1}))
    assert trial.due_counts == (3,)
    assert waiting_search._decision(rollout, trial).locks.locked_stops == ((waypoint,),)
