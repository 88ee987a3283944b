"""Which of a table's days hold all their orders, and which are only stubs."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.forecast.weekdays import DAYS_A_WEEK

_STUB_SHARE = 0.2  # of a usual day's orders
_WEEKS_TO_KNOW_A_WEEKDAY = 3
_MISSING_SHARE = 0.1  # of a usual day's calls, that come after the table ends
_BY_CHANCE = 0.01  # that a whole day would have had none of those
_DAYS_NAMED = 8


def stub_days(orders: PastOrders) -> list[int]:
    """Those with a handful of orders, as a mistyped year leaves, and those that the end of the
    export cut short. One of them would pass for a very quiet day.
    """
    days, counts = np.unique(orders.day, return_counts=True)
    usual = float(np.median(np.repeat(counts, counts)))  # of an order's day, so stubs hardly count
    ends = _export_ends(orders, usual)
    is_past = days * DAY < ends
    is_full = (counts >= _STUB_SHARE * usual) & ((days + 1) * DAY <= ends)
    earlier = orders.called_at[np.isin(orders.day, days[is_full])]
    stubs = []
    for day, count in zip(days.tolist(), counts.tolist(), strict=True):
        alike = counts[is_past & ((days - day) % DAYS_A_WEEK == 0)]
        expected = float(np.median(alike)) if len(alike) >= _WEEKS_TO_KNOW_A_WEEKDAY else usual
        missing = float(np.mean(earlier > ends - day * DAY)) if len(earlier) else 0.0
        is_cut = missing > _MISSING_SHARE and (1 - missing) ** expected < _BY_CHANCE
        if is_cut or count < _STUB_SHARE * expected:
            stubs.append(day)
    return stubs if len(stubs) < len(days) else []


def in_words(orders: PastOrders, stubs: list[int]) -> str:
    """Such as `2062-03-04 (1 order)`."""
    counts = (int(np.count_nonzero(orders.day == day)) for day in stubs)
    named = [
        f"{date.fromordinal(day)} ({count:,} order{'s' * (count > 1)})"
        for day, count in zip(stubs[:_DAYS_NAMED], counts, strict=False)
    ]
    more = f" and {len(stubs) - _DAYS_NAMED} more" if len(stubs) > _DAYS_NAMED else ""
    return ", ".join(named) + more


def _export_ends(orders: PastOrders, usual: float) -> float:
    """The last call, but for strays long after any busy date. In seconds since the year 1."""
    calls: NDArray[np.float64] = orders.day * DAY + orders.called_at
    dates, counts = np.unique(calls // DAY, return_counts=True)
    busy = dates[counts >= min(_STUB_SHARE * usual, counts.max())]
    return float(calls[calls // DAY < busy[-1] + DAYS_A_WEEK].max())
