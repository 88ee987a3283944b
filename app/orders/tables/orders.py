"""From a table's cells to orders."""

import math
import re
from collections.abc import Callable
from datetime import tzinfo
from functools import lru_cache
from itertools import chain
from unicodedata import normalize
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import Fault, RequestError, refusal, shown
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.orders.tables import moments, numbers
from hedgeroute.app.orders.tables.row_warnings import row_warnings
from hedgeroute.app.orders.tables.table import Table, read_table
from hedgeroute.app.schemas.upload import TableOptions
from hedgeroute.app.settings import Settings
from hedgeroute.solver.forecast.daily import DAY

Floats = NDArray[np.float64]

_BLANKS = {"", "-", "–", "—", "n/a", "na", "null", "none", "nan", "#n/a", "\\n"}
_TIMES = ("called_at", "window_start", "window_end", "day")
_NUMBERS = ("demand", "service", "x", "y", "lat", "lon")
_RANGES = {"lat": 90, "lon": 180, "x": 1e8, "y": 1e8, "demand": 1e12, "service": 1e7}
_DURATION = re.compile(r"(\d{1,3}):(\d\d):(\d\d)")
_MOST_FAULTS = 19


def read_orders(
    raw: bytes, options: TableOptions | None = None, limits: Settings | None = None
) -> tuple[PastOrders, list[str]]:
    """The orders, and warnings. A bad row is an error, or with `skip_bad_rows` a warning."""
    options = options or TableOptions()
    table = read_table(raw, options, limits)
    geographic = "lat" in table.columns and "lon" in table.columns
    axes = ("lon", "lat") if geographic else ("x", "y")
    day, called_at, window = _times(table, options)
    orders = PastOrders(
        names=np.array(table.cells.get("customer", [""] * len(table.lines)), dtype=object),
        points=np.column_stack([_numbers(table, axis, options, required=True) for axis in axes]),
        day=day,
        called_at=called_at,
        window=window,
        demand=_numbers(table, "demand", options),
        service=_numbers(table, "service", options),
        geographic=geographic,
    )
    faults = [table.faults[row] for row in sorted(table.faults)]
    if faults and (not options.skip_bad_rows or len(faults) == len(orders)):
        raise _bad_rows(faults, len(orders))
    if not len(orders):
        raise refusal("no_orders", "The table has a header, but no orders under it.")
    good = np.ones(len(orders), dtype=np.bool_)
    good[list(table.faults)] = False
    orders, skipped = orders.pick(good), [f"Skipped. {fault['message']}" for fault in faults]
    return orders, [*table.notes, *skipped, *row_warnings(orders, np.array(table.lines)[good])]


def _bad_rows(faults: list[Fault], rows: int) -> RequestError:
    summary = (
        f"Bad rows: {len(faults)} of {rows}. Mend them, or leave them out with --skip-bad-rows."
    )
    return RequestError([*faults[:_MOST_FAULTS], Fault(code="bad_rows", path="", message=summary)])


def _parsed(
    table: Table, name: str, parse: Callable[[str], tuple[float, ...]], width: int, required: bool
) -> Floats:
    """A row of `width` numbers for each cell. NaN for a blank or a bad one."""
    values = np.full((len(table.lines), width), np.nan)
    parse = lru_cache(maxsize=4096)(parse)
    for row, text in enumerate(table.cells.get(name, ())):
        try:
            if len(text) > 4 or text.lower() not in _BLANKS:
                values[row] = parse(text if text.isascii() else normalize("NFKC", text))
            elif required:
                raise ValueError("is empty, but this column is required")
        except ValueError as error:
            table.reject(row, name, str(error))
    return values


def _numbers(table: Table, name: str, options: TableOptions, required: bool = False) -> Floats:
    if name not in table.columns:
        return np.full(len(table.lines), np.nan)
    in_degrees, factor, most = name in ("lat", "lon"), table.columns[name].factor, _RANGES[name]
    mark, least = "." if in_degrees else _mark(table, name, options), -most if required else 0

    def parse(text: str) -> tuple[float]:
        if name == "service" and (clock := _DURATION.fullmatch(text)):
            return (int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3]),)
        value = numbers.degrees(text) if in_degrees else numbers.number(text, mark) * factor
        if not least <= value <= most:
            hint = "; latitude and longitude may be swapped" if name == "lat" else ""
            raise ValueError(f"is not between {least:g} and {most:g}{hint}")
        return (value,)

    return _parsed(table, name, parse, 1, required)[:, 0]


def _mark(table: Table, name: str, options: TableOptions) -> str:
    """The flag settles it, or else this column, or else another."""
    if options.decimal:
        return "." if options.decimal == "point" else ","
    own = table.cells[name]
    doubtful = next((row for row, text in enumerate(own) if numbers.is_ambiguous(text)), None)
    mark = numbers.decimal_mark(own)
    if mark or doubtful is None:
        return mark or "."
    mark = numbers.decimal_mark(
        chain.from_iterable(table.cells.get(other, ()) for other in _NUMBERS)
    )
    if mark or (table.separator == "," and "." in own[doubtful]):
        return mark or "."
    message = (
        f"Line {table.lines[doubtful]}, column {shown(table.columns[name].header)}: "
        f"{shown(own[doubtful])} may be in thousands or have decimals, and no other number settles "
        "it. Set --decimal point or --decimal comma."
    )
    raise refusal("ambiguous_number", message, "decimal")


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        message = f"--timezone is {shown(name)}, which is not a name such as Europe/Oslo."
        raise refusal("invalid_value", message, "timezone") from None


def _order(table: Table, options: TableOptions) -> str:
    if options.date_order:
        return options.date_order
    order, doubtful = moments.date_order(
        chain.from_iterable(table.cells.get(n, ()) for n in _TIMES)
    )
    if doubtful is None:
        return order or "dmy"
    name = next(name for name in _TIMES if doubtful in table.cells.get(name, ()))
    message = (
        f"Line {table.lines[table.cells[name].index(doubtful)]}, column "
        f"{shown(table.columns[name].header)}: {shown(doubtful)} is an ambiguous date, and no "
        "other row shows which part is the day. Set --date-order dmy, mdy or ymd."
    )
    raise refusal("ambiguous_date", message, "date_order")


def _times(table: Table, options: TableOptions) -> tuple[NDArray[np.int64], Floats, Floats]:
    """The day of each pickup, and its call and window in seconds from that day's midnight."""
    order, zone = _order(table, options), _zone(options.timezone)

    def parse(text: str) -> tuple[float, ...]:
        return tuple(
            math.nan if part is None else part for part in moments.moment(text, order, zone)
        )

    def reject(rows: NDArray[np.bool_], name: str, problem: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            table.reject(row, name, problem)

    called, opens, closes, given = (_parsed(table, n, parse, 3, n == "called_at") for n in _TIMES)
    reject(np.isnan(given[:, 0]) & ~np.isnan(given[:, 1]), "day", "has no date")
    day = given[:, 0]
    for fallback in (np.fmax(opens[:, 0], called[:, 0]), closes[:, 0]):
        day = np.where(np.isnan(day), fallback, day)
    reject(np.isnan(day), "called_at", "has no date, and there is no day to give it one")
    seconds = []
    for name, parts in zip(_TIMES, (called, opens, closes), strict=False):
        reject(np.isnan(parts[:, 1]) & ~np.isnan(parts[:, 0]), name, "has no time of day")
        seconds.append(np.nan_to_num(parts[:, 0] - day) * DAY + parts[:, 1])
    problem = "is before the window's start; for a window past midnight, write the date too"
    reject(seconds[2] < seconds[1], "window_end", problem)
    offsets = called[~np.isnan(called[:, 2]), 2]
    if len(offsets) and (np.ptp(offsets) > 3600 or not offsets.any()):
        note = "Call times are in UTC or in several time zones, and were read as written."
        table.notes.append(f"{note} Set --timezone to convert them to the depot's clock.")
    return np.nan_to_num(day).astype(np.int64), seconds[0], np.column_stack(seconds[1:])
