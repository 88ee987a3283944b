"""`hedgeroute simulate`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.console import read_document
from hedgeroute.app.cli.flags import prices, world
from hedgeroute.app.errors import refusal, shown

_DEMO_DAYS = 4
_DEMO_EFFORT = 0.3
_DEMO = (
    "The days mix synthetic deliveries, pickups and shipments, and are planned with little effort."
)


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
    per_hour: flags.PerHour = None,
    fixed_cost: Annotated[float | None, prices("To start a vehicle.")] = None,
    overtime_per_hour: flags.OvertimePerHour = None,
    late_per_hour: flags.LatePerHour = None,
    wait_per_hour: flags.WaitPerHour = None,
    per_unserved: Annotated[float | None, prices("For an unserved order without a value.")] = None,
    max_late: Annotated[float | None, world("Seconds that a visit may be planned late.")] = None,
    max_overtime: Annotated[float | None, world("Seconds that a shift may be overrun.")] = None,
    roughness: flags.Roughness = 1,
    world_seed: flags.WorldSeed = 0,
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
    from hedgeroute.app.cli.study import Study
    from hedgeroute.app.schemas.days import Conditions
    from hedgeroute.app.studies.briefing import Briefing
    from hedgeroute.app.studies.conditions import described, is_priced, price_of_unserved
    from hedgeroute.app.studies.play import STRATEGIES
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
    if path:
        briefing = Briefing(f"Simulation of {path.name}")
        document = read_document(path)
    else:
        briefing = Briefing("A demo", [_DEMO])
        document = Town(mixed=True).day_file(days or _DEMO_DAYS, **PAID)
        given["effort"] = _DEMO_EFFORT if effort is None else effort
    study = Study(given)
    to_play = study.days_of(document, conditions, days)
    if not policy and any(map(is_priced, to_play)):
        strategies.insert(1, "waiting")
    price = price_of_unserved(to_play[0]) if per_unserved is None else per_unserved
    unserved = f"An unserved order costs its value, or else {price:.6g} (--per-unserved)."
    briefing = briefing.also_assuming([*described(to_play[0]), unserved])
    study.run(to_play, strategies, replace(briefing, per_unserved=price))
