"""An unserved customer's detail says what really rules it out."""

import pytest

from tests.support.builders import at, customer, request, vehicle

HOUR = 3600
DAY = {"now": 11 * HOUR, "depot": {"location": at(0), "window": [8 * HOUR, 17 * HOUR]}}
FAR = customer("far", 72_000, window=[13 * HOUR, 14 * HOUR])  # two hours' drive
LUNCH = {"id": "lunch", "window": [12 * HOUR, 12.5 * HOUR], "duration": 1800}
TEA = {"id": "tea", "window": [15 * HOUR, 16.9 * HOUR], "duration": 60}


@pytest.fixture
def why(plan):
    def unserved(*arguments, **fields):
        [entry] = plan(request(*arguments, **fields))["unserved"]
        return entry["reason"], entry["detail"]

    return unserved


def test_each_van_is_ruled_out_by_something_else(why):
    fleet = [vehicle("small", 5, skills=["cold"]), vehicle("large", 100)]
    assert why([customer("c", 1000, demand=50, skills=["cold"])], fleet) == (
        "fleet_full",
        "No vehicle can serve it, even alone: 'large' cannot offer the skill 'cold'; "
        "'small' cannot take its load, for lack of capacity.",
    )


def test_a_large_fleet_is_summed_up(why):
    fleet = [vehicle(f"v{n}", 5) for n in range(40)]
    fleet += [vehicle("early", shift=[0, 100]), vehicle("home", state={"status": "done"})]
    _, detail = why([customer("c", 1000, demand=50)], fleet)
    assert "'home' can take no more work" in detail
    assert "'v0', 'v1', 'v2' and 37 more cannot take its load" in detail
    assert "'early' cannot start within its window" in detail


def test_only_the_vehicle_that_was_asked_for_is_named(why):
    _, detail = why([FAR | {"vehicle": "v2"}], [vehicle(), vehicle("v2", breaks=[LUNCH])], **DAY)
    assert "'v2'" in detail and "'v1'" not in detail


def test_the_break_that_is_in_the_way_is_named(why):
    reason, detail = why([FAR], [vehicle(breaks=[LUNCH, TEA])], **DAY)
    assert reason == "time_window"
    assert "'v1' would be late because of its break 'lunch'." in detail


def test_breaks_that_are_each_in_the_way_are_all_named(why):
    fleet = [vehicle(breaks=[LUNCH, LUNCH | {"id": "call", "duration": 60}])]
    assert "its breaks 'lunch' and 'call'" in why([FAR], fleet, **DAY)[1]


def test_a_rush_hour_that_is_in_the_way_is_named(why):
    travel = {"speed_kmh": 36, "slowdown": [{"between": [11 * HOUR, 14 * HOUR], "factor": 2}]}
    assert "rush hour" in why([FAR], [vehicle(breaks=[TEA])], travel=travel, **DAY)[1]


def test_other_work_is_blamed_only_where_there_is_some(why):
    customers = [customer(name, 100, demand=60) for name in "ab"]
    assert "beside their other work" in why(customers, [vehicle(), vehicle("small", 5)])[1]
