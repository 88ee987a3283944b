"""Summing up past orders as a few sources: regular customers, and districts of occasional ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Floats, Integers
from hedgeroute.solver.travel.places import (
    METRES_PER_DEGREE,
    Place,
    Places,
    as_place,
    distinct,
    nearest,
)

Rows = NDArray[np.intp]


class _Detail(NamedTuple):
    """A count that grows by one for so many orders, within bounds."""

    orders_each: int
    fewest: int
    most: int
    extra: int = 0

    def for_orders(self, order_count: int) -> int:
        return min(max(self.extra + order_count // self.orders_each, self.fewest), self.most)


# The counts keep a fitted forecast under a tenth of its history's size.
_REGULARS = _Detail(110, 8, 400)  # even a small carrier's steady customers keep their places
_REGULAR_SHARE_OF_DAYS = 0.3  # an address that calls so often is worth planning for by itself
_FEWEST_REGULAR_DAYS = 3  # in a short history, one or two calls reach that share by chance
_DISTRICTS = _Detail(240, 3, 80)  # even a short history shows roughly where the calls come from
_FEWEST_ORDERS_PER_DISTRICT = 10  # fewer give no centre and spread worth keeping
_CLUSTERING_SAMPLE = 20_000  # orders that place the centres; more would only take longer
_CLUSTERING_ROUNDS = 12  # k-means starts from good splits, so few are needed
_PERIODS = 3  # parts of the day, since orders called in different ones have different windows
_BINS_PER_PERIOD = _Detail(900, 1, 4)  # a rate needs hundreds of calls to be more than noise
_BIN_STEP = 900  # bins begin and end on quarters of an hour, which people can read
_DAY_PERCENTILES = (2, 99.5)  # the day's ends, so that a stray call does not stretch the bins
_KINDS_PER_REGULAR = _Detail(100, 2, 6, extra=2)  # one address's orders are much alike
_KINDS_PER_DISTRICT = _Detail(9, 2, 8)  # in a period; the morning's, seldom sampled, get fewest
_FEWEST_KINDS_OF_A_SHARE = 2  # even a rare trade's, as a kind stands for a drop-off place too
_USUAL_CLOSING_SHARE = 0.1  # a closing time that so many orders have is one on the clock


class Trade(IntEnum):
    """What an order asks of the fleet. Each keeps its share of a source's calls."""

    PICKUP = 0
    DELIVERY = 1
    SHIPMENT = 2


class Observed(NamedTuple):
    """One past order a line. Times count from its own day's midnight."""

    places: Places
    day: Integers
    called_at: Floats
    window: Floats  # NaN where it had none
    bulk: Floats  # its load as one number, to sort by
    setup: Floats
    service: Floats
    trade: Integers  # a `Trade`
    depot: Integers  # a number for each, which keeps its share of the calls too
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
    goods = (*orders.dropoff_window.T, orders.ready_at, orders.depot, orders.trade)
    terms = (orders.setup, orders.service, orders.bulk, *orders.window.T)
    rows = np.lexsort((*goods, *terms, *orders.places.T, orders.called_at))
    fitter = _Fitter(orders, geographic)
    regulars = _regulars(orders, rows, fitter.days)
    occasional = rows[~np.isin(rows, np.concatenate([rows[:0], *regulars]))]
    districts = _districts(orders.places, occasional, geographic)
    sources = [fitter.regular(address) for address in regulars]
    return sources + [source for district in districts for source in fitter.district(district)]


def _groups(rows: Rows, labels: NDArray[Any]) -> list[Rows]:
    order = np.argsort(labels, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(rows) else []


def _regulars(orders: Observed, rows: Rows, days: int) -> list[Rows]:
    """Addresses that call on many days. One with no coordinates can join no district."""
    _, address = distinct(orders.places[rows, ::-1])
    often = max(_FEWEST_REGULAR_DAYS, _REGULAR_SHARE_OF_DAYS * days)
    is_candidate = (np.bincount(address)[address] >= often) | np.isinf(orders.places[rows, 0])
    allowed, regulars = _REGULARS.for_orders(len(rows)), list[Rows]()
    for calls in sorted(_groups(rows[is_candidate], address[is_candidate]), key=len, reverse=True):
        is_regular = len(regulars) < allowed and len(set(orders.day[calls])) >= often
        if is_regular or math.isinf(orders.places[calls[0], 0]):
            regulars.append(calls)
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
    count = min(_DISTRICTS.for_orders(len(rows)), len(rows) // _FEWEST_ORDERS_PER_DISTRICT)
    sample = rows[:: len(rows) // _CLUSTERING_SAMPLE + 1]
    groups = [sample]
    while len(groups) < count:
        spreads = [_metres(places[group], geographic).var(axis=0) * len(group) for group in groups]
        widest = int(np.argmax(np.sum(spreads, axis=1)))
        along = places[groups[widest], int(np.argmax(spreads[widest]))]
        halves = _groups(groups[widest], along > along.mean())
        if len(halves) < 2:
            break
        groups[widest : widest + 1] = halves
    for step in range(_CLUSTERING_ROUNDS):
        centres = np.array([places[group].mean(axis=0) for group in groups])
        members = rows if step == _CLUSTERING_ROUNDS - 1 else sample
        groups = _groups(members, nearest(places[members], centres, geographic))
    return groups


def _edges(called_at: Floats) -> Integers:
    """Bin b holds the calls after edge b, up to edge b + 1. Bin 0 is the morning's orders."""
    same_day = called_at[called_at >= 0] if called_at.max() >= 0 else called_at
    early, late = np.percentile(same_day, _DAY_PERCENTILES, method="nearest")
    morning, last = math.ceil(early / _BIN_STEP) * _BIN_STEP, math.ceil(called_at.max())
    bins = _PERIODS * _BINS_PER_PERIOD.for_orders(len(called_at))
    width = max(math.ceil((late - morning) / bins / _BIN_STEP), 1) * _BIN_STEP
    inner = [morning + step * width for step in range(bins) if morning + step * width < last]
    return np.array([math.ceil(called_at.min()) - 1, *inner, last])


class _Fitter:
    def __init__(self, orders: Observed, geographic: bool) -> None:
        self._orders, self._geographic = orders, geographic
        self.days = len(np.unique(orders.day))
        self._edges = _edges(orders.called_at)
        self._bin = np.searchsorted(self._edges, np.ceil(orders.called_at)) - 1
        self._calls_in_bin = np.bincount(self._bin, minlength=len(self._edges) - 1)
        bins_per_period = math.ceil(max(len(self._edges) - 2, 1) / _PERIODS)
        self._period_of_bin = -(-np.arange(len(self._edges) - 1) // bins_per_period)

    def regular(self, rows: Rows) -> Fitted:
        orders, rates = self._orders, []
        for part in _groups(rows, self._bin[rows] > 0):
            called = np.ceil(orders.called_at[part]).astype(int).tolist()
            single = len(set(orders.day[part])) == len(part)
            rates.append(Rate(min(called) - 1, max(called), len(part) / self.days, single))
        kinds = self._kinds(rows, _KINDS_PER_REGULAR.for_orders(len(rows)), rates)
        return Fitted(as_place(orders.places[rows[0]]), 0.0, rates, list(kinds))

    def district(self, rows: Rows) -> Iterator[Fitted]:
        """A source for each period. Within one, calls follow the whole town's curve."""
        places = self._orders.places[rows]
        x, y = places[:, :2].mean(axis=0).tolist()
        spread = math.sqrt(_metres(places, self._geographic).var(axis=0).mean())
        for part in _groups(rows, self._period_of_bin[self._bin[rows]]):
            period = self._period_of_bin == self._period_of_bin[self._bin[part[0]]]
            bins = np.flatnonzero(period & (self._calls_in_bin > 0))
            calls = self._calls_in_bin[bins]
            amounts = len(part) / self.days * calls / calls.sum()
            rates = [
                Rate(int(self._edges[at]), int(self._edges[at + 1]), float(amount), False)
                for at, amount in zip(bins, amounts, strict=True)
            ]
            count = _KINDS_PER_DISTRICT.for_orders(len(part) if bins[0] else 0)
            yield Fitted(Place(x, y), spread, rates, list(self._kinds(part, count, rates)))

    def _kinds(self, rows: Rows, count: int, rates: list[Rate]) -> Iterator[Kind]:
        """The orders of each trade and depot have kinds to themselves, and so keep their share."""
        orders = self._orders
        for share in _groups(rows, orders.depot[rows] * len(Trade) + orders.trade[rows]):
            slices = max(round(count * len(share) / len(rows)), _FEWEST_KINDS_OF_A_SHARE)
            for row, weight in self._representatives(share, slices):
                window = self._window(orders.window, row, share, rates)
                dropoff_window = self._window(orders.dropoff_window, row, share, rates)
                is_later = orders.ready_at[row] > orders.called_at[row]
                ready_at = round(orders.ready_at[row]) if is_later else None
                yield Kind(row, weight, window, dropoff_window, ready_at)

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

    def _window(
        self, windows: Floats, row: int, rows: Rows, rates: list[Rate]
    ) -> FittedWindow | None:
        """A closing time that many orders share is one of the clock. Others count from the call."""
        (opens, closes), called = windows[row], self._orders.called_at[row]
        if math.isnan(closes):
            return None
        begins, ends = rates[0].begins, rates[-1].ends
        alike = np.count_nonzero(windows[rows, 1] == closes)
        usual = alike >= max(2, _USUAL_CLOSING_SHARE * len(rows))
        if (usual and closes > ends) or closes < called or ends <= self._edges[1]:
            opens = min(begins, opens) if opens <= called else opens
            return FittedWindow(round(opens), round(closes), False)
        return FittedWindow(round(max(opens - called, 0)), round(closes - called), True)
