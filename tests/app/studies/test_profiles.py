"""Day files and backtests of a fleet with profiles."""

import pytest

from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.days import Conditions
from hedgeroute.app.schemas.upload import BacktestOptions
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import backtest_of, fleet_keys
from hedgeroute.app.studies.day_files import read_days
from tests.support.builders import on_matrix, vehicle
from tests.support.tables import read


def test_tolls_follow_the_other_prices_into_another_unit():
    day = on_matrix([[0, 100], [100, 0]], [("c", 1, {"called_at": 0})])
    del day["now"]
    tolled = {"matrix": day["travel"]["matrix"] | {"tolls": [[0, 500], [None, 0]]}}
    day |= {"travel": tolled | {"profiles": {"bike": tolled}}}
    day["vehicles"].append(vehicle("bike", profile="bike"))
    [stored] = read_days({"days": [day]}, PlanningService(Settings()), 1, Conditions(per_km=2))
    tolls = [profile.travel.usual_toll for profile in stored.morning.profiles]
    assert tolls == pytest.approx([1, 1])  # as much as half a kilometre


def test_a_fleet_file_keeps_its_profiles_and_its_prices_of_driving():
    rows = [f"2026-03-0{day} 09:00,{100 * day},900" for day in range(2, 6)]
    costs = {"per_km": 1, "per_driving_hour": 7}
    fleet = {
        "travel": {"profiles": {"bike": {"speed_kmh": 15}, "unused": {}}},
        "vehicles": [vehicle("van"), vehicle("bike", profile="bike", costs=costs)],
    }
    orders, settings = read("\n".join(["called_at,x,y", *rows])).orders, Settings()
    replay = backtest_of(orders, BacktestOptions(), 1, fleet_keys(fleet), settings)
    morning = read_days(replay.day_file(), PlanningService(settings))[0].morning
    assert [morning.profile_of(v).travel.speed_kmh for v in morning.vehicles] == [30, 15]
    assert [v.spec.per_driving_hour for v in morning.vehicles] == [0, 7]
    assumed = "\n".join(replay.briefing("orders.csv", []).assumptions)
    assert '"bike" drives in straight lines at 15 km/h' in assumed
    assert "unused" not in assumed
