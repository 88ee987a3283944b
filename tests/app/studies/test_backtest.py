"""What a backtest assumes, and what it makes of a table's days."""

from datetime import date

import numpy as np
import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.schemas.upload import BacktestOptions
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import backtest_of, fleet_keys
from hedgeroute.app.studies.sample_orders import sample_orders
from tests.support.days import QUICK, days_of, played
from tests.support.paths import EXAMPLES
from tests.support.tables import read

SAMPLE = read(sample_orders()).orders
HOUR = 3600


def calls_at(*hours, more="", header=""):
    """The same calls on each of four days, near each other."""
    rows = [
        f"2026-03-0{day} {int(hour):02}:{round(hour % 1 * 60):02},{n * 371 % 2000},900{more}"
        for day in range(2, 6)
        for n, hour in enumerate(hours)
    ]
    return read("\n".join([f"called_at,x,y{header}", *rows])).orders


def backtest(orders, last=10, fleet=None, **flags):
    return backtest_of(orders, BacktestOptions(**flags), last, fleet_keys(fleet or {}), Settings())


def assumed(replay):
    return "\n".join(replay.briefing("orders.csv", []).assumptions)


def windows(replay):
    customers = replay.day_file()["days"][0]["customers"]
    return [[time / HOUR for time in own["window"]] for own in customers]


def test_the_example_is_the_pages_sample():
    assert (EXAMPLES / "orders.csv").read_text("utf-8") == sample_orders()


def test_each_day_is_forecast_from_earlier_days_only():
    days = backtest(SAMPLE, 99).day_file()["days"]
    assert len(days) == 15
    for day, today in zip(days, SAMPLE.days[5:], strict=True):
        past = {date.fromisoformat(order["day"]) for order in day["forecast"]["history"]}
        assert past == {own for own in SAMPLE.days if own < today}
        assert day["forecast"]["today"] == str(today)
        assert len({c["id"] for c in day["customers"]}) == (SAMPLE.day == today.toordinal()).sum()


def test_only_what_is_not_given_is_assumed():
    replay = backtest(
        SAMPLE, 1, {"travel": {"speed_kmh": 40}}, depot="52.09, 5.12", hours="8-16:30", per_hour=20
    )
    assert replay.common["depot"] == {
        "location": {"lat": 52.09, "lon": 5.12},
        "window": [28_800, 59_400],
        "service": 0,
    }
    assert not {"depot", "hours", "speed_kmh", "per_hour"} & replay.assumptions.guesses.keys()
    assert "Given: a driver's hour costs 20." in assumed(replay)
    assert "Assumed: a kilometre costs 0.6 (--per-km)." in assumed(replay)


NIGHT = calls_at(0.5, 1, 2, 20, 21, 22, 23)
ALL_DAY = calls_at(*range(24), *np.arange(9.5, 16))
LONG_WINDOWS = calls_at(6, 9, 12, 18, header=",window_end", more=",22:00")


@pytest.mark.parametrize("orders", [SAMPLE, NIGHT, ALL_DAY, LONG_WINDOWS])
def test_every_guess_can_be_typed_back(orders):
    first = backtest(orders)
    again = backtest(orders, **first.assumptions.guesses)
    assert again.day_file() == first.day_file() and not again.assumptions.guesses


@pytest.mark.parametrize("orders", [NIGHT, ALL_DAY, LONG_WINDOWS])
def test_no_driver_works_over_ten_hours_and_everyone_is_served(orders):
    day = days_of(backtest(orders).day_file())[0]
    assert max(own.shift_end - own.available_at for own in day.morning.vehicles) <= 10 * HOUR
    result = played(day, "myopic", QUICK)
    assert (result.orders, result.unserved) == (len(orders) / 4, 0)


def test_a_night_is_one_working_day():
    replay = backtest(NIGHT)
    assert replay.assumptions.guesses["hours"] == "20:00-28:30"
    assert windows(replay)[-1] == [26, 28.5]


@pytest.mark.parametrize(
    ("hours", "seconds"), [("06:00-26:00", [6, 26]), ("22-6", [22, 30]), ("8am to 4pm", [8, 16])]
)
def test_hours_may_run_past_midnight(hours, seconds):
    replay = backtest(ALL_DAY, hours=hours)
    assert replay.common["depot"]["window"] == [HOUR * own for own in seconds]
    assert "shift" not in replay.common["vehicles"][0]


@pytest.mark.parametrize(
    ("wait", "hours"), [(None, 3), ("7200", 2), ("2h", 2), ("1:30", 1.5), ("1 h 30 min", 1.5)]
)
def test_an_order_without_a_window_has_a_longest_wait(wait, hours):
    replay = backtest(calls_at(7, 10, 15, 19), hours="8-16", max_wait=wait)
    assert windows(replay) == [[8, 8 + hours], [8, 8 + hours], [10, 10 + hours], [15, 16]]
    assert "8 of 16 calls came outside the working day" in assumed(replay)
    assert "Not replayed: 1 of the last day's calls" in assumed(replay)


def test_beside_windows_an_order_without_one_may_wait_all_day():
    text = "called_at,x,y,window_end\n" + "\n".join(
        f"2026-03-0{day} 09:00,{end[:1] or 5}00,900,{end}"
        for day in (2, 3)
        for end in ("11:00", "")
    )
    assert windows(backtest(read(text).orders, hours="8-16")) == [[9, 11], [9, 16]]
    assert windows(backtest(read(text).orders, hours="8-16", max_wait="1h")) == [[9, 11], [9, 10]]


def test_capacity_is_spoken_of_only_where_there_are_loads():
    assert "--capacity" in assumed(backtest(SAMPLE))
    assert not any(word in assumed(backtest(NIGHT)) for word in ("capacity", "holds", "load"))


VAN = {"id": "van", "capacity": 900}


@pytest.mark.parametrize(
    ("fleet", "flags", "money"),
    [
        ({}, {}, 30),
        ({}, {"fixed_cost": 20_000}, 12),
        ({}, {"per_vehicle": 80}, 80),
        ({"vehicles": [VAN | {"fixed_cost": 20_000}]}, {"per_km": 2}, 40),
        ({"vehicles": [VAN | {"fixed_cost": 80}], "costs": {"per_km": 2}}, {}, 80),
        ({"vehicles": [VAN | {"fixed_cost": 20_000}]}, {"per_vehicle": 0}, 0),
    ],
)
def test_a_fixed_cost_in_metres_stays_so_many_metres(fleet, flags, money):
    [day] = days_of(backtest(NIGHT, 1, fleet, **flags).day_file())
    assert day.morning.vehicles[0].fixed_cost == pytest.approx(money)
    assert day.morning.uncertainty.drive == 0.25


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"max_wait": 3}, "--max-wait is 3 s.*as in 3h"),
        ({"hours": "06:00-31:00"}, "at most a day"),
        ({"depot": "152,5"}, "latitude and longitude"),
        ({"per_vehicle": 1, "fixed_cost": 1}, "only one"),
        ({"roads": True}, "HEDGEROUTE_OSRM_URL"),
    ],
)
def test_a_mistake_is_named(flags, words):
    with pytest.raises(RequestError, match=words):
        backtest(SAMPLE, **flags)


def test_a_deadline_days_ahead_does_not_stretch_the_working_day():
    replay = backtest(calls_at(*np.arange(9, 15, 0.5), 23, header=",due", more=",2026-03-20 12:00"))
    assert replay.assumptions.guesses["hours"] == "09:00-19:00"
    assert played(days_of(replay.day_file())[0], "myopic", QUICK).unserved == 0


def test_orders_out_of_reach_are_counted():
    assert "Out of reach: 28 of 28 orders" in assumed(backtest(NIGHT, depot="900000,0"))
