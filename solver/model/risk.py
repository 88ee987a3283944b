"""How far a day may stray from its plan, and what that is expected to do.

A *spread* is the standard deviation of an arrival, and a *margin* is time that a plan keeps spare.
"""

import math
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.array_types import Floats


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


def factors(spread: float, normal: Floats) -> Floats:
    """Lognormal factors with a mean of 1 and that spread, from standard normal draws."""
    variance = math.log1p(spread**2)
    return np.exp(math.sqrt(variance) * normal - variance / 2)
