"""Vehicles that travel, stay and are paid in their own ways."""

import pytest

from tests.support.builders import customer, on_matrix, reasons, request, tours, vehicle, visits
from tests.support.engines import ENGINES

BICYCLE = vehicle("bicycle", profile="bicycle")
JAM = [{"between": [0, 5000], "factor": 4}]
every_engine = pytest.mark.parametrize("engine", ENGINES)


def matrix(seconds, **more):
    return {"matrix": {"distances": seconds, "durations": seconds, **more}}


@every_engine
def test_a_bicycle_passes_the_jam(plan):
    travel = {"speed_kmh": 36, "slowdown": JAM, "profiles": {"bicycle": {"speed_kmh": 18}}}
    urgent = customer("c", 3000, window=[0, 700])
    answer = plan(request([urgent], [vehicle("van"), BICYCLE], travel=travel))
    assert tours(answer) == [[], ["c"]]
    assert visits(answer["routes"][1])[0]["arrive"] == 600


@every_engine
def test_each_profile_has_its_own_roads(plan):
    document = on_matrix(
        [[0, 100, None], [100, 0, None], [None, None, 0]],
        [("road", 1), ("path", 2)],
        vehicles=[vehicle("van"), BICYCLE],
    )
    paths = [[0, None, 70], [None, 0, None], [70, None, 0]]
    document["travel"]["profiles"] = {"bicycle": matrix(paths)}
    answer = plan(document)
    assert (tours(answer), [r["distance"] for r in answer["routes"]]) == (
        [["road"], ["path"]],
        [2000, 140],
    )


def test_an_unknown_profile_is_refused(refused):
    error = refused(request([], [BICYCLE], travel={"profiles": {"bike": {}}}))
    assert (error["code"], error["path"]) == ("unknown_profile", "vehicles[0].profile")
    assert '"bike"' in error["message"]


def test_a_straight_line_beside_a_matrix_needs_coordinates(refused):
    document = on_matrix([[0]], [], vehicles=[vehicle("van"), BICYCLE])
    document["travel"]["profiles"] = {"bicycle": {"speed_kmh": 15}}
    assert refused(document)["path"] == "depot.location"


@every_engine
def test_the_quicker_type_keeps_the_window(plan):
    orders = [
        customer("a", 1000, window=[0, 100], service=900, service_per_type={"crane": 60}),
        customer("b", 2000, window=[0, 260], skills=["site"]),
    ]
    fleet = [vehicle("plain", skills=["site"]), vehicle("crane", skills=["site"], type="crane")]
    assert tours(plan(request(orders, fleet))) == [[], ["a", "b"]]


@every_engine
@pytest.mark.parametrize(
    ("costs", "tolls", "tour", "total"),
    [
        ({"per_km": 1000}, None, ["a", "b"], 30),
        ({"per_km": 0, "per_driving_hour": 3600}, None, ["b", "a"], 60),
        ({"per_km": 1000, "per_driving_hour": 3600}, None, ["b", "a"], 150),
        ({"per_km": 1000}, [[0, 100, 0], [0, 0, 0], [0, 0.5, 0]], ["b", "a"], 90.5),
        ({"per_km": 1000, "per_service_hour": 3600}, None, ["a", "b"], 530),
    ],
)
def test_each_price_of_driving_counts(plan, costs, tolls, tour, total):
    """One way round is short, and the other quick."""
    stops = [("a", 1, {"service": 500, "window": [0, 9000]}), ("b", 2, {"window": [0, 9000]})]
    document = on_matrix([[0]], stops, vehicles=[vehicle(fixed_cost=0)], costs=costs)
    document["travel"]["matrix"] = {
        "distances": [[0, 10, 30], [30, 0, 10], [10, 30, 0]],
        "durations": [[0, 90, 20], [20, 0, 90], [90, 20, 0]],
    } | ({"tolls": tolls} if tolls else {})
    answer = plan(document)
    assert (tours(answer), answer["cost"]["total"]) == ([tour], total)


def test_max_driving_counts_the_rush_hour_and_not_the_service(plan):
    document = request([customer("c", 3000, service=5000)], [vehicle(max_driving=600)])
    [route] = plan(document)["routes"]
    assert route["next_state"]["seconds_driven"] == 300
    jammed = document | {"travel": {"speed_kmh": 36, "slowdown": JAM}}
    assert reasons(plan(jammed)) == {"c": "limits"}


@pytest.mark.parametrize(("priorities", "left"), [("strict", {"b", "c"}), ("summed", {"a"})])
def test_priorities_may_be_summed(plan, priorities, left):
    orders = [
        customer(n, 100, demand=d, priority=p)
        for n, d, p in zip("abc", (100, 50, 50), (9, 5, 5), strict=True)
    ]
    assert reasons(plan(request(orders, priorities=priorities))).keys() == left
