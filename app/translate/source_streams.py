"""From a forecast's sources to streams of calls, by weekday and on each day of the horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import product

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.schemas.forecast import WEEKDAYS, Source
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.forecast_orders import OrderReader, ReadStream
from hedgeroute.app.translate.forecast_sources import read_sources
from hedgeroute.app.translate.rows import Rows
from hedgeroute.solver.forecast import Stream
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.forecast.sources import Profiles, Sources, Spans
from hedgeroute.solver.forecast.unknown_weekday import UnknownWeekday
from hedgeroute.solver.forecast.weekdays import DAYS_A_WEEK

_EVERY_DAY = -1


def source_streams(
    written: Sequence[Source], day_spread: float, today: date | None, reader: OrderReader
) -> Iterator[ReadStream]:
    """On a horizon of several days, those of an earlier day are repeated, and so set apart."""
    clock, horizon = reader.units.clock, reader.horizon
    rows = Rows(written, lambda row: FieldPath(("forecast", "sources", row)))
    sources, shift = rows.read_with(lambda some: read_sources(some, reader))
    sources = replace(sources, day_spread=day_spread)
    weekday = np.array(
        [WEEKDAYS.index(day) if day else _EVERY_DAY for day in rows.column("weekday")]
    )
    repeats = (shift != 0) & horizon.is_several_days
    for is_daily, by_weekday in product((False, True), repeat=2):
        which = (repeats == is_daily) & ((weekday != _EVERY_DAY) == by_weekday)
        if not which.any():
            continue
        group = _pick(sources, which)
        week = _by_weekday(group, weekday[which]) if by_weekday else {}
        usual: Stream = UnknownWeekday((*week.values(),)) if week else group
        times, orders = group.spans.between, group.profiles.orders
        if is_daily:
            call_times = (int(times.min()), int(times.max()))
            first = clock.date(sum(call_times) // 2).weekday()
            days = range(first, first + (DAYS_A_WEEK if week else 1))
            each = [week.get(day % DAYS_A_WEEK, usual) for day in days]
            yield ReadStream(horizon.on_every_day(each, call_times), orders)
        else:
            is_long = horizon.is_several_days and len(times) and np.ptp(times) > DAY
            stream = week.get(today.weekday(), usual) if today else usual
            yield ReadStream(stream, orders, is_laid_out=bool(is_long))


def _by_weekday(sources: Sources, weekday: NDArray[np.int64]) -> dict[int, Sources]:
    """On its day, a source makes the calls that are written as a mean over all."""
    named, spans = np.unique(weekday).tolist(), sources.spans
    amount = spans.amount * len(named)
    amount = np.where(spans.single, np.minimum(amount, 1), amount)
    sources = replace(sources, spans=spans._replace(amount=amount))
    return {day: _pick(sources, weekday == day) for day in named}


def _pick(sources: Sources, which: NDArray[np.bool_]) -> Sources:
    """The sources that the mask selects, numbered afresh."""
    number, spans, profiles = np.cumsum(which) - 1, sources.spans, sources.profiles
    kept_spans, kept = which[spans.source], which[profiles.source]
    return replace(
        sources,
        places=sources.places[which],
        spread=sources.spread[which],
        spans=Spans._make(column[kept_spans] for column in (number[spans.source], *spans[1:])),
        profiles=Profiles(
            source=number[profiles.source[kept]],
            weight=profiles.weight[kept],
            orders=profiles.orders.pick(kept),
            after_call=profiles.after_call[kept],
            dropoff_after_call=profiles.dropoff_after_call[kept],
        ),
    )
