"""Vehicles that are faster or slower than the legs say.

`at_speed` is plain Python that Numba can also compile.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hedgeroute.solver.array_types import Integers
from .places import NO_ROAD

_FLOAT_NOISE = 1e-9


def at_speed(seconds: int, speed_factor: float) -> int:
    """What a leg of so many seconds takes a vehicle that is this many times as fast."""
    if speed_factor == 1 or seconds >= NO_ROAD:
        return seconds
    return min(math.ceil(seconds / speed_factor - _FLOAT_NOISE), NO_ROAD)


def legs_at_speeds(seconds: NDArray[np.int32], factors: ArrayLike) -> Integers:
    """The same for arrays, which are broadcast against each other."""
    scaled = np.ceil(np.divide(seconds, factors) - _FLOAT_NOISE)
    return np.where(seconds >= NO_ROAD, NO_ROAD, np.minimum(scaled, NO_ROAD)).astype(np.int64)
