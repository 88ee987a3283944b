"""Futures drawn from independent sources of calls."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.array_types import Flags, Floats, Integers
from hedgeroute.solver.travel.places import Places, scatter
from .busyness import Busyness, Variation
from .calls import Calls, Drawn


class Spans(NamedTuple):
    """One span of one source a line."""

    source: Integers
    between: Integers
    amount: Floats
    single: Flags  # the amount is the chance of one call, not a Poisson mean


class Profiles(NamedTuple):
    """One kind of order a line, sorted by source."""

    source: Integers
    weight: Floats
    orders: Calls  # each as if called at time 0, with no place yet
    after_call: Flags  # the window counts from the call
    dropoff_after_call: Flags


@dataclass(frozen=True, eq=False)
class Sources:
    """Streams of calls, each with its place, its rates and its kinds of order."""

    places: Places
    spread: Floats
    spans: Spans
    profiles: Profiles
    geographic: bool = False
    day_spread: float = 0.0
    busyness: Busyness = Busyness()

    def usual_so_far(self, now: int) -> float:
        """How many calls such a day has had by `now`, on average."""
        return float(self.spans.amount @ (1 - self._shares_left(now)))

    def given(self, now: int, calls_today: float | None) -> "Sources":
        """One factor holds for the whole day."""
        varies = Variation(*[self.day_spread**2] * 3)
        return replace(self, busyness=varies.given(calls_today, self.usual_so_far(now)))

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average."""
        begins, ends = np.maximum(self.spans.between, now).T
        in_time = np.clip((until - begins) / np.maximum(ends - begins, 1), 0, 1)
        return float((self._scaled(self._amounts_left(now), self.busyness.mean) * in_time).sum())

    def draw(self, now: int, futures: int, rng: np.random.Generator) -> Drawn:
        """The calls after `now` of several independent futures."""
        span, future = self._draw_spans(now, futures, rng)
        source = self.spans.source[span]
        begins, ends = np.maximum(self.spans.between[span, 0], now), self.spans.between[span, 1]
        called_at = ends - ((ends - begins) * rng.random(len(span))).astype(np.int64)
        offsets = rng.normal(size=(len(span), 2)) * self.spread[source, None]
        kind, profiles = self._draw_profiles(source, rng), self.profiles
        places = scatter(self.places[source], offsets, self.geographic)
        calls = profiles.orders.pick(kind)._replace(places=places)
        follow_call = profiles.after_call[kind], profiles.dropoff_after_call[kind]
        return calls.moved(called_at, *follow_call), future

    def _shares_left(self, now: int) -> Floats:
        begins, ends = self.spans.between.T
        return np.where(now < begins, 1.0, np.maximum(ends - now, 0) / np.maximum(ends - begins, 1))

    def _scaled(self, amounts: Floats, factor: float) -> Floats:
        """The factor is on the rate behind a chance, so a chance stays below one."""
        if factor == 1:
            return amounts
        no_call = np.maximum(1 - amounts, 0) ** factor
        return np.where(self.spans.single, 1 - no_call, amounts * factor)

    def _amounts_left(self, now: int) -> Floats:
        amount, left = self.spans.amount, self._shares_left(now)
        no_call_yet = np.maximum(1 - amount * (1 - left), 1e-12)
        return np.where(self.spans.single, amount * left / no_call_yet, amount * left)

    def _draw_spans(
        self, now: int, futures: int, rng: np.random.Generator
    ) -> tuple[Integers, Integers]:
        usual, single = self._amounts_left(now), self.spans.single
        spans, calls_in = np.arange(len(usual)), []
        for factor in self.busyness.draw(futures, usual.sum(), rng).tolist():
            amounts = self._scaled(usual, factor)
            counts = np.where(single, rng.random(len(amounts)) < amounts, rng.poisson(amounts))
            calls_in.append(np.repeat(spans, counts))
        return np.concatenate(calls_in), np.repeat(np.arange(futures), [len(c) for c in calls_in])

    def _draw_profiles(self, source: Integers, rng: np.random.Generator) -> Integers:
        owner, weight = self.profiles.source, self.profiles.weight
        # Each source's shares add up to one, so source s owns the stretch from s to s + 1.
        edges = np.cumsum(weight / np.bincount(owner, weight)[owner])
        drawn = np.searchsorted(edges, source + rng.random(len(source)), side="right")
        first, after = np.searchsorted(owner, source), np.searchsorted(owner, source, side="right")
        return np.asarray(np.clip(drawn, first, after - 1), dtype=np.int64)
