"""The span that a request plans for, and how past times of day are carried over to it."""

from collections.abc import Sequence
from dataclasses import dataclass

from hedgeroute.solver.forecast import Stream
from hedgeroute.solver.forecast.daily import DAY, Daily
from hedgeroute.solver.model.orders import Window


@dataclass(frozen=True)
class Horizon:
    """From when the depot or the first shift opens until the last of them closes."""

    now: int
    opens: int
    closes: int
    depot_hours: Window

    @property
    def is_several_days(self) -> bool:
        """Some time of day comes round more than once."""
        return self.closes - self.opens > DAY

    def holds(self, time: int) -> bool:
        """The time needs no carrying over: it is already one of today's."""
        return min(self._today_opens, self.closes - DAY // 2) <= time <= self.closes

    def is_after(self, time: int) -> bool:
        """The time belongs to an earlier day."""
        return time <= min(self._today_opens, (self._today_opens + self.closes - DAY) // 2)

    def carry_over(self, time: int, clock_change: int) -> int:
        """Seconds that move a time to the same time of day on the horizon's last day."""
        # Days part halfway through the night, between one day's close and the next one's opening.
        night = max(self.closes, (self._today_opens + self.closes + DAY) // 2)
        return clock_change + (night - time - clock_change) // DAY * DAY

    def on_every_day(self, week: Sequence[Stream], call_times: Window) -> Stream:
        """One day's calls, repeated on each day of a horizon of several days."""
        return Daily(tuple(week), call_times, (self.opens, self.closes), self.depot_hours)

    @property
    def _today_opens(self) -> int:
        return min(self.depot_hours[0], self.now)
