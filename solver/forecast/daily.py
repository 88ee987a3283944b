"""Streams on a horizon of several days."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .calls import Calls, Drawn, Stream

DAY = 86_400
_MOST_DAYS_AHEAD = 7  # calls further off hardly bear on the next interval
_MOST_CALLS_AHEAD = 300  # later days are added only up to this, so that hedge can still price
_EARLY_SECONDS = 6 * 3600  # calls count from this long before the horizon opens: its early ones


@dataclass(frozen=True, eq=False)
class Daily:
    """Each day draws afresh from one day's calls, at the same times of day."""

    week: tuple[Stream, ...]  # for that day and the next ones; a single stream if all are alike
    call_times: tuple[int, int]  # of that day's first and last call
    horizon: tuple[int, int]
    open_window: tuple[int, int]  # that of a call without one, which stays as it is
    today: tuple[int, Stream] | None = None  # the shift of the day that is under way, and its rest

    def usual_so_far(self, now: int) -> float:
        """How many calls the day that is under way has had by `now`, on average."""
        begins, _, shifts = self._days_ahead(now)
        return self._on(shifts[0]).usual_so_far(begins - shifts[0])

    def given(self, now: int, calls_today: float | None) -> "Daily":
        """Today's calls say nothing of the later days."""
        begins, _, (shift, *_) = self._days_ahead(now)
        week = tuple(stream.given(self.call_times[0] - 1, None) for stream in self.week)
        today = self._on(shift).given(begins - shift, calls_today)
        return replace(self, week=week, today=(shift, today))

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average, within the days ahead."""
        begins, ends, shifts = self._days_ahead(now)
        return sum(self._on(s).expected(begins - s, min(ends, until) - s) for s in shifts)

    def draw(self, now: int, futures: int, rng: np.random.Generator) -> Drawn:
        """The calls after `now` of several independent futures."""
        begins, ends, shifts = self._days_ahead(now)
        days, owners = zip(*(self._draw_day(s, begins, futures, rng) for s in shifts), strict=True)
        calls = Calls.join(days)
        in_time = calls.called_at <= ends
        return calls.pick(in_time), np.concatenate(owners)[in_time]

    def _draw_day(self, shift: int, begins: int, futures: int, rng: np.random.Generator) -> Drawn:
        calls, future = self._on(shift).draw(begins - shift, futures, rng)
        windows = (calls.window, calls.goods.dropoff_window)
        has_windows = ((window != self.open_window).any(axis=1) for window in windows)
        calls.goods.ready_at[:] += shift
        return calls.moved(np.full(calls.size, shift), *has_windows), future

    def _on(self, shift: int) -> Stream:
        if self.today and self.today[0] == shift:
            return self.today[1]
        return self.week[shift // DAY % len(self.week)]

    def _days_ahead(self, now: int) -> tuple[int, int, range]:
        """The span to look at, and the seconds that move the one day to each day in it."""
        first, last = self.call_times
        calls_a_day = max(*(stream.usual_so_far(last) for stream in self.week), 1)
        days = min(max(int(_MOST_CALLS_AHEAD / calls_a_day), 1), _MOST_DAYS_AHEAD)
        begins = max(now, self.horizon[0] - _EARLY_SECONDS)
        ends = min(max(now, self.horizon[0]) + days * DAY, self.horizon[1])
        earliest = ((begins - last) // DAY + 1) * DAY
        return begins, ends, range(earliest, max(ends - first, earliest) + 1, DAY)
