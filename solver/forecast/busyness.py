"""How busy a day is: a factor on all its rates, and what the calls so far say about it."""

import math
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.array_types import Floats, Integers

_SPREADS_PER_MEDIAN = 1.4826  # of a normal distribution's distances from its mean
_LEAST_VARIANCE = 1e-9  # a factor that varies less is taken to be certain
_MOST_EXTRA_CALLS = 500  # of a busy future over the expected one, to bound time and memory
_LEAST_FACTOR, _MOST_FACTOR = 0.02, 10  # so that a wrong count of calls cannot flood a plan
_WILDEST_DAY = 4.0  # standard deviations at which a surprise is cut off; less narrows too much
_CLEAR_ERRORS = 2.0  # standard errors by which days must vary beyond chance; less is noise


class Busyness(NamedTuple):
    """The factor on the usual rates for the rest of a day. It follows a gamma distribution."""

    mean: float = 1.0
    variance: float = 0.0

    def draw(self, futures: int, usual_calls: float, rng: np.random.Generator) -> Floats:
        """One factor for each future, on a day that usually has so many calls left."""
        if self.variance < _LEAST_VARIANCE:
            return np.full(futures, self.mean)
        factors = rng.gamma(self.mean**2 / self.variance, self.variance / self.mean, futures)
        return np.minimum(factors, self.mean + _MOST_EXTRA_CALLS / max(usual_calls, 1))


class Variation(NamedTuple):
    """Variances of the factors on a day's calls so far and on its rest, and their covariance."""

    so_far: float = 0.0
    rest: float = 0.0
    shared: float = 0.0

    def given(self, calls: float | None, usual_calls: float) -> Busyness:
        """The best linear estimate. With one factor for the whole day, that is Bayes' rule."""
        if calls is None or usual_calls <= 0:
            return Busyness(1.0, self.rest)
        slope = self.shared / (1 + usual_calls * self.so_far)
        mean = min(max(1 + slope * (calls - usual_calls), _LEAST_FACTOR), _MOST_FACTOR)
        return Busyness(mean, mean * max(self.rest - slope * self.shared * usual_calls, 0))


def variation(counts: Floats, usual: Floats) -> Variation:
    """From each past day's calls so far and in its rest, beside what was usual for that day."""
    misses = _tamed(counts - usual, usual)
    # What a Poisson count would vary by anyway is taken off.
    excess = misses.T @ misses - np.diag(usual.sum(axis=0))
    (so_far, shared), (_, rest) = np.maximum(excess, 0) / np.maximum(usual.T @ usual, 1)
    return Variation(so_far, rest, min(shared, math.sqrt(so_far * rest)))


def _tamed(misses: Floats, usual: Floats) -> Floats:
    """One storm or holiday would otherwise widen every forecast of the next month."""
    surprise = np.abs(misses.sum(axis=1)) / np.sqrt(usual.sum(axis=1))
    most = _WILDEST_DAY * max(_SPREADS_PER_MEDIAN * float(np.median(surprise)), 1)
    return np.asarray(misses * (most / np.maximum(surprise, most))[:, None])


def day_spread(day: Integers) -> float:
    """The standard deviation of a day's factor, from each order's day. 0 if chance explains it."""
    daily_calls = np.unique(day, return_counts=True)[1]
    freedom, mean = len(daily_calls) - 1, daily_calls.mean()
    if not freedom:
        return 0.0
    excess = daily_calls.var(ddof=1) - mean
    is_clear = excess > _CLEAR_ERRORS * mean * math.sqrt(2 / freedom)
    return float(math.sqrt(excess) / mean) if is_clear else 0.0
