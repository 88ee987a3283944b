"""Run sheets and GeoJSON with several depots, and with violations."""

import hedgeroute
from hedgeroute.app.exports.geojson import geojson
from hedgeroute.app.exports.run_sheet import run_sheet
from hedgeroute.app.schemas.request import EvaluateRequest
from tests.support.builders import at, customer, request, vehicle

DEPOTS = [
    {"id": name, "location": at(x), "window": [0, 10_000]}
    for name, x in (("unused", -5000), ("west", 0), ("east", 9000))
]
TRUCK = vehicle("truck", depot="east", depots=["east", "west"], reloads=1)
ORDERS = [customer("box", 8000, delivery=10), customer("mill", 2000, demand=5, depot="west")]
STOPS = [None, "box", "mill", {"depot": "west"}]


def exported(export, stops=STOPS, customers=ORDERS, truck=TRUCK, depots=DEPOTS):
    routes = [{"vehicle": "truck", "stops": stops}]
    document = request(customers, [truck], depot=None, depots=depots, routes=routes)
    answer = hedgeroute.evaluate(document)
    return export(EvaluateRequest.model_validate(document), answer, answer["violations"])


def columns(sheet, *names):
    header, rows = sheet
    return [tuple(row[header.index(name)] for name in names) for row in rows]


def drawn(collection, kind, *names):
    return [
        (*map(feature["properties"].get, names), feature["geometry"]["coordinates"])
        for feature in collection["features"]
        if feature["properties"]["kind"] == kind
    ]


def test_the_run_sheet_names_each_depot_and_its_place():
    assert columns(exported(run_sheet), "stop", "depot", "place") == [
        ("depot", "east", "x 9000 y 0"),
        ("delivery", "", "x 8000 y 0"),
        ("pickup", "", "x 2000 y 0"),
        ("depot", "west", "x 0 y 0"),
        ("home", "east", "x 9000 y 0"),
    ]


def test_an_end_away_from_the_base_names_no_depot():
    sheet = exported(run_sheet, truck=TRUCK | {"end": at(500)})
    assert columns(sheet, "stop", "depot", "place")[-1] == ("home", "", "x 500 y 0")


def test_the_only_one_of_the_depots_is_the_base_unnamed():
    sheet = exported(run_sheet, [None, "box"], ORDERS[:1], vehicle("truck"), DEPOTS[2:])
    assert columns(sheet, "depot") == [("east",), ("",), ("east",)]


def test_geojson_has_every_depot_and_begins_at_the_base():
    collection = exported(geojson)
    depots = [("unused", [-5000, 0]), ("west", [0, 0]), ("east", [9000, 0])]
    assert drawn(collection, "depot", "depot") == depots
    assert drawn(collection, "leg", "to", "depot") == [
        ("depot", "east", [[9000, 0], [9000, 0]]),
        ("box", None, [[9000, 0], [8000, 0]]),
        ("mill", None, [[8000, 0], [2000, 0]]),
        ("depot", "west", [[2000, 0], [0, 0]]),
        ("home", "east", [[0, 0], [9000, 0]]),
    ]


def test_violations_head_the_run_sheet():
    first, second, *_ = columns(exported(run_sheet, ["box"]), "status", "customer", "note")
    message = "Vehicle 'truck' does not have the goods for customer 'box' on board."
    assert first == ("violation", "box", f"not_loaded: {message}")
    assert second == ("tentative", "box", "")


def test_a_violation_is_drawn_at_its_customers_stops_or_else_at_the_start():
    parcel = customer("parcel", 8000, dropoff={"location": at(7000), "window": [0, 150]})
    collection = exported(geojson, ["parcel"] * 2, [parcel], TRUCK | {"max_distance": 3000})
    assert sorted(drawn(collection, "violation", "code", "amount")) == [
        ("max_distance", 1000, [9000, 0]),
        ("time_window", 50, [[8000, 0], [7000, 0]]),
    ]
