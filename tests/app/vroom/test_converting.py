"""The converted request is one of ours, and the same problem."""

import json

import pytest

import hedgeroute
from hedgeroute.app.vroom.layout import laid_out
from tests.support.vroom_oracle import by_vroom, with_steps
from tests.support.vroom_requests import random_vroom_request


def converted(service, request, **options):
    return json.loads(laid_out(service.converted(service.read(request, {"x": 0, **options}))))


def test_a_plain_request_stays_plain(service, small):
    small["jobs"][0]["delivery"] = [2]
    request = converted(service, small)
    assert request["depot"] == {"location": {"index": 0}, "window": [0, 86400]}
    assert request["vehicles"] == [{"id": "vehicle-1", "capacity": 5, "fixed_cost": 0}]
    assert request["customers"] == [
        {"id": "job-7", "location": {"index": 1}, "delivery": 2},
        {"id": "shipment-7-8", "location": {"index": 2}, "dropoff": {"location": {"index": 1}}},
    ]
    assert request["travel"].keys() == {"matrix"}


def test_coordinates_become_roads_without_a_server(service):
    fleet = [{"id": 1, "start": [2, 48]}, {"id": 2, "start": [2, 48], "profile": "bike"}]
    request = converted(service, {"vehicles": fleet, "jobs": [{"id": 1, "location": [2.1, 48]}]})
    assert request["travel"] == {"roads": True, "profiles": {"bike": {"roads": True}}}
    assert request["customers"][0]["location"] == {"lat": 48, "lon": 2.1}


def test_vrooms_routes_cost_the_same_in_our_evaluation(service):
    features = (
        "prices",
        "distances",
        "tolls",
        "types",
        "profiles",
        "depots",
        "open_ends",
        "breaks",
    )
    for seed in range(25):
        request = random_vroom_request(seed, 12, None, features)
        for task in request["jobs"]:  # at a start, ours is not waived after loading
            task.pop("setup_per_type", None)
        theirs = by_vroom(request, 0)
        evaluation = hedgeroute.evaluate(converted(service, with_steps(request, theirs), c=True))
        assert evaluation["violations"] == []
        rounding = 1.5 * theirs["summary"]["routes"]
        assert evaluation["cost"]["total"] == pytest.approx(theirs["summary"]["cost"], abs=rounding)


@pytest.mark.parametrize("seed", range(12))
def test_it_opens_as_a_kept_day_with_a_forecast(service, desk, seed):
    request = converted(service, random_vroom_request(seed, 10))
    now, place = request["now"], request["customers"][0]["location"]
    calls = [{"between": [now, now + 20_000], "expected": 3}]
    forecast = {"sources": [{"location": place, "calls": calls, "profiles": [{"service": 60}]}]}
    served = len(request["customers"]) - len(hedgeroute.plan(request)["unserved"])
    desk.open(request | {"forecast": forecast, "options": request["options"] | {"scenarios": 4}})
    plan = desk.plan(now)
    assert plan["diagnostics"]["scenarios"] > 0
    assert len(request["customers"]) - len(plan["unserved"]) >= served - 1
