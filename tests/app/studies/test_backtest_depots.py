"""A backtest with several depots, and one with a single depot of a table that names several."""

import json
import re
from collections import Counter

import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.schemas.upload import BacktestOptions
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import backtest_of, fleet_keys
from tests.support.days import QUICK, days_of, played
from tests.support.paths import ROOT
from tests.support.tables import read, two_towns

HOUR = 3600
NORTH = {"id": "north", "location": {"lat": 52.45, "lon": 5.15}, "window": [7 * HOUR, 17 * HOUR]}
SOUTH = {"id": "south", "location": {"lat": 52.05, "lon": 5.15}, "window": [9 * HOUR, 15 * HOUR]}
BOTH = ["north=52.45,5.15", "south=52.05,5.15"]
TOWNS = two_towns()


def backtest(table=TOWNS, fleet=None, **flags):
    options, file = BacktestOptions(**flags), fleet_keys(fleet or {})
    return backtest_of(read(table).orders, options, 1, file, Settings())


def assumed(replay):
    return "\n".join(replay.briefing("orders.csv", []).assumptions)


def rows(replay):
    [day] = replay.day_file()["days"]
    return [*day["customers"], *day["forecast"]["history"]]


def latitudes(replay):
    return {depot["id"]: depot["location"]["lat"] for depot in replay.common["depots"]}


def bases(replay):
    return Counter(vehicle["depot"] for vehicle in replay.common["vehicles"])


def van(name, **keys):
    return {"id": name, "capacity": 100, **keys}


def test_the_tables_depots_are_put_amid_their_own_orders():
    replay = backtest()
    assert latitudes(replay) == {"north": 52.44, "south": 52.06}
    assert 'the depot "south" is amid its orders, at 52.06,' in assumed(replay)
    kinds = {(row["depot"], row["location"]["lat"] > 52.2, row["setup"]) for row in rows(replay)}
    assert kinds == {("north", True, 120), ("south", False, 120)}


def test_every_guess_can_be_typed_back():
    first = backtest()
    again = backtest(**first.assumptions.guesses)
    assert again.day_file() == first.day_file() and not again.assumptions.guesses


def test_neither_the_order_of_the_rows_nor_the_case_of_an_id_matters():
    twin = "shop 0,2026-03-05 08:00,52.00,5.13,5,north,2"  # but for its depot
    header, *lines = [*TOWNS.splitlines(), twin]
    tidy, untidy = "\n".join([header, *lines]), "\n".join([header, *lines[::-1]])
    untidy = untidy.replace("south", "SOUTH", 3)
    assert backtest(untidy, depot=BOTH).day_file() == backtest(tidy, depot=BOTH).day_file()
    assert len(latitudes(backtest(untidy))) == 2


def test_an_id_matches_however_its_accents_and_spaces_are_encoded():
    typed = "Zu\u0308rich\u00a0Nord"
    replay = backtest(two_towns(("Zürich Nord", "south")), depot=[f"{typed}=52.4,5.1", BOTH[1]])
    assert {row["depot"] for row in rows(replay)} == {typed, "south"}


@pytest.mark.parametrize(
    "given",
    [
        {"depot": "52.2,5.1"},
        {"fleet": {"depot": {"location": NORTH["location"], "window": NORTH["window"]}}},
        {"table": two_towns(("Utrecht", "Utrecht"))},
    ],
)
def test_with_one_depot_the_column_is_not_used(given):
    replay = backtest(**given)
    assert "depots" not in replay.common and "is not used: there is one depot" in assumed(replay)
    assert not any("depot" in entry for entry in [*rows(replay), *replay.common["vehicles"]])
    assert played(days_of(replay.day_file())[0], "myopic", QUICK).unserved == 0


def test_one_depot_can_be_given_and_another_left_amid_its_orders():
    assert latitudes(backtest(depot=["north=53,5", "south="])) == {"north": 53, "south": 52.06}


def test_orders_that_name_no_depot_are_work_for_the_nearest():
    replay = backtest(two_towns(("", "")), depot=["52.05,5.15", "52.45,5.15", "40,5"], vehicles=4)
    assert bases(replay) == {"1": 1, "2": 3}
    assert not any("depot" in row for row in rows(replay))
    assert "Out of reach" not in assumed(replay) and '"3" is far from every' in assumed(replay)


def test_an_order_is_reached_from_the_depot_that_it_names():
    assert "Out of reach: 12 of 48" in assumed(backtest(depot=["north=52.4,5.1", "south=55,5"]))


@pytest.mark.parametrize(("count", "north", "south"), [(2, 1, 1), (4, 3, 1), (40, 30, 10)])
def test_a_fleet_is_shared_by_work(count, north, south):
    replay = backtest(vehicles=count)
    assert bases(replay) == {"north": north, "south": south}
    assert f'{north} at "north", {south} at "south"' in assumed(replay)


def test_each_depot_has_every_shift():
    vehicles = backtest(vehicles=4, hours="6-22", shift="9h").common["vehicles"]
    assert len({(vehicle["depot"], *vehicle["shift"]) for vehicle in vehicles}) == 4


def test_a_depot_without_a_vehicle_is_pointed_out():
    assert 'No vehicle works from "south", so 12 of 48' in assumed(backtest(vehicles=1))
    fleet = {"vehicles": [van("a", depots=["north", "south"])]}
    replay = backtest(fleet=fleet)
    assert bases(replay) == {"north": 1} and "No vehicle" not in assumed(replay)


def test_a_fleet_files_depots_keep_their_own_terms_unless_a_flag_says_otherwise():
    fleet = {
        "depots": [NORTH | {"service": 60}, SOUTH],
        "vehicles": [van("a", depot="north"), van("b")],
    }
    replay = backtest(fleet=fleet)
    assert replay.common["depots"] == [NORTH | {"service": 60}, SOUTH | {"service": 600}]
    assert [vehicle["depot"] for vehicle in replay.common["vehicles"]] == ["north", "south"]
    assert {row["window"][0] for row in rows(replay) if row["depot"] == "south"} == {9 * HOUR}
    flagged = backtest(fleet=fleet, depot="south=52,5", hours="8-16", depot_service="5min")
    assert latitudes(flagged) == {"north": 52.45, "south": 52}
    terms = {(*depot["window"], depot["service"]) for depot in flagged.common["depots"]}
    assert terms == {(8 * HOUR, 16 * HOUR, 300)}


def test_the_manuals_fleet_file_is_taken():
    page = (ROOT / "docs/planners.md").read_text()
    fleet = json.loads(re.search(r'```json\n(\{"depots".*?)```', page, re.S)[1])
    assert backtest(fleet=fleet).common["vehicles"][1]["depots"] == ["south", "north"]


@pytest.mark.parametrize(
    ("given", "code", "words"),
    [
        ({"depot": BOTH[0]}, "unknown_depot", 'Line 2 ("shop 0") names the depot "south"'),
        ({"fleet": {"depots": [SOUTH]}}, "unknown_depot", '36 rows name "north"'),
        ({"depot": [*BOTH, "north=52,5"]}, "invalid_value", "an earlier depot has that id"),
        ({"depot": [*BOTH, "east="]}, "invalid_value", "no order names that depot"),
        ({"depot": "north=152,5"}, "invalid_value", "latitude and longitude"),
        ({"depot": "52,5", "fleet": {"depots": [NORTH, SOUTH]}}, "invalid_value", "write ID="),
        ({"depot": [f"{n / 10},5" for n in range(501)]}, "limit_exceeded", "501 depots"),
        ({"fleet": {"depots": [NORTH, NORTH]}}, "duplicate_id", "In --fleet: depots[1].id"),
        (
            {"fleet": {"depots": [NORTH], "depot": {"location": {}, "window": [0, 1]}}},
            "conflict",
            "depot is given too",
        ),
        (
            {"fleet": {"depots": [NORTH, SOUTH | {"window": ["2026-03-02T08:00Z", 9]}]}},
            "mixed_times",
            "depots[1].window",
        ),
    ],
)
def test_a_mistake_is_named(given, code, words):
    with pytest.raises(RequestError, match=re.escape(words)) as caught:
        backtest(**given)
    assert caught.value.errors[0]["code"] == code


def test_a_vehicle_with_an_unknown_base_is_the_fleet_files_fault():
    with pytest.raises(RequestError, match=r"In --fleet: vehicles\[0\].depot .*east"):
        backtest(fleet={"vehicles": [van("a", depot="east")]})


def test_orders_at_one_door_share_their_set_up():
    def hours(setup):
        lines = [f"2026-03-0{day} 08:00,900,900,{setup}" for day in (2, 3) for _ in range(4)]
        replay = backtest("\n".join(["called_at,x,y,setup", *lines]), depot="0,0")
        return played(days_of(replay.day_file())[0], "hindsight", QUICK).hours

    assert hours(900) - hours(0) == pytest.approx(0.25, abs=0.01)
