"""Which columns hold dates and times, however they are written."""

import calendar
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from hedgeroute.app.orders.tables import moments
from hedgeroute.app.orders.tables.calendars import LEAP_YEAR
from hedgeroute.app.orders.tables.columns.column import Candidate
from hedgeroute.app.orders.tables.columns.shapes import Shape, shape

TIME_WORDS = r"time(stamp)?|date|datum|\b(day|dt|ts|at|of|on|hour)\b|zeit|tijd|heure|hora|fecha"

_ANY_CALENDAR = moments.Calendar(year=LEAP_YEAR)
_NOT_A_TIME = r"\b(id|no|nr|number|phone|tel|zip|code|key)\b"
# Numbers that are a time in this century: Unix seconds or milliseconds, or a spreadsheet's days.
_AS_NUMBER = re.compile(r"1\d{9}(\d{3}|\.\d+)?|(3[6-9]|[45]\d)\d{3}([.,]\d+)?|0[.,]\d{3,}|20\d{6}")
_FOUR_DIGIT_CLOCK = re.compile(r"(\d|[01]\d|2[0-4])?[0-5]?\d")
_MOST_HOURS = 24


def time_shape(text: str) -> Shape:
    """The cell's shape, where a number stands for the time that it can be read as."""
    if (written := shape(text)) != "number":
        return written
    with suppress(ValueError):
        day, seconds, _ = moments.moment(text, _ANY_CALENDAR)
        return "clock" if day is None else "date" if seconds is None else "stamp"
    return written


def kind_of_time(candidate: Candidate, is_named: bool = False) -> Shape:
    """`stamp`, `date` or `clock` if it is one. Stamps that are all at midnight are dates."""
    kind = candidate.shape
    if kind == "number" and (is_named or _may_be_times(candidate)):
        kind = Counter(map(time_shape, candidate.filled)).most_common(1)[0][0]
    return "date" if kind == "stamp" and all(map(_is_midnight, candidate.filled)) else kind


def _may_be_times(candidate: Candidate) -> bool:
    header = candidate.header
    if header.says(_NOT_A_TIME) or not candidate.fits(_AS_NUMBER.fullmatch):
        return False
    is_unix = candidate.fits(lambda cell: len(cell) >= 10 and cell[:10].isdigit())
    return header.says(TIME_WORDS + "|creat|order|request|call|epoch") or (
        is_unix and not header.says(r"id$")
    )


def _is_midnight(text: str) -> bool:
    if clock := moments.split(text)[1]:
        return bool(re.match(r"0?0[:.]00([:.]00|$|[^:.])|12:00(:00)?\s*[Aa]", clock[0]))
    return text.endswith((".0", ",0"))


def from_parts(candidates: Sequence[Candidate]) -> Iterator[Candidate]:
    """Dates and clocks that are written as bare numbers, or over several columns."""

    def part(word: str) -> Candidate | None:
        return next(
            (candidate for candidate in candidates if candidate.header.says(rf"\b({word})$")), None
        )

    year, month, day = part("year|yr"), part("month"), part("day|day of month")
    if month and day and month is not day and day.fits(str.isdigit):
        yield day.rewritten(_date, month, year) if year else day.rewritten(_date, month)
    hour, minute = part("hour|hr|hour of day"), part("minute|min")
    if hour and hour.fits(str.isdigit) and hour.values.max(initial=0) <= _MOST_HOURS:
        yield hour.rewritten(_clock, minute) if minute else hour.rewritten(_clock)
    for candidate in candidates:
        if candidate.header.says(TIME_WORDS) and (clock := as_clock(candidate)):
            yield clock


def as_clock(candidate: Candidate) -> Candidate | None:
    """A column such as 830, 1415, read as 08:30, 14:15."""
    fits = all(map(_FOUR_DIGIT_CLOCK.fullmatch, candidate.filled))
    if not fits or candidate.values.max(initial=0) < 600:
        return None
    return candidate.rewritten(lambda c: f"{c[:-2] or 0}:{c[-2:]:0>2}" if c.isdigit() else c)


def _date(day: str, month: str, year: str = "") -> str:
    if re.fullmatch(r"0?[1-9]|1[012]", month):
        month = calendar.month_abbr[int(month)]
    return f"{day} {month} {year}".strip()


def _clock(hour: str, minute: str = "00") -> str:
    return f"{hour}:{minute:0>2}" if hour and minute else ""
