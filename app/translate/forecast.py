"""From a request's forecast to the solver's streams of calls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.schemas import forecast as wire
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.translate.clock import DAY
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.units import Units
from hedgeroute.solver.forecast import Calls, Forecast, History, Sources, Stream
from hedgeroute.solver.forecast.sources import Profiles, Spans
from hedgeroute.solver.model.problem import Load, Window
from hedgeroute.solver.travel import Place, as_array
from hedgeroute.solver.travel.places import NO_INDEX


def to_forecast(
    forecast: wire.Forecast, units: Units, hours: Window, day: Window
) -> Forecast | None:
    """`hours` is the depot's window, and `day` spans every shift too."""
    if forecast.sources is None and not forecast.history:
        return None
    reader, streams = _Reader(units, hours, day), list[Stream]()
    if forecast.history:
        streams.append(reader.history(forecast.history))
    if forecast.sources:
        streams.append(reader.sources(forecast.sources))
    reader.require_anchors()
    return Forecast(tuple(streams), tuple(reader.skill_sets))


def _integers(rows: Sequence[Any], *shape: int) -> NDArray[np.int64]:
    return np.array(rows, dtype=np.int64).reshape(-1, *shape)


@dataclass
class _Reader:
    units: Units
    hours: Window
    day: Window
    skill_sets: dict[frozenset[str], int] = field(default_factory=lambda: {frozenset(): 0})
    _demands: dict[float, Load] = field(default_factory=dict)
    _unindexed: tuple[FieldPath, Location] | None = None

    def history(self, orders: Sequence[wire.PastOrder]) -> History:
        clock, rows, days = self.units.clock, [], set[str | int]()
        for index, order in enumerate(orders):
            path = FieldPath(("forecast", "history", index))
            called_at = clock.not_before(order["called_at"], path.at("called_at"))
            span = order.get("window")
            window = clock.window(span, path.at("window")) if span else None
            label: str | int | None = order.get("day")
            if clock.uses_timestamps:
                shift = self._carry_over(order, max(called_at, window[0] if window else called_at))
                called_at, window = (
                    called_at + shift,
                    window and (window[0] + shift, window[1] + shift),
                )
                label = label or round(shift / DAY)
            elif label is None:
                rule = "but is required when times are numbers, to tell the days apart"
                raise path.at("day").wrong("missing", None, rule)
            days.add(label)
            place = self._place(order["location"], path)
            rows.append((place, called_at, *self._terms(order, path), window or self.hours))
        places, called, demand, service, skills, windows = zip(*rows, strict=True)
        calls = Calls(
            places=as_array(places),
            called_at=_integers(called),
            demand=_integers(demand, self.units.loads.dimensions),
            service=_integers(service),
            window=_integers(windows, 2),
            skills=_integers(skills),
        )
        return History(calls, len(days))

    def _carry_over(self, order: wire.PastOrder, due: int) -> int:
        """Seconds that move a past order to the same time of today."""
        opens, closes = self.day
        if min(opens, closes - DAY // 2) <= due <= closes:
            return 0
        change = self.units.clock.clock_change(order["called_at"])
        # Days part halfway through the night, between one day's close and the next one's opening.
        night = max(closes, (opens + closes + DAY) // 2)
        return change + (night - due - change) // DAY * DAY

    def sources(self, sources: Sequence[wire.Source]) -> Sources:
        places, spans, profiles = [], [], []
        for index, source in enumerate(sources):
            path = FieldPath(("forecast", "sources", index))
            places.append(self._place(source["location"], path))
            own = [self._span(s, path.at("calls", at)) for at, s in enumerate(source["calls"])]
            shift = self._days_late(source, [between for between, _, _ in own])
            spans += [(index, (a + shift, b + shift), *rest) for (a, b), *rest in own]
            kinds = source.get("profiles") or [wire.Profile()]
            if not any(kind.get("weight", 1) for kind in kinds):
                raise path.at("profiles").wrong("invalid_value", kinds, "but every weight is 0")
            for at, kind in enumerate(kinds):
                profiles.append((index, *self._profile(kind, path.at("profiles", at), shift)))
        owner, between, amount, single = zip(*spans, strict=True) if spans else ((),) * 4
        source_of, weight, demand, service, skills, window, after_call = zip(*profiles, strict=True)
        return Sources(
            places=as_array(places),
            spread=np.array([source.get("spread", 0.0) for source in sources]),
            spans=Spans(
                _integers(owner), _integers(between, 2), np.array(amount), np.array(single, bool)
            ),
            profiles=Profiles(
                source=_integers(source_of),
                weight=np.array(weight),
                demand=_integers(demand, self.units.loads.dimensions),
                service=_integers(service),
                window=_integers(window, 2),
                after_call=np.array(after_call),
                skills=_integers(skills),
            ),
            geographic=self.units.locations.geographic,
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
        opens, closes = self.day
        first, last = min(span[0] for span in spans), max(span[1] for span in spans)
        if last > min(opens, (opens + closes - DAY) // 2):
            return 0
        change = self.units.clock.clock_change(source["calls"][0]["between"][0])
        night = max(closes, (opens + closes + DAY) // 2)
        return change + (night - (first + last) // 2 - change) // DAY * DAY

    def _profile(self, profile: wire.Profile, path: FieldPath, shift: int) -> tuple[Any, ...]:
        window, span, after = self.hours, profile.get("window"), profile.get("window_after_call")
        if span and after:
            raise path.at("window_after_call").wrong("conflict", after, "but window is given too")
        if span:
            opens, closes = self.units.clock.window(span, path.at("window"))
            window = (opens + shift, closes + shift)
        if after:
            if after[1] < after[0]:
                rule = "which ends before it starts"
                raise path.at("window_after_call").wrong("window_order", after, rule)
            window = (math.ceil(after[0]), math.floor(after[1]))
        return profile.get("weight", 1.0), *self._terms(profile, path), window, bool(after)

    def _terms(self, terms: wire.OrderTerms, path: FieldPath) -> tuple[Load, int, int]:
        amount = terms.get("demand", 0.0)
        demand = None if isinstance(amount, dict) else self._demands.get(amount)
        if demand is None:
            demand = self.units.loads.demand(amount, path.at("demand"))
            if not isinstance(amount, dict):
                self._demands[amount] = demand
        needs = terms.get("skills")
        skills = self.skill_sets.setdefault(frozenset(needs), len(self.skill_sets)) if needs else 0
        return demand, math.ceil(terms.get("service", 0)), skills

    def _place(self, location: Location, path: FieldPath) -> Place:
        path = path.at("location")
        place = self.units.locations.place(location, path, needs_index=False)
        if place.row == NO_INDEX:
            self._unindexed = (path, location)
        return place

    def require_anchors(self) -> None:
        """With a matrix, a call without an index stands at the nearest place that has one."""
        locations = self.units.locations
        if self._unindexed and not len(locations.anchors):
            locations.place(self._unindexed[1], self._unindexed[0], needs_index=True)
