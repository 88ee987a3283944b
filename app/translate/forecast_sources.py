"""A forecast's sources as one table: their places, spans of calls and profiles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.schemas.forecast import CallSpan, Profile
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.forecast_orders import OrderReader
from hedgeroute.app.translate.rows import Rows
from hedgeroute.solver.forecast.sources import Profiles, Sources, Spans
from hedgeroute.solver.model.orders import Window


def read_sources(rows: Rows, reader: OrderReader) -> tuple[Sources, NDArray[np.int64]]:
    """The sources on today's clock, and the seconds by which each was moved to it."""
    places = reader.places.read(rows)
    spans, shift = _spans(rows, reader)
    profiles, geographic = _profiles(rows, shift, reader), reader.units.locations.geographic
    return Sources(places, rows.numbers("spread", 0), spans, profiles, geographic), shift


def _listed(
    sources: Rows, key: str, lists: Sequence[Sequence[Any]]
) -> tuple[Rows, NDArray[np.int64]]:
    """The entries of each source's list under this key, end to end, and the source of each."""
    source = np.repeat(np.arange(len(lists)), [len(entries) for entries in lists])
    steps = [(row, at) for row, entries in enumerate(lists) for at in range(len(entries))]
    entries = [lists[row][at] for row, at in steps]
    return Rows(entries, lambda row: sources.path(steps[row][0]).at(key, steps[row][1])), source


def _spans(sources: Rows, reader: OrderReader) -> tuple[Spans, NDArray[np.int64]]:
    clock, written = reader.units.clock, sources.column("calls")
    times = [
        [_between(span, sources.path(row).at("calls", at), clock) for at, span in enumerate(spans)]
        for row, spans in enumerate(written)
    ]
    shift = np.array([_days_late(*source, reader) for source in zip(written, times, strict=True)])
    spans, source = _listed(sources, "calls", written)
    between = np.array([span for listed in times for span in listed], dtype=np.int64).reshape(-1, 2)
    chance = spans.numbers("probability", np.nan)
    single = ~np.isnan(chance)
    amount = np.where(single, chance, spans.numbers("expected", 0))
    return Spans(source, between + shift[source, None], amount, single), shift


def _between(span: CallSpan, path: FieldPath, clock: Clock) -> Window:
    if ("probability" in span) == ("expected" in span):
        raise path.wrong("conflict", span, "but needs either expected or probability")
    begins, ends = clock.span(span["between"], path.at("between"))
    return math.ceil(begins), math.ceil(ends)


def _days_late(spans: Sequence[CallSpan], times: Sequence[Window], reader: OrderReader) -> int:
    """Seconds that move a source with an earlier day's timestamps to today."""
    clock, horizon = reader.units.clock, reader.horizon
    if not clock.uses_timestamps or not spans:
        return 0
    first, last = min(begins for begins, _ in times), max(ends for _, ends in times)
    if not horizon.is_after(last):
        return 0
    return horizon.carry_over((first + last) // 2, clock.clock_change(spans[0]["between"][0]))


def _profiles(sources: Rows, shift: NDArray[np.int64], reader: OrderReader) -> Profiles:
    written = [profiles or [Profile()] for profiles in sources.column("profiles")]
    rows, source = _listed(sources, "profiles", written)
    weight = rows.numbers("weight", 1)
    for row in np.flatnonzero(np.bincount(source, weight) == 0).tolist():
        path = sources.path(row).at("profiles")
        raise path.wrong("invalid_value", written[row], "but every weight is 0")
    orders = rows.read_with(lambda some: reader.orders(some, reader.windows(some)))
    calls = orders.moved(shift[source])._replace(called_at=orders.calls.called_at)
    return Profiles(
        source, weight, calls, orders.windows.after_call, orders.dropoff_windows.after_call
    )
