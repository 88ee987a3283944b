"""Columns of times and windows. The clock, which reads one at a time, words what is wrong."""

import math
from collections.abc import Iterable
from datetime import datetime
from itertools import chain
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.schemas.forecast import ForecastDropoff
from hedgeroute.app.schemas.values import Time
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.rows import Rows
from hedgeroute.app.translate.windows import one_window
from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.model.orders import Window


class Windows(NamedTuple):
    """One stop a line. Where neither mask holds, it has no window, and takes the open one."""

    bounds: NDArray[np.int64]
    on_clock: NDArray[np.bool_]
    after_call: NDArray[np.bool_]


def read_times(rows: Rows, key: str, clock: Clock) -> NDArray[np.int64]:
    """A time that all rows have, rounded up to a whole second."""
    times = rows.column(key)
    seconds = _seconds(times, clock)
    for row in np.flatnonzero(np.isnan(seconds)).tolist():
        clock.exact(times[row], rows.path(row).at(key))
    return np.ceil(seconds).astype(np.int64)


def read_windows(stops: Rows, clock: Clock, open_window: Window) -> Windows:
    """Each stop's window, however it is written, rounded inwards."""
    bounds = np.tile(open_window, (len(stops), 1))
    on_clock, after_call = np.zeros((2, len(stops)), dtype=np.bool_)
    for row in stops.having("windows", "window_after_call"):
        stop = cast(ForecastDropoff, stops.entries[row])
        bounds[row], after_call[row] = one_window(stop, stops.path(row), clock)
        on_clock[row] = not after_call[row]
    spans = stops.column("window")
    given = np.flatnonzero(np.fromiter(map(bool, spans), dtype=np.bool_))
    opens, closes = _seconds(chain.from_iterable(filter(None, spans)), clock).reshape(-1, 2).T
    for row in given[~(opens <= closes)].tolist():
        clock.span(spans[row], stops.path(row).at("window"))
    bounds[given], on_clock[given] = np.column_stack([np.ceil(opens), np.floor(closes)]), True
    return Windows(bounds, on_clock, after_call)


def _seconds(times: Iterable[Time], clock: Clock) -> Floats:
    """NaN for a time that is not of the clock's kind."""
    if clock.uses_timestamps:
        seconds = [time.timestamp() if isinstance(time, datetime) else math.nan for time in times]
    else:
        seconds = [math.nan if isinstance(time, datetime) else time for time in times]
    return np.array(seconds, dtype=np.float64)
