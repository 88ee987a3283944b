"""Futures drawn from independent sources of calls."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.forecast.calls import Calls
from hedgeroute.solver.travel.places import Places, scatter


class Spans(NamedTuple):
    """One span of one source a line."""

    source: NDArray[np.int64]
    between: NDArray[np.int64]
    amount: NDArray[np.float64]
    single: NDArray[np.bool_]  # the amount is the chance of one call, not a Poisson mean


class Profiles(NamedTuple):
    """One kind of order a line, sorted by source."""

    source: NDArray[np.int64]
    weight: NDArray[np.float64]
    demand: NDArray[np.int64]
    service: NDArray[np.int64]
    window: NDArray[np.int64]
    after_call: NDArray[np.bool_]  # the window counts from the call
    terms: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Sources:
    """Streams of calls, each with its place, its rates and its kinds of order."""

    places: Places
    spread: NDArray[np.float64]
    spans: Spans
    profiles: Profiles
    geographic: bool = False

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average."""
        begins, ends = np.maximum(self.spans.between, now).T
        in_time = np.clip((until - begins) / np.maximum(ends - begins, 1), 0, 1)
        return float((self._amounts_left(now) * in_time).sum())

    def draw(
        self, now: int, futures: int, rng: np.random.Generator
    ) -> tuple[Calls, NDArray[np.int64]]:
        """The calls after `now` of several independent futures, and the future each is in."""
        span, future = self._draw_spans(now, futures, rng)
        source = self.spans.source[span]
        begins, ends = np.maximum(self.spans.between[span, 0], now), self.spans.between[span, 1]
        called_at = ends - ((ends - begins) * rng.random(len(span))).astype(np.int64)
        offsets = rng.normal(size=(len(span), 2)) * self.spread[source, None]
        kind, profiles = self._draw_profiles(source, rng), self.profiles
        calls = Calls(
            places=scatter(self.places[source], offsets, self.geographic),
            called_at=called_at,
            demand=profiles.demand[kind],
            service=profiles.service[kind],
            window=profiles.window[kind] + (profiles.after_call[kind] * called_at)[:, None],
            terms=profiles.terms[kind],
        )
        return calls, future

    def _amounts_left(self, now: int) -> NDArray[np.float64]:
        begins, ends = self.spans.between.T
        left = np.where(now < begins, 1.0, np.maximum(ends - now, 0) / np.maximum(ends - begins, 1))
        amount = self.spans.amount
        no_call_yet = np.maximum(1 - amount * (1 - left), 1e-12)
        return np.where(self.spans.single, amount * left / no_call_yet, amount * left)

    def _draw_spans(
        self, now: int, futures: int, rng: np.random.Generator
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        amounts, single = self._amounts_left(now), self.spans.single
        spans, calls_in = np.arange(len(amounts)), []
        for _ in range(futures):
            counts = np.where(single, rng.random(len(amounts)) < amounts, rng.poisson(amounts))
            calls_in.append(np.repeat(spans, counts))
        return np.concatenate(calls_in), np.repeat(np.arange(futures), [len(c) for c in calls_in])

    def _draw_profiles(
        self, source: NDArray[np.int64], rng: np.random.Generator
    ) -> NDArray[np.int64]:
        owner, weight = self.profiles.source, self.profiles.weight
        # Each source's shares add up to one, so source s owns the stretch from s to s + 1.
        edges = np.cumsum(weight / np.bincount(owner, weight)[owner])
        drawn = np.searchsorted(edges, source + rng.random(len(source)), side="right")
        first, after = np.searchsorted(owner, source), np.searchsorted(owner, source, side="right")
        return np.asarray(np.clip(drawn, first, after - 1), dtype=np.int64)
