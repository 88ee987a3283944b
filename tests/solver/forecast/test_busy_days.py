"""Futures vary as the past days did, prefer the same weekday, and learn from today's calls."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from hedgeroute.app.studies.town import Town
from hedgeroute.solver.forecast import Calls
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.planner import plan
from hedgeroute.solver.simulation.play import steps_under
from tests.support.builders import at, calls_near, customer, problem_of, request, vehicle
from tests.support.days import days_of

MONDAY = date(2026, 3, 2)
NOON = 5000


def futures(forecast, now=NOON, **fields):
    problem = problem_of(request(forecast=forecast, now=now, **fields))
    drawn = problem.forecast.sample(problem.now, 2000, np.random.default_rng(1))
    return np.array([future.size for future in drawn]), Calls.join(drawn)


def expected(forecast, now=NOON, **fields):
    return problem_of(request(forecast=forecast, now=now, **fields)).expected_calls


def past(mornings, afternoons, x=lambda day: 0):
    """Days from `MONDAY` on, with so many calls before and after `NOON`."""
    return [
        {"day": str(MONDAY + timedelta(day)), "called_at": time, "location": at(x(day))}
        for day, counts in enumerate(zip(mornings, afternoons, strict=True))
        for count, begins in zip(counts, (1, NOON + 1), strict=True)
        for time in np.linspace(begins, begins + 4000, count).round().tolist()
    ]


STREAM = calls_near(0, expected=40, between=(0, 2 * NOON))


def test_a_day_spread_makes_the_count_negative_binomial():
    counts, _ = futures(STREAM | {"day_spread": 0.5})
    assert (counts.mean(), counts.var()) == pytest.approx((20, 20 + 10**2), rel=0.07)


@pytest.mark.parametrize("calls", [0, 20, 60])
def test_todays_calls_update_sources_by_bayes_rule(calls):
    forecast = STREAM | {"day_spread": 0.5, "calls_today": calls}
    mean = 20 * (4 + calls) / (4 + 20)
    counts, _ = futures(forecast)
    assert expected(forecast) == pytest.approx(mean)
    assert (counts.mean(), counts.var()) == pytest.approx(
        (mean, mean + mean**2 / (4 + calls)), rel=0.07
    )


def test_todays_calls_say_nothing_where_days_are_alike_or_none_was_expected():
    assert expected(STREAM | {"calls_today": 60}) == 20
    assert expected(STREAM | {"calls_today": 60, "day_spread": 0.5}, now=0) == 40
    assert expected({"history": past([20] * 9, [20] * 9), "calls_today": 60}) == 20


def test_a_wild_count_cannot_flood_the_plan():
    assert expected(STREAM | {"calls_today": 10**9, "day_spread": 5}) == 200
    assert futures(STREAM | {"day_spread": 5})[0].max() < 650


def test_a_chance_of_one_call_stays_a_chance_on_a_busy_day():
    regular = {"location": at(9000), "calls": [{"between": [6000, 7000], "probability": 0.5}]}
    forecast = {"sources": [*STREAM["sources"], regular], "day_spread": 0.5, "calls_today": 44}
    _, calls = futures(forecast)
    assert (calls.places[:, 0] == 9000).sum() / 2000 == pytest.approx(0.75, abs=0.04)


def test_futures_vary_as_the_history_does():
    counts, _ = futures({"history": past([10, 50] * 10, [10, 50] * 10)})
    assert (counts.mean(), counts.std()) == pytest.approx((30, 20), rel=0.1)


def test_one_wild_day_does_not_widen_every_future():
    counts, _ = futures({"history": past(*[[28, 32] * 14 + [300]] * 2)})
    assert counts.std() < 15  # the days' own is 50


def test_the_morning_counts_as_much_as_it_did_on_past_days():
    together = past([10, 50] * 10, [10, 50] * 10)
    apart = past([10, 50] * 10, [10, 10, 50, 50] * 5)
    for calls in (10, 50):
        assert expected({"history": together, "calls_today": calls}) == pytest.approx(calls, abs=3)
        assert expected({"history": apart, "calls_today": calls}) == pytest.approx(30, abs=1)


def test_history_and_sources_share_todays_calls():
    forecast = STREAM | {"history": past([20] * 9, [20] * 9), "day_spread": 0.5}
    assert expected(forecast | {"calls_today": 88}) == pytest.approx(20 + 40)


WEEKS = past(*[[30, 30, 30, 60, 30, 10, 10] * 4] * 2)


@pytest.mark.parametrize(
    ("today", "calls"), [("2026-04-02", 60), ("2026-04-05", 10), (None, 200 / 7)]
)
def test_the_same_weekday_is_preferred_where_dates_are_known(today, calls):
    assert expected({"history": WEEKS, "today": today}) == pytest.approx(calls, abs=1)


def test_a_weekday_keeps_its_own_part_of_town():
    history = past([20] * 28, [20] * 28, x=lambda day: 5000 * (day % 7 == 0))
    _, calls = futures({"history": history, "today": "2026-03-30"})
    assert (calls.places[:, 0] == 5000).mean() > 0.85


def stamp(day, seconds):
    return (datetime.fromisoformat(f"{day}T08:00+01:00") + timedelta(0, seconds)).isoformat()


def stamped(history):
    return [{"called_at": stamp(o["day"], o["called_at"]), "location": at(0)} for o in history]


def thursday(days=0):
    window = [stamp("2026-04-02", 0), stamp("2026-04-02", 10_000 + days * 86_400)]
    return {"now": stamp("2026-04-02", NOON), "depot": {"location": at(0), "window": window}}


def test_timestamps_give_the_weekday_of_each_day_ahead():
    forecast = {"history": stamped(WEEKS)}
    assert expected(forecast, **thursday()) == pytest.approx(60, abs=1)
    assert expected(forecast, **thursday(days=2)) == pytest.approx(60 + 60 + 10, abs=2)


def test_todays_calls_do_not_change_tomorrow():
    forecast = {"history": stamped(past([10, 50] * 14, [10, 50] * 14)), "calls_today": 50}
    assert expected(forecast, **thursday(days=1)) == pytest.approx(50 + 60, abs=3)


def test_todays_own_orders_in_a_history_are_not_a_day_that_went_quiet():
    today = [{"day": "2026-04-02", "called_at": 100}] * 60
    assert expected({"history": stamped(WEEKS + today)}, **thursday()) == pytest.approx(60, abs=1)


def test_the_simulator_counts_only_the_calls_that_have_come():
    orders = [customer(n, 100, called_at=900 + 100 * n) for n in range(30)]
    day = request(orders, [vehicle()], forecast=STREAM | {"day_spread": 0.5})
    del day["now"]
    seen = {}

    def planner(problem):
        seen[problem.now] = problem.expected_calls
        return plan(problem, Options(policy="myopic", engine="fast", effort=0.01))

    list(steps_under(days_of({"days": [day]})[0], planner))
    assert [seen[0], seen[1000], seen[2000]] == pytest.approx([40, 36 * 6 / 8, 32 * 16 / 12])


def test_fitting_estimates_the_day_spread(server):
    def spread(history):
        fitted = server.client.post("/v1/forecast", json={"history": history}).json()
        assert expected(fitted, now=0) > 0
        return fitted["day_spread"]

    assert spread(past([14, 26] * 15, [14, 26] * 15)) == pytest.approx(0.26, abs=0.01)
    assert spread(Town().history()) == 0


@pytest.mark.parametrize(
    ("field", "value", "rule"),
    [
        ("calls_today", -1, "be greater than or equal to 0"),
        ("calls_today", 2.5, "be a whole number"),
        ("day_spread", -0.1, "be greater than or equal to 0"),
        ("today", "Monday", "be a date such as 2026-03-04"),
        ("today", "16/03/2026", "be a date such as 2026-03-04"),
    ],
)
def test_a_bad_value_is_named(refused, field, value, rule):
    error = refused(request(forecast=STREAM | {field: value}))
    assert error["path"] == f"forecast.{field}" and str(value) in error["message"]
    assert error["message"].endswith(f"but must {rule}.")
