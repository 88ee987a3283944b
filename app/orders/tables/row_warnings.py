"""Rows that can be read, but look wrong."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.mentions import Phrase, Setting, Text
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.solver.travel.places import METRES_PER_DEGREE

INHABITED = (-56, 72)  # latitudes

_FAR = 20  # times the median distance from the centre
_LEAST_FAR = 100_000  # metres
_ONE_STREET = 200  # metres
_LINES_NAMED = 5
_FEWEST_OF_A_DEPOT = 3  # orders, to show where its area is


def is_far(
    points: NDArray[np.float64], others: NDArray[np.float64], geographic: bool
) -> NDArray[np.bool_]:
    """Which points lie far outside the others."""
    centre, scale = np.median(others, axis=0), METRES_PER_DEGREE if geographic else 1.0
    reach = max(_FAR * float(np.median(np.hypot(*(others - centre).T))) * scale, _LEAST_FAR)
    return np.asarray(np.hypot(*(points - centre).T) * scale > reach)


def strays(
    points: NDArray[np.float64], depots: NDArray[Any], geographic: bool
) -> NDArray[np.bool_]:
    """Which points lie far outside the others, and outside those that share their depot too."""
    far = is_far(points, points, geographic)
    for depot in set(depots[far].tolist()):
        if np.count_nonzero(shared := depots == depot) >= _FEWEST_OF_A_DEPOT:
            far[shared] &= is_far(points[shared], points[shared], geographic)
    return far


def row_warnings(orders: PastOrders) -> Iterator[Text]:
    """A warning for each kind of doubt, naming the first few lines that raise it."""

    def about(rows: NDArray[np.bool_], doubt: str) -> Iterator[str]:
        if count := int(np.count_nonzero(rows)):
            named = ", ".join(map(str, orders.line[rows][:_LINES_NAMED]))
            more = f" and {count - _LINES_NAMED} more" if count > _LINES_NAMED else ""
            yield f"Line{'s' * (count > 1)} {named}{more}: {doubt}."

    points, latitude = orders.points, np.median(orders.points[:, 1])
    far = strays(points, orders.depot, orders.geographic)
    swapped = far & ~is_far(points[:, ::-1], points, orders.geographic)
    axes = "latitude and longitude" if orders.geographic else "x and y"
    yield from about(swapped, f"{axes} look swapped")
    yield from about(far & ~swapped, "the place is far from all the others")
    is_long = orders.metres_between(points, orders.dropoff) > _LEAST_FAR / 2
    far_off = is_far(orders.dropoff, points, orders.geographic) & (is_long | far)
    yield from about(far_off, "the drop-off is far from all the orders")
    yield from about(
        orders.called_at > orders.window[:, 1], "the call came after the window closed"
    )
    if orders.geographic and not INHABITED[0] <= latitude <= INHABITED[1]:
        yield f"The orders lie at latitude {latitude:.0f}. Latitude and longitude may be swapped."
    if not orders.geographic and 0 < (width := np.ptp(points, axis=0).max()) < _ONE_STREET:
        note = f"All places lie within {width:.3g} m. If x and y are not metres, set "
        yield Phrase(note, Setting("place_unit"), ".")
