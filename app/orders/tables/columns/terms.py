"""Which columns hold an order's optional terms: its name, loads, windows, service and day."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median

from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.mentions import NoColumn, Phrase, Setting, Text
from hedgeroute.app.orders.tables import numbers
from hedgeroute.app.orders.tables.columns.column import Candidate, Column
from hedgeroute.app.orders.tables.columns.headers import DROPOFF, SECONDS, TIME_UNITS, unit_of
from hedgeroute.app.orders.tables.columns.shapes import SLOT, shape
from hedgeroute.app.orders.tables.columns.times import time_shape
from hedgeroute.app.orders.tables.sheets import UNCALCULATED
from hedgeroute.app.schemas.upload import TableOptions

STOPWATCH = re.compile(r"(\d{1,3}):(\d\d)(?::(\d\d))?")
IN_MINUTES = "minutes:seconds"
WINDOW = ("window_start", "window_end")

_IN_WINDOW = r"(window|slot|\btw\b)"
_WORDS = {
    "demand": r"weight|\b(mass|demand|load|kgs?|lbs?)\b",
    "window_start": rf"{_IN_WINDOW}.*(start|from|open|begin)|(start|from).*{_IN_WINDOW}|earliest",
    "window_end": rf"{_IN_WINDOW}.*(end|\bto\b|until|clos)|\bend.*{_IN_WINDOW}|latest|deadline",
    "service": r"service ?(time|duration|min|sec|hour)|on site|dwell|handling time",
}
_HOLDS: dict[str, tuple[str, Callable[[str], object]]] = {
    "customer": ("names", lambda cell: True),
    "demand": ("numbers", lambda cell: shape(cell) == "number"),
    "service": ("durations", lambda cell: shape(cell) == "number" or STOPWATCH.fullmatch(cell)),
    "day": ("dates", lambda cell: time_shape(cell) in ("date", "stamp")),
    **dict.fromkeys(WINDOW, ("times of day", lambda cell: time_shape(cell) in ("clock", "stamp"))),
}
TERMS = tuple(_HOLDS)
AT_DROPOFF = tuple(DROPOFF + name for name in (*WINDOW, "service"))
_REFERENCE = re.compile(r"\d{6,}")
_UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours"}
_PRICE = re.compile(r"[.,]\d\d$")
_MINUTE, _FEWEST_SECONDS_ON_SITE = 60, 20
_MOST_HOURS_ON_SITE = 3


def read_like(field: str) -> str:
    """The pickup's field whose cells are written in the same way."""
    return {"delivery": "demand", "ready_at": "window_start"}.get(
        field, field.removeprefix(DROPOFF)
    )


def misfit(field: str, candidate: Candidate) -> str | None:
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
            and not misfit(field, candidate)
        ):
            return candidate
    return None


def as_column(field: str, candidate: Candidate, options: TableOptions) -> tuple[Column, list[Text]]:
    """The column with its unit, and notes on what had to be guessed."""
    column, title, field = candidate.column, candidate.column.title, read_like(field)
    if field in WINDOW and candidate.shape == "slot":
        end = 1 + WINDOW.index(field)
        return candidate.rewritten(lambda c: s[end] if (s := SLOT.fullmatch(c)) else c).column, []
    suffix = numbers.without_unit(candidate.filled[0])[1] if candidate.filled else ""
    if field == "demand":
        is_price = candidate.header.name == "amount" and candidate.fits(_PRICE.search)
        taken = f"Column {title} was taken for the load."
        note = Phrase(taken, " If it is a price, ", NoColumn("demand"), ".")
        return replace(column, unit=suffix or "its own unit"), [note] if is_price else []
    if field != "service":
        return column, []
    notes: list[Text] = []
    if candidate.filled and candidate.fits(STOPWATCH.fullmatch):
        form, notes = _stopwatch_form(candidate, options)
        column = replace(column, unit=form)
    unit = options.service_unit or unit_of(suffix, TIME_UNITS) or candidate.header.unit(TIME_UNITS)
    if not unit and 0 < candidate.middle < _MINUTE:
        unit, notes = "min", [_taken_for_minutes(candidate)]
    factor = SECONDS[unit or "s"]
    return replace(column, unit=column.unit or _UNIT_NAMES[unit or "s"], factor=factor), notes


def _taken_for_minutes(candidate: Candidate) -> Text:
    """Nobody is served in 10 seconds, but 30 could be either."""
    subject = f"Column {candidate.column.title} names no unit, and is about {candidate.middle:g}"
    if candidate.middle > _FEWEST_SECONDS_ON_SITE:
        message = Phrase(
            f"{subject}, which may be seconds or minutes. Set ",
            Setting("service_unit"),
            " to s or min.",
        )
        raise refusal("ambiguous_number", message, "service_unit")
    return Phrase(
        f"{subject}, so it was read as minutes. If they are not, set ", Setting("service_unit"), "."
    )


def _stopwatch_form(candidate: Candidate, options: TableOptions) -> tuple[str, list[Text]]:
    """00:15 is a quarter of an hour, and so is 15:00, since nobody stays for 15 hours."""
    short = [
        found for found in map(STOPWATCH.fullmatch, candidate.filled) if found and not found[3]
    ]
    if not short:
        return "hours:minutes:seconds", []
    if options.service_unit or candidate.header.says(r"\b(hh? mm|mm ss)\b"):
        unit = options.service_unit or ("h" if candidate.header.says(r"\bhh? mm") else "min")
        return "hours:minutes" if unit == "h" else IN_MINUTES, []
    if median(int(found[1]) for found in short) < _MOST_HOURS_ON_SITE:
        return "hours:minutes", []
    return IN_MINUTES, [
        Phrase(
            f"Column {candidate.column.title} was read as minutes and seconds, such as "
            f"{shown(short[0][0])}. If they are hours and minutes, set ",
            Setting("service_unit"),
            " to h.",
        )
    ]
