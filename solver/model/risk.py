"""How far a day may stray from its plan, and what that is expected to do.

`expected_excess` is plain Python that Numba can also compile.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Uncertainty(NamedTuple):
    """Standard deviations over the mean. All zeros means exact."""

    drive: float = 0.0  # of one drive
    service: float = 0.0  # of one service
    day: float = 0.0  # of all the day's drives together
    demand: float = 0.0  # of one order's load

    @property
    def affects_times(self) -> bool:
        """A vehicle may be delayed."""
        return bool(self.drive or self.service or self.day)


EXACT = Uncertainty()


@dataclass(frozen=True)
class RiskParameters:
    """How much room a plan keeps. A *spread* is the standard deviation of an arrival."""

    margin_spreads: float = 2.0
    """A paid vehicle that could start later sets off this many spreads before it must."""
    unpaid_margin_spreads: float = 4.0
    """The same for any wait of an unpaid one. Wider, since the margin costs it no hours."""
    home_margin_spreads: float = 3.0
    """The same for the way home. Wider, since a driver without work loses little by it."""
    lag_spreads: float = 0.5
    """A driver who is early waits for the planned time, so delays add up and gains do not."""
    memory_seconds: float = 1800
    """A delay fades over this much work, since later plans move stops to make up for it."""
    overflow_share: float = 0.25
    """What a load that may not fit counts as, in round trips with a fresh vehicle. Loads come to
    light one by one, so most overflows are seen in time, and cost only a detour."""
    usual_steps: float = 10
    """An insertion is judged as if this many drives and services had built up its spread."""
    tail_weight: float = 2
    """It counts the tightest later stop this many times, for others that are nearly as tight."""
    overrun_spreads: float = 0.2
    """A vehicle is free this much later than reported, on average: a report cannot know how long
    work that is already overdue will still take."""
    between_jobs_share: float = 0.5
    """Of a service's spread, for a vehicle that is reported free now, but may be finishing one."""
    longest_unseen: int = 900
    """Seconds of work in hand that count as a drive. A vehicle that is free later also waits."""


RISK = RiskParameters()

_EXCESS_WITHOUT_SLACK = 0.4  # in standard deviations, as for a normal distribution
_TAIL_WIDTH = 6.4  # so that, with the eighth power, half of all delays count at no slack


def expected_excess(slack: float, spread: float) -> float:
    """How far something runs over a limit, on average, if it is planned to stay `slack` short.

    The tail is heavier than a normal one, as that of delays is, and takes only one division.
    """
    if spread <= 0:
        return max(-slack, 0.0)
    tail = _TAIL_WIDTH * spread / (_TAIL_WIDTH * spread + abs(slack))
    tail *= tail
    tail *= tail
    return max(-slack, 0.0) + _EXCESS_WITHOUT_SLACK * spread * tail * tail


def factors(spread: float, normal: NDArray[np.float64]) -> NDArray[np.float64]:
    """Lognormal factors with a mean of 1 and that spread, from standard normal draws."""
    variance = math.log1p(spread**2)
    return np.exp(math.sqrt(variance) * normal - variance / 2)
