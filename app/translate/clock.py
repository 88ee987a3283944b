"""Times: numbers or timestamps outside, whole seconds inside."""

import math
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from hedgeroute.app.schemas.response import Moment
from hedgeroute.app.schemas.values import Time, tidy
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.model.orders import Window

_CLOCK_CHANGE = timedelta(hours=1)
_SOMETIMES_ON_UTC = ("Europe/London", "Atlantic/Azores")


class Clock:
    """The kind of time that a request uses. Timestamps go back in the offset of `first`."""

    def __init__(self, first: Time, name: str = "now") -> None:
        self._zone = first.tzinfo if isinstance(first, datetime) else None
        self._first = first
        self._name, self.uses_timestamps = name, self._zone is not None

    def exact(self, time: Time, path: FieldPath) -> float:
        """In seconds, if the time is of this clock's kind."""
        if isinstance(time, datetime) != self.uses_timestamps:
            kind = "a timestamp" if self.uses_timestamps else "a number"
            rule = f"but {self._name} is {kind}. Use numbers or timestamps, not both"
            raise path.wrong("mixed_times", time, rule)
        return time.timestamp() if isinstance(time, datetime) else time

    @property
    def first_second(self) -> int:
        """Of the time that settled its kind, which in a request is `now`."""
        return self.not_before(self._first, FieldPath())

    def not_before(self, time: Time, path: FieldPath) -> int:
        """Rounded up to a whole second."""
        return math.ceil(self.exact(time, path))

    def span(self, span: Sequence[Time], path: FieldPath) -> tuple[float, float]:
        """Both ends in seconds, if they are in order."""
        begins, ends = self.exact(span[0], path), self.exact(span[1], path)
        if ends < begins:
            raise path.wrong("window_order", list(span), "which ends before it starts")
        return begins, ends

    def window(self, span: Sequence[Time], path: FieldPath) -> Window:
        """Rounded inwards, so it is empty if it holds no whole second."""
        begins, ends = self.span(span, path)
        return math.ceil(begins), math.floor(ends)

    def clock_change(self, time: Time) -> int:
        """Seconds to add to a past timestamp so that its wall clock time carries over.

        Other offsets are other ways to write the same day: those more than an hour apart, and UTC
        at a time of year when no place changes its clocks to or from it.
        """
        if not isinstance(time, datetime) or not isinstance(first := self._first, datetime):
            return 0
        offsets = [moment.utcoffset() or timedelta() for moment in (time, first)]
        change = offsets[0] - offsets[1]
        if not change or abs(change) > _CLOCK_CHANGE:
            return 0
        is_local = all(offsets) or any(
            [moment.astimezone(ZoneInfo(name)).utcoffset() for moment in (time, first)] == offsets
            for name in _SOMETIMES_ON_UTC
        )
        return int(change.total_seconds()) if is_local else 0

    def date(self, seconds: int) -> date:
        """On the calendar of the request's offset."""
        return datetime.fromtimestamp(seconds, self._zone).date()

    def show(self, seconds: float) -> Moment:
        """A time as the request would write it."""
        if self._zone is None:
            return tidy(seconds)
        return datetime.fromtimestamp(seconds, self._zone).isoformat()
