"""Why no column holds the call or the place."""

import re
from collections.abc import Sequence

from hedgeroute.app.errors import RequestError, refusal, shown
from hedgeroute.app.mentions import ColumnSetting, Phrase
from hedgeroute.app.orders.tables.columns.column import Candidate
from hedgeroute.app.orders.tables.columns.times import kind_of_time
from hedgeroute.app.orders.tables.sheets import UNCALCULATED

_ADDRESS = r"addr|adres|street|strasse|straat|direccion|post ?code|postal|\b(zip|plz|city|town)\b"
_STREET = re.compile(r"\d+\w? +[^\W\d]{2,} +[^\W\d]{2,}|[^\W\d]{6,} +\d+\w?, ")
_HEADERS_SHOWN = 12


def listed(candidates: Sequence[Candidate]) -> str:
    """The first few headers."""
    titles = [candidate.column.title for candidate in candidates if candidate.header.text]
    return ", ".join(titles[:_HEADERS_SHOWN]) + " and others" * (len(titles) > _HEADERS_SHOWN)


def no_place(candidates: Sequence[Candidate]) -> RequestError:
    """One sentence, with the likeliest cause."""
    for candidate in sorted(candidates, key=lambda c: not c.header.says("addr|adres|street")):
        is_address = candidate.header.says(_ADDRESS) or candidate.fits(_STREET.match)
        if is_address and candidate.filled and not candidate.header.says("mail"):
            message = (
                f"Column {candidate.column.title} has addresses, but there are no coordinates, so "
                "the places need geocoding first, to latitude and longitude."
            )
            return refusal("missing_column", message, "lat")
    return _missing(candidates, "places, as latitude and longitude or as x and y", "lat")


def no_call(candidates: Sequence[Candidate]) -> RequestError:
    """One sentence, with the likeliest cause."""
    if timed := [time for time in candidates if kind_of_time(time) in ("stamp", "clock")]:
        advice = Phrase(
            f"No column is a call time. If one of {listed(timed)} is when the order came in, name "
            "it with ",
            ColumnSetting("called_at"),
            ".",
        )
        return refusal("missing_column", advice, "called_at")
    for candidate in (each for each in candidates if kind_of_time(each) == "date"):
        message = (
            f"Column {candidate.column.title} has dates with no time of day, such as "
            f"{shown(candidate.filled[0])}, and no other column has the time of the call."
        )
        return refusal("missing_column", message, "called_at")
    return _missing(candidates, "the time of the call", "called_at")


def _missing(candidates: Sequence[Candidate], what: str, name: str) -> RequestError:
    for candidate in (each for each in candidates if UNCALCULATED in each.cells):
        message = (
            f"No column holds {what}, but {candidate.column.title} has formulas that were "
            "never calculated, so recalculate the workbook in a spreadsheet and save it again."
        )
        return refusal("missing_column", message, name)
    lack = f"No column holds {what}, among {listed(candidates)}; if one does, name it with "
    return refusal("missing_column", Phrase(lack, ColumnSetting(name), "."), name)
