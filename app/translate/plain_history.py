"""The usual history, read a column at a time: row by row, a large one takes most of a second."""

from collections.abc import Sequence
from datetime import datetime
from itertools import chain
from typing import Any

import numpy as np

from hedgeroute.app.schemas.forecast import PastOrder
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.forecast_goods import PICKUP, goods_columns
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.forecast import Calls
from hedgeroute.solver.model.problem import Window
from hedgeroute.solver.travel.places import NO_INDEX

_PLAIN_KEYS = frozenset({"day", "called_at", "location", "demand", "service", "window", "value"})
_FIRST = FieldPath(("forecast", "history", 0))


def plain_calls(orders: Sequence[PastOrder], units: Units, open_window: Window) -> Calls | None:
    """Pickups with numbers for times and loads, and coordinates for places.

    None for any other history, or a faulty one, which is then read row by row.
    """
    if units.clock.uses_timestamps or units.loads.are_named:
        return None
    if not _PLAIN_KEYS.issuperset(chain.from_iterable(orders)):
        return None
    locations: list[Any] = [order["location"] for order in orders]
    axes = ("lon", "lat") if "lat" in locations[0] else ("x", "y")
    if set(map(len, locations)) != {2} or set(chain.from_iterable(locations)) != set(axes):
        return None
    called_at = [order["called_at"] for order in orders]
    ends = list(chain.from_iterable(order.get("window") or open_window for order in orders))
    amounts: list[Any] = [order.get("demand", 0.0) for order in orders]
    if {datetime, dict} & set(map(type, chain(called_at, ends, amounts))):
        return None
    opens, closes = np.array(ends, dtype=np.float64).reshape(-1, 2).T
    if (closes < opens).any() or any(order.get("day") is None for order in orders):
        return None
    distinct, which = np.unique(amounts, return_inverse=True)
    demands = [units.loads.demand(amount, _FIRST) for amount in distinct.tolist()]
    columns = [[location[axis] for location in locations] for axis in axes]
    return Calls(
        places=np.column_stack([*columns, np.full(len(orders), NO_INDEX)]),
        called_at=np.ceil(np.array(called_at, dtype=np.float64)).astype(np.int64),
        demand=np.array(demands, dtype=np.int64)[which],
        service=np.ceil([order.get("service", 0.0) for order in orders]).astype(np.int64),
        value=np.array([order.get("value") for order in orders], dtype=np.float64),
        window=np.column_stack([np.ceil(opens), np.floor(closes)]).astype(np.int64),
        terms=np.zeros(len(orders), dtype=np.int64),
        goods=goods_columns([PICKUP] * len(orders), units.loads.dimensions, open_window),
    )
