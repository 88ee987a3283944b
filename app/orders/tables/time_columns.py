"""From a table's dates and times to each order's day, call and window."""

import math
from collections.abc import Sequence
from datetime import tzinfo
from itertools import chain
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import bad_setting, refusal, shown
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.orders.tables import calendars, moments
from hedgeroute.app.orders.tables.table import Table
from hedgeroute.app.schemas.upload import TableOptions
from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.forecast.daily import DAY

_OF_GOODS = ("ready_at", "dropoff_window_start", "dropoff_window_end")
TIME_FIELDS = ("called_at", "call_date", "window_start", "window_end", "day", *_OF_GOODS)
ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_DATES_TRIED = 50


class Times(NamedTuple):
    """The day of each pickup, and its other times in seconds from that day's midnight."""

    day: NDArray[np.int64]
    called_at: Floats
    window: Floats
    ready_at: Floats
    dropoff_window: Floats


def read_times(table: Table, options: TableOptions, other_dates: Sequence[str]) -> Times:
    """Rows whose times cannot be read are marked as bad."""
    calendar = _calendar(table, options, other_dates)

    def parse(text: str) -> tuple[float, ...]:
        return tuple(math.nan if part is None else part for part in moments.moment(text, calendar))

    called, dated, opens, closes, given, *of_goods = (
        table.parsed(name, parse, 3, required=name == "called_at") for name in TIME_FIELDS
    )
    called[:, 0] = np.where(np.isnan(called[:, 0]), dated[:, 0], called[:, 0])
    table.reject_all(np.isnan(given[:, 0]) & ~np.isnan(given[:, 1]), "day", "has no date")
    day = given[:, 0]
    for fallback in (np.fmax(opens[:, 0], called[:, 0]), closes[:, 0]):
        day = np.where(np.isnan(day), fallback, day)
    table.reject_all(np.isnan(day), "called_at", "has no date, and no other column gives it one")
    _check_midnights(table, called[:, 1])
    seconds = []
    names = ("called_at", "window_start", "window_end", *_OF_GOODS)
    for name, parts in zip(names, (called, opens, closes, *of_goods), strict=True):
        table.reject_all(np.isnan(parts[:, 1]) & ~np.isnan(parts[:, 0]), name, "has no time of day")
        seconds.append(np.nan_to_num(parts[:, 0] - day) * DAY + parts[:, 1])
    problem = "is before the window's start; for a window past midnight, write the date too"
    table.reject_all(seconds[2] < seconds[1], "window_end", problem)
    table.reject_all(seconds[5] < seconds[4], "dropoff_window_end", problem)
    offsets = called[~np.isnan(called[:, 2]), 2]
    if len(offsets) and (np.ptp(offsets) > 3600 or not offsets.any()):
        note = "Call times are in UTC or in several time zones, and were read as written."
        advice = Phrase(" Set ", Setting("timezone"), " to convert them to the depot's clock.")
        table.notes.append(Phrase(note, advice))
    window, dropoff_window = np.column_stack(seconds[1:3]), np.column_stack(seconds[4:])
    return Times(
        np.nan_to_num(day).astype(np.int64), seconds[0], window, seconds[3], dropoff_window
    )


def _check_midnights(table: Table, seconds: Floats) -> None:
    """A workbook stores a bare date as its midnight, and exports often write it so."""
    if not (seconds == 0).any() or np.nan_to_num(seconds).any():
        return
    if table.sheet.name is not None:
        table.reject_all(seconds == 0, "called_at", "has no time of day")
    else:
        title = table.columns["called_at"].title
        table.notes.append(f"Every call is at midnight, so {title} may have no time of day.")


def _calendar(table: Table, options: TableOptions, other_dates: Sequence[str]) -> moments.Calendar:
    cells = chain.from_iterable(table.cells.get(name, ()) for name in TIME_FIELDS)
    dates = calendars.written_dates(cells)
    found = (
        calendars.Order(options.date_order) if options.date_order else calendars.date_order(dates)
    )
    if found.doubtful:
        wider = calendars.date_order([*dates, *calendars.written_dates(other_dates)])
        found = found if wider.doubtful else wider
    yearless = [date for date in dates[:_DATES_TRIED] if _lacks_year(date, found.order)]
    is_usual = 2 * len(yearless) > len(dates[:_DATES_TRIED]) and not _begin_with_years(table)
    if options.year is None and is_usual:
        message = Phrase(
            _first_with(table, yearless[0]), " has no year. Give it with ", Setting("year"), "."
        )
        raise refusal("missing_year", message, "year")
    if found.doubtful:
        message = Phrase(
            f"{_first_with(table, found.doubtful)} is an ambiguous date, and no other row shows "
            "which part is the day. Set ",
            Setting("date_order"),
            " to dmy, mdy or ymd.",
        )
        raise refusal("ambiguous_date", message, "date_order")
    if found.by_closeness:
        note = (
            f"Dates such as {shown(dates[0])} were read {ORDER_NAMES[found.order]}, since that "
            "keeps them close together. If that is wrong, set "
        )
        table.notes.append(Phrase(note, Setting("date_order"), "."))
    month = calendars.first_month(dates, found.order) if yearless else 1
    zone = _zone(options.timezone)
    return moments.Calendar(found.order, options.year, month, table.sheet.from_1904, zone)


def _begin_with_years(table: Table) -> bool:
    """The calls' dates do, so one without a year is only a bad row."""
    column = next(table.cells[name] for name in ("call_date", "called_at") if name in table.cells)
    first = column[:_DATES_TRIED]
    return 2 * sum(text[:4].isdigit() for text in first) >= len(first)


def _lacks_year(date: str, order: str) -> bool:
    try:
        moments.day_number(date, moments.Calendar(order))
    except ValueError as error:
        return isinstance(error, moments.MissingYear)
    return False


def _first_with(table: Table, date: str) -> str:
    return next(
        table.where(name, row)
        for name in TIME_FIELDS
        for row, text in enumerate(table.cells.get(name, ()))
        if moments.split(text)[0] == date
    )


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise bad_setting("timezone", name, "which is not a name such as Europe/Oslo") from None
