import json
import random
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest

from hedgeroute.app.orders.fitting import fit_history, fit_orders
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


def test_each_depot_keeps_its_share_of_the_calls_and_its_setup():
    rng = random.Random(0)
    kinds = [
        {},
        {"depot": "north", "setup": 60},
        {"depot": "south", "dropoff": {"location": at(5), "setup": 90}},
        {"depot": "east"},
    ]
    history = [order | rng.choices(kinds, [40, 50, 8, 2])[0] for order in HISTORY]
    forecast, predicted = fit_history(history), Counter()
    for source in forecast["sources"]:
        calls = sum(span.get("expected") or span["probability"] for span in source["calls"])
        weights = sum(profile["weight"] for profile in source["profiles"])
        for profile in source["profiles"]:
            assert {
                key: profile[key] for key in profile.keys() & {"depot", "setup", "dropoff"}
            } in kinds
            predicted[profile.get("depot")] += calls * profile["weight"] / weights
    days, seen = len({order["day"] for order in history}), Counter(o.get("depot") for o in history)
    assert predicted == pytest.approx({depot: seen[depot] / days for depot in seen}, rel=0.01)


def test_orders_that_differ_only_in_setup_or_depot_fit_alike_in_any_order():
    order = {"day": 1, "called_at": 5, "location": at(1)}
    history = [order | {"setup": setup, "depot": depot} for setup in range(9) for depot in "ab"]
    assert fit_history(history) == fit_history(history[::-1])


def busy_mondays():
    """Four weeks. Mondays have 60 calls from 08:00, and Saturdays 30 from 11:00."""
    return [
        {
            "day": f"2026-03-{day + 7 * week:02}",
            "called_at": begins + 240 * n,
            "location": at(n * 371 % 4000, n * 911 % 4000),
        }
        for week in range(4)
        for day, begins, count in ((2, 28_801, 60), (7, 39_601, 30))
        for n in range(count)
    ]


def test_weekdays_that_differ_get_sources_of_their_own():
    forecast = fit_history(busy_mondays())

    def expected(now=28_800, **more):
        return problem_of(request(now=now, depot=DEPOT, forecast=forecast | more)).expected_calls

    known = [expected(today=f"2026-04-{day:02}") for day in (6, 11, 12)]
    assert [expected(), *known] == pytest.approx([45, 60, 30, 45], rel=0.02)
    by_the_calls = [expected(36_000, calls_today=calls) for calls in (0, 30)]
    assert by_the_calls == pytest.approx([30, 30], rel=0.05)
    assert expected(43_200, calls_today=60) < 1 < 12 < expected(43_200, calls_today=15)
    problem = problem_of(request(now=28_800, depot=DEPOT, forecast=forecast))
    sizes = [calls.size for calls in problem.forecast.sample(28_800, 100, np.random.default_rng(0))]
    assert np.percentile(sizes, [25, 75]) == pytest.approx([30, 60], rel=0.15)
    assert not any(
        "weekday" in source for source in fit_orders(read(sample_orders()).orders)["sources"]
    )


@pytest.mark.parametrize(("opens", "closes", "calls"), [(6, 6, 60), (11, 11, 30), (11, 13, 135)])
def test_timestamps_say_which_weekday_it_is(opens, closes, calls):
    def stamped(order):
        called_at = datetime.fromisoformat(f"{order['day']}T00:00Z") + timedelta(
            0, order["called_at"]
        )
        return {"called_at": called_at, "location": order["location"]}

    window = [f"2026-04-{opens:02}T08:00Z", f"2026-04-{closes:02}T16:00Z"]
    forecast = fit_history([*map(stamped, busy_mondays())])
    document = request(now=window[0], depot=DEPOT | {"window": window}, forecast=forecast)
    assert problem_of(document).expected_calls == pytest.approx(calls, rel=0.02)
