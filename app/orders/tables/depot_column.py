"""From a table's depot column to each order's depot id."""

import re

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.orders.tables.columns.shapes import is_blank
from hedgeroute.app.orders.tables.sheets import NEVER_CALCULATED, UNCALCULATED
from hedgeroute.app.orders.tables.table import Table

_LONGEST_ID = 200
_POINT_ZERO = re.compile(r"(\d+)[.,]0")  # as programs write whole numbers in a column with gaps


def read_depots(table: Table) -> NDArray[np.object_]:
    """Empty for an order that any depot may handle."""
    ids = np.full(len(table.lines), "", dtype=object)
    for row, text in enumerate(table.cells.get("depot", ())):
        if text == UNCALCULATED:
            table.reject(row, "depot", NEVER_CALCULATED)
        elif len(text) > _LONGEST_ID:
            table.reject(
                row, "depot", f"is too long for an id, which has at most {_LONGEST_ID} characters"
            )
        elif not is_blank(text):
            whole = _POINT_ZERO.fullmatch(text)
            ids[row] = whole[1] if whole else " ".join(text.split())
    return ids
