"""From a request's forecast to the solver's streams of calls."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.schemas import forecast as wire
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.forecast_goods import GoodsRow, goods_columns, goods_row
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.app.translate.past_times import PastTimes, carried_over, numbered_days, whole_days
from hedgeroute.app.translate.plain_history import plain_calls
from hedgeroute.app.translate.units import Units
from hedgeroute.app.translate.windows import one_window
from hedgeroute.solver.forecast import Calls, Forecast, Goods, History, Sources, Stream, Terms
from hedgeroute.solver.forecast.daily import DAY, LaidOut
from hedgeroute.solver.forecast.sources import Profiles, Spans
from hedgeroute.solver.forecast.unknown_weekday import UnknownWeekday
from hedgeroute.solver.forecast.weekdays import DAYS_A_WEEK, weekdays_of
from hedgeroute.solver.model.problem import Load, Window
from hedgeroute.solver.travel import Place, as_array
from hedgeroute.solver.travel.places import NO_INDEX


def to_forecast(forecast: wire.Forecast, units: Units, horizon: Horizon) -> Forecast | None:
    """The forecast on the request's clock. None if it gives neither history nor sources."""
    if forecast.sources is None and not forecast.history:
        return None
    reader, streams = _Reader(units, horizon), list[Stream]()
    if forecast.history:
        streams.append(reader.history(forecast.history, forecast.today))
    if forecast.sources:
        streams += reader.sources(forecast.sources, forecast.day_spread, forecast.today)
    reader.require_anchors()
    whole = Forecast(
        streams=tuple(streams),
        terms=tuple(reader.terms),
        has_deliveries=reader.has_deliveries,
        has_shipments=reader.has_shipments,
        highest_value=reader.highest_value,
    )
    return whole.given(horizon.now, forecast.calls_today)


class _SourceRows(NamedTuple):
    place: Place
    spread: float
    spans: list[tuple[Window, float, bool]]
    profiles: list[tuple[Any, ...]]
    carried_over: bool
    weekday: int | None


def _integers(rows: Sequence[Any], *shape: int) -> NDArray[np.int64]:
    return np.array(rows, dtype=np.int64).reshape(-1, *shape)


def _history(calls: Calls, day: NDArray[np.int64], weekday: NDArray[np.int64]) -> History:
    return History(calls, day, weekdays_of(calls.called_at, calls.places, day, weekday))


@dataclass
class _Reader:
    units: Units
    horizon: Horizon
    terms: dict[Terms, int] = field(init=False)  # the first is for orders with none of their own
    has_deliveries: bool = False
    has_shipments: bool = False
    highest_value: float = 0.0
    _demands: dict[float, Load] = field(default_factory=dict)
    _unindexed: tuple[FieldPath, Location] | None = None

    def __post_init__(self) -> None:
        self.terms = {self.units.tariff.of_order((), None, {}): 0}

    def history(self, orders: Sequence[wire.PastOrder], today: date | None) -> Stream:
        horizon = self.horizon
        if horizon.is_several_days or not (
            calls := plain_calls(orders, self.units, horizon.depot_hours)
        ):
            return self._history_by_row(orders, today)
        # All are of the first one's form, so it is checked for them all.
        self._place(orders[0]["location"], FieldPath(("forecast", "history", 0)))
        self.highest_value = float(np.nan_to_num(calls.value).max(initial=self.highest_value))
        labels = [order.get("day") for order in orders]
        return _history(calls, *numbered_days(labels, [0] * len(orders), today))

    def _history_by_row(self, orders: Sequence[wire.PastOrder], today: date | None) -> Stream:
        rows, times, goods = [], [], []
        for index, order in enumerate(orders):
            path = FieldPath(("forecast", "history", index))
            times.append(self._times(order, path))
            rows.append((self._place(order["location"], path), *self._terms(order, path)))
            goods.append(
                goods_row(order, path, self.units, self._place).at_call(times[-1].called_at)
            )
        clock, horizon = self.units.clock, self.horizon
        if clock.uses_timestamps:
            moved = carried_over(orders, times, clock, horizon)
            shifts = (own.called_at - was.called_at for own, was in zip(moved, times, strict=True))
            times, goods = moved, list(map(GoodsRow.moved, goods, shifts))
            today = today or clock.date(horizon.opens)
            if not horizon.is_several_days:
                kept = whole_days(times, horizon.now)
                rows, times = list(compress(rows, kept)), list(compress(times, kept))
                goods = list(compress(goods, kept))
        places, demand, service, value, terms = zip(*rows, strict=True)
        calls = Calls(
            places=as_array(places),
            called_at=_integers([own.called_at for own in times]),
            demand=_integers(demand, self.units.loads.dimensions),
            service=_integers(service),
            value=np.array(value),
            window=_integers([own.window or horizon.depot_hours for own in times], 2),
            terms=_integers(terms),
            goods=self._goods(goods),
        )
        day, weekday = numbered_days(
            [own.day for own in times], [own.days_ago for own in times], today
        )
        history = _history(calls, day, weekday)
        if not horizon.is_several_days:
            return history
        if np.ptp([own.due for own in times]) >= DAY:
            return LaidOut(history)
        week = [
            replace(history, today=later) for later in range(DAYS_A_WEEK if weekday.any() else 1)
        ]
        call_times = (int(calls.called_at.min()), int(calls.called_at.max()))
        return horizon.on_every_day(week, call_times)

    def _times(self, order: wire.PastOrder, path: FieldPath) -> PastTimes:
        clock, span = self.units.clock, order.get("window")
        called_at = clock.not_before(order["called_at"], path.at("called_at"))
        window = clock.window(span, path.at("window")) if span else None
        if not clock.uses_timestamps and order.get("day") is None:
            raise path.at("day").missing("when times are numbers, to tell the days apart")
        return PastTimes(called_at, window, order.get("day"))

    def sources(
        self, sources: Sequence[wire.Source], day_spread: float, today: date | None
    ) -> list[Stream]:
        """On a horizon of several days, those of an earlier day are repeated, and so set apart."""
        groups = defaultdict[tuple[bool, bool], list[_SourceRows]](list)
        clock, horizon = self.units.clock, self.horizon
        for index, source in enumerate(sources):
            rows = self._source(source, FieldPath(("forecast", "sources", index)))
            is_daily = rows.carried_over and horizon.is_several_days
            groups[is_daily, rows.weekday is not None].append(rows)
        if today is None and clock.uses_timestamps:
            today = clock.date(horizon.opens)
        streams = list[Stream]()
        for (is_daily, by_weekday), group in sorted(groups.items()):
            times = [time for own in group for between, _, _ in own.spans for time in between]
            week = self._by_weekday(group, day_spread) if by_weekday else {}
            usual: Stream = (
                UnknownWeekday((*week.values(),)) if week else self._joined(group, day_spread)
            )
            if is_daily:
                first = clock.date((min(times) + max(times)) // 2).weekday()
                days = range(first, first + (DAYS_A_WEEK if week else 1))
                each = [week.get(day % DAYS_A_WEEK, usual) for day in days]
                streams.append(horizon.on_every_day(each, (min(times), max(times))))
                continue
            written = week.get(today.weekday(), usual) if today else usual
            is_long = horizon.is_several_days and times and np.ptp(times) > DAY
            streams.append(LaidOut(written) if is_long else written)
        return streams

    def _by_weekday(self, sources: Sequence[_SourceRows], day_spread: float) -> dict[int, Sources]:
        """On its own day, a source makes the calls that are written as a mean over all."""
        weekdays, week = {own.weekday for own in sources if own.weekday is not None}, {}
        for weekday in sorted(weekdays):
            joined = self._joined([own for own in sources if own.weekday == weekday], day_spread)
            amount = joined.spans.amount * len(weekdays)
            amount = np.where(joined.spans.single, np.minimum(amount, 1), amount)
            week[weekday] = replace(joined, spans=joined.spans._replace(amount=amount))
        return week

    def _source(self, source: wire.Source, path: FieldPath) -> _SourceRows:
        place = self._place(source["location"], path)
        own = [self._span(span, path.at("calls", at)) for at, span in enumerate(source["calls"])]
        shift = self._days_late(source, [between for between, _, _ in own])
        kinds = source.get("profiles") or [wire.Profile()]
        if not any(kind.get("weight", 1) for kind in kinds):
            raise path.at("profiles").wrong("invalid_value", kinds, "but every weight is 0")
        return _SourceRows(
            place=place,
            spread=source.get("spread", 0.0),
            spans=[((a + shift, b + shift), amount, single) for (a, b), amount, single in own],
            profiles=[
                self._profile(k, path.at("profiles", at), shift) for at, k in enumerate(kinds)
            ],
            carried_over=shift != 0,
            weekday=wire.WEEKDAYS.index(source["weekday"]) if "weekday" in source else None,
        )

    def _joined(self, sources: Sequence[_SourceRows], day_spread: float) -> Sources:
        spans = [(index, *span) for index, own in enumerate(sources) for span in own.spans]
        profiles = [(index, *kind) for index, own in enumerate(sources) for kind in own.profiles]
        owner, between, amount, single = zip(*spans, strict=True) if spans else ((),) * 4
        source_of, weight, demand, service, value, terms, window, after_call, goods = zip(
            *profiles, strict=True
        )
        return Sources(
            places=as_array(source.place for source in sources),
            spread=np.array([source.spread for source in sources]),
            spans=Spans(
                _integers(owner), _integers(between, 2), np.array(amount), np.array(single, bool)
            ),
            profiles=Profiles(
                source=_integers(source_of),
                weight=np.array(weight),
                demand=_integers(demand, self.units.loads.dimensions),
                service=_integers(service),
                value=np.array(value),
                window=_integers(window, 2),
                after_call=np.array(after_call),
                terms=_integers(terms),
                goods=self._goods(goods),
                dropoff_after_call=np.array([own.after_call for own in goods]),
            ),
            geographic=self.units.locations.geographic,
            day_spread=day_spread,
        )

    def _span(self, span: wire.CallSpan, path: FieldPath) -> tuple[Window, float, bool]:
        single = "probability" in span
        if single == ("expected" in span):
            raise path.wrong("conflict", span, "but needs either expected or probability")
        begins, ends = self.units.clock.span(span["between"], path.at("between"))
        amount = span["probability"] if single else span["expected"]
        return (math.ceil(begins), math.ceil(ends)), amount, single

    def _days_late(self, source: wire.Source, spans: Sequence[Window]) -> int:
        """Seconds that move a source with an earlier day's timestamps to today."""
        if not self.units.clock.uses_timestamps or not spans:
            return 0
        first, last = min(span[0] for span in spans), max(span[1] for span in spans)
        if not self.horizon.is_after(last):
            return 0
        change = self.units.clock.clock_change(source["calls"][0]["between"][0])
        return self.horizon.carry_over((first + last) // 2, change)

    def _profile(self, profile: wire.Profile, path: FieldPath, shift: int) -> tuple[Any, ...]:
        window, after_call = one_window(profile, path, self.units.clock)
        if window and not after_call:
            window = (window[0] + shift, window[1] + shift)
        terms, goods = self._terms(profile, path), goods_row(profile, path, self.units, self._place)
        window = window or self.horizon.depot_hours
        return profile.get("weight", 1.0), *terms, window, after_call, goods.moved(shift)

    def _goods(self, rows: Sequence[GoodsRow]) -> Goods:
        goods = goods_columns(rows, self.units.loads.dimensions, self.horizon.depot_hours)
        self.has_deliveries |= bool(goods.delivery.any())
        self.has_shipments |= bool(goods.is_shipment.any())
        return goods

    def _terms(self, terms: wire.OrderTerms, path: FieldPath) -> tuple[Load, int, float, int]:
        amount = terms.get("demand", 0.0)
        demand = None if isinstance(amount, dict) else self._demands.get(amount)
        if demand is None:
            demand = self.units.loads.demand(amount, path.at("demand"))
            if not isinstance(amount, dict):
                self._demands[amount] = demand
        index = 0
        if "skills" in terms or "max_late" in terms or "costs" in terms:
            own = (terms.get("skills", ()), terms.get("max_late"), terms.get("costs", {}))
            index = self.terms.setdefault(self.units.tariff.of_order(*own), len(self.terms))
        if (value := terms.get("value")) is not None:
            self.highest_value = max(self.highest_value, value)
        service = math.ceil(terms.get("service", 0))
        return demand, service, math.nan if value is None else value, index

    def _place(self, location: Location, path: FieldPath) -> Place:
        path = path.at("location")
        place = self.units.locations.place(location, path, needs_index=False)
        if place.row == NO_INDEX:
            self._unindexed = self._unindexed or (path, location)
        return place

    def require_anchors(self) -> None:
        """With a matrix, a call without an index stands at the nearest place that has one."""
        locations = self.units.locations
        if self._unindexed and not locations.has_indexed_coordinates:
            locations.place(self._unindexed[1], self._unindexed[0], needs_index=True)
