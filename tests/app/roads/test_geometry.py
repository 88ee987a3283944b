"""`options.geometry`, against the real OSRM server. A fake one stands in only for faults."""

import json
import time
from itertools import pairwise

import numpy as np
import polyline
import pytest

import hedgeroute
from hedgeroute.app.errors import RequestError
from hedgeroute.app.roads.osrm import OsrmClient
from hedgeroute.app.schemas.request import EvaluateRequest
from tests.support.builders import customer, request, vehicle, warned
from tests.support.roads import ROUTE_POINTS, faulty, on_roads, planned, service_on
from tests.support.street_maps import BLOCK, ISLAND, OTHER_LAND, corner, on_grid

pytestmark = pytest.mark.slow

DRAWN = {"geometry": True, "engine": "fast", "effort": 0.05}


def corners(route):
    """The route's line on the grid, without steps of no length."""
    line = [*map(on_grid, polyline.decode(route["geometry"], geojson=True))]
    return line[:1] + [point for before, point in pairwise(line) if point != before]


def blocks(route):
    return sum(np.hypot(*np.subtract(*step)) for step in pairwise(corners(route)))


def in_order(places, **fields):
    routes = [{"vehicle": "v1", "stops": [*places]}]
    return on_roads(places, options=DRAWN, routes=routes, **fields)


@pytest.fixture
def asked(monkeypatch):
    """The points of each route that was asked for."""
    routes, fetch = [], OsrmClient.route
    monkeypatch.setattr(
        OsrmClient, "route", lambda self, at, by: routes.append(at) or fetch(self, at, by)
    )
    return routes


def test_the_line_goes_round_the_one_way_street(osrm_url):
    fleet = [vehicle(), vehicle("idle", fixed_cost=1e6)]
    answer = planned(osrm_url, on_roads({"c": (4, 0)}, vehicles=fleet, options=DRAWN))
    out, back = [(2, 0), (3, 0), (4, 0)], [(4, 1), (3, 1), (2, 1), (2, 0)]
    assert corners(answer["routes"][0]) == out + back
    assert (answer["routes"][1]["geometry"], [*warned(answer)]) == ("", ["no_forecast"])


def test_there_is_no_line_unless_it_is_asked_for(osrm_url, asked):
    assert "geometry" not in planned(osrm_url, on_roads({"c": (4, 0)}))["routes"][0]
    assert not asked


def test_a_long_route_is_as_long_as_its_table_says(osrm_url, asked):
    """Stops lie in mid-street, where a vehicle may turn round."""
    spots = np.random.default_rng(0).integers(1, 20, (60, 2)) + np.array([0.3, 0])
    document = in_order({f"c{n}": spot for n, spot in enumerate(spots.tolist())})
    answer = planned(osrm_url, document)
    [route] = answer["routes"]
    assert BLOCK * blocks(route) == pytest.approx(route["distance"], rel=0.003)
    assert all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(corners(route)))
    assert {*map(tuple, spots.round(2).tolist())} <= {*corners(route)}
    assert ROUTE_POINTS < max(map(len, asked)) < 100
    assert "shapes_unavailable" not in warned(answer)


def test_an_open_end_stops_at_the_last_door(osrm_url):
    places = {"a": (3, 1), "same": (3, 1), "b": (3.2, 2.5)}
    [route] = planned(osrm_url, in_order(places, depot=(2, 1), vehicles=[vehicle(end="anywhere")]))[
        "routes"
    ]
    assert corners(route) == [(2, 1), (3, 1), (3, 2), (3, 2.5), (3.2, 2.5)]


def test_a_route_that_stays_in_one_place_is_still_a_line(osrm_url, asked):
    [route] = planned(osrm_url, in_order({"c": (2, 0)}))["routes"]
    assert (polyline.decode(route["geometry"]), asked) == ([(0, 10.002)] * 2, [])


def test_each_vehicle_follows_the_roads_of_its_profile_or_none(osrm_url, bike_url):
    names = ("bike", "drone")
    fleet = [vehicle(name, profile=name, end="anywhere") for name in names]
    document = on_roads(
        {"bike": (ISLAND, 1), "drone": (4, 4)},
        vehicles=fleet,
        travel={"profiles": {name: {} for name in names}},
        routes=[{"vehicle": name, "stops": [name]} for name in names],
        options=DRAWN,
    )
    answer = planned(osrm_url, document, osrm_urls={"bike": bike_url})
    bike, drone = map(corners, answer["routes"])
    assert (bike[-3:], drone) == ([(20, 0), (ISLAND, 0), (ISLAND, 1)], [(2, 0), (4, 4)])
    assert answer["warnings"] == []


def test_a_fleet_on_the_island_is_drawn_on_its_streets(osrm_url):
    answer = planned(osrm_url, in_order({"c": (ISLAND + 3, 3)}, depot=(ISLAND, 1)))
    assert (blocks(answer["routes"][0]), answer["warnings"]) == (10, [])


@pytest.mark.parametrize("far", [(5, -20), (ISLAND, 1), (OTHER_LAND, 1)], ids=str)
def test_only_the_legs_without_a_road_are_straight(osrm_url, far):
    places = {"a": (3, 1), "far": far, "b": (3, 2), "c": (3, 4)}
    answer = planned(osrm_url, in_order(places, depot=(3, 0), travel={"speed_kmh": 100}))
    there = [(3, 0), (3, 1), far, (3, 2), (3, 3), (3, 4)]
    assert corners(answer["routes"][0]) == [*there, (3, 3), (3, 2), (3, 1), (3, 0)]
    assert warned(answer) == {"shapes_unavailable": "v1"}
    assert "no road" in answer["warnings"][0]["message"]


@pytest.mark.parametrize(("size", "again"), [(10_000, [3]), (1, [5])])
def test_only_new_legs_are_fetched_while_the_cache_holds_the_others(osrm_url, asked, size, again):
    places = {"a": (3, 1), "b": (5, 5)}
    with service_on(osrm_url, osrm_cache_shape_bytes=size) as service:
        for stops in (places, places | {"c": (9, 9)}):
            asked.clear()
            answer = service.evaluate(service.read(EvaluateRequest, in_order(stops)))
    assert ([*map(len, asked)], blocks(answer["routes"][0])) == (again, 32)


def test_the_commands_geojson_follows_the_roads_unasked(osrm_url, command, tmp_path, monkeypatch):
    document = in_order({"a": (4, 0), "same": (4, 0), "b": (3, 0)}) | {"options": {}}
    (path := tmp_path / "routes.json").write_text(json.dumps(document))
    monkeypatch.setenv("HEDGEROUTE_OSRM_URL", osrm_url)
    features = json.loads(command("evaluate", path, "--format", "geojson").stdout)["features"]
    legs = [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == "leg"]
    assert [[*map(on_grid, leg)] for leg in legs] == [
        [(2, 0), (3, 0), (4, 0)],
        [(4, 0), (4, 0)],
        [(4, 0), (4, 1), (3, 1), (3, 0)],
        [(3, 0), (3, 1), (2, 1), (2, 0)],
    ]


def test_shapes_are_added_only_where_they_can_follow_roads(osrm_url):
    in_metres = request([customer("c", 1)], routes=[])
    for url, document in ((osrm_url, in_metres), (None, in_order({}) | {"options": {}})):
        with service_on(url) as service:
            asked = service.with_shapes(service.read(EvaluateRequest, document))
        assert not asked.options.geometry


def straight_fleet(**options):
    fleet = [vehicle(f"v{n}", max_stops=1) for n in range(12)]
    places = {f"c{n}": (n, 5) for n in range(12)}
    return on_roads(places, vehicles=fleet, travel={}, options=DRAWN | options)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (500, "HTTP 500"),
        (400, "HTTP 400"),
        ("html", "not JSON"),
        ({"routes": []}, "not the route"),
        (
            {"routes": [{"geometry": {"coordinates": [[1, 2]]}, "legs": []}], "waypoints": []},
            "not the route",
        ),
    ],
)
def test_after_a_fault_the_plan_comes_with_straight_lines_and_one_warning(fault, cause):
    with faulty(fault) as fake:
        answer = planned(fake.url, straight_fleet(), osrm_retries=0)
    assert all(len(corners(route)) == 3 for route in answer["routes"])
    [warning] = (w for w in answer["warnings"] if w["code"] == "shapes_unavailable")
    assert cause in warning["message"]
    assert fake.calls < len(answer["routes"])


def test_a_silent_server_does_not_make_the_plan_late():
    with faulty("silent") as fake:
        began = time.monotonic()
        answer = planned(fake.url, straight_fleet(time_limit=1))
        assert 1 < answer["diagnostics"]["seconds"] < time.monotonic() - began < 1.2 * 1 + 0.5
    assert "shapes_unavailable" in warned(answer)


def test_without_osrm_lines_are_straight_and_nothing_is_amiss():
    answer = hedgeroute.evaluate(in_order({"c": (5, 5)}, travel={}))
    assert (corners(answer["routes"][0]), answer["warnings"]) == ([(2, 0), (5, 5), (2, 0)], [])


def test_a_location_without_degrees_is_named():
    with pytest.raises(RequestError, match=r"depot.location is .*options.geometry") as caught:
        hedgeroute.plan(request([customer("c", 1)], options=DRAWN))
    assert caught.value.errors[0]["code"] == "geometry_needs_degrees"
    legs = [[0, 1], [1, 0]]
    document = request(
        [{"id": "c", "location": {"index": 1}}],
        depot={"location": corner(0, 0) | {"index": 0}, "window": [0, 100]},
        travel={"matrix": {"distances": legs, "durations": legs}},
        options=DRAWN,
    )
    with pytest.raises(RequestError, match=r"customers\[0\].location \(customer 'c'\) is .*index"):
        hedgeroute.plan(document)
