"""Futures resampled from past orders."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.forecast.calls import Calls


@dataclass(frozen=True, eq=False)
class History:
    """Each future is a Poisson number of orders from all days pooled, so no day is replayed."""

    orders: Calls
    days: int

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average."""
        called_at = self.orders.called_at
        return int(np.count_nonzero((now < called_at) & (called_at <= until))) / self.days

    def draw(
        self, now: int, futures: int, rng: np.random.Generator
    ) -> tuple[Calls, NDArray[np.int64]]:
        """The calls after `now` of several independent futures, and the future each is in."""
        later = np.flatnonzero(self.orders.called_at > now)
        future = np.repeat(np.arange(futures), rng.poisson(len(later) / self.days, futures))
        return self.orders.pick(rng.choice(later, len(future))), future
