"""A day that is one of several kinds, where only its calls so far tell which."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.forecast.calls import Calls
from hedgeroute.solver.forecast.sources import Sources

_LEAST_SPREAD = 0.1  # so that no weekday is ruled out by a few calls
_LEAST_CALLS = 0.1  # expected so far, likewise


@dataclass(frozen=True, eq=False)
class UnknownWeekday:
    """A weekend's late start must not pass for a quiet working day."""

    weekdays: tuple[Sources, ...]
    chances: tuple[float, ...] = ()  # without them, all are as likely

    def usual_so_far(self, now: int) -> float:
        """How many calls such a day has had by `now`, on average."""
        return sum(own.usual_so_far(now) for own in self.weekdays) / len(self.weekdays)

    def given(self, now: int, calls_today: float | None) -> "UnknownWeekday":
        """By Bayes' rule."""
        weekdays = tuple(own.given(now, calls_today) for own in self.weekdays)
        if calls_today is None:
            return UnknownWeekday(weekdays)
        fit = np.array([_log_chance(own, now, calls_today) for own in weekdays])
        odds = np.exp(fit - fit.max())
        return replace(self, weekdays=weekdays, chances=tuple(odds / odds.sum()))

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average."""
        each = [own.expected(now, until) for own in self.weekdays]
        return float(np.average(each, weights=self.chances or None))

    def draw(
        self, now: int, futures: int, rng: np.random.Generator
    ) -> tuple[Calls, NDArray[np.int64]]:
        """The calls after `now` of several independent futures, and the future each is in."""
        weekday = rng.choice(len(self.weekdays), futures, p=self.chances or None)
        parts, owners = [], []
        for index in np.unique(weekday).tolist():
            own_futures = np.flatnonzero(weekday == index)
            calls, future = self.weekdays[index].draw(now, len(own_futures), rng)
            parts.append(calls)
            owners.append(own_futures[future])
        return Calls.join(parts), np.concatenate(owners)


def _log_chance(weekday: Sources, now: int, calls: float) -> float:
    """Negative binomial, but for a term that all weekdays share."""
    mean = max(weekday.usual_so_far(now), _LEAST_CALLS)
    shape = max(weekday.day_spread, _LEAST_SPREAD) ** -2
    return float(calls * math.log(mean / (mean + shape)) - shape * math.log(mean + shape))
