"""What a set of played days shows."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from statistics import fmean

from hedgeroute.app.formats.spreadsheet import csv_text
from hedgeroute.app.studies.play import Played, Player
from hedgeroute.app.studies.statistics import Estimate, difference, ratio
from hedgeroute.app.studies.trace import Json
from hedgeroute.solver.simulation.day import Day

_COLUMNS = ("day", "policy", "km", "vehicles", "unserved", "cost_km", "seconds")


@dataclass(frozen=True)
class Saving:
    """Myopic minus a policy, for each day. Positive is better."""

    km: Estimate
    percent: Estimate
    vehicles: Estimate
    unserved: Estimate
    cost_km: Estimate  # with the fixed costs


def _fewer(saved: float) -> str:
    return f"{abs(saved):.2g} {'fewer' if saved > 0 else 'more'}" if saved else "no more"


class Comparison:
    def __init__(
        self,
        days: Sequence[Day],
        players: Sequence[Player],
        played: Iterable[Played],
        notes: Sequence[str] = (),
    ) -> None:
        self.days, self.players, self.notes = days, players, notes
        self.played = {(game.day, game.player): game for game in played}
        hedging: list[Player] = [p for p in ("hedge", "paper", "waiting") if p in players]
        self.champion = hedging[0] if hedging and "myopic" in players else None

    def series(self, player: Player, measure: str) -> list[float]:
        outcomes = (self.played[day, player].outcome for day in range(len(self.days)))
        return [getattr(outcome, measure) for outcome in outcomes]

    def saving(self, player: Player) -> Saving:
        def saved(measure: str) -> Estimate:
            return difference(self.series("myopic", measure), self.series(player, measure))

        myopic, own = self.series("myopic", "metres"), self.series(player, "metres")
        percent = ratio([m - o for m, o in zip(myopic, own, strict=True)], myopic).times(100)
        km, cost = saved("metres").times(1e-3), saved("cost").times(1e-3)
        return Saving(km, percent, saved("vehicles"), saved("unserved"), cost)

    def summary(self) -> list[Json]:
        """Means a day, for each policy."""
        rows = []
        for player in self.players:
            row: Json = {
                "policy": player,
                "km": round(fmean(self.series(player, "metres")) / 1000, 1),
            }
            row |= {
                key: round(fmean(self.series(player, key)), 2)
                for key in ("vehicles", "unserved", "seconds")
            }
            compared = "myopic" in self.players and player != "myopic"
            rows.append(
                row | {"saving": self.saving(player).percent.text() + "%" if compared else ""}
            )
        return rows

    def verdict(self) -> str:
        if self.champion is None:
            return ""
        saving, count = self.saving(self.champion), len(self.days)
        km, cost, served = saving.km, saving.cost_km, saving.unserved
        figures = (
            f"Against myopic, {self.champion} saved {km.text()} km a day "
            f"({saving.percent.text()}%), with {_fewer(saving.vehicles.mean)} vehicles and "
            f"{_fewer(served.mean)} unserved customers"
        )
        if km.margin is None or cost.margin is None:
            lost = (
                " Hedging did not help on this day." if cost.mean <= 0 and served.mean <= 0 else ""
            )
            return f"{figures}.{lost} One day is too few for a confidence interval."
        figures += f" (95% confidence intervals, over {count} days)."
        if served.mean > (served.margin or 0):
            return f"{figures} Hedging helps on this data: it serves more customers."
        if served.mean < -(served.margin or 0) or (cost.mean <= 0 and served.mean <= 0):
            return f"{figures} Hedging does not help on this data, counting vehicles and customers."
        if km.mean <= km.margin:
            return f"{figures} That is within the noise: these days do not show that hedging helps."
        if cost.mean <= cost.margin:
            return f"{figures} Counting vehicles too, the saving is within the noise."
        return f"{figures} Hedging helps on this data."

    def by_day(self) -> list[Json]:
        rows = []
        for index, day in enumerate(self.days):
            for player in self.players:
                result = self.played[index, player].outcome
                figures = (
                    result.metres / 1000,
                    result.vehicles,
                    result.unserved,
                    result.cost / 1000,
                )
                rows.append(
                    dict(
                        zip(
                            _COLUMNS,
                            (day.name, player, *figures, round(result.seconds, 2)),
                            strict=True,
                        )
                    )
                )
        return rows

    def as_csv(self) -> str:
        return csv_text(_COLUMNS, (list(row.values()) for row in self.by_day()))

    def as_json(self) -> Json:
        saving = asdict(self.saving(self.champion)) if self.champion else {}
        return {
            "verdict": self.verdict(),
            "saving": {name: value._asdict() for name, value in saving.items()},
            "summary": self.summary(),
            "days": self.by_day(),
            "notes": list(self.notes),
        }
