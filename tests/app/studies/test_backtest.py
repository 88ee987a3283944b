"""What a backtest assumes, and what it makes of a table's days."""

import re
from datetime import date

import numpy as np
import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.orders.whole_days import stub_days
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
    return [[time / HOUR for time in customer["window"]] for customer in customers]


def test_the_example_is_the_pages_sample():
    assert (EXAMPLES / "orders.csv").read_text("utf-8") == sample_orders()


def test_each_day_is_forecast_from_earlier_days_only():
    days = backtest(SAMPLE, 99).day_file()["days"]
    assert len(days) == 15
    for day, today in zip(days, SAMPLE.days[5:], strict=True):
        past = {date.fromisoformat(order["day"]) for order in day["forecast"]["history"]}
        assert past == {earlier for earlier in SAMPLE.days if earlier < today}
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
    assert "Assumed: a kilometre costs 0.3333 (--per-km)." in assumed(replay)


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
    assert (
        max(van.spec.shift_end - van.state.available_at for van in day.morning.vehicles)
        <= 10 * HOUR
    )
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
    assert replay.common["depot"]["window"] == [HOUR * hour for hour in seconds]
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
    assert not any(word in assumed(backtest(NIGHT)) for word in ("capacity", "holds"))


VAN = {"id": "van", "capacity": 900}


def with_prices(fixed_cost=None, **costs):
    return VAN | {"costs": costs} | ({} if fixed_cost is None else {"fixed_cost": fixed_cost})


@pytest.mark.parametrize(
    ("fleet", "flags", "prices"),
    [
        ({}, {}, [0.6, 35, 30]),
        ({}, {"per_vehicle": 80}, [0.6, 35, 80]),
        ({}, {"per_hour": 3000}, [50, 3000, 2500]),
        ({}, {"per_km": 60}, [60, 3500, 3000]),
        ({}, {"per_hour": 0}, [0.6, 0, 30]),
        ({"costs": {"per_hour": 30}}, {}, [0.5, 30, 25]),
        ({"vehicles": [with_prices(80)]}, {}, [0.6, 35, 80]),
        ({"vehicles": [with_prices(80)]}, {"per_vehicle": 0}, [0.6, 35, 0]),
        ({"vehicles": [with_prices(80, per_km=2, per_hour=60)]}, {}, [2, 60, 80]),
        ({"vehicles": [with_prices(per_km=2, per_hour=60)]}, {"per_km": 3}, [3, 60, 150]),
        ({"vehicles": [with_prices(per_hour=60)], "costs": {"per_km": 2}}, {}, [2, 60, 100]),
    ],
)
def test_the_prices_that_are_stated_are_the_ones_used(fleet, flags, prices):
    replay = backtest(NIGHT, 1, fleet, **flags)
    van = days_of(replay.day_file())[0].morning.vehicles[0].spec
    assert [van.per_km, van.per_hour, van.fixed_cost] == prices
    for price, forms in zip(
        prices,
        (
            r"a kilometre costs (\S+?)\.?$|(\S+) a kilometre,",
            r"a driver's hour costs (\S+?)\.?$|(\S+) an hour and",
            r"starting a vehicle costs (\S+?)\.?$|(\S+) to start",
        ),
        strict=True,
    ):
        stated = re.findall(forms, re.sub(r" \(--.*", "", assumed(replay)), re.MULTILINE)
        assert {float("".join(groups)) for groups in stated} == {price}


def test_a_mixed_fleet_s_prices_are_stated_by_vehicle():
    fleet = {
        "vehicles": [
            with_prices(80, per_km=2, per_hour=60),
            VAN | {"id": "b", "costs": {"per_hour": 30}},
        ]
    }
    words = assumed(backtest(NIGHT, 1, fleet))
    assert '"van" costs 2 a kilometre, 60 an hour and 80 to start' in words
    assert '"b" costs 0.5 a kilometre, 30 an hour and 25 to start' in words
    assert "a kilometre costs" not in words and "an hour of lateness costs 900" in words


def test_a_backtest_plans_with_the_services_own_tolerances_and_prices_waiting():
    [day] = days_of(backtest(NIGHT, 1).day_file())
    order, van = day.morning.customers[0], day.morning.vehicles[0]
    assert (day.promises, order.max_late, order.grace, van.spec.grace) == (True, 0, 3600, 3600)
    assert order.wait_per_hour == 0.6
    [day] = days_of(backtest(NIGHT, 1, max_late="10min").day_file())
    assert (day.morning.customers[0].max_late, day.morning.customers[0].grace) == (600, 0)


def test_that_trucks_never_reload_is_stated():
    assert "one trip a day, and never reloads (--reloads)" in assumed(backtest(SAMPLE))


def sample_with(*rows):
    return read(sample_orders() + "".join(f"x,{row},52.1,5.1,1,,,60\n" for row in rows)).orders


def replayed(replay):
    return [str(date.fromordinal(day))[5:] for day in replay.replayed]


def test_a_mistyped_year_is_no_day_to_replay():
    orders = sample_with("2062-03-04 09:00", "2016-03-04 09:00")
    replay = backtest(orders, 2)
    assert replay.day_file() == backtest(SAMPLE, 2).day_file()
    assert "2016-03-04 (1 order), 2062-03-04 (1 order)" in assumed(replay)
    chosen = backtest(orders, dates="2026-03-13 .. 2026-03-16, 2062-03-04")
    assert replayed(chosen) == ["03-13", "03-16", "03-04"]


@pytest.mark.parametrize("count", [3, 60])
def test_days_that_are_only_booked_ahead_are_not_replayed(count):
    lines = [f"{line},{line.split(',')[1][:10]}" for line in sample_orders().splitlines()[1:]]
    lines += [f"x,2026-03-27 09:00,52.1,5.1,1,,,60,2026-03-3{n % 2}" for n in range(2 * count)]
    replay = backtest(read("\n".join([sample_orders().split()[0] + ",day", *lines])).orders, 2)
    assert replayed(replay) == ["03-26", "03-27"] and f"03-31 ({count} orders)" in assumed(replay)


def test_a_day_that_the_export_cut_short_is_not_replayed():
    morning = SAMPLE.pick((SAMPLE.day < SAMPLE.day.max()) | (SAMPLE.called_at < 11 * HOUR))
    assert replayed(backtest(morning, 1)) == ["03-26"]


def test_a_stub_does_not_make_a_whole_day_look_cut_short():
    rows = ["2026-03-02 15:00,1,1", *(f"2026-03-03 09:{n:02},{n},1" for n in range(50))]
    orders = read("\n".join(["called_at,x,y", *rows])).orders
    assert stub_days(orders) == [date(2026, 3, 2).toordinal()]
    with pytest.raises(RequestError, match="two whole days"):
        backtest(orders)


def test_a_weekday_that_is_always_quiet_is_whole():
    fridays = SAMPLE.day % 7 == 5
    orders = SAMPLE.pick(~fridays | (np.arange(len(SAMPLE)) % 10 == 0))
    assert replayed(backtest(orders, 1)) == ["03-27"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"max_wait": 3}, "--max-wait is 3 s.*as in 3h"),
        ({"hours": "06:00-31:00"}, "at most a day"),
        ({"depot": "152,5"}, "latitude and longitude"),
        ({"hours": "8-5"}, "ambiguous. Write 08:00-17:00 or 08:00-29:00"),
        ({"capacity": 3.5}, "--capacity is too small"),
        ({"vehicles": 600}, "--vehicles is 600, above the limit"),
        ({"dates": "March"}, "must be like"),
        ({"dates": "2026-03-02"}, "needed to learn from"),
        (
            {"fleet": {"vehicles": [VAN, VAN], "costs": {}}, "capacity": 4000},
            "In --fleet: .*earlier",
        ),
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
