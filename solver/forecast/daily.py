"""One day's calls, repeated on every day of a longer horizon."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.forecast.calls import Calls, Stream
from hedgeroute.solver.forecast.parameters import DRAWING

DAY = 86_400


@dataclass(frozen=True, eq=False)
class Daily:
    """Each day draws afresh from `one_day`, at the same times of day."""

    one_day: Stream
    call_times: tuple[int, int]  # of the first and the last call of `one_day`
    horizon: tuple[int, int]
    open_window: tuple[int, int]  # that of a call with none of its own, which stays as it is

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average, within the days ahead."""
        begins, ends, shifts = self._days_ahead(now)
        return sum(self.one_day.expected(begins - s, min(ends, until) - s) for s in shifts)

    def draw(
        self, now: int, futures: int, rng: np.random.Generator
    ) -> tuple[Calls, NDArray[np.int64]]:
        """The calls after `now` of several independent futures, and the future each is in."""
        begins, ends, shifts = self._days_ahead(now)
        days, owners = [], []
        for shift in shifts:
            calls, future = self.one_day.draw(begins - shift, futures, rng)
            moves = (calls.window != self.open_window).any(axis=1, keepdims=True)
            window = calls.window + shift * moves
            days.append(calls._replace(called_at=calls.called_at + shift, window=window))
            owners.append(future)
        calls = Calls.join(days)
        in_time = calls.called_at <= ends
        return calls.pick(in_time), np.concatenate(owners)[in_time]

    def _days_ahead(self, now: int) -> tuple[int, int, range]:
        """The span to look at, and the seconds that move `one_day` to each day in it."""
        first, last = self.call_times
        calls_a_day = max(self.one_day.expected(first - 1), 1)
        days = min(max(int(DRAWING.most_calls_ahead / calls_a_day), 1), DRAWING.most_days_ahead)
        begins = max(now, self.horizon[0] - DRAWING.lead_seconds)
        ends = min(max(now, self.horizon[0]) + days * DAY, self.horizon[1])
        earliest = ((begins - last) // DAY + 1) * DAY
        return begins, ends, range(earliest, max(ends - first, earliest) + 1, DAY)
