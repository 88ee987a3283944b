"""How much past days of the same weekday should count, beside the others."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Floats, Integers
from hedgeroute.solver.travel import Places

DAYS_A_WEEK = 7
# Weekdays may differ in ways that no count shows. In a month, the same one then counts double.
_LEAST_CONTRAST = 0.03


class Weekdays(NamedTuple):
    """Each past day's weekday, and how much weekdays matter."""

    of_day: Integers
    contrast: float = 0.0  # the variance between weekdays, over that within one

    def weights(self, today: int) -> Floats:
        """Each past day's share in the forecast."""
        same = self.of_day == today
        alike = self.contrast * same + 1 / len(same)
        shares: Floats = alike / alike.sum()
        return shares

    def usual(self, counts: Floats) -> Floats:
        """For each day's row of counts, what the other days would have forecast."""
        same = np.eye(DAYS_A_WEEK)[self.of_day]
        same_weekday = same @ (same.T @ counts) - counts
        others = (counts.sum(axis=0) - counts) / (len(counts) - 1)
        peers = same @ same.sum(axis=0)[:, None] - 1
        forecasts: Floats = (self.contrast * same_weekday + others) / (self.contrast * peers + 1)
        return forecasts


def weekdays_of(
    called_at: NDArray[Any], places: Places, day: Integers, weekday: Integers
) -> Weekdays:
    """Weekdays may differ in when their calls come, or in where. The clearer difference counts."""
    if len(np.unique(weekday)) < 2:
        return Weekdays(weekday)
    third = np.searchsorted(np.quantile(called_at, [1 / 3, 2 / 3]), called_at)
    middle = np.quantile(places[:, :2], 0.5, axis=0, method="lower")
    quarter = (places[:, :2] > middle) @ [1, 2]
    found = (_contrast(tallied(day, cell, 4), weekday) for cell in (third, quarter))
    return Weekdays(weekday, max(*found, _LEAST_CONTRAST))


def tallied(day: Integers, cell: Integers, cells: int) -> Floats:
    """The number of orders, with a row for each day and a column for each cell."""
    counts = np.bincount(day * cells + cell, minlength=(day.max() + 1) * cells)
    return counts.reshape(-1, cells).astype(np.float64)


def _contrast(counts: Floats, weekday: Integers) -> float:
    """By an analysis of variance. Few repeats of a weekday allow only a small contrast."""
    group, sizes = np.unique(weekday, return_inverse=True, return_counts=True)[1:]
    means = (np.eye(len(sizes))[group].T @ counts / sizes[:, None])[group]
    repeats, poisson = len(counts) - len(sizes), counts.sum() / len(counts)
    within = max(((counts - means) ** 2).sum() / max(repeats, 1), poisson)
    between = ((means - counts.mean(axis=0)) ** 2).sum() / (len(sizes) - 1)
    return float(min((between / within - 1) / sizes.mean(), 1 + repeats))
