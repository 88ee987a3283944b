"""Which column holds the time of the call, and which its date."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hedgeroute.app.errors import refusal
from hedgeroute.app.mentions import ColumnSetting, Phrase
from hedgeroute.app.orders.tables import calendars, moments
from hedgeroute.app.orders.tables.columns.column import Candidate
from hedgeroute.app.orders.tables.columns.times import (
    TIME_WORDS,
    as_clock,
    from_parts,
    kind_of_time,
)
from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.forecast.daily import DAY

_CALL = r"call|order|creat|request|book|receiv|open|placed|placement|report|submit"
_LATER = r"clos|deliver|complet|finish|drop|\bend|\bdue|updat|resol|pick|arriv|cancel"
_OF_THE_SERVICE = (
    r"promis|actual|\beta\b|estimat|expect|schedul|planned|target|deadline|\bdue|deliver|complet"
    r"|finish|drop|clos|resol|arriv|cancel|updat|\bend\b"
)
_OF_THE_CALL = r"creat|placed|submit|called|booked|ordered"
_OF_THE_PICKUP = r"pick|collect|start"
_LENGTH = r"duration|taken|elapsed|length|wait|on site|service time|travel|set ?up|parking"
_MOST_OPTIONS = 30  # each is compared with every other
_MOSTLY = 0.7  # of the rows, in which the call must be the earliest
_LEAST_FILLED, _LEAST_VARIED = 0.5, 0.1  # beside the fullest and the most varied column
_LONG_BEFORE = 7 * DAY  # such a time is of the customer's account, and not of this order


@dataclass(frozen=True, eq=False)
class CallTime:
    """A column of stamps, or one of clocks with the column that dates them."""

    time: Candidate
    date: Candidate | None = None

    @property
    def is_hinted(self) -> bool:
        """Its header speaks of a call."""
        return self.time.header.says(_CALL) and not self.time.header.says(_LATER)

    @property
    def is_ruled_out(self) -> bool:
        """Its header says that it is when the order was due or done."""
        return self.time.header.says(_OF_THE_SERVICE) and not self.time.header.says(_OF_THE_CALL)

    @property
    def is_the_pickups(self) -> bool:
        """It is that of a ride that was hailed, or else later than the call."""
        return self.time.header.says(_OF_THE_PICKUP) and not self.time.header.says(_CALL)

    @cached_property
    def seconds(self) -> Floats:
        """For each row of the sample, on one clock. NaN where it cannot be read."""
        dates = (self.date or self.time).cells
        order = calendars.date_order(calendars.written_dates(dates)).order
        calendar, seconds = (
            moments.Calendar(order, calendars.LEAP_YEAR),
            np.full(len(dates), np.nan),
        )
        for row, texts in enumerate(zip(dates, self.time.cells, strict=True)):
            with suppress(ValueError):
                dated, timed = (moments.moment(text, calendar) for text in texts)
                seconds[row] = DAY * (dated.day or 0) + (timed.seconds or 0)
        return seconds


@dataclass(frozen=True)
class CallFinder:
    """Looks among the columns that nothing else has claimed."""

    free: Sequence[Candidate]
    date: Candidate | None  # the user's choice
    day: Candidate | None  # the pickup's, which dates a call that has no date of its own
    joins: bool = True

    def completed(self, named: Candidate) -> CallTime | None:
        """The named column, with the other half if it holds only a date or a clock."""
        if named.shape == "number" and self._dates:
            named = as_clock(named) or named
        kind = kind_of_time(named, is_named=True)
        if kind == "clock":
            return CallTime(named, self._date_for(named))
        if kind == "date" and self.joins and self._clocks:
            return CallTime(max(self._clocks, key=lambda clock: _affinity(clock, named)), named)
        return CallTime(named, self.date) if kind == "stamp" else None

    def earliest(self, doubtful: Sequence[Candidate]) -> tuple[CallTime | None, list[CallTime]]:
        """The call, and its rivals. A `doubtful` column gives way to one that speaks of a call."""
        options = [CallTime(stamp) for stamp in self.free if kind_of_time(stamp) == "stamp"]
        clocks = [CallTime(clock, self._date_for(clock) or self.day) for clock in self._clocks]
        options += [option for option in clocks if option.date or not options]
        options = [option for option in options if not option.is_ruled_out]
        if any(option.is_hinted for option in options):
            options = [
                option for option in options if option.time not in doubtful or option.is_hinted
            ]
        options = _plausible(options[:_MOST_OPTIONS])
        if not options:
            return None, []
        best = _first(options)
        call = CallTime(best.time, self._date_for(best.time)) if best.date else best
        return call, [option for option in options if option is not best]

    @cached_property
    def _assembled(self) -> list[Candidate]:
        return list(from_parts(self.free))

    def _of_kind(self, kind: str) -> list[Candidate]:
        written = [candidate for candidate in self.free if kind_of_time(candidate) == kind]
        return written or [candidate for candidate in self._assembled if candidate.shape == kind]

    @cached_property
    def _dates(self) -> list[Candidate]:
        return self._of_kind("date") if self.joins else []

    @cached_property
    def _clocks(self) -> list[Candidate]:
        clocks = [clock for clock in self._of_kind("clock") if not clock.header.says(_LENGTH)]
        has_stamps = any(kind_of_time(candidate) == "stamp" for candidate in self.free)
        return [clock for clock in clocks if clock in self.free or not has_stamps]

    def _date_for(self, clock: Candidate) -> Candidate | None:
        best = max(self._dates, key=lambda date: _affinity(clock, date), default=None)
        is_related = best is not None and any(_affinity(clock, best)[:2])
        return self.date or (best if is_related or self.day is None else None)


def _affinity(clock: Candidate, date: Candidate) -> tuple[bool, bool, float]:
    """Headers that are alike, then a date that is plain or a call's, then neighbours."""
    stem, other = (each.header.without(TIME_WORDS)[:4] for each in (clock, date))
    is_calls = date.header.says(_CALL) and not date.header.says(_LATER)
    return stem == other, is_calls or not other, -abs(clock.index - date.index - 0.5)


def _plausible(options: Sequence[CallTime]) -> list[CallTime]:
    """A column that is mostly empty, or hardly varies, is not the call."""
    filled = [len(option.time.filled) for option in options]
    options = [o for o, n in zip(options, filled, strict=True) if n >= _LEAST_FILLED * max(filled)]
    varied = [len(np.unique(option.seconds)) - 1 for option in options]
    return [
        option
        for option, count in zip(options, varied, strict=True)
        if count >= _LEAST_VARIED * max(varied) or (option.is_hinted and count) or max(varied) < 2
    ]


def _first(options: Sequence[CallTime]) -> CallTime:
    def beaten(option: CallTime) -> float:
        """The greatest share of rows in which another comes sooner."""
        return max(float(np.mean(other.seconds < option.seconds)) for other in options)

    hinted = [option for option in options if option.is_hinted]
    best = min(
        options,
        key=lambda option: (beaten(option) > 1 - _MOSTLY, not option.is_hinted, beaten(option)),
    )
    if any(np.mean(option.seconds - best.seconds > _LONG_BEFORE) > _MOSTLY for option in hinted):
        return _first([option for option in options if option is not best])
    if beaten(best) <= 1 - _MOSTLY or hinted == [best]:
        return best
    titles = " and ".join(option.time.column.title for option in sorted(options, key=beaten)[:2])
    doubt = f"Columns {titles} could both be the call, since neither is mostly the earlier."
    message = Phrase(doubt, " Choose with ", ColumnSetting("called_at"), ".")
    raise refusal("ambiguous_column", message, "column")
