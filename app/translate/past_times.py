"""Moving a history's timestamps onto the request's clock, and telling its days apart."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.app.translate.rows import Rows
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.forecast.weekdays import DAYS_A_WEEK

DayLabel = str | int


def carried_over(
    rows: Rows, called_at: NDArray[np.int64], due: NDArray[np.int64], clock: Clock, horizon: Horizon
) -> tuple[NDArray[np.int64], list[DayLabel]]:
    """The seconds that move each order to its time of day on the horizon, and the day it left."""
    dues = due.tolist()
    is_laid_out = all(map(horizon.holds, dues)) and (called_at > horizon.now).any()
    # On a long horizon every order moves, and there is no one night at which to part the days.
    by_date = horizon.is_several_days and not is_laid_out
    shift = np.array(
        [
            horizon.carry_over(time, clock.clock_change(call))
            if by_date or not horizon.holds(time)
            else 0
            for time, call in zip(dues, rows.column("called_at"), strict=True)
        ]
    )
    days = in_days(shift)
    if by_date:
        days = np.array([clock.date(time).toordinal() for time in (due + shift).tolist()]) - days
    labels = zip(rows.column("day"), days.tolist(), strict=True)
    return shift, [given or found for given, found in labels]


def in_days(shift: NDArray[np.int64]) -> NDArray[np.int64]:
    """Whole days, whatever a clock change adds."""
    return np.rint(shift / DAY).astype(np.int64)


def whole_days(
    called_at: NDArray[np.int64], days_ago: NDArray[np.int64], now: int
) -> NDArray[np.bool_]:
    """Which orders count. Today's, so far, would pass for a day on which the calls stopped."""
    of_today = days_ago == 0
    is_whole = (called_at[of_today] > now).any()
    return np.asarray(~of_today | is_whole | of_today.all())


def numbered_days(
    labels: Sequence[DayLabel], moved_by_days: NDArray[np.int64], today: date | None
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each order's day, and each day's weekday counted from today's: all 0 if dates are unknown."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    day = np.array([numbers[label] for label in labels])
    days_ago = np.rint(np.bincount(day, moved_by_days) / np.bincount(day))
    if today and not days_ago.any():
        with suppress(ValueError):  # the labels are not dates
            dates = [date.fromisoformat(str(label)) for label in numbers]
            days_ago = np.array([(today - past).days for past in dates])
    return day, -days_ago.astype(np.int64) % DAYS_A_WEEK
