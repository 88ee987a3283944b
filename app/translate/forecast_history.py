"""From a forecast's history to a stream of calls."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import compress

import numpy as np

from hedgeroute.app.schemas.forecast import PastOrder
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.forecast_orders import OrderReader, Orders, ReadStream
from hedgeroute.app.translate.past_times import carried_over, in_days, numbered_days, whole_days
from hedgeroute.app.translate.rows import Rows
from hedgeroute.app.translate.time_columns import read_times
from hedgeroute.solver.forecast import History
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.forecast.weekdays import DAYS_A_WEEK, weekdays_of


def read_history(past: Sequence[PastOrder], today: date | None, reader: OrderReader) -> ReadStream:
    """The past orders, at their times of day on the horizon."""
    clock, horizon = reader.units.clock, reader.horizon
    rows = Rows(past, lambda row: FieldPath(("forecast", "history", row)))
    orders = rows.read_with(lambda some: _past_orders(some, reader))
    calls, labels, shift = orders.calls, rows.column("day"), np.zeros(len(rows), dtype=np.int64)
    # The first moment at which an order could be served says what day it belongs to.
    opens = np.where(orders.windows.on_clock, calls.window[:, 0], calls.called_at)
    due = np.maximum(calls.called_at, opens)
    if clock.uses_timestamps:
        shift, labels = carried_over(rows, calls.called_at, due, clock, horizon)
        calls, due = orders.moved(shift), due + shift
        if not horizon.is_several_days:
            kept = whole_days(calls.called_at, in_days(shift), horizon.now)
            calls, labels, shift = calls.pick(kept), list(compress(labels, kept)), shift[kept]
    day, weekday = numbered_days(labels, in_days(shift), today)
    history = History(calls, day, weekdays_of(calls.called_at, calls.places, day, weekday))
    if not horizon.is_several_days or np.ptp(due) >= DAY:
        return ReadStream(history, calls, is_laid_out=horizon.is_several_days)
    week = [replace(history, today=later) for later in range(DAYS_A_WEEK if weekday.any() else 1)]
    call_times = (int(calls.called_at.min()), int(calls.called_at.max()))
    return ReadStream(horizon.on_every_day(week, call_times), calls)


def _past_orders(rows: Rows, reader: OrderReader) -> Orders:
    clock = reader.units.clock
    called_at, windows = read_times(rows, "called_at", clock), reader.windows(rows)
    if not clock.uses_timestamps and None in (days := rows.column("day")):
        path = rows.path(days.index(None)).at("day")
        raise path.missing("when times are numbers, to tell the days apart")
    places = reader.places.read(rows)
    orders = reader.orders(rows, windows)
    calls = orders.calls.moved(called_at, windows.after_call, orders.dropoff_windows.after_call)
    # The calls are known, so a window that counted from one is now on the clock.
    dropoff = orders.dropoff_windows
    dropoff = dropoff._replace(on_clock=dropoff.on_clock | dropoff.after_call)
    return Orders(calls._replace(places=places), windows, dropoff)
