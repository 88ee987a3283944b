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
from hedgeroute.app.schemas.days import Conditions
from hedgeroute.app.schemas.request import Options
from hedgeroute.app.settings import load_settings
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.conditions import described, is_priced
from hedgeroute.app.studies.day_files import read_days
from hedgeroute.app.studies.play import Strategy, play_all
from hedgeroute.app.studies.report import report_html
from hedgeroute.app.translate.problem import to_options
from hedgeroute.app.workers import started


def run_study(
    document: Any,
    strategies: Sequence[Strategy],
    flags: Mapping[str, Any],
    notes: Sequence[str] = (),
    most: int | None = None,
    conditions: Conditions | None = None,
    if_priced: Sequence[Strategy] = (),
) -> None:
    """Play the first `most` days of a day file under each strategy, and show the result.

    `if_priced` replaces the strategies where the days' costs are in money.
    """
    options = to_options(from_flags(Options, {**flags, "policy": None}))
    settings = load_settings(workers=flags["workers"])
    for path in filter(None, (flags["report"], flags["csv_file"], flags["json_file"])):
        if not path.parent.is_dir():  # better said now than after the wait
            raise refusal("unwritable_file", f"Cannot write {path}: its folder does not exist.")
    with closing(PlanningService(settings)) as service:
        days = read_days(document, service, most, conditions or Conditions())
    if if_priced and any(map(is_priced, days)):
        strategies = if_priced
    say("\n".join(about := described(days[0], "hindsight" in strategies)))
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
    comparison = Comparison(days, strategies, played, [*notes, *about])
    findings = comparison.findings()
    print(f"Means a day, over {len(days)} day{'s' * (len(days) > 1)}:")
    print_table(*findings.table())
    print(findings.verdict)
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
