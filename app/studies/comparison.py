"""What a set of played days shows."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, dataclass, fields
from statistics import fmean
from typing import Literal

from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.studies.play import PlayedDay, Strategy
from hedgeroute.app.studies.statistics import Estimate, difference, ratio
from hedgeroute.app.studies.verdict import Saving, verdict
from hedgeroute.solver.simulation.day import Day

Measure = Literal["metres", "vehicles", "unserved", "cost", "seconds"]


@dataclass(frozen=True)
class Means:
    """One strategy's means a day."""

    policy: Strategy
    km: float
    vehicles: float
    unserved: float
    seconds: float
    saving: str  # in distance against myopic, such as "18.4 ± 2.7%"


@dataclass(frozen=True)
class DayFigures:
    """One day under one strategy. The fields are the columns of `--csv`."""

    day: str
    policy: Strategy
    km: float
    vehicles: int
    unserved: int
    cost_km: float
    seconds: float


@dataclass(frozen=True)
class Findings:
    """All the figures of a study. The fields are the keys of `--json`."""

    verdict: str
    saving: Saving | None
    summary: list[Means]
    days: list[DayFigures]
    notes: list[str]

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
        hedging: list[Strategy] = [s for s in ("hedge", "paper", "waiting") if s in strategies]
        self.challenger = hedging[0] if hedging and "myopic" in strategies else None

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
        summary = [self._means(strategy) for strategy in self.strategies]
        days = [self._figures(at, s) for at in range(len(self.days)) for s in self.strategies]
        return Findings(words, saving, summary, days, list(self._notes))

    def _saving(self, strategy: Strategy) -> Saving:
        def saved(measure: Measure) -> Estimate:
            return difference(self.series("myopic", measure), self.series(strategy, measure))

        myopic, own = self.series("myopic", "metres"), self.series(strategy, "metres")
        percent = ratio([m - o for m, o in zip(myopic, own, strict=True)], myopic).times(100)
        km, cost = saved("metres").times(1e-3), saved("cost").times(1e-3)
        return Saving(km, percent, saved("vehicles"), saved("unserved"), cost)

    def _means(self, strategy: Strategy) -> Means:
        compared = "myopic" in self.strategies and strategy != "myopic"
        return Means(
            policy=strategy,
            km=round(fmean(self.series(strategy, "metres")) / 1000, 1),
            vehicles=round(fmean(self.series(strategy, "vehicles")), 2),
            unserved=round(fmean(self.series(strategy, "unserved")), 2),
            seconds=round(fmean(self.series(strategy, "seconds")), 2),
            saving=self._saving(strategy).percent.text() + "%" if compared else "",
        )

    def _figures(self, day_index: int, strategy: Strategy) -> DayFigures:
        outcome = self.played[day_index, strategy].outcome
        return DayFigures(
            day=self.days[day_index].name,
            policy=strategy,
            km=outcome.metres / 1000,
            vehicles=outcome.vehicles,
            unserved=outcome.unserved,
            cost_km=outcome.cost / 1000,
            seconds=round(outcome.seconds, 2),
        )
