"""Random numbers kept in the search's own state, so that threads and workers cannot interfere."""

from hedgeroute.solver.runtime.compiling import inline
from .layout import Search

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407


@inline
def _bits(search: Search) -> int:
    """The top 31 bits of Knuth's 64-bit linear congruential generator."""
    search.random = search.random * _MULTIPLIER + _INCREMENT
    bits: int = (search.random >> 33) & (2**31 - 1)
    return bits


@inline
def uniform(search: Search) -> float:
    """Strictly between 0 and 1."""
    return (_bits(search) + 0.5) / 2.0**31


@inline
def below(search: Search, bound: int) -> int:
    """A whole number from 0 up to, but not including, `bound`."""
    return (_bits(search) * bound) >> 31
