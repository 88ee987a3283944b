"""Fitting each weekday by itself, where one forecast would suit none of them."""

import math
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from hedgeroute.solver.array_types import Integers
from .busyness import day_spread
from .fit import Fitted, Observed, fit_sources
from .weekdays import DAYS_A_WEEK, weekdays_of

_CLEAR_CONTRAST = 0.5
_FEWEST_WEEKS = 2
_Days = TypeVar("_Days", int, Integers)


class FittedWeek(NamedTuple):
    """Sources by weekday, from Monday as 0. Under None are those of every day."""

    sources: dict[int | None, list[Fitted]]
    day_spread: float


def weekday_of(day: _Days) -> _Days:
    """From a day as `date.toordinal` counts it."""
    return (day - 1) % DAYS_A_WEEK


def fit_week(orders: Observed, geographic: bool, is_dated: bool = True) -> FittedWeek:
    """If it `is_dated`, the orders' days are numbered as `date.toordinal` does."""
    if not is_dated or not _weekdays_differ(orders):
        return FittedWeek({None: fit_sources(orders, geographic)}, day_spread(orders.day))
    weekdays, sources, variances = weekday_of(orders.day), {}, []
    for weekday in np.unique(weekdays).tolist():
        rows = np.flatnonzero(weekdays == weekday)
        sources[weekday] = [
            replace(fit, kinds=[kind._replace(row=int(rows[kind.row])) for kind in fit.kinds])
            for fit in fit_sources(orders.pick(rows), geographic)
        ]
        variances.append(day_spread(orders.day[rows]) ** 2)
    return FittedWeek(sources, math.sqrt(np.mean(variances)))


def _weekdays_differ(orders: Observed) -> bool:
    days, day = np.unique(orders.day, return_inverse=True)
    weekday = weekday_of(days)
    has_repeats = len(days) >= _FEWEST_WEEKS * len(np.unique(weekday))
    found = weekdays_of(orders.called_at, orders.places, day, weekday)
    return has_repeats and found.contrast > _CLEAR_CONTRAST
