"""What a set of played days shows."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Literal

from hedgeroute.app.studies.briefing import Briefing
from hedgeroute.app.studies.conditions import is_priced
from hedgeroute.app.studies.findings import DayFigures, Findings, Means
from hedgeroute.app.studies.play import PlayedDay, Strategy
from hedgeroute.app.studies.statistics import Estimate, difference
from hedgeroute.app.studies.verdict import (
    MoneySaving,
    Saving,
    Shortfall,
    SlotPrice,
    Verdict,
    distance_verdict,
    money_verdict,
    with_shortfall,
)
from hedgeroute.solver.model.cost import Cost
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome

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
    "etas",
    "etas_held",
    "eta_minutes",
    "changes",
    "most_stops",
    "most_hours",
]


_CHALLENGERS: tuple[Strategy, ...] = ("hedge", "paper", "waiting")
_BASELINES: tuple[Strategy, ...] = ("myopic", "waiting")


class Comparison:
    """The same days under several strategies. The *challenger* is the one set against myopic."""

    def __init__(
        self,
        days: Sequence[Day],
        strategies: Sequence[Strategy],
        played: Iterable[PlayedDay],
        briefing: Briefing,
    ) -> None:
        self.days, self.strategies, self.briefing = days, strategies, briefing
        self.played = {(each.day_index, each.strategy): each for each in played}
        self.priced = any(map(is_priced, days))
        self._first_challenger = next((name for name in _CHALLENGERS if name in strategies), None)
        self.challenger = self._first_challenger if "myopic" in strategies else None
        self.rivals = self._rivals()

    def series(self, strategy: Strategy, measure: Measure) -> list[float]:
        """One measure, day by day."""
        outcomes = self._outcomes(strategy)
        if measure == "money":
            return [self._money(outcome) for outcome in outcomes]
        return [getattr(outcome, measure) for outcome in outcomes]

    def findings(self) -> Findings:
        """The verdict, and the figures behind it."""
        verdict, saving, in_money = Verdict(), None, None
        if self.challenger:
            saving = self._saving(self.challenger)
            verdict = distance_verdict(self.challenger, saving, len(self.days))
        if self.rivals and self.priced:
            in_money = self._money_saving(*self.rivals)
            verdict = money_verdict(self.rivals[0], in_money, len(self.days))
        if self.rivals:
            verdict = with_shortfall(verdict, *map(self._shortfall, self.rivals))
        text, briefing = verdict.text, self.briefing
        if self.rivals and all(waits := [*map(self._mean_wait, self.rivals)]):
            text += f" Customers' mean wait went from {waits[1]:.0f} to {waits[0]:.0f} minutes."
        if slot_price := self._slot_price():
            text += f" {slot_price.text}"
        if cut := sum(each.outcome.timeouts for each in self.played.values()):
            text += f" {cut} call{'s' * (cut > 1)} ran out of time, so another run may differ."
        return Findings(
            subject=briefing.subject,
            headline=verdict.headline,
            verdict=text,
            saving=saving,
            summary=[self._means(strategy) for strategy in self.strategies],
            days=[self._figures(at, s) for at in range(len(self.days)) for s in self.strategies],
            notes=[*briefing.notes, *briefing.assumptions],
            assumptions=list(briefing.assumptions),
            priced=self.priced,
            money_saving=in_money,
            slot_price=slot_price,
        )

    def _rivals(self) -> tuple[Strategy, Strategy] | None:
        """The challenger, and what it must beat: in money, the cheapest without a forecast."""
        challenger = self._first_challenger
        allowed = _BASELINES if self.priced else _BASELINES[:1]
        plain = [s for s in allowed if s in self.strategies and s != challenger]
        if challenger is None or not plain:
            return None
        return challenger, min(plain, key=lambda name: fmean(self.series(name, "money")))

    def _less(self, measure: Measure, strategy: Strategy, baseline: Strategy) -> Estimate:
        return difference(self.series(baseline, measure), self.series(strategy, measure))

    def _money_saving(self, strategy: Strategy, baseline: Strategy) -> MoneySaving:
        money = self._less("money", strategy, baseline)
        on_time = self._less("on_time", baseline, strategy)
        return MoneySaving(
            baseline=baseline,
            money=money,
            percent=money.percent_of(fmean(self.series(baseline, "money"))),
            on_time=on_time.percent_of(fmean(self.series(baseline, "orders"))),
            unserved=self._less("unserved", strategy, baseline),
            days_won=sum(
                ours < other
                for ours, other in zip(
                    *(self.series(s, "money") for s in (strategy, baseline)), strict=True
                )
            ),
        )

    def _slot_price(self) -> SlotPrice | None:
        if "slotted" not in self.strategies:
            return None
        money = self._less("money", "hedge", "slotted")
        return SlotPrice(
            width=self.days[0].slots_to_price,
            money=money,
            percent=money.percent_of(fmean(self.series("hedge", "money"))),
            unserved=self._less("unserved", "hedge", "slotted"),
            kept_percent=self._means("slotted").on_time_percent,
        )

    def _saving(self, strategy: Strategy) -> Saving:
        metres = self._less("metres", strategy, "myopic")
        vehicles = self._less("vehicles", strategy, "myopic")
        unserved = self._less("unserved", strategy, "myopic")
        percent = metres.percent_of(fmean(self.series("myopic", "metres")))
        costs = (
            [self._cost_km(at, s) for at in range(len(self.days))] for s in ("myopic", strategy)
        )
        return Saving(metres.times(1e-3), percent, vehicles, unserved, difference(*costs))

    def _money(self, outcome: Outcome) -> float:
        return outcome.money + self._penalty(outcome)

    def _penalty(self, outcome: Outcome) -> float:
        return self.briefing.per_unserved * outcome.failed + sum(outcome.values_lost)

    def _outcomes(self, strategy: Strategy) -> list[Outcome]:
        return [self.played[day, strategy].outcome for day in range(len(self.days))]

    def _shortfall(self, strategy: Strategy) -> Shortfall:
        outcomes, money = self._outcomes(strategy), sum(self.series(strategy, "money"))
        failed = fmean(outcome.failed for outcome in outcomes)
        penalty = self.briefing.per_unserved * failed * len(outcomes)
        orders = fmean(self.series(strategy, "orders"))
        return Shortfall(strategy, failed, orders, penalty / money if money else 0)

    def _mean_wait(self, strategy: Strategy) -> float:
        """Over all served orders, so that a quiet day does not count as much as a busy one."""
        orders, unserved = self.series(strategy, "orders"), self.series(strategy, "unserved")
        served = [count - lost for count, lost in zip(orders, unserved, strict=True)]
        return round(fmean(self.series(strategy, "wait_minutes"), served), 1) if any(served) else 0

    def _cost_km(self, day_index: int, strategy: Strategy) -> float:
        outcome = self.played[day_index, strategy].outcome
        per_km = self.days[day_index].morning.vehicles[0].spec.per_km
        others = outcome.cost.vehicles + self._penalty(outcome)
        return round(outcome.metres / 1000 + (others / per_km if per_km else 0), 3)

    def _means(self, strategy: Strategy) -> Means:
        compared = "myopic" in self.strategies and strategy != "myopic"
        costs = [outcome.cost for outcome in self._outcomes(strategy)]
        parts = dict(zip(Cost._fields, map(fmean, zip(*costs, strict=True)), strict=True))
        parts["unserved"] = fmean(map(self._penalty, self._outcomes(strategy)))
        orders, etas = sum(self.series(strategy, "orders")), sum(self.series(strategy, "etas"))

        def for_each_eta(measure: Measure, factor: int = 1) -> float | None:
            return round(factor * sum(self.series(strategy, measure)) / etas, 1) if etas else None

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
            wait_minutes=self._mean_wait(strategy),
            cost={name: round(amount, 2) for name, amount in parts.items()},
            etas_held_percent=for_each_eta("etas_held", 100),
            eta_minutes=for_each_eta("eta_minutes"),
            changes=round(fmean(self.series(strategy, "changes")), 1),
            most_stops=round(fmean(self.series(strategy, "most_stops")), 1),
            most_hours=round(fmean(self.series(strategy, "most_hours")), 1),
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
            money=round(self._money(outcome), 2),
            hours=round(outcome.hours, 2),
            orders=outcome.orders,
            late=outcome.late,
            expected_late=round(outcome.expected_late, 2),
            wait_minutes=round(outcome.wait_minutes, 1),
            left_standing=outcome.left_standing,
            etas=outcome.etas,
            etas_held=outcome.etas_held,
            changes=outcome.changes,
            most_stops=outcome.most_stops,
            most_hours=round(outcome.most_hours, 2),
        )
