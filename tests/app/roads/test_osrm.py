"""Roads, against the real OSRM server. A fake one stands in only for faults."""

import json
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.roads.osrm import OsrmClient
from hedgeroute.app.schemas.request import PlanRequest, QuoteRequest
from hedgeroute.app.settings import Settings
from hedgeroute.solver.runtime.deadline import Deadline
from tests.support import osrm_server
from tests.support.builders import reasons, request, tours, warned
from tests.support.server import free_port
from tests.support.street_maps import BLOCK, STEP, corner, street_map

TABLE_SIDE = 8


@pytest.fixture(scope="module")
def osrm_url(tmp_path_factory):
    if osrm_server.installed() is None:
        pytest.skip("`make osrm` has not run, or found no osrm-bindings wheel for this platform")
    path = tmp_path_factory.mktemp("map") / "grid.osm"
    path.write_text(street_map())
    with osrm_server.routing(path, TABLE_SIDE) as url:
        yield url


def on_roads(places, depot=(2, 0), **fields):
    customers = [{"id": name, "location": corner(*place)} for name, place in places.items()]
    return request(
        customers,
        depot={"location": corner(*depot), "window": [0, 10_000]},
        travel={"roads": True},
        **fields,
    )


def planned(url, document, **settings):
    with closing(
        PlanningService(Settings(osrm_url=url, **{"osrm_table_side": TABLE_SIDE, **settings}))
    ) as service:
        return service.plan(service.read(PlanRequest, document))


@pytest.fixture
def fetched(monkeypatch):
    """The size of each tile that was asked for."""
    tiles, fetch = [], OsrmClient._fetch

    def counted(self, points, rows, columns, deadline):
        tiles.append(len(rows) * len(columns))
        return fetch(self, points, rows, columns, deadline)

    monkeypatch.setattr(OsrmClient, "_fetch", counted)
    return tiles


def test_the_way_back_avoids_the_one_way_street(osrm_url, engine):
    route = planned(osrm_url, on_roads({"c": (6, 0)}, options={"engine": engine}))["routes"][0]
    assert route["locked_distance"] == pytest.approx(4 * BLOCK, abs=10)
    assert route["distance"] == pytest.approx(10 * BLOCK, abs=20)
    assert route["next_state"]["location"] == corner(6, 0)


def test_an_island_and_a_point_at_sea_are_unreachable(osrm_url, engine):
    places = {"c": (5, 5), "island": (110, 5), "sea": (5, -20)}
    answer = planned(osrm_url, on_roads(places, options={"engine": engine}))
    assert (tours(answer), reasons(answer)) == (
        [["c"]],
        {"island": "unreachable", "sea": "unreachable"},
    )
    assert "nearest road is 22" in answer["unserved"][1]["detail"]


def test_a_depot_at_sea_is_named(osrm_url):
    answer = planned(osrm_url, on_roads({"c": (5, 5)}, depot=(5, -20)))
    assert (reasons(answer), warned(answer)["off_road"]) == ({"c": "unreachable"}, "v1")


def test_scenarios_share_one_bounded_matrix(osrm_url, fetched, engine):
    source = {
        "location": corner(15, 15),
        "spread": 400,
        "calls": [{"between": [0, 5000], "expected": 9}],
    }
    document = on_roads(
        {"c": (5, 5)}, forecast={"sources": [source]}, options={"engine": engine, "effort": 0.1}
    )
    assert planned(osrm_url, document, osrm_forecast_places=20)["diagnostics"]["scenarios"] == 30
    assert sum(fetched) == 22**2
    assert max(fetched) == TABLE_SIDE**2


def test_the_cache_spares_known_legs_and_stays_right_when_full(osrm_url, fetched):
    points = [(10 + n * STEP, (n * 7 % 20) * STEP) for n in range(20)]
    with closing(
        OsrmClient(Settings(osrm_url=osrm_url, osrm_table_side=TABLE_SIDE, osrm_cache_places=12))
    ) as osrm:
        whole = osrm.table(points, Deadline())[0]
        fetched.clear()
        osrm.table(points[2:13], Deadline())
        assert sum(fetched) == 11**2 - 10**2
        for first in (9, 0, 5):
            part = slice(first, first + 11)
            assert osrm.table(points[part], Deadline())[0] == pytest.approx(whole[part, part])


def test_a_quote_uses_the_roads(osrm_url):
    document = on_roads({}) | {"customer": {"id": "new", "location": corner(6, 0)}}
    with closing(PlanningService(Settings(osrm_url=osrm_url))) as service:
        answer = service.quote(service.read(QuoteRequest, document))
    assert answer["extra_distance"] == pytest.approx(10 * BLOCK, abs=20)


def test_too_large_a_tile_names_the_setting(osrm_url):
    with pytest.raises(RequestError, match="HEDGEROUTE_OSRM_TABLE_SIDE"):
        planned(osrm_url, on_roads({n: (n, 3) for n in range(12)}), osrm_table_side=100)


class Faulty(BaseHTTPRequestHandler):
    def do_GET(self):
        fault = self.server.fault
        self.server.calls += 1
        if fault == "slow":
            return time.sleep(0.5)
        body = b"<html>" if fault == "html" else json.dumps({"code": "NoTable"}).encode()
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body) + 99 * (fault == "cut off")))
        self.end_headers()
        return self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.mark.parametrize(
    ("fault", "cause", "calls"),
    [
        ("slow", "timed out", 3),
        (400, "HTTP 400 NoTable", 1),
        (500, "HTTP 500", 3),
        ("cut off", "connection failed", 3),
        ("html", "not JSON", 3),
        ("no table", "not a table", 1),
    ],
)
def test_a_fault_is_a_503_with_its_cause(fault, cause, calls):
    with ThreadingHTTPServer(("127.0.0.1", 0), Faulty) as fake:
        fake.fault, fake.calls = fault, 0
        threading.Thread(target=fake.serve_forever, args=(0.01,), daemon=True).start()
        with pytest.raises(RequestError, match=cause) as caught:
            planned(
                f"http://127.0.0.1:{fake.server_port}",
                on_roads({"c": (1, 1)}),
                osrm_timeout=0.3 if fault == "slow" else 5,
            )
        fake.shutdown()
    assert (caught.value.status, fake.calls) == (503, calls)


def test_a_server_that_is_down_is_a_503():
    with pytest.raises(RequestError, match="connection failed") as caught:
        planned(f"http://127.0.0.1:{free_port()}", on_roads({"c": (1, 1)}))
    assert caught.value.status == 503
