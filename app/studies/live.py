"""Short studies for the web page. They share the service's workers call by call."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from hedgeroute.app.formats.days import read_days
from hedgeroute.app.formats.tables import read_orders
from hedgeroute.app.schemas.upload import BacktestQuery
from hedgeroute.app.service import Service
from hedgeroute.app.studies.backtest import backtest_days
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.play import Player, steps_of, summed_up
from hedgeroute.app.studies.town import Town
from hedgeroute.app.studies.trace import Json, scene
from hedgeroute.app.web.report import report_html
from hedgeroute.solver.crew import Workers
from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.model import Options
from hedgeroute.solver.simulation.day import Day

Event = Json

_QUICK = Options(engine="fast", scenarios=20, effort=0.4)
_SHARE_OF_WORK = {"myopic": 1, "hedge": 8, "hindsight": 1}
_MOST_NOTES = 50


@dataclass(frozen=True)
class LiveStudy:
    days: Sequence[Day]
    players: Sequence[Player]
    notes: Sequence[str]

    def events(self, workers: Workers, deadline: Deadline) -> Iterator[Event]:
        days, games, done = self.days, [], 0.0
        total = len(days) * sum(_SHARE_OF_WORK[player] for player in self.players)
        for (index, day), player in product(enumerate(days), self.players):
            played = []
            for step in steps_of(day, player, _QUICK, workers):
                if deadline.cuts_short():
                    return
                played.append(step)
                elapsed = (step.now - day.morning.now) / max(day.closes - day.morning.now, 1)
                progress = (done + elapsed * _SHARE_OF_WORK[player]) / total
                yield {"progress": round(progress, 3), "label": f"{day.name}, {player}"}
            games.append(summed_up(index, day, player, played))
            done += _SHARE_OF_WORK[player]
        comparison = Comparison(days, self.players, games, self.notes)
        replays = [
            scene(day)
            | {"tracks": {p: comparison.played[index, p].tracks for p in self.players[:2]}}
            for index, day in enumerate(days)
        ]
        yield {
            "result": comparison.as_json() | {"replays": replays, "report": report_html(comparison)}
        }


def demo_study(service: Service) -> LiveStudy:
    note = (
        "The town and its orders are synthetic. The day was planned just now, with little effort."
    )
    return LiveStudy(read_days(Town().day_file(1), service), ("myopic", "hedge"), [note])


def upload_study(service: Service, table: bytes, query: BacktestQuery) -> LiveStudy:
    settings = service.settings
    settings.enforce("max_backtest_days", min(query.days, 10**15), "days", "days", status=422)
    orders, warnings = read_orders(table, query, settings)
    document, assumed = backtest_days(orders, query, query.days, {})
    if len(warnings) > _MOST_NOTES:
        warnings[_MOST_NOTES:] = [f"There are {len(warnings) - _MOST_NOTES} more warnings."]
    return LiveStudy(
        read_days(document, service), ("myopic", "hedge", "hindsight"), warnings + assumed
    )
