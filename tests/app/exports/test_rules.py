"""Breaks in mid-drive and at home, related orders and profiles."""

from datetime import UTC, datetime

import pytest

import hedgeroute
from hedgeroute.app.exports.geojson import geojson
from hedgeroute.app.exports.lines import along, cut_at_date_line
from hedgeroute.app.exports.run_sheet import run_sheet
from hedgeroute.app.schemas.request import PlanRequest
from tests.support.builders import customer, request, vehicle

REST = {"id": "rest", "after_driving": 400, "duration": 100}


def exported(export, document):
    return export(PlanRequest.model_validate(document), hedgeroute.plan(document))


def rows(document, *columns):
    header, lines = exported(run_sheet, document)
    return [tuple(line[header.index(column)] for column in columns) for line in lines]


def features(document, kind):
    found = exported(geojson, document)["features"]
    return [feature for feature in found if feature["properties"]["kind"] == kind]


def long_drive(as_time=int):
    document = request([customer("far", 9000)], [vehicle(breaks=[REST])], now=as_time(0))
    document["depot"]["window"] = [as_time(0), as_time(10_000)]
    return document


@pytest.mark.parametrize("as_time", [int, lambda t: datetime.fromtimestamp(t, UTC).isoformat()])
def test_each_break_of_a_drive_has_its_row_and_its_place(as_time):
    assert rows(long_drive(as_time), "stop", "note") == [
        *[("break", "rest, on the way to far")] * 2,
        ("pickup", ""),
        *[("break", "rest, on the way to its end")] * 2,
        ("home", ""),
    ]
    breaks = features(long_drive(as_time), "break")
    assert [f["geometry"]["coordinates"][0] for f in breaks] == [4000, 8000, 6000, 2000]
    assert all(feature["properties"]["mid_drive"] for feature in breaks)


def test_a_break_that_starts_on_coming_home_is_taken_there():
    document = request([customer("c", 100)], [vehicle(end={"x": 50, "y": 0})])
    asked, plan = PlanRequest.model_validate(document), hedgeroute.plan(document)
    start = plan["routes"][0]["home"]["arrive"]
    plan["routes"][0]["breaks"] = [{"id": "b", "start": start, "finish": 9999, "locked": False}]
    assert [row[1] for row in run_sheet(asked, plan)[1]] == ["pickup", "home", "break"]
    pause = geojson(asked, plan)["features"][-1]
    assert (pause["geometry"]["coordinates"], pause["properties"]["mid_drive"]) == ([50, 0], False)


def test_relations_and_profiles_are_named():
    customers = [
        customer("a", 200, group="pair"),
        customer("b", 100, group="pair", after=["a"]),
        customer("heavy", 1, demand=999),
        customer("next", 1, after=["heavy"]),
    ]
    document = request(customers, [vehicle(profile="bike")], travel={"profiles": {"bike": {}}})
    notes = dict(rows(document, "customer", "note"))
    assert (notes["a"], notes["b"]) == ("group pair", "group pair; after a")
    assert notes["next"].startswith("relation: ")
    about = {f["properties"]["customer"]: f["properties"] for f in features(document, "pickup")}
    assert (about["b"]["group"], about["b"]["after"], about["b"]["profile"]) == (
        "pair",
        ["a"],
        "bike",
    )
    assert about["next"]["after"] == ["heavy"]


def test_a_road_across_the_date_line_is_cut_once_and_measured_the_short_way():
    road = [[179, 0], [179.5, 0], [-179.5, 0], [-179, 0]]
    assert cut_at_date_line(road) == [[*road[:2], [180, 0]], [[-180, 0], *road[2:]]]
    assert along(road, 0.75, geographic=True) == [-179.5, 0]
