"""Means with their uncertainty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

# Student's t at 97.5%, by degrees of freedom. Beyond these a series is exact to three digits.
_T = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447)


@dataclass(frozen=True)
class Estimate:
    """A mean, and how far it may be off."""

    mean: float
    margin: float | None  # half of the 95% confidence interval; None for a single value

    @property
    def is_clear(self) -> bool:
        """It differs from zero beyond the noise, either way."""
        return self.margin is not None and abs(self.mean) > self.margin

    def percent_of(self, whole: float) -> "Estimate":
        """Only rescaled, so it is clear exactly when this is."""
        return self.times(100 / whole if whole else 0)

    def times(self, factor: float) -> "Estimate":
        """The same in another unit."""
        return Estimate(self.mean * factor, self.margin and self.margin * abs(factor))

    def text(self, digits: int = 1, sign: str = "") -> str:
        """Such as `18.4 ± 2.7`."""
        mean = f"{self.mean:{sign}.{digits}f}"
        return mean if self.margin is None else f"{mean} ± {self.margin:.{digits}f}"


def estimate(values: Sequence[float]) -> Estimate:
    """The mean of independent values."""
    if len(values) < 2:
        return Estimate(fmean(values), None)
    freedom = len(values) - 1
    series = 1.96 + 2.372 / freedom + 2.823 / freedom**2 + 2.556 / freedom**3
    t = _T[freedom - 1] if freedom <= len(_T) else series
    return Estimate(fmean(values), t * stdev(values) / math.sqrt(len(values)))


def difference(first: Sequence[float], second: Sequence[float]) -> Estimate:
    """Paired: the two were measured on the same days."""
    return estimate([one - other for one, other in zip(first, second, strict=True)])


def ratio(above: Sequence[float], below: Sequence[float]) -> Estimate:
    """The ratio of two paired means, by the delta method."""
    if not (base := fmean(below)):
        return Estimate(0.0, None)
    mean = fmean(above) / base
    residuals = [one - mean * other for one, other in zip(above, below, strict=True)]
    return Estimate(mean, estimate(residuals).times(1 / base).margin)
