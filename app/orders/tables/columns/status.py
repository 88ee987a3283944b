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
    worded = (own for own in free if own.shape == "text" and not own.header.says(_NOT_THE_ORDERS))
    found = [own for own in worded if own.header.says(_STATUS)]
    found += [own for own in free if own.header.says(_FLAG)]
    telling = (own for own in found if any(map(CALLED_OFF.search, _as_words(own).cells)))
    return next(telling, next((own for own in found if own.header.name != "state"), None))


def status_column(own: Candidate) -> Column:
    """The column, with words in its cells."""
    return _as_words(own).column


def _as_words(own: Candidate) -> Candidate:
    """Under a header such as `Cancelled`, a yes or a time stands for that word."""
    if not own.header.says(_FLAG):
        return own
    return own.rewritten(lambda cell: "" if is_blank(cell) or cell.lower() in _NO else "cancelled")
