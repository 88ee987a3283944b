"""Requests with coordinates, against the real OSRM server."""

from contextlib import closing
from itertools import pairwise

import httpx
import polyline
import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.settings import Settings
from hedgeroute.app.vroom.failures import to_failure
from hedgeroute.app.vroom.service import VroomService
from tests.support import osrm_server
from tests.support.server import free_port
from tests.support.street_maps import BLOCK, MAINLAND, OTHER_LAND, corner, street_map
from tests.support.vroom_oracle import by_vroom
from tests.support.vroom_requests import changed


def point(east, north):
    return [corner(east, north)[key] for key in ("lon", "lat")]


POINTS = [point(1, 1), point(9, 4), point(3, 12)]
REQUEST = {
    "vehicles": [{"id": 1, "start": POINTS[0], "end": POINTS[0]}],
    "jobs": [{"id": at, "location": POINTS[at]} for at in (1, 2)],
}
INDEXED = {
    "vehicles": [REQUEST["vehicles"][0] | {"start_index": 0, "end_index": 0}],
    "jobs": [job | {"location_index": job["id"]} for job in REQUEST["jobs"]],
    "matrices": {"car": {"durations": [[0, 10, 20], [10, 0, 10], [20, 10, 0]]}},
}


@pytest.fixture(scope="module")
def osrm_url(tmp_path_factory):
    if osrm_server.installed() is None:
        pytest.skip("`make osrm` has not run, or found no osrm-bindings wheel for this platform")
    path = tmp_path_factory.mktemp("map") / "grid.osm"
    path.write_text(street_map(lands=[MAINLAND, OTHER_LAND]))
    with osrm_server.preparing(path) as prepared, osrm_server.routing(prepared) as url:
        yield url


def answer_to(request, options=(), **settings):
    with closing(PlanningService(Settings(osrm_retries=0, **settings))) as planning:
        service = VroomService(planning)
        try:
            return service.answer(service.read(request, {"x": 0, **dict(options)}))
        except RequestError as error:
            return to_failure(error)[0]


def test_it_costs_what_vroom_finds_on_osrms_table(osrm_url):
    places = ";".join(f"{lon},{lat}" for lon, lat in POINTS)
    table = httpx.get(f"{osrm_url}/table/v1/driving/{places}", trust_env=False).json()["durations"]
    legs = [[int(seconds + 0.5) for seconds in row] for row in table]
    for left_out in ((), ("start", "start_index"), ("end", "end_index")):
        plain, indexed = (
            r | {"vehicles": [{k: v for k, v in r["vehicles"][0].items() if k not in left_out}]}
            for r in (REQUEST, changed(INDEXED, "matrices.car.durations", legs))
        )
        answer = answer_to(plain, osrm_url=osrm_url)
        assert answer["summary"]["cost"] == by_vroom(indexed)["summary"]["cost"]
        assert not {"location_index", "distance"} & answer["routes"][0]["steps"][1].keys()


@pytest.mark.parametrize("request_", [REQUEST, INDEXED], ids=["coordinates", "matrices"])
def test_geometry_follows_the_streets(osrm_url, request_):
    answer = answer_to(request_, {"g": True}, osrm_url=osrm_url)
    [route] = answer["routes"]
    line = polyline.decode(route["geometry"], geojson=True)
    assert all(tuple(step["location"]) in line for step in route["steps"])
    assert all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(line))
    assert route["distance"] == pytest.approx(38 * BLOCK, rel=0.01) and "warnings" not in answer


def test_each_profile_has_its_own_server(osrm_url):
    cycling = changed(REQUEST, "vehicles.0.profile", "bike")
    assert answer_to(cycling, osrm_urls={"bike": osrm_url})["unassigned"] == []
    failure = answer_to(cycling, osrm_url=osrm_url)
    assert failure["code"] == 2 and "profile (vehicle '1') is \"bike\"" in failure["error"]


def test_distances_are_fetched_for_a_price_or_a_limit(osrm_url):
    priced = changed(INDEXED, "vehicles.0.costs", {"per_hour": 0, "per_km": 1000})
    summary = answer_to(priced, osrm_url=osrm_url)["summary"]
    assert summary["cost"] == summary["distance"] == pytest.approx(38 * BLOCK, rel=0.01)
    assert answer_to(priced)["code"] == 3
    limited = changed(INDEXED, "vehicles.0.max_distance", 30 * BLOCK)
    assert answer_to(limited, osrm_url=osrm_url)["summary"]["unassigned"] == 1
    assert "counts as 0 m" in answer_to(limited)["warnings"][0]


@pytest.mark.parametrize("place", [point(50, 50), point(OTHER_LAND + 1, 1)])
def test_a_place_that_no_road_leads_to_is_code_3(osrm_url, place):
    failure = answer_to(changed(REQUEST, "jobs.1.location", place), osrm_url=osrm_url)
    assert failure["code"] == 3 and "jobs[1].location (job '2')" in failure["error"]


def test_when_osrm_is_down_only_a_request_with_matrices_gets_a_plan():
    down = f"http://127.0.0.1:{free_port()}"
    assert answer_to(REQUEST, osrm_url=down)["code"] == 3
    for settings in ({"osrm_url": down}, {}):
        answer = answer_to(INDEXED, {"g": True}, **settings)
        assert len(polyline.decode(answer["routes"][0]["geometry"])) == 4
        assert "drawn straight" in answer["warnings"][-1]


def test_geometry_needs_coordinates():
    failure = answer_to(changed(INDEXED, "jobs.1.location", ...), {"g": True})
    assert failure["code"] == 2 and "jobs[1].location (job '2') has no" in failure["error"]
