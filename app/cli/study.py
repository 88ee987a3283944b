"""What `simulate` and `backtest` share: play the days, print the figures, write the files."""

import json
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from hedgeroute.app.cli.console import print_table, say, write_file
from hedgeroute.app.cli.flags import from_flags
from hedgeroute.app.errors import refusal
from hedgeroute.app.formats.days import read_days
from hedgeroute.app.schemas.request import Options
from hedgeroute.app.service import Service
from hedgeroute.app.settings import load_settings
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.play import Player, play_all
from hedgeroute.app.translate.problem import to_options
from hedgeroute.app.web.report import report_html
from hedgeroute.app.workers import started

_HEADER = ("policy", "distance (km)", "vehicles", "unserved", "seconds", "shorter than myopic")


def run_study(
    document: Any,
    players: Sequence[Player],
    flags: Mapping[str, Any],
    notes: Sequence[str] = (),
    most: int | None = None,
) -> None:
    options = to_options(from_flags(Options, {**flags, "policy": None}))
    settings = load_settings(workers=flags["workers"])
    for path in filter(None, (flags["report"], flags["csv_file"], flags["json_file"])):
        if not path.parent.is_dir():  # better said now than after the wait
            raise refusal("unwritable_file", f"Cannot write {path}: its folder does not exist.")
    with closing(Service(settings)) as service:
        days = read_days(document, service, most)
    games, total, console = [], len(days) * len(players), Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console) as bar:
        task = bar.add_task("Warming up", total=total)
        with started(settings) as backend:
            bar.update(task, description="Playing days")
            for game in play_all(days, players, options, backend.workers()):
                games.append(game)
                bar.advance(task)
                if not console.is_terminal:
                    say(f"Played {len(games)} of {total}: {days[game.day].name}, {game.player}")
    comparison = Comparison(days, players, games, notes)
    print(f"Means a day, over {len(days)} day{'s' * (len(days) > 1)}:")
    print_table(_HEADER, (list(row.values()) for row in comparison.summary()))
    print(comparison.verdict())
    if late := sum(game.outcome.timeouts for game in games):
        say(
            f"Warning: {late} calls ran out of time, so another run may differ. Raise --time-limit."
        )
    if flags["report"]:
        write_file(flags["report"], report_html(comparison))
    if flags["csv_file"]:
        write_file(flags["csv_file"], comparison.as_csv())
    if flags["json_file"]:
        write_file(flags["json_file"], json.dumps(comparison.as_json(), indent=2))
