"""Roads, against the real OSRM server. A fake one stands in only for faults."""

from contextlib import closing

import numpy as np
import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.roads.osrm import OsrmClient
from hedgeroute.app.roads.servers import Servers
from hedgeroute.app.schemas.request import PlanRequest, QuoteRequest
from hedgeroute.app.schemas.upload import BacktestOptions
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import backtest_of
from hedgeroute.app.studies.day_files import read_days
from hedgeroute.solver.runtime.deadline import Deadline
from tests.support import osrm_server
from tests.support.builders import reasons, tours, vehicle, warned
from tests.support.days import QUICK, played
from tests.support.roads import TABLE_SIDE, faulty, on_roads, planned, prepared_map
from tests.support.server import free_port
from tests.support.street_maps import (
    BLOCK,
    ISLAND,
    MAINLAND,
    OTHER_LAND,
    STEP,
    SYDNEY,
    corner,
    street_map,
)
from tests.support.tables import read


@pytest.fixture(scope="module")
def sydney():
    with prepared_map(street_map(SYDNEY, [MAINLAND])) as prepared:
        yield prepared


@pytest.fixture
def fetched(monkeypatch):
    """The size of each tile that was asked for."""
    tiles, fetch = [], OsrmClient.tile

    def counted(self, sources, destinations, *rest):
        tiles.append(len(sources) * len(destinations))
        return fetch(self, sources, destinations, *rest)

    monkeypatch.setattr(OsrmClient, "tile", counted)
    return tiles


@pytest.fixture
def plan_on_roads(osrm_url):
    """Plans on one service, so that its cache carries over from call to call."""
    with closing(
        PlanningService(Settings(osrm_url=osrm_url, osrm_table_side=TABLE_SIDE))
    ) as service:
        options = {"engine": "fast", "effort": 0.05}
        yield lambda document: service.plan(
            service.read(PlanRequest, document | {"options": options})
        )


def on_mainland(count):
    return {f"m{n}": (n % 20, 1 + n // 20) for n in range(count)}


def on_island(count):
    return {f"i{n}": (ISLAND + n % 5, n // 5) for n in range(count)}


def test_the_way_back_avoids_the_one_way_street(osrm_url, engine):
    route = planned(osrm_url, on_roads({"c": (6, 0)}, options={"engine": engine}))["routes"][0]
    assert route["locked_distance"] == pytest.approx(4 * BLOCK, abs=10)
    assert route["distance"] == pytest.approx(10 * BLOCK, abs=20)
    assert route["next_state"]["location"] == corner(6, 0)


def test_a_shipment_follows_the_streets_and_an_open_end_has_no_way_back(osrm_url, engine):
    courier = [vehicle(end="anywhere")]
    document = on_roads({"c": (6, 0), "cut off": (7, 0)}, vehicles=courier)
    for order, dropoff in zip(document["customers"], [(3, 0), (ISLAND, 2)], strict=True):
        order["dropoff"] = {"location": corner(*dropoff)}
    answer = planned(osrm_url, document | {"options": {"engine": engine}})
    assert (tours(answer), reasons(answer)) == ([["c", "c"]], {"cut off": "unreachable"})
    assert "Its dropoff is off the roads" in answer["unserved"][0]["detail"]
    assert answer["routes"][0]["distance"] == pytest.approx((4 + 5) * BLOCK, abs=20)


def test_each_point_that_no_road_leads_to_gets_its_own_cause(osrm_url, engine):
    places = {"c": (5, 5), "island": (ISLAND, 2), "sea": (5, -20), "abroad": (OTHER_LAND + 5, 5)}
    answer = planned(osrm_url, on_roads(places, options={"engine": engine}))
    assert (tours(answer), set(reasons(answer).values())) == ([["c"]], {"unreachable"})
    island, sea, abroad = (entry["detail"] for entry in answer["unserved"])
    assert "not connected to the main road network, which is 89" in island
    assert "nearest road is 22" in sea
    assert "No vehicle has a road to it" in abroad


@pytest.mark.parametrize("order", [list, reversed], ids=["island last", "island first"])
@pytest.mark.parametrize(("mainland", "island"), [(7, 1), (99, 1), (7, 8), (3, 25), (0, 9)])
def test_an_island_is_unreachable_in_any_order_and_number(plan_on_roads, mainland, island, order):
    document = on_roads(dict(order([*(on_mainland(mainland) | on_island(island)).items()])))
    for _ in ("fetched", "cached"):
        answer = plan_on_roads(document)
        assert reasons(answer) == dict.fromkeys(on_island(island), "unreachable")
        assert not [entry for entry in answer["unserved"] if "nearest road" in entry["detail"]]


def test_an_islander_who_calls_later_is_unreachable_too(plan_on_roads):
    plan_on_roads(on_roads(on_mainland(3)))
    assert reasons(plan_on_roads(on_roads(on_mainland(3) | on_island(1)))) == {"i0": "unreachable"}


@pytest.mark.parametrize("mainland", [0, 1, 12])
def test_a_fleet_on_the_island_serves_the_island_whatever_was_cached(plan_on_roads, mainland):
    places, cut_off = on_island(10) | on_mainland(mainland), on_mainland(mainland)
    assert set(reasons(plan_on_roads(on_roads(places)))) == set(on_island(10))
    answer = plan_on_roads(on_roads(places, depot=(ISLAND + 2, 4)))
    assert reasons(answer) == dict.fromkeys(cut_off, "unreachable")
    assert "off_road" not in warned(answer)
    assert set(reasons(plan_on_roads(on_roads(places)))) == set(on_island(10))


def test_a_van_kept_on_the_island_serves_it(plan_on_roads):
    garage = corner(ISLAND + 2, 4)
    fleet = [vehicle("v1"), vehicle("islander", start=garage, end=garage)]
    answer = plan_on_roads(on_roads(on_mainland(1) | on_island(1), vehicles=fleet))
    assert tours(answer) == [["m0"], ["i0"]]


@pytest.mark.parametrize(("side", "count"), [(1000, 1000), (1800, 1500)])
def test_tiles_fit_the_limits_on_a_url(sydney, side, count):
    spots = np.random.default_rng(0).uniform(0, 20, (count, 2))
    points = [(c["lon"], c["lat"]) for c in (corner(*spot, SYDNEY) for spot in spots.tolist())]
    with osrm_server.routing(sydney, side) as url:
        settings = Settings(osrm_url=url, osrm_table_side=side, osrm_timeout=120)
        with closing(Servers(settings)) as servers:
            table = servers.table(None, points, points[:1], Deadline())
    assert np.isfinite(table.metres).all() and 1000 < table.metres.mean() < 2000


def test_the_cache_spares_known_legs_and_stays_right_when_full(osrm_url, fetched):
    points = [(10 + n * STEP, (n * 7 % 20) * STEP) for n in range(20)]
    settings = Settings(osrm_url=osrm_url, osrm_table_side=TABLE_SIDE, osrm_cache_places=12)
    with closing(Servers(settings)) as servers:

        def metres(part):
            return servers.table(None, points[part], [points[10]], Deadline()).metres

        whole = metres(slice(20))
        fetched.clear()
        metres(slice(2, 13))
        assert sum(fetched) == 11**2 - 10**2
        for part in (slice(first, first + 11) for first in (9, 0, 5)):
            assert metres(part) == pytest.approx(whole[part, part])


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


def test_a_quote_uses_the_roads(osrm_url):
    document = on_roads({}) | {"customer": {"id": "new", "location": corner(6, 0)}}
    with closing(PlanningService(Settings(osrm_url=osrm_url))) as service:
        answer = service.quote(service.read(QuoteRequest, document))
    assert answer["extra_distance"] == pytest.approx(10 * BLOCK, abs=20)


def test_too_large_a_tile_names_the_setting(osrm_url):
    with pytest.raises(RequestError, match="HEDGEROUTE_OSRM_TABLE_SIDE"):
        planned(osrm_url, on_roads({n: (n, 3) for n in range(12)}), osrm_table_side=100)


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
    with faulty(fault) as fake, pytest.raises(RequestError, match=cause) as caught:
        planned(fake.url, on_roads({"c": (1, 1)}), osrm_timeout=0.3 if fault == "slow" else 5)
    assert (caught.value.status, fake.calls) == (503, calls)


def test_a_server_that_is_down_is_a_503():
    with pytest.raises(RequestError, match="connection failed") as caught:
        planned(f"http://127.0.0.1:{free_port()}", on_roads({"c": (1, 1)}))
    assert caught.value.status == 503


def test_a_backtest_drives_on_the_roads(osrm_url):
    rows = [
        "2026-03-0{} 09:00,{lat},{lon}".format(day, **corner(*place))
        for day, place in ((2, (1, 1)), (3, (3, 4)))
    ]
    orders, settings = (
        read("\n".join(["called_at,lat,lon", *rows])).orders,
        Settings(osrm_url=osrm_url, osrm_table_side=TABLE_SIDE),
    )

    def day_from(depot, roads):
        flags = BacktestOptions(depot="{lat},{lon}".format(**depot), roads=roads, hours="8-16")
        with closing(PlanningService(settings)) as service:
            return read_days(backtest_of(orders, flags, 1, {}, settings).day_file(), service)[0]

    on_roads, straight = (day_from(corner(0, 0), roads) for roads in (True, False))
    assert played(on_roads, "myopic", QUICK).metres == pytest.approx(14 * BLOCK, rel=0.02)
    assert played(straight, "myopic", QUICK).metres == pytest.approx(10 * BLOCK, rel=0.02)
    # No sampled call may be drawn to the place of an order that has not come yet.
    assert (
        on_roads.morning.customers[0].site.place.row
        not in on_roads.morning.profiles[0].travel.anchors[:, 2]
    )
    with pytest.raises(RequestError, match="No vehicle can set off"):
        day_from(corner(-40, -40), roads=True)


def test_a_kept_day_stays_on_the_streets_through_a_cancellation(osrm_url, desks, tmp_path):
    settings = {"osrm_url": osrm_url, "osrm_table_side": TABLE_SIDE}
    desk = desks(f"sqlite:///{tmp_path}/days.sqlite", **settings)
    with closing(desk.service):
        desk.open(on_roads({"near": (2, 8), "far": (2, 16)}, vehicles=[vehicle(end="anywhere")]))
        near, far = desk.plan(0)["routes"][0]["locked"]
        desk.tell("cancelled", 0, customer="near")
        assert desk.state(0)["available_at"] == pytest.approx(far["finish"], abs=2)
        desk.tell("position", 10, vehicle="v1", location=corner(2, 8))
        assert desk.state(10)["available_at"] == pytest.approx(10 + near["finish"], rel=0.1)
        desk.tell("cancelled", 20, customer="far")
        assert desk.state(20)["location"] == corner(2, 8)
        assert "off_road" not in warned(desk.plan(20))
