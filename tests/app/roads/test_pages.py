"""The page's maps in a real browser, on the real OSRM server."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, browser, page  # noqa: F401
from tests.support.builders import vehicle
from tests.support.desk import opening_of
from tests.support.roads import TABLE_SIDE, faulty, on_roads
from tests.support.server import serving
from tests.support.street_maps import corner, on_grid
from tests.support.waiting import until

# ruff: noqa: F811
pytestmark = pytest.mark.slow

# Leaflet draws on a canvas, so its lines are read from its own objects.
WATCH_LINES = """() => { window.lines = [];
    L.Polyline.addInitHook(function () { lines.push(this) }) }"""
READ_LINES = """lines.filter((line) => line._map).map((line) =>
    [Boolean(line.options.dashArray), line.options.weight > 2,
     line.getLatLngs().map(({ lng, lat }) => [lng, lat])])"""
THERE = [(2, 0), (3, 0), (4, 0)]
ON_AND_HOME = [(4, 0), (4, 1), (3, 1), (2, 1), (2, 0)]


@pytest.fixture(scope="module")
def server(osrm_url):
    with (
        faulty(500) as broken,
        serving(
            workers=1,
            osrm_url=osrm_url,
            osrm_urls=f"bike={broken.url}",
            osrm_table_side=TABLE_SIDE,
        ) as running,
    ):
        yield running


@pytest.fixture
def viewport():
    return DESKTOP


def two_stops(**fields):
    document = on_roads({"now": (4, 0), "later": (3, 1)}, options={"engine": "fast"}, **fields)
    for customer, window in zip(document["customers"], ([0, 100], [5000, 6000]), strict=True):
        customer["window"] = window
    return document


def drawn(page):
    """The corners on the locked lines, and on the tentative ones."""
    lines = page.evaluate(READ_LINES)
    locked = [point for _, is_thick, line in lines if is_thick for point in line]
    tentative = [point for is_dashed, _, line in lines if is_dashed for point in line]
    return tuple([*dict.fromkeys(map(on_grid, points))] for points in (locked, tentative))


def paste(page, document):
    page.evaluate(WATCH_LINES)
    page.get_by_label("Paste a request").fill(json.dumps(document))
    page.get_by_role("button", name="Plan the pasted one").click()


def test_a_plan_and_its_geojson_follow_the_roads_unasked(page):
    paste(page, two_stops())
    until(lambda: drawn(page) == (THERE, ON_AND_HOME))
    with page.expect_download() as download:
        page.get_by_role("button", name="Routes as GeoJSON").click()
    features = json.loads(Path(download.value.path()).read_text())["features"]
    legs = [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == "leg"]
    assert [[*map(on_grid, leg)] for leg in legs] == [THERE, ON_AND_HOME[:3], ON_AND_HOME[2:]]


def test_the_board_follows_the_roads_and_its_log_holds_none(page, server):
    server.client.put("/v1/days/streets", json=opening_of(two_stops())).raise_for_status()
    page.evaluate(WATCH_LINES)
    page.goto(f"{server.url}/#day=streets")
    expect(page.locator("#link")).to_have_text("Live")
    plan = server.client.post("/v1/days/streets/plan", json={"now": 0}).json()
    until(lambda: drawn(page) == (THERE, ON_AND_HOME))
    assert "geometry" not in plan["routes"][0]


def test_without_shapes_the_lines_are_straight_and_the_page_says_why(page):
    paste(page, two_stops(vehicles=[vehicle(profile="bike")], travel={"profiles": {"bike": {}}}))
    expect(page.locator("#plan .roads-note")).to_have_text(re.compile("straight.*HTTP 500"))
    assert drawn(page) == ([(2, 0), (4, 0)], [(4, 0), (3, 1), (2, 0)])


def test_the_pages_routes_refuse_what_they_cannot_draw(server, refused):
    tour = {"home": corner(0, 0), "legs": [[corner(0, 0), corner(1, 1)]] * 300}
    assert refused({"tours": [tour] * 2}, 413, "/v1/draw-legs")["path"] == "tours"
    error = refused({"tours": [tour | {"home": {"lat": 91, "lon": 0}}]}, 422, "/v1/draw-legs")
    assert error["path"] == "tours[0].home.lat"
    plan = server.client.post("/v1/plan", json=two_stops()).json() | {"violations": []}
    assert refused({"request": on_roads({}), "plan": plan}, 422, "/v1/draw-plan")["path"] == "plan"
