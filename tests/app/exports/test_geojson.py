import pytest

import hedgeroute
from hedgeroute.app.exports.geojson import geojson
from hedgeroute.app.schemas.request import PlanRequest
from tests.support.builders import at, request


def first_leg(depot, place):
    document = request(
        [{"id": "c", "location": place}], depot={"location": depot, "window": [0, 100_000]}
    )
    features = geojson(PlanRequest.model_validate(document), hedgeroute.plan(document))["features"]
    return next(f["geometry"] for f in features if f["properties"]["kind"] == "leg")


@pytest.mark.parametrize(
    ("start", "end", "shape", "coordinates"),
    [
        (
            179.5,
            -178.5,
            "MultiLineString",
            [[[179.5, -16], [180, -16.25]], [[-180, -16.25], [-178.5, -17]]],
        ),
        (
            -179.5,
            179.5,
            "MultiLineString",
            [[[-179.5, -16], [-180, -16.5]], [[180, -16.5], [179.5, -17]]],
        ),
        (180, -179.5, "LineString", [[-180, -16], [-179.5, -17]]),
        (179.5, -180, "LineString", [[179.5, -16], [180, -17]]),
        (180, -180, "LineString", [[-180, -16], [-180, -17]]),
        (-0.5, 0.5, "LineString", [[-0.5, -16], [0.5, -17]]),
    ],
)
def test_a_leg_is_cut_at_the_date_line(start, end, shape, coordinates):
    leg = first_leg({"lat": -16, "lon": start}, {"lat": -17, "lon": end})
    assert leg == {"type": shape, "coordinates": coordinates}


def test_metres_have_no_date_line():
    assert first_leg(at(179), at(-179))["coordinates"] == [[179, 0], [-179, 0]]
