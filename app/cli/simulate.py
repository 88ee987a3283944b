"""`hedgeroute simulate`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.console import read_document, say
from hedgeroute.app.errors import refusal, shown

_DEMO_DAYS = 4
_DEMO_EFFORT = 0.3
_DEMO = "The days are synthetic, and the demo plans them with little effort."


def simulate(
    path: Annotated[
        Path | None, Argument(metavar="DAYS", help="A day file. Default: a demo.")
    ] = None,
    days: Annotated[int | None, Option(min=1, help="Play only the first N days.")] = None,
    policy: Annotated[
        list[str] | None,
        Option(help="myopic, waiting, paper or hedge. Repeatable. Default: all but waiting."),
    ] = None,
    engine: flags.Engine = "fast",
    scenarios: flags.Scenarios = 30,
    seed: flags.Seed = 0,
    time_limit: flags.TimeLimit = 10,
    effort: flags.Effort = None,
    workers: flags.WorkerCount = None,
    report: flags.Report = None,
    csv_file: flags.CsvFile = None,
    json_file: flags.JsonFile = None,
) -> None:
    """Play whole days under each policy and in hindsight, and compare."""
    given = dict(locals())
    from hedgeroute.app.cli.study import run_study
    from hedgeroute.app.studies.play import STRATEGIES
    from hedgeroute.app.studies.town import Town

    asked = [
        name.strip() for names in policy or ["myopic,paper,hedge"] for name in names.split(",")
    ]
    for name in set(asked) - set(STRATEGIES):
        raise refusal(
            "invalid_value",
            f"--policy is {shown(name)}, but must be one of {', '.join(STRATEGIES)}.",
        )
    strategies = [
        known
        for name in dict.fromkeys([*asked, "hindsight"])
        for known in STRATEGIES
        if known == name
    ]
    if path:
        run_study(read_document(path), strategies, given, most=days)
    else:
        say(_DEMO)
        given["effort"] = _DEMO_EFFORT if effort is None else effort
        run_study(Town().day_file(days or _DEMO_DAYS), strategies, given, [_DEMO])
