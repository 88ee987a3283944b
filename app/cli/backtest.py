"""`hedgeroute backtest`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from hedgeroute.app.cli import flags
from hedgeroute.app.cli.console import read_document
from hedgeroute.app.cli.flags import fleet as about_fleet
from hedgeroute.app.cli.flags import prices, world
from hedgeroute.app.schemas.upload import BacktestOptions


def _span(what: str) -> Any:
    return world(f"{what} In seconds, or like 3h or 90min.")


@flags.with_table_flags
def backtest(
    path: flags.OrderTable,
    days: Annotated[int, Option(min=1, help="Replay the last N days.")] = 10,
    dates: Annotated[
        str | None, Option(help="Replay these instead, such as 2026-03-09..2026-03-13,2026-03-16.")
    ] = None,
    fleet: Annotated[
        Path | None, about_fleet("JSON with a request's depots, vehicles, travel or costs.")
    ] = None,
    depot: Annotated[
        list[str] | None,
        about_fleet("LAT,LON or X,Y. For several, repeat it with ids: north=52.1,4.3."),
    ] = None,
    vehicles: Annotated[int | None, about_fleet("How many there are.")] = None,
    capacity: Annotated[float | None, about_fleet("Of each, in the table's unit.")] = None,
    reloads: Annotated[int | None, about_fleet("Returns to a depot in a vehicle's day.")] = None,
    speed_kmh: Annotated[float | None, about_fleet("Km/h along the straight line.")] = None,
    roads: Annotated[bool, about_fleet("Drive on HEDGEROUTE_OSRM_URL's roads.", "--roads")] = False,
    hours: Annotated[str | None, world("The working day, such as 08:00-16:00.")] = None,
    shift: Annotated[str | None, _span("A driver's longest shift.")] = None,
    max_wait: Annotated[str | None, _span("The longest wait of an order without a window.")] = None,
    service: Annotated[str | None, _span("On site, where a row has none.")] = None,
    depot_service: Annotated[str | None, _span("To load or unload at the depot.")] = None,
    interval: Annotated[str | None, _span("Between plans.")] = None,
    max_late: Annotated[str | None, _span("That a visit may be planned late.")] = None,
    max_overtime: Annotated[str | None, _span("That a shift may be overrun.")] = None,
    slot_width: Annotated[
        str | None, _span("Of slots to tell customers, to learn their price.")
    ] = None,
    balance: Annotated[str | None, world("Share the vehicles' stops or hours evenly.")] = None,
    roughness: flags.Roughness = 1,
    world_seed: flags.WorldSeed = 0,
    per_km: Annotated[float | None, prices("For driving.")] = None,
    per_hour: flags.PerHour = None,
    per_vehicle: Annotated[float | None, prices("To start a vehicle.")] = None,
    overtime_per_hour: flags.OvertimePerHour = None,
    late_per_hour: flags.LatePerHour = None,
    wait_per_hour: flags.WaitPerHour = None,
    per_change: Annotated[float | None, prices("To give an order to another vehicle.")] = None,
    per_unserved: Annotated[float | None, prices("For an order that is not served.")] = None,
    engine: flags.Engine = "fast",
    scenarios: flags.Scenarios = 30,
    seed: flags.Seed = 0,
    time_limit: flags.TimeLimit = 10,
    effort: flags.Effort = None,
    workers: flags.WorkerCount = None,
    report: flags.Report = None,
    csv_file: flags.CsvFile = None,
    json_file: flags.JsonFile = None,
    **table_flags: Any,
) -> None:
    """Replay your own days, and see what hedging would have saved."""
    given = dict(locals())
    from hedgeroute.app.cli.study import Study
    from hedgeroute.app.studies.backtest import backtest_of, fleet_keys

    study, options = Study(given), flags.from_flags(BacktestOptions, given)
    reading = flags.load_orders(path, table_flags)
    from_file = fleet_keys(read_document(fleet)) if fleet else {}
    replay = backtest_of(reading.orders, options, days, from_file, study.settings)
    to_play = study.days_of(replay.day_file(), replay.conditions)
    study.run(to_play, replay.strategies, replay.briefing(path.name, reading.notes))
