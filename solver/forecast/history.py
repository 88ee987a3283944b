"""Futures resampled from past orders."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hedgeroute.solver.array_types import Flags, Floats, Integers
from .busyness import Busyness, day_spread, variation
from .calls import Calls, Drawn
from .weekdays import Weekdays, tallied


@dataclass(frozen=True, eq=False)
class History:
    """Each future draws its orders from all days pooled, so no day is replayed."""

    orders: Calls
    day: Integers  # of each order, numbered from 0
    weekdays: Weekdays
    today: int = 0  # its weekday
    busyness: Busyness = Busyness()

    def usual_so_far(self, now: int) -> float:
        """How many calls such a day has had by `now`, on average."""
        return self._usual(self.orders.called_at <= now)

    def given(self, now: int, calls_today: float | None) -> "History":
        """The rest of the day varies as it did on past days, and follows its start as closely."""
        if not self._day_spread:
            return self
        counts = tallied(self.day, (self.orders.called_at > now).astype(np.int64), 2)
        varies = variation(counts, self.weekdays.usual(counts))
        return replace(self, busyness=varies.given(calls_today, self.usual_so_far(now)))

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average."""
        called_at = self.orders.called_at
        return self.busyness.mean * self._usual((now < called_at) & (called_at <= until))

    def draw(self, now: int, futures: int, rng: np.random.Generator) -> Drawn:
        """The calls after `now` of several independent futures."""
        later = np.flatnonzero(self.orders.called_at > now)
        usual = self._weights[later].sum()
        counts = rng.poisson(usual * self.busyness.draw(futures, usual, rng))
        future = np.repeat(np.arange(futures), counts)
        chances = self._weights[later] / usual if self.weekdays.contrast and usual else None
        return self.orders.pick(rng.choice(later, len(future), p=chances)), future

    def _usual(self, which: Flags) -> float:
        return round(float(self._weights[which].sum()), 9)  # so that whole counts stay whole

    @cached_property
    def _day_spread(self) -> float:
        return day_spread(self.day)

    @cached_property
    def _weights(self) -> Floats:
        """How often a day like today has each order."""
        return self.weekdays.weights(self.today)[self.day]
