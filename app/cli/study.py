"""What `simulate` and `backtest` share: play the days, print the figures, write the files."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from hedgeroute.app.cli.console import print_table, say, write_file
from hedgeroute.app.cli.flags import from_flags
from hedgeroute.app.errors import refusal
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas import request
from hedgeroute.app.schemas.days import Conditions
from hedgeroute.app.settings import load_settings
from hedgeroute.app.studies.briefing import Briefing
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.day_files import read_days
from hedgeroute.app.studies.play import PlayedDay, Strategy, play_all
from hedgeroute.app.studies.report import report_html
from hedgeroute.app.translate.problem import to_options
from hedgeroute.app.workers import started
from hedgeroute.solver.simulation.day import Day


class Study:
    """One command's run. A mistake in its flags is named at once, before any wait."""

    def __init__(self, flags: Mapping[str, Any]) -> None:
        self.settings = load_settings(workers=flags["workers"])
        self._options = to_options(from_flags(request.Options, {**flags, "policy": None}))
        self._report, self._csv, self._json = flags["report"], flags["csv_file"], flags["json_file"]
        for path in filter(None, (self._report, self._csv, self._json)):
            if not path.parent.is_dir():
                raise refusal("unwritable_file", f"Cannot write {path}: its folder does not exist.")

    def days_of(self, document: Any, conditions: Conditions, most: int | None = None) -> list[Day]:
        """The first `most` days of a day file."""
        with closing(PlanningService(self.settings)) as service:
            return read_days(document, service, most, conditions)

    def run(self, days: Sequence[Day], strategies: Sequence[Strategy], briefing: Briefing) -> None:
        """Play the days under each strategy, and show the result."""
        say("\n".join([briefing.subject, *briefing.assumptions]))
        played = self._play(days, strategies)
        comparison = Comparison(days, strategies, played, briefing)
        findings = comparison.findings()
        print(f"Means a day, over {len(days)} day{'s' * (len(days) > 1)}:")
        print_table(*findings.table())
        print_table(*findings.promise_table())
        if findings.headline:
            print(f"{findings.headline}.\n{findings.verdict}")
        if any(each.outcome.timeouts for each in played):
            say("Warning: Some calls ran out of time. Raise --time-limit.")
        if self._report:
            write_file(self._report, report_html(comparison))
        if self._csv:
            write_file(self._csv, findings.as_csv())
        if self._json:
            write_file(self._json, findings.as_json())

    def _play(self, days: Sequence[Day], strategies: Sequence[Strategy]) -> list[PlayedDay]:
        played, total, console = [], len(days) * len(strategies), Console(stderr=True)
        columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
        with Progress(*columns, console=console) as bar:
            task = bar.add_task("Warming up", total=total)
            with started(self.settings) as backend:
                bar.update(task, description="Playing days")
                for each in play_all(days, strategies, self._options, backend.workers()):
                    played.append(each)
                    bar.advance(task)
                    if not console.is_terminal:
                        name = days[each.day_index].name
                        say(f"Played {len(played)} of {total}: {name}, {each.strategy}")
        return played
