"""Rows that can be read, but look wrong."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.solver.travel.places import METRES_PER_DEGREE

_FAR = 20  # times the median distance from the centre
_LEAST_FAR = 100_000  # metres
_LAST_INHABITED = (-56, 72)  # latitudes
_LINES_NAMED = 5


def row_warnings(orders: PastOrders, lines: NDArray[np.int64]) -> Iterator[str]:
    """A warning for each kind of doubt, naming the first few lines that raise it."""

    def about(rows: NDArray[np.bool_], doubt: str) -> Iterator[str]:
        if count := int(np.count_nonzero(rows)):
            named = ", ".join(map(str, lines[rows][:_LINES_NAMED]))
            more = f" and {count - _LINES_NAMED} more" if count > _LINES_NAMED else ""
            yield f"Line{'s' * (count > 1)} {named}{more}: {doubt}."

    points, centre = orders.points, np.median(orders.points, axis=0)
    scale = METRES_PER_DEGREE if orders.geographic else 1.0
    away = np.hypot(*(points - centre).T) * scale
    reach = max(_FAR * float(np.median(away)), _LEAST_FAR)
    zero = ~points.any(axis=1) & (orders.geographic | (away > reach))
    swapped = (away > reach) & (np.hypot(*(points[:, ::-1] - centre).T) * scale <= reach)
    axes = "latitude and longitude" if orders.geographic else "x and y"
    yield from about(zero, "the place is 0, 0, which usually means that it is missing")
    yield from about(swapped & ~zero, f"{axes} look swapped")
    yield from about((away > reach) & ~zero & ~swapped, "the place is far from all the others")
    yield from about(
        orders.called_at > orders.window[:, 1], "the call came after the window closed"
    )
    if orders.geographic and not _LAST_INHABITED[0] <= centre[1] <= _LAST_INHABITED[1]:
        yield f"The orders lie at latitude {centre[1]:.0f}. Latitude and longitude may be swapped."
