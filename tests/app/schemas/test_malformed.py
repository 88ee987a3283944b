"""A malformed request gets a 422 that names the path, the id and the value."""

import json
import math

import pytest

from tests.support.builders import at, calls_near, customer, on_matrix, request, vehicle

DEGREES = {"lat": 52, "lon": 5}
STAMP = "2026-03-04T08:00:00"
SQUARE = [[0, 1], [1, 0]]


def with_customer(**fields):
    return request([customer("fine", 1), customer("c7", 2) | fields])


def with_source(**fields):
    return request(forecast={"sources": [calls_near(0)["sources"][0] | fields]})


CASES = [
    (with_customer(time_window=[0, 9]), "customers[1].time_window", ["c7", "[0, 9]", "'window'"]),
    (with_customer(location={"lat": 1, "lng": 2}), "customers[1].location.lng", ["c7", "'lon'"]),
    (request(vehicles=[{"id": "v9", "capcity": 1}]), "vehicles[0].capcity", ["v9", "'capacity'"]),
    (
        request(vehicles=[vehicle(state={"planned": [{"depo": "west"}]})]),
        "vehicles[0].state.planned[0].depo",
        ["v1", "west", "'depot'"],
    ),
    (
        request(depot=None, depots=[{"id": "west", "location": at(0), "window": [1]}]),
        "depots[0].window",
        ["depot 'west'", "[1]"],
    ),
    (with_customer(id="fine"), "customers[1].id", ["fine"]),
    (request(vehicles=[vehicle(1), vehicle("1")]), "vehicles[1].id", ['"1"']),
    (with_customer(window=[900, 800]), "customers[1].window", ["c7", "[900, 800]"]),
    (with_customer(windows=[[0, 1], [9, 8]]), "customers[1].windows[1]", ["c7", "[9, 8]"]),
    (with_customer(window=[0, 1], windows=[[0, 1]]), "customers[1].windows", ["c7"]),
    (with_customer(window=[1]), "customers[1].window", ["c7", "[1]"]),
    (with_customer(demand=-5), "customers[1].demand", ["c7", "-5"]),
    (with_customer(demand=math.nan), "customers[1].demand", ["c7", "NaN"]),
    (with_customer(demand=True), "customers[1].demand", ["c7", "true"]),
    (with_customer(service=math.inf), "customers[1].service", ["c7", "Infinity"]),
    (with_customer(service="300"), "customers[1].service", ["c7", '"300"']),
    (with_customer(priority=101), "customers[1].priority", ["c7", "101"]),
    (with_customer(location={"lat": 95, "lon": 0}), "customers[1].location.lat", ["c7", "95"]),
    (with_customer(location=DEGREES), "customers[1].location", ["c7", "52", "x and y"]),
    (with_customer(location={"x": 1}), "customers[1].location", ["c7", '{"x": 1}']),
    (with_customer(location=at(1) | {"index": 0}), "customers[1].location.index", ["no matrix"]),
    (request(now=STAMP), "now", [STAMP, "offset"]),
    (with_customer(window=[0, STAMP + "Z"]), "customers[1].window", ["c7", STAMP]),
    (with_customer(demand={"kg": 1}), "customers[1].demand", ["c7", "kg"]),
    (
        with_customer(demand={"lb": 1}) | {"vehicles": [vehicle(capacity={"kg": 1})]},
        "customers[1].demand",
        ["c7", "lb", "kg"],
    ),
    (
        with_customer(demand=3) | {"vehicles": [vehicle(capacity={"kg": 1})]},
        "customers[1].demand",
        ["c7", "3"],
    ),
    (with_customer(vehicle="ghost"), "customers[1].vehicle", ["c7", "ghost"]),
    (
        request(vehicles=[vehicle(breaks=[{"id": "tea", "window": [5, 4], "duration": 1}])]),
        "vehicles[0].breaks[0].window",
        ["v1", "tea"],
    ),
    (on_matrix([[0, 1], [1]], []), "travel.matrix.distances[1]", ["square"]),
    (on_matrix([[0, -1], [1, 0]], []), "travel.matrix.distances[0][1]", ["-10"]),
    (on_matrix(SQUARE, [("c7", 2)]), "customers[0].location.index", ["c7", "2"]),
    (
        on_matrix(SQUARE, []) | {"customers": [customer("c7", 1)]},
        "customers[0].location",
        ["c7", "index"],
    ),
    (on_matrix(SQUARE, [], forecast=calls_near(5)), "forecast.sources[0].location", ["index"]),
    (request(travel={"roads": True}), "travel.roads", ["HEDGEROUTE_OSRM_URL"]),
    (
        request(travel={"slowdown": [{"between": [0, 9], "factor": 2}] * 2}),
        "travel.slowdown[1].between",
        ["overlaps"],
    ),
    (request(forecast=calls_near(0, expected=1e6)), "forecast", ["1000000", "MAX_EXPECTED_CALLS"]),
    (with_source(calls=[{"between": [0, 1]}]), "forecast.sources[0].calls[0]", ["expected"]),
    (with_source(profiles=[{"weight": 0}]), "forecast.sources[0].profiles", ["weight"]),
    (
        request(forecast={"history": [{"called_at": 1, "location": at(1)}]}),
        "forecast.history[0].day",
        ["required"],
    ),
    (request(options={"policy": "best"}), "options.policy", ["best", "hedge"]),
    (request() | {"vehicles": []}, "vehicles", ["[]"]),
]


@pytest.mark.parametrize(("document", "path", "words"), CASES, ids=[case[1] for case in CASES])
def test_the_error_names_the_fault(refused, engine, document, path, words):
    error = refused(document | {"options": {"engine": engine, **document.get("options", {})}})
    assert error["path"] == path
    assert [word for word in [path, *words] if word not in error["message"]] == []


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "empty"),
        (b"[1]", "must be an object"),
        (b'{"now": 1,}', "line 1"),
        (b'{"customers": [], "customers": []}', "twice"),
        (b'{"now": ' + b"9" * 5000 + b"}", "digits"),
        (b'{"\\ud800": 1}', "ud800"),
        (b"\xff\xfe{", "UTF-16"),
        ('{"id": "a表 b"}'.encode("cp932"), "Save it as UTF-8"),
    ],
)
def test_a_body_that_is_no_request(refused, body, words):
    assert words in json.dumps(refused(body))


def test_unknown_routes_and_methods_have_our_shape(refused):
    assert refused({}, 404, "/v2/plan")["code"] == "not_found"
    assert refused({}, 405, "/health")["code"] == "method_not_allowed"
