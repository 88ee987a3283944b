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
from hedgeroute.app.studies.play import Strategy, play_all
from hedgeroute.app.studies.report import report_html
from hedgeroute.app.translate.problem import to_options
from hedgeroute.app.workers import started
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.simulation.day import Day


def days_to_play(
    document: Any, flags: Mapping[str, Any], conditions: Conditions, most: int | None = None
) -> list[Day]:
    """The first `most` days of a day file. A mistake in the flags is named before any wait."""
    _options(flags)
    for path in filter(None, (flags["report"], flags["csv_file"], flags["json_file"])):
        if not path.parent.is_dir():
            raise refusal("unwritable_file", f"Cannot write {path}: its folder does not exist.")
    with closing(PlanningService(load_settings(workers=flags["workers"]))) as service:
        return read_days(document, service, most, conditions)


def _options(flags: Mapping[str, Any]) -> Options:
    return to_options(from_flags(request.Options, {**flags, "policy": None}))


def run_study(
    days: Sequence[Day],
    strategies: Sequence[Strategy],
    flags: Mapping[str, Any],
    briefing: Briefing,
) -> None:
    """Play the days under each strategy, and show the result."""
    options, settings = _options(flags), load_settings(workers=flags["workers"])
    say("\n".join([briefing.subject, *briefing.assumptions]))
    played, total, console = [], len(days) * len(strategies), Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console) as bar:
        task = bar.add_task("Warming up", total=total)
        with started(settings) as backend:
            bar.update(task, description="Playing days")
            for each in play_all(days, strategies, options, backend.workers()):
                played.append(each)
                bar.advance(task)
                if not console.is_terminal:
                    name = days[each.day_index].name
                    say(f"Played {len(played)} of {total}: {name}, {each.strategy}")
    comparison = Comparison(days, strategies, played, briefing)
    findings = comparison.findings()
    print(f"Means a day, over {len(days)} day{'s' * (len(days) > 1)}:")
    print_table(*findings.table())
    if findings.headline:
        print(f"{findings.headline}.\n{findings.verdict}")
    if late := sum(each.outcome.timeouts for each in played):
        say(
            f"Warning: {late} calls ran out of time, so another run may differ. Raise --time-limit."
        )
    if flags["report"]:
        write_file(flags["report"], report_html(comparison))
    if flags["csv_file"]:
        write_file(flags["csv_file"], findings.as_csv())
    if flags["json_file"]:
        write_file(flags["json_file"], findings.as_json())
