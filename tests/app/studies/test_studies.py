import pytest

from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.schemas.upload import FleetOptions
from hedgeroute.app.studies.backtest import backtest_days
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.play import PlayedDay
from hedgeroute.app.studies.statistics import estimate
from hedgeroute.app.studies.trace import scene
from hedgeroute.solver.model.cost import Cost
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome
from tests.support.builders import problem_of, request, vehicle
from tests.support.days import days_of
from tests.support.paths import EXAMPLES

ORDERS, _ = read_orders((EXAMPLES / "orders.csv").read_bytes())


def test_each_day_is_forecast_from_earlier_days_only():
    file, _ = backtest_days(ORDERS, FleetOptions(), None, {})
    assert len(file["days"]) == 15
    for day, today in zip(file["days"], ORDERS.days[5:], strict=True):
        past = ORDERS.day < today.toordinal()
        assert {order["day"] for order in day["forecast"]["history"]} == set(
            ORDERS.day[past].tolist()
        )
        assert len({c["id"] for c in day["customers"]}) == (ORDERS.day == today.toordinal()).sum()


def test_only_what_is_not_given_is_assumed():
    flags = FleetOptions(
        depot="52.09, 5.12", hours="8-16:30", capacity=900, fixed_cost=0, interval=900
    )
    file, notes = backtest_days(ORDERS, flags, 1, {"travel": {"speed_kmh": 40}})
    assert file["common"]["depot"] == {
        "location": {"lat": 52.09, "lon": 5.12},
        "window": [28_800, 59_400],
    }
    assert [note for note in notes if "Assumed" in note] == [notes[0]]
    assert "--vehicles" in notes[0]


@pytest.mark.parametrize(("count", "t"), [(2, 12.706), (8, 2.365), (20, 2.093), (40, 2.023)])
def test_confidence_intervals_use_students_t(count, t):
    assert estimate([-1, 1] * (count // 2)).margin == pytest.approx(
        t / (count - 1) ** 0.5, rel=1e-3
    )


@pytest.mark.parametrize(
    ("hedge_km", "vehicles", "words"),
    [
        ([80, 81, 79], 4, "Hedging helps"),
        ([101, 103, 102], 4, "does not help"),
        ([80, 81, 79], 5, "does not help"),
        ([80, 110, 100], 4, "within the noise"),
        ([80], 4, "too few"),
    ],
)
def test_the_verdict_is_honest(hedge_km, vehicles, words):
    def game(day, strategy, km, used):
        return PlayedDay(
            day, strategy, Outcome(1000 * km, used, 0, Cost(1000 * km, 50_000 * used), 0), []
        )

    games = [
        g
        for day, km in enumerate(hedge_km)
        for g in (game(day, "myopic", 100, 4), game(day, "hedge", km, vehicles))
    ]
    assert (
        words
        in Comparison(
            [Day("", problem_of(request()), {})] * len(hedge_km), ("myopic", "hedge"), games
        )
        .findings()
        .verdict
    )


@pytest.mark.parametrize(
    ("hedge_money", "late", "words"),
    [
        ([80, 81, 79], 0, "It helps"),
        ([80, 81, 79], 3, "fewer orders on time"),
        ([95, 96, 94], 0, "does not help"),
        ([70, 99, 90], 0, "within the noise"),
    ],
)
def test_the_verdict_in_money_is_against_the_stronger_baseline(hedge_money, late, words):
    money = {"myopic": [100] * 3, "waiting": [90] * 3, "hedge": hedge_money}
    games = [
        PlayedDay(
            day,
            policy,
            Outcome(1, 1, 0, Cost(amount), 0, orders=50, late=late * (policy == "hedge")),
            [],
        )
        for policy, amounts in money.items()
        for day, amount in enumerate(amounts)
    ]
    days = [Day("", problem_of(request(costs={"per_hour": 35})), {})] * 3
    verdict = Comparison(days, list(money), games).findings().verdict
    assert verdict.startswith("Against waiting, hedge") and words in verdict


def test_a_day_across_the_date_line_is_drawn_in_one_piece():
    order = {"id": "c", "location": {"lat": -16, "lon": -179.9}, "called_at": 0}
    depot = {"location": {"lat": -16, "lon": 179.9}, "window": [0, 9000]}
    [day] = days_of({"days": [{"depot": depot, "vehicles": [vehicle()], "customers": [order]}]})
    assert scene(day).customers[0].at == (180.1, -16)
