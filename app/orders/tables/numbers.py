"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable

_GROUPING = dict.fromkeys(map(ord, " \u00a0\u202f\u2009'’")) | {ord("−"): "-", ord("–"): "-"}
_GROUPED = {
    ".": re.compile(r"[-+]?\d{1,3}(,\d\d)*(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?\d{1,3}(\.\d{3})+(,\d*)?"),
}
_SPACED = re.compile(r"[-+−–]?\d{1,3}([ \u00a0\u202f\u2009'’]\d{3})+([.,]\d*)?")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_LAST_MARK = re.compile(r"[-+]?[\d.,]*?([.,])\d*(?:[eE][-+]?\d+)?")
_COMPASS = re.compile(r"([NSEW]?)\s*([\d.,]+)\s*°?\s*([NSEW]?)", re.IGNORECASE)
_MINUTES_OF_ARC = re.compile(
    r"([-NSEW]?)\s*(\d{1,3})\s*[°o]\s*(\d\d?(?:[.,]\d+)?)\s*['′’]"
    r"\s*(?:(\d\d?(?:[.,]\d+)?)\s*(?:[\"″”]|['′]{2}))?\s*([NSEW]?)",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_]{1,8})\.?")


def without_unit(text: str) -> tuple[str, str]:
    """`12 kg` as `12` and `kg`."""
    found = _WITH_UNIT.fullmatch(text) if not text[-1:].isdigit() else None
    return (found[1], found[2].casefold()) if found else (text, "")


def is_ambiguous(text: str) -> bool:
    """Such as 1,234: a little over one, or over a thousand."""
    return bool(_EITHER.fullmatch(text))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that the first telling number shows."""
    for text in texts:
        found = _LAST_MARK.fullmatch(text.translate(_GROUPING))
        if found and not is_ambiguous(text):
            return found[1] if text.count(found[1]) == 1 else ".,".replace(found[1], "")
    return None


def number(text: str, mark: str) -> float:
    """The value of a number written with this decimal mark. A `ValueError` says why not."""
    plain = text.translate(_GROUPING) if _SPACED.fullmatch(text) or " " not in text else text
    other = "," if mark == "." else "."
    if other in plain:
        if not _GROUPED[mark].fullmatch(plain):
            raise ValueError(f"is not a number with the decimal mark {mark!r} of the other rows")
        plain = plain.replace(other, "")
    plain = plain.replace(",", ".")
    if not _PLAIN.fullmatch(plain) or not math.isfinite(value := float(plain)):
        raise ValueError("is not a number")
    return value


def degrees(text: str) -> float:
    """Degrees are never in thousands, so either mark is the decimal one."""
    try:
        if "_" not in text and math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    if compass := _COMPASS.fullmatch(text):
        sign = -1 if (compass[1] + compass[3]).upper() in ("S", "W") else 1
        return sign * number(compass[2].replace(",", "."), ".")
    if arc := _MINUTES_OF_ARC.fullmatch(text):
        whole, minutes, seconds = (float(p.replace(",", ".")) for p in arc.groups("0")[1:4])
        sign = -1 if (arc[1] + arc[5]).upper() in ("S", "W", "-") else 1
        return sign * (whole + minutes / 60 + seconds / 3600)
    return number(text.removesuffix("°").replace(",", "."), ".")
