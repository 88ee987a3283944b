"""A day that is one of several kinds, where only its calls so far tell which."""

import math
from dataclasses import dataclass

import numpy as np

from .calls import Calls, Drawn
from .sources import Sources

_LEAST_SPREAD = 0.1  # so that no weekday is ruled out by a few calls
_LEAST_CALLS = 0.1  # expected so far, likewise


@dataclass(frozen=True, eq=False)
class UnknownWeekday:
    """A weekend's late start must not pass for a quiet working day."""

    weekdays: tuple[Sources, ...]
    chances: tuple[float, ...] = ()  # without them, all are as likely

    def usual_so_far(self, now: int) -> float:
        """How many calls such a day has had by `now`, on average."""
        return sum(day.usual_so_far(now) for day in self.weekdays) / len(self.weekdays)

    def given(self, now: int, calls_today: float | None) -> "UnknownWeekday":
        """By Bayes' rule."""
        weekdays = tuple(day.given(now, calls_today) for day in self.weekdays)
        if calls_today is None:
            return UnknownWeekday(weekdays)
        fit = np.array([_log_chance(day, now, calls_today) for day in weekdays])
        odds = np.exp(fit - fit.max())
        return UnknownWeekday(weekdays, tuple(odds / odds.sum()))

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average."""
        each = [day.expected(now, until) for day in self.weekdays]
        return float(np.average(each, weights=self.chances or None))

    def draw(self, now: int, futures: int, rng: np.random.Generator) -> Drawn:
        """The calls after `now` of several independent futures."""
        weekday = rng.choice(len(self.weekdays), futures, p=self.chances or None)
        parts, owners = [], []
        for index in np.unique(weekday).tolist():
            its_futures = np.flatnonzero(weekday == index)
            calls, future = self.weekdays[index].draw(now, len(its_futures), rng)
            parts.append(calls)
            owners.append(its_futures[future])
        return Calls.join(parts), np.concatenate(owners)


def _log_chance(weekday: Sources, now: int, calls: float) -> float:
    """Negative binomial, but for a term that all weekdays share."""
    mean = max(weekday.usual_so_far(now), _LEAST_CALLS)
    shape = max(weekday.day_spread, _LEAST_SPREAD) ** -2
    return float(calls * math.log(mean / (mean + shape)) - shape * math.log(mean + shape))
