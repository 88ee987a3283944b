"""Dates and times as people write them."""

import re
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from dateutil import parser

from hedgeroute.solver.forecast.daily import DAY

NUMERIC_DATE = re.compile(
    r"(?:[^\W\d]{2,9}[.,]?\s+)?"  # a weekday
    r"(\d{1,4})\s?[-/.年月]\s?(\d{1,2})(?:\s?[-/.月]\s?(\d{1,4}))?[.日]?"
)

_CLOCK = re.compile(
    r"(?:^|(?<=[\sT,_@]))(?P<hour>\d{1,2})"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?(?![\d/]|\.\d)|(?=\s*[ap]\.?\s?m))"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
    r"\s*(?P<zone>Z|(?:UTC|GMT)?\s*[-+]\d\d?(?::?\d\d)?(?: UTC)?"
    r"|UTC|GMT|(?-i:[A-Z]{2,4}T)|Uhr|h)?$",
    re.IGNORECASE,
)
_FULL_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\.?")
# Rarer forms, each rewritten as a date and then a clock.
_REWRITES = (
    (re.compile(r"((?:19|20)\d{6})[T _]?(\d\d)(\d\d)(\d\d)(Z?)"), r"\1 \2:\3:\4\5"),
    (re.compile(r"((?:19|20)\d{6})[T _]?(\d\d)(\d\d)(Z?)"), r"\1 \2:\3\4"),
    (re.compile(r"(.+\d{4}):(\d\d:\d\d:\d\d.*)"), r"\1 \2"),
    (re.compile(r"(.+) (\d\d?:\d\d:\d\d(?: \S+)?) (\d{4})"), r"\1 \3 \2"),
    (re.compile(r"(\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?),? (.*\d{4}.*)"), r"\2 \1"),
)
_SERIAL = re.compile(r"(\d{5}|0|1)([.,]\d+)?")
_UNIX = re.compile(r"(\d{10})(\d{3}|\.\d+)?")
_OFFSET = re.compile(r"([-+])(\d\d?):?(\d\d)?( UTC)?$")
_EXCEL_EPOCHS = {False: date(1899, 12, 30).toordinal(), True: date(1904, 1, 1).toordinal()}
_YEARS = range(1970, 2200)
_NOT_A_TIME = "is not a date or time that can be read; write it like 2026-03-04 08:30"


class MissingYear(ValueError):
    """A date has no year, and its calendar gives none."""


class Calendar(NamedTuple):
    """What a table's dates leave unsaid."""

    order: str = "dmy"
    year: int | None = None  # of dates that have none
    first_month: int = 1  # earlier months of such dates are in the year after
    from_1904: bool = False
    zone: tzinfo | None = None  # to convert offsets to


class Moment(NamedTuple):
    """A date, a time of day, or both. None is a part that was not written."""

    day: int | None  # as `date.toordinal` counts
    seconds: float | None  # from midnight
    offset: int | None = None


def moment(text: str, calendar: Calendar) -> Moment:
    """As the clock on the wall showed it, unless the calendar has a zone to convert offsets to."""
    found, zone = _parse(text, calendar), calendar.zone
    if zone is None or found.offset is None or found.day is None or found.seconds is None:
        return found
    written = datetime.fromordinal(found.day).replace(tzinfo=timezone(timedelta(0, found.offset)))
    return _wall((written + timedelta(seconds=found.seconds)).astimezone(zone))._replace(
        offset=None
    )


def split(text: str) -> tuple[str, re.Match[str] | None]:
    """The part that may be a date, and the clock."""
    if len(text) > 60 or _FULL_DATE.fullmatch(text):
        return text, None
    clock = _CLOCK.search(text)
    for form, plain in () if clock else _REWRITES:
        if found := form.fullmatch(text):
            clock = _CLOCK.search(found.expand(plain))
            break
    if clock is None:
        return text, None
    return clock.string[: clock.start()].rstrip(" ,T_@-").removesuffix(" at"), clock


def _wall(stamp: datetime) -> Moment:
    offset = stamp.utcoffset()
    seconds = stamp.hour * 3600 + stamp.minute * 60 + stamp.second + round(stamp.microsecond / 1e6)
    return Moment(
        stamp.toordinal(), seconds, None if offset is None else int(offset.total_seconds())
    )


def _parse(text: str, calendar: Calendar) -> Moment:
    if len(text) > 60:
        raise ValueError(_NOT_A_TIME)
    if len(text) > 12 and text[:4].isdigit() and not text.isdigit():
        try:
            if (stamp := datetime.fromisoformat(text)).year in _YEARS:
                return _wall(stamp)
        except ValueError:
            pass
    if unix := _UNIX.fullmatch(text):
        return Moment(date(1970, 1, 1).toordinal() + int(unix[1]) // DAY, int(unix[1]) % DAY, 0)
    if (serial := _SERIAL.fullmatch(text)) and (len(serial[1]) == 5 or len(text) != 4):
        seconds = round(float("0." + serial[2][1:]) * DAY) if serial[2] else None
        if len(serial[1]) == 5:
            day = date.fromordinal(_EXCEL_EPOCHS[calendar.from_1904] + int(serial[1]))
            return Moment(_checked(day), seconds)
        if seconds is not None:
            return Moment(None, seconds + DAY * int(serial[1]))
    written, clock = split(text)
    if clock is None:
        return Moment(day_number(written, calendar), None)
    ordinal = day_number(written, calendar) if written else None
    return Moment(ordinal, _seconds(clock), _offset(clock["zone"]))


def _seconds(clock: re.Match[str]) -> float:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 61 or (hour, minute) > ((12, 59) if clock["half"] else (24, 0)):
        raise ValueError("is not a time of day")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    return hour * 3600 + minute * 60 + round(second)


def _offset(zone: str | None) -> int | None:
    if found := _OFFSET.search(zone or ""):
        if int(found[2]) > 14:
            raise ValueError(_NOT_A_TIME)
        return int(found[1] + "1") * (int(found[2]) * 3600 + int(found[3] or 0) * 60)
    return 0 if zone and zone.upper() in ("Z", "UTC", "GMT") else None


@lru_cache(maxsize=4096)
def day_number(text: str, calendar: Calendar) -> int:
    """A date alone, as `date.toordinal` counts. A `ValueError` says why it is none."""
    try:
        found = NUMERIC_DATE.fullmatch(text)
        year, month, day = (
            _numeric(found, calendar.order) if found else _named(text, calendar.order)
        )
        if year is not None:
            return _checked(date(year, month, day))
        date(2000, month, day)  # a leap year has every date
        if calendar.year is not None:
            return _checked(date(calendar.year + (month < calendar.first_month), month, day))
    except (ValueError, OverflowError, ArithmeticError):
        raise ValueError(_NOT_A_TIME) from None
    raise MissingYear("has no year")


def _numeric(found: re.Match[str], order: str) -> tuple[int | None, int, int]:
    order = "ymd" if len(found[1]) > 2 or "月" in found[0] else order
    written = [int(part) for part in found.groups() if part]
    parts = dict(zip(order if found[3] else order.replace("y", ""), written, strict=True))
    year = parts.get("y")
    if year is not None and year < 100:
        year += 2000 if year < _YEARS[0] % 100 else 1900
    return year, parts["m"], parts["d"]


def _named(text: str, order: str) -> tuple[int | None, int, int]:
    """Parsing with two defaults shows which parts the text gave."""
    day_first = order == "dmy" and not text[:4].isdigit()
    one, other = (
        parser.parse(text, default=default, dayfirst=day_first, ignoretz=True)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
    )
    if one != other.replace(year=one.year) or one.hour or one.minute:
        raise ValueError(text)
    return one.year if one == other else None, one.month, one.day


def _checked(day: date) -> int:
    if day.year not in _YEARS:
        raise ValueError(_NOT_A_TIME)
    return day.toordinal()
