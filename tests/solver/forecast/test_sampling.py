"""The sampler's counts, times and places, against the distributions."""

import numpy as np
import pytest

from hedgeroute.app.studies.town import Town
from hedgeroute.solver.forecast import Calls
from hedgeroute.solver.scenarios.sampling import sampled_stops
from tests.support.builders import at, calls_near, problem_of, request

FUTURES = 3000


def sample(forecast, now=0, count=FUTURES, **fields):
    problem = problem_of(request(forecast=forecast, now=now, **fields))
    futures = problem.forecast.sample(problem.now, count, np.random.default_rng(1))
    return np.array([future.size for future in futures]), Calls.join(futures)


def source(**fields):
    return {
        "sources": [{"location": at(0), "calls": [{"between": [0, 4000], "expected": 2}], **fields}]
    }


def test_expected_is_a_poisson_count_of_the_time_left():
    counts, calls = sample(calls_near(0, expected=4), now=1000)
    assert (counts.mean(), counts.var()) == pytest.approx((3, 3), rel=0.06)
    assert 1000 < calls.called_at.min() <= calls.called_at.max() <= 4000
    assert np.percentile(calls.called_at, [25, 50, 75]) == pytest.approx([1750, 2500, 3250], abs=50)


@pytest.mark.parametrize(("now", "chance"), [(0, 0.6), (2000, 0.3 / 0.7), (4000, 0)])
def test_probability_is_one_call_given_that_none_came(now, chance):
    counts, _ = sample(source(calls=[{"between": [0, 4000], "probability": 0.6}]), now)
    assert counts.max() <= 1
    assert counts.mean() == pytest.approx(chance, abs=0.02)


def test_spread_is_in_metres_on_the_plane_and_on_the_globe():
    _, calls = sample(source(location=at(2000, -500), spread=900))
    assert calls.places[:, :2].mean(axis=0) == pytest.approx([2000, -500], abs=40)
    assert calls.places[:, :2].std(axis=0) == pytest.approx([900, 900], rel=0.04)
    north = {"lat": 60, "lon": 10}
    _, calls = sample(
        source(location=north, spread=900), depot={"location": north, "window": [0, 9000]}
    )
    assert calls.places[:, :2].std(axis=0) * [55_597, 111_195] == pytest.approx(
        [900, 900], rel=0.04
    )


def test_profiles_are_drawn_by_weight():
    profiles = [
        {"service": 1, "window": [5, 9000]},
        {"service": 2, "window_after_call": [10, 70], "weight": 3},
    ]
    _, calls = sample(source(profiles=profiles))
    second = calls.service == 2
    assert second.mean() == pytest.approx(0.75, abs=0.02)
    assert (calls.window[second] - calls.called_at[second, None] == [10, 70]).all()
    assert (calls.window[~second] == [5, 9000]).all()


def test_history_gives_its_daily_rate_of_later_calls():
    history = Town(history_days=5).history()
    later = [order for order in history if order["called_at"] > 39_600]
    counts, calls = sample({"history": history}, now=39_600, count=500)
    assert counts.mean() == pytest.approx(len(later) / 5, rel=0.02)
    assert calls.called_at.min() > 39_600
    assert calls.places[:, 0].mean() == pytest.approx(
        np.mean([o["location"]["x"] for o in later]), abs=120
    )


def test_five_days_of_history_give_thirty_different_futures():
    forecast = problem_of(request(forecast={"history": Town(history_days=5).history()})).forecast
    futures = forecast.sample(36_000, 30, np.random.default_rng(0))
    assert len({future.places.tobytes() for future in futures}) == 30


def test_a_call_is_released_at_the_next_boundary():
    history = [{"day": 1, "called_at": time, "location": at(1)} for time in (1, 1000, 1001)]
    problem = problem_of(request(forecast={"history": history}))
    calls = problem.forecast.streams[0].orders
    assert sampled_stops(problem, calls)[0].release.tolist() == [1000, 1000, 2000]
