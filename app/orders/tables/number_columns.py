"""From a table's numbers to each order's places, loads and service."""

from itertools import chain

import numpy as np

from hedgeroute.app.errors import refusal
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.orders.tables import numbers
from hedgeroute.app.orders.tables.columns.durations import IN_MINUTES, STOPWATCH
from hedgeroute.app.orders.tables.columns.headers import AXES, DROPOFF, SECONDS, TIME_UNITS, unit_of
from hedgeroute.app.orders.tables.columns.terms import read_like
from hedgeroute.app.orders.tables.row_warnings import is_far
from hedgeroute.app.orders.tables.table import Table
from hedgeroute.app.schemas.upload import TableOptions
from hedgeroute.solver.array_types import Floats

_RANGES = {"demand": 1e12, "service": 1e7, "x": 1e8, "y": 1e8, "lat": 90, "lon": 180}
_MOST_WITHOUT_DROPOFF = 0.25  # with no more, the table is one of shipments with some gaps
_NO_DROPOFF = Phrase(
    "gives no drop-off, though most rows are shipments; if such rows are pickups for the depot, "
    "set ",
    Setting("mixed_orders"),
)


def read_points(table: Table, options: TableOptions) -> Floats:
    """Longitude and latitude, or x and y. On a plane, 0, 0 is a place if it is near the others."""
    axes = ("lon", "lat") if "lat" in table.columns else ("x", "y")
    north, east = (read_numbers(table, axis, options, required=True) for axis in reversed(axes))
    points = np.column_stack([east, north])
    missing = (points == 0).all(axis=1)
    if axes[0] == "x" and missing.any():
        others = points[~missing & np.isfinite(points).all(axis=1)]
        missing &= bool(len(others)) and bool(is_far(np.zeros((1, 2)), others, False)[0])
    table.reject_all(missing, axes[1], "puts the place at 0, 0, which means that it is missing")
    return points


def read_dropoffs(table: Table, options: TableOptions, places: Floats, delivery: Floats) -> Floats:
    """As `read_points`, and NaN for an order that is no shipment."""
    axes = [DROPOFF + axis for axis in (("lon", "lat") if "lat" in table.columns else "xy")]
    points = np.column_stack([read_numbers(table, axis, options) for axis in axes])
    if axes[0] not in table.columns:
        return points
    given = ~np.isnan(points)
    for at, axis in enumerate(axes):
        lacking = given.any(axis=1) & ~given[:, at]
        table.reject_all(lacking, axis, "is empty, but the drop-off's other number is given")
    zeros = (points == 0).all(axis=1)
    others = places[np.isfinite(places).all(axis=1)]
    if zeros.any() and len(others):
        zeros &= bool(is_far(np.zeros((1, 2)), others, "lat" in table.columns)[0])
    points[zeros] = np.nan
    without = (zeros | ~given.any(axis=1)) & ~(delivery > 0)
    is_mixed = options.mixed_orders or (delivery > 0).any()
    if not is_mixed and without.mean() <= _MOST_WITHOUT_DROPOFF:
        table.reject_all(without, axes[1], _NO_DROPOFF)
    elif zeros.any():
        first, count = table.lines[int(zeros.argmax())], np.count_nonzero(zeros)
        more = f" and {count - 1} more" if count > 1 else ""
        table.notes.append(f"A drop-off at 0, 0 was taken for none, on line {first}{more}.")
    return points


def read_numbers(table: Table, name: str, options: TableOptions, required: bool = False) -> Floats:
    """In our unit. NaN where there is none."""
    if name not in table.columns:
        return np.full(len(table.lines), np.nan)
    column, kind = table.columns[name], read_like(name)
    most, in_degrees = _RANGES[kind], kind in ("lat", "lon")
    mark, least = "." if in_degrees else _mark(table, name, options), -most if kind in AXES else 0

    def parse(text: str) -> tuple[float]:
        if in_degrees:
            value = numbers.degrees(text)
            value = value if column.factor == 1 else round(value * column.factor, 7)
        elif kind == "service" and (clock := STOPWATCH.fullmatch(text)):
            value = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
            value /= 60 if column.unit == IN_MINUTES and not clock[3] else 1
        else:
            text, unit = numbers.without_unit(text)
            value = numbers.number(text, mark) * (factor_of(unit) if unit else column.factor)
        if not least <= value <= most:
            hint = "; latitude and longitude may be swapped" if kind == "lat" else ""
            raise ValueError(f"is not between {least:g} and {most:g}{hint}")
        return (value,)

    def factor_of(unit: str) -> float:
        if kind == "service" and (known := unit_of(unit, TIME_UNITS)):
            return SECONDS[known]
        if kind == "demand" and unit == column.unit:
            return 1
        raise ValueError("is not a number in the unit of the other rows")

    return table.parsed(name, parse, 1, required)[:, 0]


def _mark(table: Table, name: str, options: TableOptions) -> str:
    """The flag settles it, or else this column, or else another."""
    if options.decimal:
        return "." if options.decimal == "point" else ","
    texts = [
        text if text[-1:].isdigit() else numbers.without_unit(text)[0] for text in table.cells[name]
    ]
    doubtful = next((row for row, text in enumerate(texts) if numbers.is_ambiguous(text)), None)
    mark = numbers.decimal_mark(texts)
    if mark or doubtful is None:
        return mark or "."
    mark = numbers.decimal_mark(
        chain.from_iterable(
            cells for other, cells in table.cells.items() if read_like(other) in _RANGES
        )
    )
    if mark or (table.sheet.separator == "," and "." in texts[doubtful]):
        return mark or "."
    message = Phrase(
        f"{table.where(name, doubtful)} may be in thousands or have decimals, and no other number "
        "settles it. Set ",
        Setting("decimal"),
        " to point or comma.",
    )
    raise refusal("ambiguous_number", message, "decimal")
