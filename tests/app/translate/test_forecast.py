"""Past orders carry over to today."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from hedgeroute.solver.forecast import Calls
from tests.support.builders import at, problem_of, request

SUMMER = {
    "now": "2026-04-01T10:00:00+02:00",
    "depot": {
        "location": at(0),
        "window": ["2026-04-01T08:00:00+02:00", "2026-04-01T16:00:00+02:00"],
    },
}


def test_the_time_of_day_carries_over_across_a_clock_change():
    stamps = ["2026-03-02T09:30:00+01:00", "2026-03-02T11:00:00+01:00", "2026-03-30T12:00:00+02:00"]
    history = [{"called_at": stamp, "location": at(1)} for stamp in stamps]
    problem = problem_of(request(forecast={"history": history}, **SUMMER))
    assert (problem.forecast.streams[0].orders.called_at - problem.now).tolist() == [
        -1800,
        3600,
        7200,
    ]
    assert problem.expected_calls == 1


def test_an_order_called_the_day_before_its_window_is_not_still_to_come():
    window = ["2026-03-31T08:00:00+02:00", "2026-03-31T12:00:00+02:00"]
    history = [{"called_at": "2026-03-30T12:00:00+02:00", "location": at(1), "window": window}]
    assert problem_of(request(forecast={"history": history}, **SUMMER)).expected_calls == 0


def test_sources_of_an_earlier_day_carry_over():
    calls = [{"between": ["2026-03-02T09:00:00+01:00", "2026-03-02T13:00:00+01:00"], "expected": 4}]
    assert (
        problem_of(
            request(forecast={"sources": [{"location": at(0), "calls": calls}]}, **SUMMER)
        ).expected_calls
        == 3
    )


MONDAY = datetime.fromisoformat("2026-03-09T00:00:00+01:00")


def stamp(hours):
    return (MONDAY + timedelta(hours=hours)).isoformat()


def past_week(*hours, **fields):
    return [
        {"called_at": stamp(hour - 24 * day), "location": at(1), **fields}
        for day in range(1, 6)
        for hour in hours
    ]


def calls_ahead(forecast, now, opens, closes, time=stamp):
    """The problem, and the calls of many futures."""
    depot = {"location": at(0), "window": [time(opens), time(closes)]}
    problem = problem_of(request(forecast=forecast, now=time(now), depot=depot))
    return problem, Calls.join(problem.forecast.sample(problem.now, 400, np.random.default_rng(0)))


def hours_of(times):
    return sorted({(time - MONDAY.timestamp()) / 3600 for time in times.tolist()})


@pytest.mark.parametrize(
    ("now", "closes", "hours"),
    [
        (9, 34, [9.25, 14, 33.25]),
        (10, 34, [14, 33.25]),
        (30, 65, [33.25, 38, 57.25, 62]),
        (33.5, 34, []),
    ],
)
def test_history_applies_to_every_day_of_the_horizon(now, closes, hours):
    problem, calls = calls_ahead({"history": past_week(9.25, 14)}, now, 8, closes)
    assert (hours_of(calls.called_at), problem.expected_calls) == (hours, len(hours))
    assert calls.size / 400 == pytest.approx(len(hours), rel=0.1)


def test_a_window_moves_with_its_call_and_the_depots_does_not():
    history = past_week(9.25)
    history[0]["window"] = [stamp(10 - 24), stamp(11 - 24)]
    _, calls = calls_ahead({"history": history}, 9, 8, 36)
    assert (hours_of(calls.window[:, 0]), hours_of(calls.window[:, 1])) == (
        [8, 10, 34],
        [11, 35, 36],
    )


def test_orders_of_the_horizons_own_past_days_count_as_history():
    problem, calls = calls_ahead({"history": past_week(9.25)}, 9, -200, 34)
    assert (hours_of(calls.called_at), problem.expected_calls) == ([9.25, 33.25], 2)


def test_a_day_of_history_in_numbers_is_repeated_and_a_longer_one_is_not():
    def expected(*hours):
        history = [{"day": "a", "called_at": hour * 3600, "location": at(1)} for hour in hours]
        return calls_ahead({"history": history}, 9, 8, 60, lambda h: h * 3600)[0].expected_calls

    assert (expected(9.25), expected(9.25, 40)) == (3, 2)


def test_todays_calls_say_nothing_of_sources_that_span_several_days():
    calls = [{"between": [stamp(8), stamp(48)], "expected": 40}]
    forecast = {"sources": [{"location": at(1), "calls": calls}], "day_spread": 0.5}
    assert calls_ahead(forecast | {"calls_today": 90}, 18, 8, 60)[0].expected_calls == 30


def test_sources_of_an_earlier_day_apply_to_every_day_and_todays_do_not():
    def source(first, last):
        return {
            "location": at(1),
            "calls": [{"between": [stamp(first), stamp(last)], "expected": 4}],
        }

    problem, calls = calls_ahead({"sources": [source(9 - 72, 13 - 72), source(15, 16)]}, 9, 8, 34)
    assert problem.expected_calls == 4 + 4 + 1  # on Tuesday the depot closes after a quarter
    assert calls.size / 400 == pytest.approx(9, rel=0.05)


@pytest.mark.parametrize(("calls_a_day", "expected"), [(2, 14), (140, 280), (1500, 1500)])
def test_a_depot_that_stays_open_for_a_year_looks_only_so_far_ahead(calls_a_day, expected):
    history = past_week(*np.linspace(9.5, 14, calls_a_day))
    depot = {"location": at(0), "window": [stamp(8), stamp(24 * 365)]}
    document = request(forecast={"history": history}, now=stamp(9), depot=depot)
    assert problem_of(document).expected_calls == expected


def test_days_before_the_depot_opens_bring_no_calls():
    problem, calls = calls_ahead({"history": past_week(9.25 - 168)}, -70, 8, 17)
    assert (hours_of(calls.called_at), problem.expected_calls) == ([9.25], 1)


@pytest.mark.parametrize(
    ("called_at", "today", "hour"),
    [
        ("2026-01-05T09:00Z", "2026-01-12T{}:00+01:00", 10),  # a database in UTC, in Berlin
        ("2026-06-01T09:00Z", "2026-06-08T{}:00+01:00", 10),  # and in London's summer
        ("2026-01-05T10:00+01:00", "2026-01-12T{}:00Z", 9),
        ("2026-03-23T09:00Z", "2026-03-30T{}:00+01:00", 9),  # London has changed its clocks
    ],
)
def test_history_in_utc_is_not_taken_for_winter_time(called_at, today, hour):
    window = [today.format("08"), today.format("16")]
    history = [{"called_at": called_at, "location": {"x": 1, "y": 1}}]
    depot = {"location": {"x": 0, "y": 0}, "window": window}
    problem = problem_of(request(now=window[0], depot=depot, forecast={"history": history}))
    [stream] = problem.forecast.streams
    assert stream.orders.called_at.tolist() == [problem.now + 3600 * (hour - 8)]
