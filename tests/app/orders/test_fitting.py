import json
import random

import numpy as np
import pytest

from hedgeroute.app.orders.fitting import weekdays_differ
from hedgeroute.app.studies.sample_orders import sample_orders
from hedgeroute.app.studies.town import Town
from hedgeroute.solver.forecast import Calls
from tests.support.builders import at, problem_of, request, vehicle
from tests.support.tables import read

HISTORY = Town().history()
DEPOT = {"location": at(0), "window": [28_800, 57_600]}


@pytest.fixture
def fit(server):
    return lambda history: (
        server.client.post("/v1/forecast", json={"history": history}).raise_for_status().json()
    )


def test_the_forecast_is_compact_and_does_not_depend_on_the_order(fit):
    forecast = fit(HISTORY)
    assert len(json.dumps(forecast)) < len(json.dumps(HISTORY)) / 10
    assert fit(random.Random(0).sample(HISTORY, len(HISTORY))) == forecast


@pytest.mark.parametrize("now", [28_800, 39_600, 45_000])
def test_it_predicts_what_the_history_does(fit, now):
    def figures(forecast):
        problem = problem_of(
            request([], [vehicle(capacity=4000)], now=now, depot=DEPOT, forecast=forecast)
        )
        calls = Calls.join(problem.forecast.sample(now, 600, np.random.default_rng(0)))
        slack = calls.window[:, 1] - calls.called_at
        return calls.size, calls.demand.sum(), *calls.places[:, :2].std(axis=0), slack.mean()

    assert figures(fit(HISTORY)) == pytest.approx(figures({"history": HISTORY}), rel=0.08)


def test_a_regular_customer_is_its_own_source(fit):
    terms = {"demand": {"kg": 80}, "skills": ["cold"], "window": [36_000, 43_200]}
    regular = [
        {"day": str(-day), "called_at": 30_000 + day, "location": at(77, 88), **terms}
        for day in range(1, 25)
    ]
    source = fit(HISTORY + regular)["sources"][0]
    assert (source["location"], source["spread"]) == (at(77, 88), 0)
    assert source["calls"] == [{"between": [30_000, 30_024], "probability": 0.8}]
    assert source["profiles"] == [terms | {"weight": 24}]


def test_timestamps_in_give_a_forecast_for_later_days(fit):
    history = [
        {"called_at": f"2026-03-0{day}T1{day}:30:00+01:00", "location": at(day)}
        for day in range(1, 5)
    ]
    depot = {
        "location": at(0),
        "window": ["2026-06-01T08:00:00+02:00", "2026-06-01T17:00:00+02:00"],
    }
    document = request(now=depot["window"][0], depot=depot, forecast=fit(history))
    assert problem_of(document).expected_calls == pytest.approx(1, abs=0.01)


def test_places_with_only_an_index_are_kept(fit):
    history = [{"day": 1, "called_at": 5, "location": {"index": index}} for index in (3, 4)]
    assert [source["location"] for source in fit(history)["sources"]] == [
        {"index": 3},
        {"index": 4},
    ]


def test_weekdays_that_differ_are_noticed():
    orders = read(sample_orders()).orders
    quiet_mondays = orders.pick((orders.day % 7 != 1) | (np.arange(len(orders)) % 3 == 0))
    assert (weekdays_differ(orders), weekdays_differ(quiet_mondays)) == (False, True)
