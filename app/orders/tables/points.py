"""A place that is written in one cell."""

import re
from typing import NamedTuple

from hedgeroute.app.schemas.upload import PlaceOrder

_NUMBER = r"(?:[NSEW]\s?)?[-+−]?\d+(?:{mark}\d+){times}(?:\s?°)?(?:\s?[NSEW]\b)?"
_ANY = _NUMBER.format(mark=r"\.", times="?")
_POINTED = _NUMBER.format(mark=r"\.", times="")
_COMMAED = _NUMBER.format(mark=",", times="")
LONGEST = 2000  # of a track, only the beginning matters

_FORMS: tuple[tuple[str, PlaceOrder | None], ...] = (
    (rf"^[(\[]?\s*({_POINTED})\s*[,;/| ]\s*({_POINTED})\s*[)\]]?$", None),
    (rf"(?:POINT|LINESTRING)\s*Z?\s*\(\s*({_ANY})\s+({_ANY})", "lon-lat"),
    (rf"(?:coordinates\W{{1,3}}\s*|^\[\s*)\[\s*({_ANY})\s*,\s*({_ANY})", "lon-lat"),
    (rf"\blat[a-z]*[\"'\s:=]+({_ANY}).{{0,200}}?\bl[on][a-z]+[\"'\s:=]+({_ANY})", "lat-lon"),
    (rf"\bl[on][a-z]+[\"'\s:=]+({_ANY}).{{0,200}}?\blat[a-z]*[\"'\s:=]+({_ANY})", "lon-lat"),
    (rf"^[(\[]?\s*({_COMMAED})\s*(?:[;/| ]|, )\s*({_COMMAED})\s*[)\]]?$", None),
    (rf"(?:[(@=]|geo:)\s*({_POINTED})\s*,\s*({_POINTED})", None),  # in an address or a link
)
_COMPILED = [(re.compile(form, re.IGNORECASE | re.DOTALL), order) for form, order in _FORMS]
_WHOLE = re.compile(rf"^[(\[]?\s*({_ANY})\s*[,; ]\s*({_ANY})\s*[)\]]?$")


class Pair(NamedTuple):
    """Two numbers as they were written, and their order if the form has a fixed one."""

    first: str
    second: str
    order: PlaceOrder | None


def pair_in(text: str, sure: bool = False) -> Pair | None:
    """`52,5` may be one number, so it is a pair only in a column that is `sure` to hold places."""
    for form, order in _COMPILED:
        if found := form.search(text[:LONGEST]):
            return Pair(found[1], found[2], order)
    whole = _WHOLE.match(text) if sure else None
    return Pair(whole[1], whole[2], None) if whole else None


def half(text: str, which: int) -> str:
    """The first or the second number. A cell with no pair stays whole, for its error message."""
    pair = pair_in(text, sure=True)
    return text if pair is None else (pair.first, pair.second)[which]
