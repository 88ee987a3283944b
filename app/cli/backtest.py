"""`hedgeroute backtest`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.console import read_document, say
from hedgeroute.app.cli.flags import fleet as about_fleet
from hedgeroute.app.schemas.upload import FleetOptions
from hedgeroute.app.schemas.validation import validated


def backtest(
    path: flags.OrderTable,
    days: Annotated[int, Option(min=1, help="Replay the last N days.")] = 10,
    fleet: Annotated[
        Path | None, about_fleet("JSON with a request's depot, vehicles, travel or interval.")
    ] = None,
    depot: Annotated[str | None, about_fleet("LAT,LON or X,Y.")] = None,
    hours: Annotated[str | None, about_fleet("The working day, such as 08:00-16:00.")] = None,
    vehicles: Annotated[int | None, about_fleet("How many there are.")] = None,
    capacity: Annotated[float | None, about_fleet("Of each, in the table's unit.")] = None,
    fixed_cost: Annotated[float | None, about_fleet("To start one, in metres of driving.")] = None,
    speed_kmh: Annotated[float | None, about_fleet("Km/h along the straight line.")] = None,
    service: Annotated[float | None, about_fleet("Seconds on site, where a row has none.")] = None,
    interval: Annotated[float | None, about_fleet("Seconds between plans.")] = None,
    column: flags.Column = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    sheet: flags.Sheet = None,
    timezone: flags.Timezone = None,
    skip_bad_rows: flags.SkipBadRows = False,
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
    """Replay your own days, and see what hedging would have saved."""
    given = dict(locals())
    from hedgeroute.app.cli.study import run_study
    from hedgeroute.app.studies.backtest import backtest_days

    orders, warnings = flags.load_orders(path, given)
    from_file = _fleet_file(fleet) if fleet else {}
    document, assumed = backtest_days(
        orders, flags.from_flags(FleetOptions, given), days, from_file
    )
    say("\n".join(assumed))
    run_study(document, ("myopic", "hedge", "hindsight"), given, warnings + assumed)


def _fleet_file(path: Path) -> dict[str, Any]:
    from hedgeroute.app.schemas.days import FleetFile

    fleet = validated(FleetFile, read_document(path))
    # Every day starts afresh, so the states in a saved plan request do not apply.
    return fleet.model_dump(
        exclude_unset=True, exclude_none=True, exclude={"vehicles": {"__all__": {"state"}}}
    )
