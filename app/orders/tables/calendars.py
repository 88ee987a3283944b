"""What a table's dates show, taken together: the order of their parts, and a missing year."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from hedgeroute.app.orders.tables.moments import NUMERIC_DATE, Calendar, day_number, split

LEAP_YEAR = 2000  # stands in for a missing one

_TIGHTER = 10  # times, by which one reading's dates must lie closer together to be the one
_RUN_OF_DAYS = 5  # fewer days in a row could be the same day of as many months
_MOST_VALID = 0.9
_STALE_YEARS = 10
_HALF_YEAR = 6


class Order(NamedTuple):
    """The likeliest order of day, month and year."""

    order: str = "dmy"
    doubtful: str | None = None  # a date that could as well be read another way
    by_closeness: bool = False  # other orders were valid too, but scattered the dates


def written_dates(texts: Iterable[str]) -> list[str]:
    """The distinct dates that do not begin with their year, in the order they come."""
    others = (text for text in dict.fromkeys(texts) if not text[:4].isdigit())
    return [written for written in dict.fromkeys(split(text)[0] for text in others) if written]


def date_order(dates: Sequence[str]) -> Order:
    """The order under which the most dates are valid, and then the one that keeps them close."""
    found = [match for match in map(NUMERIC_DATE.fullmatch, dates) if match]
    texts = [match[0] for match in found]
    days = {order: _days(texts, order) for order in ("dmy", "mdy")}
    valid = max(map(len, days.values()))
    orders = [order for order, readable in days.items() if len(readable) == valid]
    if any("." in text for text in texts):
        orders = orders[:1]
    closest = min(orders, key=lambda order: _span(days[order]))
    short_years = [match[0] for match in found if len(match[3] or "") in (1, 2)]
    if short_years and (year_first := _year_first(short_years, closest)):
        return year_first
    if len(orders) == 1 or days["dmy"] == days["mdy"]:
        return Order(closest)
    in_a_row = len(set(days[closest].values()))
    if in_a_row >= _RUN_OF_DAYS and _span(days[closest]) < 2 * in_a_row:
        return Order(closest, by_closeness=True)
    return Order(closest, next(t for t in texts if days["dmy"].get(t) != days["mdy"].get(t)))


def first_month(dates: Sequence[str], order: str) -> int:
    """Dates without a year may run over New Year. They then begin after their longest gap."""
    months = sorted({date.fromordinal(day).month for day in _days(dates, order).values()})
    gaps = [(later - earlier, later) for earlier, later in pairwise(months)]
    gap, month = max(gaps, default=(0, 1))
    return month if gap > _HALF_YEAR else 1


def _year_first(texts: Sequence[str], rival: str) -> Order | None:
    """26/03/02 may be in 2026 or in 2002. None if the year comes last."""
    first, last = _days(texts, "ymd"), _days(texts, rival)
    if not first or len(first) < _MOST_VALID * len(last) or first == last:
        return None
    if 2 * len(last) < len(first) or _TIGHTER * _span(first) < _span(last):
        return Order("ymd", by_closeness=True)
    if _TIGHTER * _span(last) < _span(first):
        return None
    is_stale = min(first.values()) > max(last.values()) + 365 * _STALE_YEARS
    return Order(rival, texts[0]) if is_stale or "-" in texts[0] else None


def _days(texts: Iterable[str], order: str) -> dict[str, int]:
    days = {}
    for text in texts:
        with suppress(ValueError):
            days[text] = day_number(text, Calendar(order, LEAP_YEAR))
    return days


def _span(days: dict[str, int]) -> int:
    return max(days.values(), default=0) - min(days.values(), default=0) + 1
