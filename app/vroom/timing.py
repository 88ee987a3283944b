"""When the steps of a route start, by VROOM's rules. All times here are ticks.

A route ends as early as it can, and then sets off as late as that allows. A break may cut a drive
in two, so the step after it is reached when both the drive and the break are over.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from hedgeroute.app.vroom.model import TICKS, Window

NEVER = 2**62


class Stop(NamedTuple):
    """A step, as far as time goes."""

    windows: Sequence[Window]
    stay: int
    drive: int | None  # from the last stop that is no break; None for a break


class Clock(NamedTuple):
    """Where a route has got to."""

    free: int  # when the last stop is over
    drive_from: int  # when the last stop at a place was over, plus the breaks since

    def reaches(self, stop: Stop) -> int:
        """When the stop could start, but for its windows."""
        return self.free if stop.drive is None else max(self.free, self.drive_from + stop.drive)

    def past(self, stop: Stop, start: int) -> "Clock":
        """After the stop, if it starts then."""
        free = start + stop.stay
        return Clock(free, self.drive_from + stop.stay if stop.drive is None else free)


def in_ticks(windows: Iterable[Window]) -> list[Window]:
    """From seconds."""
    return [(opens * TICKS, closes * TICKS) for opens, closes in windows]


def first_start(windows: Sequence[Window], time: int) -> int:
    """The first moment from then on that is in a window, or `NEVER`."""
    return next((max(opens, time) for opens, closes in windows if time <= closes), NEVER)


def starts_of(stops: Sequence[Stop]) -> list[int]:
    """For stops that can all keep their windows."""
    *_, end = _earliest_starts(stops, 0)
    leaves = _latest_starts([*stops[:-1], stops[-1]._replace(windows=[(end, end)])])[0]
    return list(_earliest_starts(stops, leaves))


def with_windows_eased(stops: Sequence[Stop], bounds: Sequence[Window]) -> list[Stop] | None:
    """The stops with windows that they can keep within these bounds, or None if none do.

    As in an evaluation, a stop waits for its window, and is late if that is over. It is early only
    where a bound forces it to be.
    """
    hard = [stop._replace(windows=[bound]) for stop, bound in zip(stops, bounds, strict=True)]
    if any(a > b for a, b in bounds) or max(_earliest_starts(hard, 0)) >= NEVER:
        return None
    eased, clock = [], Clock(0, 0)
    for stop, (earliest, _), latest in zip(stops, bounds, _latest_starts(hard), strict=True):
        ready = max(clock.reaches(stop), earliest)
        start = first_start(stop.windows, ready)
        start = ready if start == NEVER else min(start, latest)
        windows = [(max(opens, start), min(closes, latest)) for opens, closes in stop.windows]
        windows = [(opens, closes) for opens, closes in windows if opens <= closes]
        eased.append(stop._replace(windows=windows or [(start, start)]))
        clock = clock.past(stop, start)
    return eased


def _earliest_starts(stops: Iterable[Stop], leaves: int) -> Iterator[int]:
    clock = Clock(leaves, leaves)
    for stop in stops:
        yield (start := first_start(stop.windows, clock.reaches(stop)))
        clock = clock.past(stop, start)


def _latest_starts(stops: Sequence[Stop]) -> list[int]:
    starts, over_by, drive_by = [], NEVER, NEVER
    for stop in reversed(stops):
        limit = (over_by if stop.drive is None else min(over_by, drive_by)) - stop.stay
        over_by = max(min(closes, limit) for opens, closes in stop.windows if opens <= limit)
        drive_by = drive_by - stop.stay if stop.drive is None else over_by - stop.drive
        starts.append(over_by)
    return starts[::-1]
