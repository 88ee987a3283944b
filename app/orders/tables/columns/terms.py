"""Which columns hold an order's optional terms: its name, loads, windows, durations and day."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from hedgeroute.app.mentions import NoColumn, Phrase, Text
from hedgeroute.app.orders.tables import numbers
from hedgeroute.app.orders.tables.columns.column import Candidate, Column
from hedgeroute.app.orders.tables.columns.durations import STOPWATCH, as_durations
from hedgeroute.app.orders.tables.columns.headers import DROPOFF
from hedgeroute.app.orders.tables.columns.shapes import SLOT, shape
from hedgeroute.app.orders.tables.columns.times import time_shape
from hedgeroute.app.orders.tables.sheets import UNCALCULATED
from hedgeroute.app.schemas.upload import TableOptions

WINDOW = ("window_start", "window_end")

_IN_WINDOW = r"(window|slot|\btw\b)"
_WORDS = {
    "demand": r"weight|\b(mass|demand|load|kgs?|lbs?)\b",
    "window_start": rf"{_IN_WINDOW}.*(start|from|open|begin)|(start|from).*{_IN_WINDOW}|earliest",
    "window_end": rf"{_IN_WINDOW}.*(end|\bto\b|until|clos)|\bend.*{_IN_WINDOW}|latest|deadline",
    "service": r"service ?(time|duration|min|sec|hour)|on site|dwell|handling time",
    "setup": r"(set ?up|parking) ?(time|duration|min|sec)|(ru|rue)stzeit|opsteltijd",
}
_HOLDS: dict[str, tuple[str, Callable[[str], object]]] = {
    "customer": ("names", lambda cell: True),
    "demand": ("numbers", lambda cell: shape(cell) == "number"),
    "service": ("durations", lambda cell: shape(cell) == "number" or STOPWATCH.fullmatch(cell)),
    "day": ("dates", lambda cell: time_shape(cell) in ("date", "stamp")),
    **dict.fromkeys(WINDOW, ("times of day", lambda cell: time_shape(cell) in ("clock", "stamp"))),
}
TERMS = ("setup", *_HOLDS)  # first, or `Set-up time on site` would be the service
AT_DROPOFF = tuple(DROPOFF + name for name in (*WINDOW, "service", "setup"))
_REFERENCE = re.compile(r"\d{6,}")
_PRICE = re.compile(r"[.,]\d\d$")


def read_like(field: str) -> str:
    """The pickup's field whose cells are written in the same way."""
    field = field.removeprefix(DROPOFF)
    return {"delivery": "demand", "ready_at": "window_start", "setup": "service"}.get(field, field)


def what_it_lacks(field: str, candidate: Candidate) -> str | None:
    """What the column should have held, if it mostly holds something else."""
    if (
        field == "delivery"
        and candidate.filled
        and all(map(_REFERENCE.fullmatch, candidate.filled))
    ):
        return "loads, but what look like the deliveries' numbers"
    wanted, test = _HOLDS[read_like(field)]
    return None if candidate.fits(test) else wanted


def look_alike(field: str, free: Sequence[Candidate]) -> Candidate | None:
    """A column whose header only hints at the field, and whose cells fit it."""
    for candidate in free:
        if field in WINDOW and candidate.shape == "slot":
            return candidate
        is_hinted = field in _WORDS and candidate.header.says(_WORDS[field])
        if (
            is_hinted
            and (candidate.filled or UNCALCULATED in candidate.cells)
            and not what_it_lacks(field, candidate)
        ):
            return candidate
    return None


def as_column(field: str, candidate: Candidate, options: TableOptions) -> tuple[Column, list[Text]]:
    """The column with its unit, and notes on what had to be guessed."""
    if read_like(field) == "service":
        return as_durations(candidate, options, is_setup=field.endswith("setup"))
    column, title, field = candidate.column, candidate.column.title, read_like(field)
    if field in WINDOW and candidate.shape == "slot":
        end = 1 + WINDOW.index(field)
        return candidate.rewritten(lambda c: s[end] if (s := SLOT.fullmatch(c)) else c).column, []
    if field == "demand":
        suffix = numbers.without_unit(candidate.filled[0])[1] if candidate.filled else ""
        is_price = candidate.header.name == "amount" and candidate.fits(_PRICE.search)
        taken = f"Column {title} was taken for the load."
        note = Phrase(taken, " If it is a price, ", NoColumn("demand"), ".")
        return replace(column, unit=suffix or "its own unit"), [note] if is_price else []
    return column, []
