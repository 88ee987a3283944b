"""`hedgeroute simulate`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.console import read_document, say
from hedgeroute.app.cli.flags import prices, world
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
        Option(
            help="myopic, waiting, paper or hedge. Repeatable. Default: all (waiting if priced)."
        ),
    ] = None,
    per_km: Annotated[
        float | None, prices("For driving. Prices in the file are converted to match.")
    ] = None,
    per_hour: Annotated[float | None, prices("For a vehicle's time away from home.")] = None,
    fixed_cost: Annotated[float | None, prices("To start a vehicle.")] = None,
    overtime_per_hour: Annotated[float | None, prices("Added after a shift's end.")] = None,
    late_per_hour: Annotated[float | None, prices("For a start after the window.")] = None,
    wait_per_hour: Annotated[float | None, prices("For a customer's wait in the window.")] = None,
    max_late: Annotated[float | None, world("Seconds that a visit may be planned late.")] = None,
    max_overtime: Annotated[float | None, world("Seconds that a shift may be overrun.")] = None,
    roughness: Annotated[float, world("Multiplies the day's uncertainty. 0 is exact.")] = 1,
    world_seed: Annotated[int, world("Seed of the delays and the true loads.")] = 0,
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
    from hedgeroute.app.schemas.days import Conditions
    from hedgeroute.app.studies.play import STRATEGIES, Strategy
    from hedgeroute.app.studies.town import PAID, Town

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
    conditions = flags.from_flags(Conditions, given)
    if_priced: list[Strategy] = [] if policy else ["myopic", "waiting", *strategies[1:]]
    if path:
        run_study(read_document(path), strategies, given, (), days, conditions, if_priced)
    else:
        say(_DEMO)
        given["effort"] = _DEMO_EFFORT if effort is None else effort
        document = Town().day_file(days or _DEMO_DAYS, **PAID)
        run_study(document, strategies, given, [_DEMO], None, conditions, if_priced)
