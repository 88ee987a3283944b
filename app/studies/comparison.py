"""What a set of played days shows."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, dataclass, fields
from statistics import fmean
from typing import Literal

from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.studies.conditions import is_priced
from hedgeroute.app.studies.play import PlayedDay, Strategy
from hedgeroute.app.studies.statistics import Estimate, difference, estimate, ratio
from hedgeroute.app.studies.verdict import MoneySaving, Saving, money_verdict, verdict
from hedgeroute.solver.model.cost import Cost
from hedgeroute.solver.simulation.day import Day

Measure = Literal[
    "metres",
    "vehicles",
    "unserved",
    "seconds",
    "money",
    "hours",
    "orders",
    "on_time",
    "wait_minutes",
]


_CHALLENGERS: tuple[Strategy, ...] = ("hedge", "paper", "waiting")
_BASELINES: tuple[Strategy, ...] = ("myopic", "waiting")


@dataclass(frozen=True)
class Means:
    """One strategy's means a day."""

    policy: Strategy
    km: float
    vehicles: float
    unserved: float
    seconds: float
    saving: str  # in distance against myopic, such as "18.4 ± 2.7%"
    money: float
    hours: float
    on_time_percent: float
    wait_minutes: float
    cost: dict[str, float]  # the money, by part


@dataclass(frozen=True)
class DayFigures:
    """One day under one strategy. The fields are the columns of `--csv`."""

    day: str
    policy: Strategy
    km: float
    vehicles: int
    unserved: int
    cost_km: float  # driving and starts, in kilometres of driving
    seconds: float
    money: float
    hours: float
    orders: int
    late: int
    expected_late: float
    wait_minutes: float
    left_standing: int


@dataclass(frozen=True)
class Findings:
    """All the figures of a study. The fields are the keys of `--json`."""

    verdict: str
    saving: Saving | None
    summary: list[Means]
    days: list[DayFigures]
    notes: list[str]
    priced: bool  # money is not metres of driving
    money_saving: MoneySaving | None  # only if it is

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The summary's header and rows, for people."""
        columns = {
            "policy": "policy",
            "money": "money",
            "hours": "hours",
            "km": "km",
            "vehicles": "vehicles",
            "on_time_percent": "on time (%)",
            "unserved": "unserved",
            "wait_minutes": "wait (min)",
            "seconds": "seconds",
            "saving": "shorter than myopic",
        }
        del columns["saving" if self.priced else "money"]
        return [*columns.values()], [[getattr(row, key) for key in columns] for row in self.summary]

    def as_csv(self) -> str:
        """Each day's figures."""
        return csv_text([column.name for column in fields(DayFigures)], map(astuple, self.days))

    def as_json(self) -> str:
        """Everything. With no policy to set against myopic, `saving` is an empty object."""
        document = asdict(self)
        return json.dumps(document | {"saving": document["saving"] or {}}, indent=2)


class Comparison:
    """The same days under several strategies. The *challenger* is the one set against myopic."""

    def __init__(
        self,
        days: Sequence[Day],
        strategies: Sequence[Strategy],
        played: Iterable[PlayedDay],
        notes: Sequence[str] = (),
    ) -> None:
        self.days, self.strategies, self._notes = days, strategies, notes
        self.played = {(each.day_index, each.strategy): each for each in played}
        self.priced = any(map(is_priced, days))
        self._first_challenger = next((own for own in _CHALLENGERS if own in strategies), None)
        self.challenger = self._first_challenger if "myopic" in strategies else None

    def series(self, strategy: Strategy, measure: Measure) -> list[float]:
        """One measure, day by day."""
        outcomes = (self.played[day, strategy].outcome for day in range(len(self.days)))
        return [getattr(outcome, measure) for outcome in outcomes]

    def findings(self) -> Findings:
        """The verdict, and the figures behind it."""
        words, saving = "", None
        if self.challenger:
            saving = self._saving(self.challenger)
            words = verdict(self.challenger, saving, len(self.days))
        in_money = None
        if self.priced and (rivals := self._rivals_in_money()):
            in_money = self.money_saving(*rivals)
            words = money_verdict(rivals[0], in_money, len(self.days))
        summary = [self._means(strategy) for strategy in self.strategies]
        days = [self._figures(at, s) for at in range(len(self.days)) for s in self.strategies]
        return Findings(words, saving, summary, days, list(self._notes), self.priced, in_money)

    def money_saving(self, strategy: Strategy, baseline: Strategy) -> MoneySaving:
        """What the one saves against the other."""

        def gains(measure: Measure, first: Strategy, second: Strategy) -> list[float]:
            pairs = zip(self.series(first, measure), self.series(second, measure), strict=True)
            return [one - other for one, other in pairs]

        saved, punctual = gains("money", baseline, strategy), gains("on_time", strategy, baseline)
        return MoneySaving(
            baseline=baseline,
            money=estimate(saved),
            percent=ratio(saved, self.series(baseline, "money")).times(100),
            on_time=ratio(punctual, self.series(baseline, "orders")).times(100),
        )

    def _rivals_in_money(self) -> tuple[Strategy, Strategy] | None:
        """The challenger, and the cheapest other policy that needs no forecast."""
        challenger = self._first_challenger
        plain = [s for s in _BASELINES if s in self.strategies and s != challenger]
        if challenger is None or not plain:
            return None
        return challenger, min(plain, key=lambda own: fmean(self.series(own, "money")))

    def _saving(self, strategy: Strategy) -> Saving:
        def saved(measure: Measure) -> Estimate:
            return difference(self.series("myopic", measure), self.series(strategy, measure))

        myopic, own = self.series("myopic", "metres"), self.series(strategy, "metres")
        percent = ratio([m - o for m, o in zip(myopic, own, strict=True)], myopic).times(100)
        costs = (
            [self._cost_km(at, s) for at in range(len(self.days))] for s in ("myopic", strategy)
        )
        km, cost = saved("metres").times(1e-3), difference(*costs)
        return Saving(km, percent, saved("vehicles"), saved("unserved"), cost)

    def _cost_km(self, day_index: int, strategy: Strategy) -> float:
        outcome = self.played[day_index, strategy].outcome
        per_km = self.days[day_index].morning.vehicles[0].per_km
        return round(outcome.metres / 1000 + (outcome.cost.vehicles / per_km if per_km else 0), 3)

    def _means(self, strategy: Strategy) -> Means:
        compared = "myopic" in self.strategies and strategy != "myopic"
        costs = [self.played[day, strategy].outcome.cost for day in range(len(self.days))]
        parts = zip(Cost._fields, zip(*costs, strict=True), strict=True)
        orders = sum(self.series(strategy, "orders"))
        return Means(
            policy=strategy,
            km=round(fmean(self.series(strategy, "metres")) / 1000, 1),
            vehicles=round(fmean(self.series(strategy, "vehicles")), 2),
            unserved=round(fmean(self.series(strategy, "unserved")), 2),
            seconds=round(fmean(self.series(strategy, "seconds")), 2),
            saving=self._saving(strategy).percent.text() + "%" if compared else "",
            money=round(fmean(self.series(strategy, "money")), 2),
            hours=round(fmean(self.series(strategy, "hours")), 1),
            on_time_percent=round(100 * sum(self.series(strategy, "on_time")) / orders, 2)
            if orders
            else 100,
            wait_minutes=round(fmean(self.series(strategy, "wait_minutes")), 1),
            cost={name: round(fmean(amounts), 2) for name, amounts in parts},
        )

    def _figures(self, day_index: int, strategy: Strategy) -> DayFigures:
        outcome = self.played[day_index, strategy].outcome
        return DayFigures(
            day=self.days[day_index].name,
            policy=strategy,
            km=outcome.metres / 1000,
            vehicles=outcome.vehicles,
            unserved=outcome.unserved,
            cost_km=self._cost_km(day_index, strategy),
            seconds=round(outcome.seconds, 2),
            money=round(outcome.money, 2),
            hours=round(outcome.hours, 2),
            orders=outcome.orders,
            late=outcome.late,
            expected_late=round(outcome.expected_late, 2),
            wait_minutes=round(outcome.wait_minutes, 1),
            left_standing=outcome.left_standing,
        )
