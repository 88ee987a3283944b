"""Run sheets and GeoJSON of a mixed route."""

import hedgeroute
from hedgeroute.app.exports.geojson import geojson
from hedgeroute.app.exports.run_sheet import run_sheet
from hedgeroute.app.schemas.request import PlanRequest
from tests.support.builders import at, customer, request, vehicle

ORDERS = [
    customer("box", 1000, delivery=10),
    customer("swap", 2000, delivery=5, demand=1),
    customer("parcel", 3000, demand=20, dropoff={"location": at(4000)}),
    customer("stuck", 9000, delivery=7, window=[0, 1]),
]
LOADED = {"status": "idle", "on_board": ["stuck"], "load": 7}
DOCUMENT = request(ORDERS, [vehicle(end="anywhere", state=LOADED)], max_late=0)


def test_the_run_sheet_says_what_to_do_where():
    header, rows = run_sheet(PlanRequest.model_validate(DOCUMENT), hedgeroute.plan(DOCUMENT))
    assert "depot" not in header
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    assert [(row["stop"], row["customer"], row["load"], row["place"]) for row in rows] == [
        ("depot", "", 22, "x 0 y 0"),
        ("delivery", "box", 12, "x 1000 y 0"),
        ("exchange", "swap", 8, "x 2000 y 0"),
        ("collect", "parcel", 28, "x 3000 y 0"),
        ("dropoff", "parcel", 8, "x 4000 y 0"),
        ("home", "", "", "x 4000 y 0"),
        ("delivery", "stuck", "", "x 9000 y 0"),
    ]
    assert (rows[0]["note"], rows[-1]["vehicle"]) == ("load box, swap", "v1")


def test_geojson_has_both_ends_of_a_shipment():
    features = geojson(PlanRequest.model_validate(DOCUMENT), hedgeroute.plan(DOCUMENT))["features"]
    ends = [feature for feature in features if feature["properties"].get("customer") == "parcel"]
    assert [(end["properties"]["kind"], end["geometry"]["coordinates"]) for end in ends] == [
        ("collect", [3000, 0]),
        ("dropoff", [4000, 0]),
    ]
