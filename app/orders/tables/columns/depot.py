"""Which column names each order's depot."""

import re
from collections.abc import Sequence

from hedgeroute.app.orders.tables.columns.column import Candidate
from hedgeroute.app.orders.tables.columns.headers import DEPOT_WORDS
from hedgeroute.app.orders.tables.columns.shapes import shape

_WHICH = r"home|origin|source|from|start|loading|assigned|dispatch|id|code|nom|nombre|codigo"
_NAMED = r"id|name|naam|code|key|no|nr|number|nummer|名称?|编号"
# The whole header must fit, or `depot_lat` and `Depot departure` would.
_HEADER = re.compile(rf"(({_WHICH}) ?(d[eu]l? )?)?({DEPOT_WORDS})( ?({_NAMED}))?")
_WHOLE_NUMBER = re.compile(r"\d+([.,]0)?")
_YES_OR_NO = {"yes", "no", "y", "n", "true", "false", "ja", "nee", "nein", "oui", "non"}
_FEW_DEPOTS = 5


def headed_depot(free: Sequence[Candidate]) -> list[Candidate]:
    """The columns whose header says so: those with cells first, and then the standard name."""
    found = [column for column in free if _HEADER.fullmatch(column.header.words)]
    return sorted(found, key=lambda column: (not column.filled, column.header.name != "depot"))


def not_depots(candidate: Candidate, places: Sequence[str]) -> str | None:
    """What the column should have held, if it holds something else."""
    names = {cell.casefold() for cell in candidate.filled}
    is_a_flag = len(names) > 1 and names <= _YES_OR_NO
    if is_a_flag or not candidate.fits(_may_be_a_name):
        return "depots' names"
    is_everywhere = len(names) > max(_FEW_DEPOTS, len(set(places)) / 2)
    if is_everywhere and candidate.header.name != "depot":  # such as the customer's own branch
        return "a few depots that each serve many places"
    return None


def _may_be_a_name(cell: str) -> bool:
    """`12 North` passes for a number with a unit, and `May Street 4` for a date."""
    is_worded = shape(cell) != "point" and re.search(r"[^\W\d_]{3}", cell)
    return bool(is_worded or shape(cell) == "text" or _WHOLE_NUMBER.fullmatch(cell))
