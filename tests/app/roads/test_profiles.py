"""Each profile on its own roads. Bicycles have a path to the island, and cars have none."""

import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.schemas.upload import BacktestOptions
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import backtest_of, fleet_keys
from hedgeroute.app.studies.day_files import read_days
from tests.support.builders import reasons, tours, vehicle, warned
from tests.support.days import QUICK, played
from tests.support.roads import faulty, on_roads, planned, service_on
from tests.support.street_maps import BLOCK, ISLAND, corner
from tests.support.tables import read

pytestmark = pytest.mark.slow

ROADS = {"roads": True}
VAN, BIKE = vehicle("van", skills=["heavy"]), vehicle("bike", profile="bike", skills=["light"])
CARS_WAY = 10 * BLOCK  # from (2, 0) to (6, 0), and back round the one-way street


def mixed(places, travel, bike, **fields):
    travel = travel | {"profiles": {"bike": bike}}
    document = on_roads(places, vehicles=[VAN, BIKE], travel=travel, **fields)
    for customer in document["customers"]:
        if customer["id"] in ("heavy", "light"):
            customer["skills"] = [customer["id"]]
    return document


def metres(answer):
    return [route["distance"] for route in answer["routes"]]


def test_each_profile_drives_on_its_own_servers_roads(osrm_url, bike_url, engine):
    places = {"heavy": (6, 0), "island": (ISLAND, 0), "sea": (5, -20)}
    document = mixed(places, ROADS, ROADS, options={"engine": engine})
    answer = planned(osrm_url, document, osrm_urls={"bike": bike_url})
    assert (tours(answer), reasons(answer)) == ([["heavy"], ["island"]], {"sea": "unreachable"})
    assert metres(answer) == pytest.approx([CARS_WAY, 2 * 98 * BLOCK], rel=0.02)
    assert "nearest road" in answer["unserved"][0]["detail"]


def test_a_customer_that_one_profile_reaches_is_not_off_the_roads(osrm_url, bike_url):
    document = mixed({"island": (ISLAND, 0)}, ROADS, ROADS)
    document["customers"][0]["demand"], document["vehicles"][1] = 5, BIKE | {"capacity": 1}
    [entry] = planned(osrm_url, document, osrm_urls={"bike": bike_url})["unserved"]
    assert "road network" not in entry["detail"]


def test_roads_beside_straight_lines(osrm_url, engine):
    places = {"heavy": (6, 0), "sea": (2, -20)}
    answer = planned(osrm_url, mixed(places, ROADS, {}, options={"engine": engine}))
    assert tours(answer) == [["heavy"], ["sea"]]
    assert metres(answer) == pytest.approx([CARS_WAY, 40 * BLOCK], rel=0.02)


def test_only_a_vehicle_whose_own_roads_are_far_is_warned_of(osrm_url, bike_url):
    document = mixed({}, ROADS, ROADS)
    on_the_path = {"state": {"status": "out", "location": corner(60, 0)}}
    document["vehicles"] = [VAN | on_the_path, BIKE | on_the_path]
    warnings = planned(osrm_url, document, osrm_urls={"bike": bike_url})["warnings"]
    assert [w["vehicle"] for w in warnings if w["code"] == "off_road"] == ["van"]


def beside_a_matrix(**fields):
    legs = [[(row != column) * (1000 + row) for column in range(6)] for row in range(6)]
    matrix = {"matrix": {"distances": legs, "durations": legs}}
    document = mixed({"heavy": (6, 0), "light": (9, 9)}, ROADS, matrix, **fields)
    for site, index in zip([document["depot"], *document["customers"]], (4, 1, 2), strict=True):
        site["location"]["index"] = index
    return document


def test_beside_a_matrix_places_keep_the_callers_index(osrm_url, engine):
    calls = [{"between": [0, 5000], "expected": 3}]
    places = (corner(15, 15) | {"index": 5}, corner(1, 1))
    forecast = {"sources": [{"location": place, "calls": calls} for place in places]}
    options = {"engine": engine, "scenarios": 4, "effort": 0.1}
    answer = planned(osrm_url, beside_a_matrix(forecast=forecast, options=options))
    assert (answer["diagnostics"]["scenarios"], answer["unserved"]) == (4, [])
    answer = planned(osrm_url, beside_a_matrix(options=options))
    assert metres(answer) == [pytest.approx(CARS_WAY, rel=0.02), 1004 + 1002]
    assert answer["routes"][0]["next_state"]["location"] == corner(6, 0) | {"index": 1}


def test_a_matrix_that_no_vehicle_uses_still_gives_the_rows(osrm_url):
    document = beside_a_matrix() | {"vehicles": [VAN]}
    [route] = planned(osrm_url, document)["routes"]
    assert route["next_state"]["location"] == corner(6, 0) | {"index": 1}
    assert route["distance"] == pytest.approx(CARS_WAY, rel=0.02)


def test_places_far_apart_that_share_an_index_are_warned_of(osrm_url):
    document = beside_a_matrix()
    assert "shared_index" not in warned(planned(osrm_url, document))
    document["customers"][1]["location"]["index"] = 1
    assert "shared_index" in warned(planned(osrm_url, document))


def on_profile(name):
    fleet, travel = [vehicle(profile=name)], {"profiles": {name: ROADS, "unused": ROADS}}
    return on_roads({"c": (6, 0)}, vehicles=fleet, travel=travel)


@pytest.mark.parametrize("name", ["car", "driving"])
def test_cars_get_the_usual_server(osrm_url, name):
    assert metres(planned(osrm_url, on_profile(name))) == [pytest.approx(CARS_WAY, rel=0.02)]


@pytest.mark.parametrize(
    ("name", "usual"), [("bike", Settings().osrm_profile), ("car", "cycling")], ids=str
)
def test_no_other_profile_gets_the_usual_server(osrm_url, name, usual):
    with pytest.raises(RequestError, match=f"for '{name}'.*HEDGEROUTE_OSRM_URLS") as caught:
        planned(osrm_url, on_profile(name), osrm_profile=usual)
    assert (caught.value.status, caught.value.errors[0]["path"]) == (
        422,
        f"travel.profiles.{name}.roads",
    )


def test_a_failure_names_the_profile_and_its_url_holds_only_plain_letters():
    name = "vélo/cargo?"
    with faulty(500) as fake, pytest.raises(RequestError, match=r"for 'vélo.*HTTP 500") as caught:
        planned(None, on_profile(name), osrm_urls={name: fake.url}, osrm_retries=0)
    assert caught.value.status == 503
    assert fake.paths[0].startswith("/table/v1/v_lo_cargo_/10.0")


def test_a_backtest_plays_each_profile_on_its_roads(osrm_url, bike_url):
    rows = [
        "2026-03-0{} 09:{}0,{lat},{lon}".format(day, minutes, **corner(*place))
        for day in (2, 3)
        for minutes, place in enumerate([(ISLAND, 0), (ISLAND, 1)])
    ]
    orders = read("\n".join(["called_at,lat,lon", *rows])).orders
    fleet = {"travel": ROADS | {"profiles": {"bike": ROADS}}, "vehicles": [VAN, BIKE]}
    flags = BacktestOptions(depot="{lat},{lon}".format(**corner(2, 0)), hours="8-16")
    with service_on(osrm_url, osrm_urls={"bike": bike_url}) as service:
        replay = backtest_of(orders, flags, 1, fleet_keys(fleet), service.settings)
        [day] = read_days(replay.day_file(), service)
    assert played(day, "hedge", QUICK).metres == pytest.approx(2 * 99 * BLOCK, rel=0.02)
