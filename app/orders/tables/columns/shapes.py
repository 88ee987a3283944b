"""What kind of value a cell looks like. It may still turn out not to be a valid one."""

import re
from functools import lru_cache
from typing import Literal
from unicodedata import normalize

from hedgeroute.app.orders.tables import moments, numbers, points
from hedgeroute.app.orders.tables.sheets import UNCALCULATED

Shape = Literal["blank", "number", "point", "stamp", "date", "clock", "slot", "text"]

SLOT = re.compile(r"(\d\d?:\d\d(?: ?[ap]m)?)\s*(?:[-–—]|to)\s*(\d\d?:\d\d(?: ?[ap]m)?)", re.I)

_BLANKS = {"", "-", "–", "—", "n/a", "na", "null", "none", "nan", "nat", "#n/a", "\\n"}
_NUMBER = re.compile(r"(?:[NSEW]\s?)?[-+−–]?[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?(?:°.{0,20})?")
_MONTH = re.compile(
    r"(?<![a-z])(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?)(?![a-z])",
    re.IGNORECASE,
)
_LONGEST_DATE = 32


def is_blank(text: str) -> bool:
    """It is empty, or a word for that."""
    return len(text) <= 4 and text.lower() in _BLANKS


def shape(text: str) -> Shape:
    """A *stamp* is a date with a time, and a *slot* is two times of day."""
    return _shape(text[: points.LONGEST])


@lru_cache(maxsize=8192)
def _shape(text: str) -> Shape:
    if is_blank(text) or text == UNCALCULATED:
        return "blank"
    text = normalize("NFKC", text)
    if points.pair_in(text):
        return "point"
    if SLOT.fullmatch(text):
        return "slot"
    written, clock = moments.split(text)
    is_number = len(text) < 40 and _NUMBER.fullmatch(numbers.without_unit(text)[0])
    if clock and written and _is_date(written):
        return "stamp"
    if clock and not written and (clock["half"] or not is_number):
        return "clock"
    if (
        not clock
        and _is_date(text)
        and (not is_number or text.count(".") > 1 or _MONTH.search(text))
    ):
        return "date"
    return "number" if is_number else "text"


def _is_date(text: str) -> bool:
    if len(text) > _LONGEST_DATE or not any(map(str.isdigit, text)):
        return False
    is_compact = len(text) == 8 and text.isdigit() and text.startswith(("19", "20"))
    return is_compact or bool(moments.NUMERIC_DATE.fullmatch(text) or _MONTH.search(text))
