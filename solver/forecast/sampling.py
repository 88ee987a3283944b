"""Whole futures from all of a request's streams."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .calls import Calls, Stream, Terms

_OVERSAMPLING = 8  # futures drawn for each one kept, since drawing is cheap beside solving
_MOST_FUTURES_DRAWN = 256  # so many cover the range of loads by themselves
_MOST_CALLS_DRAWN = 200_000  # bounds time and memory on a large day


@dataclass(frozen=True, eq=False)
class Forecast:
    """Everything that may still be called in."""

    streams: tuple[Stream, ...]
    terms: tuple[Terms, ...] = (Terms(),)
    has_deliveries: bool = False
    has_shipments: bool = False
    names_depots: bool = False
    highest_value: float = 0.0
    usual_value: float = math.nan  # for the calls that have none of their own
    laid_out: frozenset[int] = frozenset()  # the streams that span days, so that none is today's

    def given(self, now: int, calls_today: int | None) -> "Forecast":
        """The forecast as it looks at `now`. The streams share the calls as they usually do."""
        usual = {
            index: stream.usual_so_far(now)
            for index, stream in enumerate(self.streams)
            if index not in self.laid_out
        }
        total = sum(usual.values())
        pace = calls_today / total if calls_today is not None and total else None
        streams = (
            stream.given(now, pace * usual[index] if pace is not None and index in usual else None)
            for index, stream in enumerate(self.streams)
        )
        return replace(self, streams=tuple(streams))

    def expected(self, now: int) -> float:
        """How many calls are still to come, on average."""
        return sum(stream.expected(now) for stream in self.streams)

    def sample(self, now: int, count: int, rng: np.random.Generator) -> list[Calls]:
        """`count` futures in random order, each sorted by call time.

        They are stratified by total load, which decides how many vehicles a day needs: several
        times as many are drawn, and one is kept from each slice of their ranking.
        """
        affordable = int(_MOST_CALLS_DRAWN / (count * (self.expected(now) + 1)))
        stride = max(min(affordable, _MOST_FUTURES_DRAWN // count, _OVERSAMPLING), 1)
        drawn = (stream.draw(now, count * stride, rng) for stream in self.streams)
        parts, owners = zip(*drawn, strict=True)
        calls, future = Calls.join(parts), np.concatenate(owners)
        calls = calls._replace(value=np.where(np.isnan(calls.value), self.usual_value, calls.value))
        demand = (calls.demand + calls.goods.delivery).astype(np.float64)
        bulk = (demand / np.maximum(demand.sum(axis=0), 1)).sum(axis=1) + 1e-12
        ranking = np.argsort(np.bincount(future, bulk, minlength=count * stride), kind="stable")
        one_of_each = np.arange(count) * stride + rng.integers(stride, size=count)
        kept = rng.permutation(ranking[one_of_each])
        order = np.lexsort((calls.called_at, future))
        edges = np.searchsorted(future[order], np.arange(count * stride + 1))
        return [calls.pick(order[edges[one] : edges[one + 1]]) for one in kept]
