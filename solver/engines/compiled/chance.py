"""Random numbers kept in the search's own state, so that threads and workers cannot interfere."""

import numpy as np

from hedgeroute.solver.engines.compiled.arrays import State
from hedgeroute.solver.runtime.compiling import inline

_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_LOW_BITS = np.uint64(33)


@inline
def _bits(state: State) -> int:
    """The top 31 bits of Knuth's 64-bit linear congruential generator."""
    tally = state.tally[0]
    tally.random = tally.random * _MULTIPLIER + _INCREMENT
    return np.int64(tally.random >> _LOW_BITS)  # type: ignore[return-value]


@inline
def uniform(state: State) -> float:
    """Strictly between 0 and 1."""
    return (_bits(state) + 0.5) / 2.0**31


@inline
def below(state: State, bound: int) -> int:
    """A whole number from 0 up to, but not including, `bound`."""
    return (_bits(state) * bound) >> 31
