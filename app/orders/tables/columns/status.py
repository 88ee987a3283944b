"""Which column says that an order was called off."""

import re
from collections.abc import Sequence

from hedgeroute.app.orders.tables.columns.column import Candidate, Column
from hedgeroute.app.orders.tables.columns.shapes import is_blank

# A failed delivery is not among them, since a vehicle drove there.
CALLED_OFF = re.compile(
    r"cancel|unfulfil|reject|declin|\bvoid|abort|expired|no.(cars?|drivers?)|storn|annul", re.I
)
_STATUS, _NOT_THE_ORDERS = r"status|\bstate$|outcome", r"pay|invoice|bill"
_FLAG = r"^((is|was|order|trip|ride) )*cancell?(ed|ation)( (at|on|time|date|flag))*$"
_NO = {"0", "0.0", "no", "n", "false", "f"}


def find_status(free: Sequence[Candidate]) -> Candidate | None:
    """The sample may hold no such order, so a fitting header is enough."""
    worded = (
        candidate
        for candidate in free
        if candidate.shape == "text" and not candidate.header.says(_NOT_THE_ORDERS)
    )
    found = [candidate for candidate in worded if candidate.header.says(_STATUS)]
    found += [candidate for candidate in free if candidate.header.says(_FLAG)]
    telling = (
        candidate for candidate in found if any(map(CALLED_OFF.search, _as_words(candidate).cells))
    )
    return next(
        telling, next((candidate for candidate in found if candidate.header.name != "state"), None)
    )


def status_column(candidate: Candidate) -> Column:
    """The column, with words in its cells."""
    return _as_words(candidate).column


def _as_words(candidate: Candidate) -> Candidate:
    """Under a header such as `Cancelled`, a yes or a time stands for that word."""
    if not candidate.header.says(_FLAG):
        return candidate
    return candidate.rewritten(
        lambda cell: "" if is_blank(cell) or cell.lower() in _NO else "cancelled"
    )
