"""Streams on a horizon of several days."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.forecast.calls import Calls, Stream
from hedgeroute.solver.forecast.parameters import DRAWING

DAY = 86_400


@dataclass(frozen=True, eq=False)
class Daily:
    """Each day draws afresh from one day's calls, at the same times of day."""

    week: tuple[Stream, ...]  # for that day and the next ones; a single stream if all are alike
    call_times: tuple[int, int]  # of that day's first and last call
    horizon: tuple[int, int]
    open_window: tuple[int, int]  # that of a call with none of its own, which stays as it is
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

    def draw(
        self, now: int, futures: int, rng: np.random.Generator
    ) -> tuple[Calls, NDArray[np.int64]]:
        """The calls after `now` of several independent futures, and the future each is in."""
        begins, ends, shifts = self._days_ahead(now)
        days, owners = [], []
        for shift in shifts:
            calls, future = self._on(shift).draw(begins - shift, futures, rng)
            days.append(self._moved(calls, shift))
            owners.append(future)
        calls = Calls.join(days)
        in_time = calls.called_at <= ends
        return calls.pick(in_time), np.concatenate(owners)[in_time]

    def _moved(self, calls: Calls, shift: int) -> Calls:
        window, dropoff_window = (
            own + shift * (own != self.open_window).any(axis=1, keepdims=True)
            for own in (calls.window, calls.goods.dropoff_window)
        )
        goods = calls.goods._replace(
            ready_at=calls.goods.ready_at + shift, dropoff_window=dropoff_window
        )
        return calls._replace(called_at=calls.called_at + shift, window=window, goods=goods)

    def _on(self, shift: int) -> Stream:
        if self.today and self.today[0] == shift:
            return self.today[1]
        return self.week[shift // DAY % len(self.week)]

    def _days_ahead(self, now: int) -> tuple[int, int, range]:
        """The span to look at, and the seconds that move the one day to each day in it."""
        first, last = self.call_times
        calls_a_day = max(*(stream.usual_so_far(last) for stream in self.week), 1)
        days = min(max(int(DRAWING.most_calls_ahead / calls_a_day), 1), DRAWING.most_days_ahead)
        begins = max(now, self.horizon[0] - DRAWING.lead_seconds)
        ends = min(max(now, self.horizon[0]) + days * DAY, self.horizon[1])
        earliest = ((begins - last) // DAY + 1) * DAY
        return begins, ends, range(earliest, max(ends - first, earliest) + 1, DAY)


@dataclass(frozen=True, eq=False)
class LaidOut:
    """Calls that the caller has spread over several days, so that today's cannot be told apart."""

    all_days: Stream

    def usual_so_far(self, now: int) -> float:
        """None of them count as today's."""
        return 0.0

    def given(self, now: int, calls_today: float | None) -> "LaidOut":
        """The stream as it looks at `now`, whatever today's calls."""
        return LaidOut(self.all_days.given(now, None))

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average."""
        return self.all_days.expected(now, until)

    def draw(
        self, now: int, futures: int, rng: np.random.Generator
    ) -> tuple[Calls, NDArray[np.int64]]:
        """The calls after `now` of several independent futures, and the future each is in."""
        return self.all_days.draw(now, futures, rng)
