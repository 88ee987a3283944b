"""Dates and times as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from dateutil import parser

from hedgeroute.solver.forecast.daily import DAY

_CLOCK = re.compile(
    r"(?:^|(?<=[\sT,_@]))(?P<hour>\d{1,2})"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?(?![\d/]|\.\d)|(?=\s*[ap]\.?\s?m))"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
    r"\s*(?P<zone>Z|(?:UTC|GMT)?\s*[-+]\d\d?(?::?\d\d)?|UTC|GMT|Uhr|h)?$",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})\s?[-/.年]\s?(\d{1,2})\s?[-/.月]\s?(\d{1,4})[.日]?")
_SERIAL = re.compile(r"(\d{5}|0|1)([.,]\d+)?")
_UNIX = re.compile(r"(\d{10})(\d{3}|\.\d+)?")
_OFFSET = re.compile(r"([-+])(\d\d?):?(\d\d)?$")
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_YEARS = range(1970, 2200)
_NOT_A_TIME = "is not a date or time that can be read; write it like 2026-03-04 08:30"


class Moment(NamedTuple):
    """A date, a time of day, or both. None is a part that was not written."""

    day: int | None  # as `date.toordinal` counts
    seconds: float | None  # from midnight
    offset: int | None = None


def date_order(texts: Iterable[str]) -> tuple[str | None, str | None]:
    """The order of day and month that the dates show, or else an example that could be either."""
    doubtful = None
    for text in texts:
        found = _NUMERIC_DATE.match(text)
        if found is None or len(found[1]) > 2:
            continue
        first, second = int(found[1]), int(found[2])
        if len(found[3]) == 2 and "-" in found[0]:  # the year may come first too
            doubtful = doubtful or text
        elif first > 12 or "." in found[0]:
            return "dmy", None
        elif second > 12:
            return "mdy", None
        elif first != second:
            doubtful = doubtful or text
    return None, doubtful


def moment(text: str, order: str, zone: tzinfo | None) -> Moment:
    """As the clock on the wall showed it, unless there is a `zone` to convert offsets to."""
    found = _parse(text, order)
    if zone is None or found.offset is None or found.day is None or found.seconds is None:
        return found
    written = datetime.fromordinal(found.day).replace(tzinfo=timezone(timedelta(0, found.offset)))
    return _wall((written + timedelta(seconds=found.seconds)).astimezone(zone))._replace(
        offset=None
    )


def _wall(stamp: datetime) -> Moment:
    offset = stamp.utcoffset()
    seconds = stamp.hour * 3600 + stamp.minute * 60 + stamp.second + round(stamp.microsecond / 1e6)
    return Moment(
        stamp.toordinal(), seconds, None if offset is None else int(offset.total_seconds())
    )


def _parse(text: str, order: str) -> Moment:
    if len(text) > 60:
        raise ValueError(_NOT_A_TIME)
    if len(text) > 12 and text[:4].isdigit():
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
            return Moment(_checked(date.fromordinal(_EXCEL_EPOCH + int(serial[1]))), seconds)
        if seconds is not None:
            return Moment(None, seconds + DAY * int(serial[1]))
    if not _NUMERIC_DATE.fullmatch(text) and (clock := _CLOCK.search(text)):
        day = text[: clock.start()].rstrip(" ,T_@-").removesuffix(" at")
        return Moment(_date(day, order) if day else None, _seconds(clock), _offset(clock["zone"]))
    return Moment(_date(text, order), None)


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
def _date(text: str, order: str) -> int:
    try:
        if found := _NUMERIC_DATE.fullmatch(text):
            parts = dict(
                zip("ymd" if len(found[1]) > 2 else order, map(int, found.groups()), strict=True)
            )
            return _checked(date(parts["y"] + 2000 * (parts["y"] < 100), parts["m"], parts["d"]))
        # Parsing with two defaults shows whether the text gave all three parts.
        one, other = (
            parser.parse(
                text,
                default=default,
                dayfirst=order == "dmy" and not text[:4].isdigit(),
                ignoretz=True,
            )
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
        )
    except (ValueError, OverflowError, ArithmeticError):
        raise ValueError(_NOT_A_TIME) from None
    if one != other or one.hour or one.minute:
        raise ValueError(_NOT_A_TIME)
    return _checked(one)


def _checked(day: date) -> int:
    if day.year not in _YEARS:
        raise ValueError(_NOT_A_TIME)
    return day.toordinal()
