"""An uploaded order table: how it is understood, and its backtest."""

from dataclasses import dataclass, field

from hedgeroute.app.errors import Fault, RequestError
from hedgeroute.app.files.json_text import read_json
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.orders.tables.layout import find_layout
from hedgeroute.app.orders.tables.orders import read_layout
from hedgeroute.app.orders.tables.row_warnings import strays
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.upload import BacktestQuery
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest import Backtest, backtest_of, fleet_keys, in_fleet_file
from hedgeroute.app.studies.day_files import read_days
from hedgeroute.app.web.live_studies import LiveStudy
from hedgeroute.app.web.wording import as_field, refusals_in_fields
from hedgeroute.solver.model.options import Options

_ROWS_SHOWN, _COLUMNS_SHOWN, _LONGEST_CELL = 5, 200, 60
_POINTS_SHOWN = 3000
_LIMITS = {
    "days": "max_backtest_days",
    "scenarios": "max_scenarios",
    "time_limit": "max_time_limit",
}


@dataclass(frozen=True)
class Chosen:
    """The column, or the several, that a field was given."""

    indices: tuple[int, ...]
    unit: str


@dataclass(frozen=True)
class ShownDepot:
    """A depot on the map of the orders."""

    id: str | None
    location: Location
    is_guess: bool


@dataclass
class Preview:
    """As much as could be understood, and the `errors` that stand in the way of the rest."""

    header: list[str]
    rows: list[list[str]]
    columns: dict[str, Chosen]
    errors: list[Fault] = field(default_factory=list)
    may_skip: bool = False  # the errors are bad rows, and there are good ones too
    gist: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    geographic: bool = True
    points: list[list[float]] = field(default_factory=list)  # without those that are far off
    depots: list[ShownDepot] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    guesses: dict[str, str] = field(default_factory=dict)


def preview(table: bytes, query: BacktestQuery, settings: Settings) -> Preview:
    """Only a file with no table at all is refused."""
    with refusals_in_fields():
        layout = find_layout(table, query, settings)
    header, *rows = (
        [cell.strip()[:_LONGEST_CELL] for cell in cells[:_COLUMNS_SHOWN]]
        for cells in (layout.header, *(cells for _, cells in layout.first_rows[:_ROWS_SHOWN]))
    )
    chosen = {
        name: Chosen(column.indices, column.unit) for name, column in layout.choice.columns.items()
    }
    shown = Preview(header, rows, chosen)
    try:
        reading = read_layout(layout, query, as_field)
        # The good rows still go on the map: they help to judge whether the bad ones can be spared.
        if reading.refusal:
            shown.errors, shown.may_skip = reading.refusal.faults(as_field), True
        shown.gist, shown.doubts, shown.skipped = reading.gist, reading.doubts, reading.skipped
        points, shown.geographic = reading.orders.points, reading.orders.geographic
        near = points[~strays(points, reading.orders.depot, shown.geographic)]
        shown.points = near[:: len(near) // _POINTS_SHOWN + 1].tolist()
        _check_limits(query, settings)
        replay = _backtest(reading.orders, query, settings)
        shown.assumptions = [*replay.briefing(query.name, [], as_field).assumptions]
        guessed = replay.assumptions.guessed_depots
        shown.depots = [ShownDepot(d.id, d.place, d.id in guessed) for d in replay.depots]
        shown.guesses = replay.assumptions.guesses
    except RequestError as error:
        shown.errors = shown.errors or error.faults(as_field)
    return shown


def upload_study(service: PlanningService, table: bytes, query: BacktestQuery) -> LiveStudy:
    """A backtest, within the service's limits."""
    with refusals_in_fields():
        _check_limits(query, service.settings)
        reading = read_orders(table, query, service.settings, as_field)
        replay = _backtest(reading.orders, query, service.settings)
        days = read_days(replay.day_file(), service, None, replay.conditions)
    briefing = replay.briefing(query.name, reading.notes, as_field)
    search = query.model_dump(include={"engine", "scenarios", "effort", "time_limit", "seed"})
    return LiveStudy(days, replay.strategies, briefing, Options(**search))


def _check_limits(query: BacktestQuery, settings: Settings) -> None:
    for name, limit in _LIMITS.items():
        amount = getattr(query, name)
        if amount != BacktestQuery.model_fields[name].default:
            settings.enforce(limit, min(amount, 10**15), name, Setting(name), status=422)


def _backtest(orders: PastOrders, query: BacktestQuery, settings: Settings) -> Backtest:
    with in_fleet_file():
        document = read_json(query.fleet.encode(), settings)[0] if query.fleet else {}
    days = min(query.days, settings.max_backtest_days)
    replay = backtest_of(orders, query, days, fleet_keys(document), settings)
    what = Phrase("The number of days in ", Setting("dates"))
    settings.enforce("max_backtest_days", len(replay.replayed), "dates", what, status=422)
    return replay
