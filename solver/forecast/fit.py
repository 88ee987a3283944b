"""Summing up past orders as a few sources: regular customers, and districts of occasional ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.forecast.parameters import FITTING
from hedgeroute.solver.travel.places import (
    METRES_PER_DEGREE,
    NO_INDEX,
    Place,
    Places,
    as_place,
    nearest,
)

Rows = NDArray[np.intp]


class Trade(IntEnum):
    """What an order asks of the fleet. Each keeps its own share of a source's calls."""

    PICKUP = 0
    DELIVERY = 1
    SHIPMENT = 2


class Observed(NamedTuple):
    """One past order a line. Times count from its own day's midnight."""

    places: Places
    day: NDArray[np.int64]
    called_at: Floats
    window: Floats  # NaN where it had none
    bulk: Floats  # its load as one number, to sort by
    service: Floats
    trade: NDArray[np.int64]  # a `Trade`
    ready_at: Floats  # NaN where it had none, as is the next
    dropoff_window: Floats

    def pick(self, which: NDArray[Any]) -> "Observed":
        """The orders that an index or a mask selects."""
        return Observed._make(column[which] for column in self)


class Rate(NamedTuple):
    """How many calls a source makes between two times of day."""

    begins: int
    ends: int
    amount: float  # calls a day
    single: bool  # never more than one


class FittedWindow(NamedTuple):
    """Times of day, or seconds from the call."""

    opens: int
    closes: int
    after_call: bool


class Kind(NamedTuple):
    """One kind of order that a source makes."""

    row: int  # the order that stands for this kind
    weight: int
    window: FittedWindow | None
    dropoff_window: FittedWindow | None
    ready_at: int | None  # if its goods came in after its call


@dataclass(frozen=True)
class Fitted:
    """A source: where its calls come from, when, and of which kinds."""

    place: Place
    spread: float
    rates: list[Rate]
    kinds: list[Kind]


def fit_sources(orders: Observed, geographic: bool) -> list[Fitted]:
    """The sources that sum up the orders, in whatever order the rows come."""
    keys = (
        *orders.dropoff_window.T,
        orders.ready_at,
        orders.trade,
        orders.service,
        orders.bulk,
        *orders.window.T,
        *orders.places.T,
        orders.called_at,
    )
    rows = np.lexsort(keys)
    fitter = _Fitter(orders, geographic)
    regulars = _regulars(orders, rows, fitter.days)
    occasional = rows[~np.isin(rows, np.concatenate([rows[:0], *regulars]))]
    districts = _districts(orders.places, occasional, geographic)
    sources = [source for own in regulars for source in fitter.regular(own)]
    return sources + [source for own in districts for source in fitter.district(own)]


def _groups(rows: Rows, labels: NDArray[Any]) -> list[Rows]:
    order = np.argsort(labels, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(rows) else []


def _regulars(orders: Observed, rows: Rows, days: int) -> list[Rows]:
    """Addresses that call on many days. One with no coordinates can join no district."""
    by_place = rows[np.lexsort(orders.places[rows].T)]
    places = orders.places[by_place]
    starts = np.flatnonzero(np.append(True, (places[1:] != places[:-1]).any(axis=1)))
    counts = np.diff(starts, append=len(rows))
    often = max(FITTING.fewest_regular_days, FITTING.regular_share_of_days * days)
    unplaced = ~np.isfinite(places[starts, 0])
    allowed = FITTING.regulars.for_orders(len(rows))
    regulars: list[Rows] = []
    candidates = np.flatnonzero(unplaced | (counts >= often))
    for group in candidates[np.argsort(-counts[candidates], kind="stable")]:
        own = by_place[starts[group] : starts[group] + counts[group]]
        if unplaced[group] or (len(regulars) < allowed and len(set(orders.day[own])) >= often):
            regulars.append(own)
    return regulars


def _metres(places: Places, geographic: bool) -> Floats:
    if not geographic:
        return places[:, :2]
    squeeze: Floats = np.array([np.cos(np.radians(places[0, 1])), 1])
    return places[:, :2] * METRES_PER_DEGREE * squeeze


def _districts(places: Places, rows: Rows, geographic: bool) -> list[Rows]:
    """K-means, started by splitting the widest group again and again."""
    if not len(rows):
        return []
    fewest = min(len(rows) // FITTING.fewest_orders_per_district, FITTING.fewest_districts)
    count = min(max(len(rows) // FITTING.orders_per_district, fewest, 1), FITTING.most_districts)
    groups = [rows[:: len(rows) // FITTING.clustering_sample + 1]]
    sample = groups[0]
    while len(groups) < count:
        spreads = [_metres(places[group], geographic).var(axis=0) * len(group) for group in groups]
        widest = int(np.argmax(np.sum(spreads, axis=1)))
        along = places[groups[widest], int(np.argmax(spreads[widest]))]
        halves = _groups(groups[widest], along > along.mean())
        if len(halves) < 2:
            break
        groups[widest : widest + 1] = halves
    for step in range(FITTING.clustering_rounds):
        centres = np.array([places[group].mean(axis=0) for group in groups])
        members = rows if step == FITTING.clustering_rounds - 1 else sample
        groups = _groups(members, nearest(places[members], centres, geographic))
    return groups


def _edges(called_at: Floats) -> NDArray[np.int64]:
    """Bin b holds the calls after edge b, up to edge b + 1. Bin 0 is the morning's orders."""
    same_day = called_at[called_at >= 0] if called_at.max() >= 0 else called_at
    early, late = np.percentile(same_day, FITTING.day_percentiles, method="nearest")
    morning, last = (
        math.ceil(early / FITTING.bin_step) * FITTING.bin_step,
        math.ceil(called_at.max()),
    )
    bins = FITTING.periods * FITTING.bins_per_period.for_orders(len(called_at))
    width = max(math.ceil((late - morning) / bins / FITTING.bin_step), 1) * FITTING.bin_step
    inner = [morning + step * width for step in range(bins) if morning + step * width < last]
    return np.array([math.ceil(called_at.min()) - 1, *inner, last])


class _Fitter:
    def __init__(self, orders: Observed, geographic: bool) -> None:
        self._orders, self._geographic = orders, geographic
        self.days = len(np.unique(orders.day))
        self._edges = _edges(orders.called_at)
        self._bin = np.searchsorted(self._edges, np.ceil(orders.called_at)) - 1
        self._calls_in_bin = np.bincount(self._bin, minlength=len(self._edges) - 1)
        bins_per_period = math.ceil(max(len(self._edges) - 2, 1) / FITTING.periods)
        self._period_of_bin = -(-np.arange(len(self._edges) - 1) // bins_per_period)

    def regular(self, rows: Rows) -> Iterator[Fitted]:
        orders, rates = self._orders, []
        for own in _groups(rows, self._bin[rows] > 0):
            called = np.ceil(orders.called_at[own])
            single = len(set(orders.day[own])) == len(own)
            rates.append(
                Rate(int(called.min()) - 1, int(called.max()), len(own) / self.days, single)
            )
        kinds = self._kinds(
            rows, FITTING.kinds_per_regular.for_orders(len(rows)), rates[0].begins, rates[-1].ends
        )
        yield Fitted(as_place(orders.places[rows[0]]), 0.0, rates, kinds)

    def district(self, rows: Rows) -> Iterator[Fitted]:
        """A source for each period. Within one, calls follow the whole town's curve."""
        places = self._orders.places[rows]
        x, y = places[:, :2].mean(axis=0).tolist()
        spread = math.sqrt(_metres(places, self._geographic).var(axis=0).mean())
        for own in _groups(rows, self._period_of_bin[self._bin[rows]]):
            period = self._period_of_bin == self._period_of_bin[self._bin[own[0]]]
            bins = np.flatnonzero(period & (self._calls_in_bin > 0))
            amounts = (
                len(own) / self.days * self._calls_in_bin[bins] / self._calls_in_bin[bins].sum()
            )
            rates = [
                Rate(int(self._edges[at]), int(self._edges[at + 1]), float(amount), False)
                for at, amount in zip(bins, amounts, strict=True)
            ]
            count = FITTING.kinds_per_district.for_orders(len(own) if bins[0] else 0)
            kinds = self._kinds(own, count, rates[0].begins, rates[-1].ends)
            yield Fitted(Place(x, y, NO_INDEX), spread, rates, kinds)

    def _kinds(self, rows: Rows, count: int, begins: int, ends: int) -> list[Kind]:
        trades = _groups(rows, self._orders.trade[rows])
        # A shipment's kind stands for a drop-off place too, so even a rare trade gets a few.
        counts = (
            max(round(count * len(own) / len(rows)), min(count, FITTING.fewest_kinds_of_a_trade))
            for own in trades
        )
        return [
            self._kind(row, weight, own, begins, ends)
            for own, slices in zip(trades, counts, strict=True)
            for row, weight in self._representatives(own, slices)
        ]

    def _representatives(self, rows: Rows, count: int) -> Iterator[tuple[int, int]]:
        """Slice the orders by load. Real ones stand for the slices, and keep the total load."""
        orders, owed = self._orders, 0.0
        by_bulk = rows[np.argsort(orders.bulk[rows], kind="stable")]
        for part in reversed(np.array_split(by_bulk, min(count, len(rows)))):
            bulk = orders.bulk[part]
            misses = np.abs(bulk * len(part) - bulk.sum() - owed)
            closest = np.flatnonzero(misses == misses.min())
            row = int(part[closest[len(closest) // 2]])
            owed += bulk.sum() - orders.bulk[row] * len(part)
            yield row, len(part)

    def _kind(self, row: int, weight: int, rows: Rows, begins: int, ends: int) -> Kind:
        orders = self._orders
        window, dropoff_window = (
            self._window(own, row, rows, begins, ends)
            for own in (orders.window, orders.dropoff_window)
        )
        is_later = orders.ready_at[row] > orders.called_at[row]
        return Kind(
            row, weight, window, dropoff_window, round(orders.ready_at[row]) if is_later else None
        )

    def _window(
        self, windows: Floats, row: int, rows: Rows, begins: int, ends: int
    ) -> FittedWindow | None:
        """A closing time that many orders share is one of the clock. Others count from the call."""
        (opens, closes), called = windows[row], self._orders.called_at[row]
        if math.isnan(closes):
            return None
        alike = np.count_nonzero(windows[rows, 1] == closes)
        usual = alike >= max(2, FITTING.usual_closing_share * len(rows))
        if (usual and closes > ends) or closes < called or ends <= self._edges[1]:
            return FittedWindow(
                round(min(begins, opens) if opens <= called else opens), round(closes), False
            )
        return FittedWindow(round(max(opens - called, 0)), round(closes - called), True)
