"""Rush hours. Speed drops while a span lasts, so leaving later never arrives earlier.

These functions are plain Python that Numba can also compile.
"""

import math
from collections.abc import Sequence

Slowdown = tuple[tuple[float, float, float], ...]  # (from, until, factor), sorted and disjoint

_FLOAT_NOISE = 1e-7


def arrival(spans: Sequence[Sequence[float]], depart: int, free_flow: int) -> int:
    """When a drive that sets off at `depart` ends."""
    elapsed, left = 0.0, float(free_flow)
    for index in range(len(spans)):
        span = spans[index]
        begins, ends = max(span[0] - depart, elapsed), span[1] - depart
        if begins >= elapsed + left:
            break
        if ends > begins:
            left -= begins - elapsed
            covered = min(left, (ends - begins) / span[2])
            elapsed, left = begins + covered * span[2], left - covered
    return depart + math.ceil(elapsed + left - _FLOAT_NOISE)


def latest_departure(spans: Sequence[Sequence[float]], arrive: int, free_flow: int) -> int:
    """The last moment to set off and still be there at `arrive`."""
    elapsed, left = 0.0, float(free_flow)
    for index in range(len(spans) - 1, -1, -1):
        span = spans[index]
        begins, ends = max(arrive - span[1], elapsed), arrive - span[0]
        if begins >= elapsed + left:
            break
        if ends > begins:
            left -= begins - elapsed
            covered = min(left, (ends - begins) / span[2])
            elapsed, left = begins + covered * span[2], left - covered
    # A smaller allowance than in `arrival`, so that the two never disagree on what is in time.
    return arrive - math.ceil(elapsed + left - _FLOAT_NOISE / 1000)


def covered(spans: Sequence[Sequence[float]], depart: int, until: int) -> int:
    """The whole free-flowing seconds of a drive that lie between those times."""
    lost = 0.0
    for index in range(len(spans)):
        span = spans[index]
        lost += max(min(span[1], until) - max(span[0], depart), 0.0) * (1 - 1 / span[2])
    return until - depart - math.ceil(lost - _FLOAT_NOISE)
