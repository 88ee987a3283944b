"""Past orders as a table with the standard names, which reads back as the same orders."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.schemas.values import tidy
from hedgeroute.solver.forecast.daily import DAY


def clean_table(orders: PastOrders, zone: tzinfo | None = None) -> dict[str, Sequence[object]]:
    """The columns that have a value, by name. Timestamps carry the `zone`, if there is one."""
    midnights = [datetime.fromordinal(day).replace(tzinfo=zone) for day in orders.day.tolist()]

    def stamps(times: NDArray[np.float64]) -> list[str]:
        pairs = zip(midnights, times.tolist(), strict=True)
        return ["" if np.isnan(at) else (day + timedelta(0, at)).isoformat() for day, at in pairs]

    def amounts(values: NDArray[np.float64]) -> list[object]:
        return ["" if np.isnan(value) else tidy(round(value, 9)) for value in values.tolist()]

    def place(points: NDArray[np.float64], prefix: str = "") -> dict[str, Sequence[object]]:
        east, north = map(amounts, points.T)
        axes = {"lat": north, "lon": east} if orders.geographic else {"x": east, "y": north}
        return {prefix + axis: cells for axis, cells in axes.items()}

    def durations(name: str, seconds: NDArray[np.float64]) -> dict[str, Sequence[object]]:
        given = seconds[seconds > 0]  # without a unit, so few seconds would pass for minutes
        unit = " (s)" if len(given) and np.mean(given < 60) > 1 / 3 else ""
        return {name + unit: amounts(seconds)}

    is_booked = (orders.called_at // DAY).any() or (np.nan_to_num(orders.window) // DAY).any()
    columns: dict[str, Sequence[object]] = {
        "called_at": stamps(orders.called_at),
        **place(orders.points),
        "customer": orders.names.tolist(),
        "demand": amounts(orders.demand),
        "window_start": stamps(orders.window[:, 0]),
        "window_end": stamps(orders.window[:, 1]),
        **durations("service", orders.service),
        **durations("setup", orders.setup),
        "depot": orders.depot.tolist(),
        "day": [str(date.fromordinal(day)) for day in orders.day.tolist()] if is_booked else [],
        "delivery": amounts(orders.delivery),
        "ready_at": stamps(orders.ready_at),
        **place(orders.dropoff, "dropoff_"),
        "dropoff_window_start": stamps(orders.dropoff_window[:, 0]),
        "dropoff_window_end": stamps(orders.dropoff_window[:, 1]),
        **durations("dropoff_service", orders.dropoff_service),
        **durations("dropoff_setup", orders.dropoff_setup),
    }
    return {name: cells for name, cells in columns.items() if any(cell != "" for cell in cells)}
