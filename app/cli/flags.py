"""Flags that several commands share."""

from collections.abc import Callable, Mapping
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import BaseModel
from typer import Argument, Option

from hedgeroute.app.cli.console import read_file, say
from hedgeroute.app.errors import DraftFault, Fault, RequestError
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.schemas import upload
from hedgeroute.app.schemas.validation import validated

if TYPE_CHECKING:
    from hedgeroute.app.orders.tables import Reading

Model = TypeVar("Model", bound=BaseModel)


def _panel(title: str) -> Any:
    return lambda text, *names: Option(*names, help=text, rich_help_panel=title)


_table, _search, _output = _panel("Reading the table"), _panel("Planning"), _panel("Output")
fleet, prices, world = _panel("Depot and fleet"), _panel("Prices"), _panel("The day")

OrderTable = Annotated[Path, Argument(metavar="ORDERS", help="Past orders, as CSV or xlsx.")]
Weekday = Annotated[str | None, Option(help="Use only the orders of, say, monday.")]
Offset = Annotated[str | None, Option(help="Write timestamps with this offset, such as +01:00.")]
_TABLE_FLAGS = {
    "column": Annotated[
        list[str] | None,
        _table("Map a header, as in demand='Gross mass', or none: demand=. Repeatable."),
    ],
    "date_order": Annotated[Literal["dmy", "mdy", "ymd"] | None, _table("How to read 03/04/2026.")],
    "year": Annotated[int | None, _table("For dates that have none.")],
    "decimal": Annotated[
        Literal["point", "comma"] | None, _table("The decimal mark in 1,234 or 1.234.")
    ],
    "place_unit": Annotated[upload.PlaceUnit | None, _table("Of x and y. Default: detected.")],
    "place_order": Annotated[upload.PlaceOrder | None, _table("Where one cell has both numbers.")],
    "service_unit": Annotated[upload.ServiceUnit | None, _table("Of the service column.")],
    "setup_unit": Annotated[upload.ServiceUnit | None, _table("Of the set-up column.")],
    "encoding": Annotated[str | None, _table("Such as cp1250. Default: detected.")],
    "sheet": Annotated[str | None, _table("The worksheet. Default: the first with order columns.")],
    "timezone": Annotated[
        str | None, _table("Convert timestamps with an offset, as to Europe/Oslo.")
    ],
    "mixed_orders": Annotated[
        bool | None, _table("Among shipments, rows with no drop-off are pickups.", "--mixed-orders")
    ],
    "skip_bad_rows": Annotated[
        bool | None, _table("Report bad rows and go on without them.", "--skip-bad-rows")
    ],
}

PerHour = Annotated[float | None, prices("For a vehicle's time away from home.")]
OvertimePerHour = Annotated[float | None, prices("Added after a shift's end.")]
LatePerHour = Annotated[float | None, prices("For a start after the window.")]
WaitPerHour = Annotated[float | None, prices("For a customer's wait in the window.")]
Roughness = Annotated[float, world("Multiplies the day's uncertainty. 0 is exact.")]
WorldSeed = Annotated[int, world("Seed of the delays and the true loads.")]

WorkerCount = Annotated[int | None, _search("Worker processes. Default: one for each usable core.")]
Engine = Annotated[
    Literal["ortools", "fast", "ortools_only"],
    _search("`fast` skips OR-Tools, and `ortools_only` the compiled search."),
]
Scenarios = Annotated[int, _search("Futures to sample at each boundary.")]
Seed = Annotated[int, _search("Seed of the sampling and the search.")]
TimeLimit = Annotated[float, _search("Seconds for each boundary.")]
Effort = Annotated[float | None, _search("Multiplies the search's iterations.")]

FormatName = Literal["json", "table", "csv", "geojson"]
Format = Annotated[
    FormatName, Option("--format", help="`table` and `csv` are a run sheet for drivers.")
]
Report = Annotated[Path | None, _output("Write a self-contained HTML report.")]
CsvFile = Annotated[Path | None, _output("Write each day's figures as CSV.", "--csv")]
JsonFile = Annotated[Path | None, _output("Write all figures as JSON.", "--json")]


def from_flags(model: type[Model], flags: Mapping[str, Any]) -> Model:
    """The model, from those of a command's arguments that it has a field for."""
    given = {name: flags[name] for name in model.model_fields if flags.get(name) is not None}
    try:
        return validated(model, given)
    except RequestError as error:
        raise RequestError([*map(_about_flag, error.errors)]) from None


def _about_flag(fault: Fault) -> DraftFault:
    """A fault's message begins with its path, which here is a flag."""
    path = fault["path"]
    message = Phrase(Setting(path), fault["message"].removeprefix(path))
    return DraftFault(code=fault["code"], path=path, message=message)


def with_table_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Fill a command's last argument, `**table_flags`, with the flags for reading a table."""
    declared = signature(command)
    *parameters, _ = declared.parameters.values()
    added = (
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _TABLE_FLAGS.items()
    )
    command.__signature__ = declared.replace(parameters=[*parameters, *added])  # type: ignore[attr-defined]
    return command


def load_orders(path: Path, flags: Mapping[str, Any]) -> "Reading":
    """Read an order table as the flags say, and say how it was understood."""
    from hedgeroute.app.orders.tables import read_orders

    reading = read_orders(read_file(path), from_flags(upload.TableOptions, flags))
    say("\n  ".join(reading.summary))
    for warning in reading.warnings:
        say(f"Warning: {warning}")
    return reading
