import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.days import Conditions
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.briefing import Briefing
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.day_files import read_days
from hedgeroute.app.studies.play import PlayedDay, play_all
from hedgeroute.app.studies.statistics import estimate
from hedgeroute.app.studies.trace import scene
from hedgeroute.solver.model.cost import Cost
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome
from tests.support.builders import customer, problem_of, request, vehicle
from tests.support.days import QUICK, days_of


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
            [Day("", problem_of(request()), {})] * len(hedge_km),
            ("myopic", "hedge"),
            games,
            Briefing(),
        )
        .findings()
        .verdict
    )


def findings(money, late=0, unserved=0, priced=True, orders=50):
    """Hedge has so many late and unserved orders of 50, and its customers wait an hour longer."""
    games = [
        PlayedDay(
            day,
            policy,
            Outcome(
                1000 * amount,
                1,
                unserved * is_hedge,
                Cost(amount),
                0,
                0,
                orders,
                0,
                late * is_hedge,
                0,
                30 + 60 * is_hedge,
            ),
            [],
        )
        for policy, amounts in money.items()
        for is_hedge in [policy == "hedge"]
        for day, amount in enumerate(amounts)
    ]
    day = Day("", problem_of(request(costs={"per_hour": 35 * priced})), {})
    briefing = Briefing(per_unserved=5)
    return Comparison([day] * len(money["hedge"]), list(money), games, briefing).findings()


@pytest.mark.parametrize(
    ("hedge_money", "losses", "headline"),
    [
        ([80, 81, 79], {}, "11.1% cheaper than planning without a forecast"),
        ([80, 81, 79], {"late": 3}, "but with fewer orders on time"),
        ([80, 81, 79], {"unserved": 1}, "5.6% cheaper than planning without a forecast, but with"),
        ([80, 81, 79], {"unserved": 2, "orders": 100}, "No clear difference"),
        ([95, 96, 94], {}, "5.6% dearer"),
        ([30, 99, 90], {}, "No clear difference"),
    ],
)
def test_the_verdict_in_money_is_against_the_stronger_baseline(hedge_money, losses, headline):
    found = findings({"myopic": [100] * 3, "waiting": [90] * 3, "hedge": hedge_money}, **losses)
    assert headline in found.headline and "Against waiting, " in found.verdict
    assert "mean wait went from 30 to 90 minutes" in found.verdict


@pytest.mark.parametrize(("unserved", "share"), [(2, "4%"), (45, "90%"), (50, "any")])
def test_the_verdict_says_first_that_the_fleet_could_not_serve_the_orders(unserved, share):
    found = findings({"myopic": [100] * 3, "hedge": [10] * 3}, unserved=unserved)
    assert found.headline == f"The fleet could not serve {share} of the orders"
    assert f"hedge left {unserved} unserved" in found.verdict and "saved" not in found.verdict


def test_simulate_charges_for_unserved_orders(command, tmp_path):
    orders = [
        customer("heavy", 1000, demand=999, called_at=0),
        customer("far", 40_000, value=7, called_at=0),
    ]
    day = request(orders, costs={"per_km": 1, "per_hour": 10})
    del day["now"]
    (tmp_path / "days.json").write_text(json.dumps({"days": [day]}))
    command("simulate", tmp_path / "days.json", "--policy", "myopic", "--json", tmp_path / "out")
    assert json.loads((tmp_path / "out").read_text())["days"][0]["money"] == 50 + 50 + 20 + 7


def test_a_wage_alone_converts_a_day_in_metres():
    order = customer("c", 1, value=6000, called_at=0)
    day = request([order], [vehicle(fixed_cost=30_000)])
    del day["now"]
    morning = read_days({"days": [day]}, PlanningService(Settings()), 1, Conditions(per_hour=30))[
        0
    ].morning
    prices = (
        morning.vehicles[0].spec.per_km,
        morning.vehicles[0].spec.fixed_cost,
        morning.customers[0].value,
    )
    assert prices == (0.5, 15, 3)


@pytest.mark.parametrize("priced", [True, False])
def test_half_off_on_days_of_very_different_size_is_noise_in_every_interval(priced):
    found = findings({"myopic": [20, 200, 900], "hedge": [10, 100, 450]}, priced=priced)
    saving = found.money_saving.money if priced else found.saving.km
    percent = (found.money_saving or found.saving).percent
    assert percent.mean == pytest.approx(50)
    assert percent.margin / percent.mean == pytest.approx(saving.margin / saving.mean)
    assert "%" not in found.headline and "within the noise" in found.verdict


def test_a_day_across_the_date_line_is_drawn_in_one_piece():
    order = {"id": "c", "location": {"lat": -16, "lon": -179.9}, "called_at": 0}
    depot = {"location": {"lat": -16, "lon": 179.9}, "window": [0, 9000]}
    [day] = days_of({"days": [{"depot": depot, "vehicles": [vehicle()], "customers": [order]}]})
    assert scene(day).customers[0].at == (180.1, -16)


@pytest.mark.parametrize(("day_count", "seconds"), [(2, 60), (3, 180)])
def test_a_day_on_one_worker_gets_the_time_of_all_of_them(monkeypatch, day_count, seconds):
    asked = set()
    monkeypatch.setattr(Deadline, "after", lambda limit: asked.add(limit) or Deadline())
    days = [Day("monday", problem_of(request()), {}, False)] * day_count
    with ThreadPoolExecutor(3) as threads:
        list(play_all(days, ["myopic"], replace(QUICK, time_limit=10), Workers(threads, 3)))
    assert asked == {seconds}
