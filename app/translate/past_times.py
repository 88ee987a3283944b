"""Moving a history's timestamps onto the request's clock, and telling its days apart."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.schemas.forecast import PastOrder
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.forecast.weekdays import DAYS_A_WEEK
from hedgeroute.solver.model.problem import Window


@dataclass(slots=True)
class PastTimes:
    """A past order's call, and its window if it had one."""

    called_at: int
    window: Window | None
    day: str | int | None  # any label
    days_ago: int = 0  # by which it was moved

    @property
    def due(self) -> int:
        """The first moment at which it could be served, which says what day it belongs to."""
        return max(self.called_at, self.window[0]) if self.window else self.called_at

    def moved(self, shift: int) -> "PastTimes":
        """The same, so many seconds later."""
        window = self.window and (self.window[0] + shift, self.window[1] + shift)
        return PastTimes(self.called_at + shift, window, self.day, round(shift / DAY))


def carried_over(
    orders: Sequence[PastOrder], times: Sequence[PastTimes], clock: Clock, horizon: Horizon
) -> list[PastTimes]:
    """Each order at the same time of day on the horizon, labelled with the day it came from."""
    # On a long horizon every order moves, and there is no one night at which to part the days.
    by_date = horizon.is_several_days and not _is_laid_out(times, horizon)
    moved = []
    for order, own in zip(orders, times, strict=True):
        due, shift = own.due, 0
        if by_date or not horizon.holds(due):
            shift = horizon.carry_over(due, clock.clock_change(order["called_at"]))
        moved.append(own := own.moved(shift))
        if not own.day:
            own.day = clock.date(own.due).toordinal() - own.days_ago if by_date else own.days_ago
    return moved


def whole_days(times: Sequence[PastTimes], now: int) -> NDArray[np.bool_]:
    """Which orders count. Today's own, so far, would pass for a day on which the calls stopped."""
    of_today = np.array([not own.days_ago for own in times])
    is_whole = any(own.called_at > now for own in times if not own.days_ago)
    return np.ones_like(of_today) if is_whole or of_today.all() else ~of_today


def numbered_days(
    labels: Sequence[str | int | None], moved_by_days: Sequence[int], today: date | None
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each order's day, and each day's weekday counted from today's: all 0 if dates are unknown."""
    numbers: dict[str | int | None, int] = {}
    day = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    days_ago = np.rint(np.bincount(day, moved_by_days) / np.bincount(day))
    if today and not days_ago.any():
        with suppress(ValueError):  # the labels are not dates
            days_ago = np.array([(today - date.fromisoformat(str(own))).days for own in numbers])
    return day, -days_ago.astype(np.int64) % DAYS_A_WEEK


def _is_laid_out(times: Sequence[PastTimes], horizon: Horizon) -> bool:
    """Has the caller already moved the orders onto the horizon?"""
    all_within = all(horizon.holds(own.due) for own in times)
    return all_within and any(own.called_at > horizon.now for own in times)
