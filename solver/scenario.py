"""What an engine is given and gives back: one future as a static routing problem."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.model import Vehicle
from hedgeroute.solver.travel import Places, Slowdown, Travel

Routes = tuple[tuple[int, ...], ...]  # for each vehicle, the indices of its stops in order


class Stops(NamedTuple):
    """One stop a line: the known customers, then waypoints, then sampled customers."""

    places: Places
    demand: NDArray[np.int64]
    service: NDArray[np.int64]
    windows: NDArray[np.int64]  # stop, window, end; the last window repeats as padding
    release: NDArray[np.int64]  # no vehicle sets off for the stop before this
    worth: NDArray[np.int64]  # what leaving it out adds to the shortfall; 0 unless known
    allowed: NDArray[np.bool_]  # stop, vehicle

    def followed_by(self, others: Stops) -> Stops:
        """The others have one window each."""
        padded = np.repeat(others.windows[:, :1], self.windows.shape[1], axis=1)
        pairs = zip(self, others._replace(windows=padded), strict=True)
        return Stops._make(np.concatenate(pair) for pair in pairs)


@dataclass(frozen=True, eq=False)
class Scenario:
    now: int
    boundary: int
    vehicles: tuple[Vehicle, ...]
    twins: tuple[int, ...]  # for each vehicle, the first that is interchangeable with it
    travel: Travel
    slowdown: Slowdown
    stops: Stops
    known: int
    waypoints: int = 0  # places to wait at; a route holds one only where it is locked
    penalty: int = 0  # metres charged for leaving out a sampled customer

    @property
    def size(self) -> int:
        return len(self.stops.service)

    @property
    def first_sampled(self) -> int:
        return self.known + self.waypoints

    def with_sampled(self, sampled: Stops) -> Scenario:
        return replace(self, stops=self.stops.followed_by(sampled))

    def skeleton(self, routes: Routes) -> Routes:
        """The routes with their known customers only."""
        known = self.known
        return tuple(tuple(stop for stop in route if stop < known) for route in routes)

    def aligned(self, routes: Routes, target: Routes) -> Routes:
        """Swap whole routes between twins, so that as many stops as possible match `target`."""
        wanted_by = {stop: vehicle for vehicle, stops in enumerate(target) for stop in stops}
        overlaps = Counter(
            (holder, wanted_by[stop])
            for holder, route in enumerate(routes)
            for stop in route
            if stop in wanted_by and self.twins[wanted_by[stop]] == self.twins[holder]
        )
        if all(holder == vehicle for holder, vehicle in overlaps):
            return routes
        source: dict[int, int] = {}
        unplaced = dict.fromkeys(range(len(routes)))
        for (holder, vehicle), _ in overlaps.most_common():
            if holder in unplaced and vehicle not in source:
                source[vehicle] = holder
                del unplaced[holder]
        for vehicle, twin in enumerate(self.twins):
            if vehicle not in source:
                source[vehicle] = next(spare for spare in unplaced if self.twins[spare] == twin)
                del unplaced[source[vehicle]]
        return tuple(routes[source[vehicle]] for vehicle in range(len(routes)))


@dataclass(frozen=True)
class Locks:
    """The constraints that tie a scenario to this interval's decision."""

    first: Routes = ()  # first-visit: each vehicle starts with these, setting off in this interval
    forced: frozenset[int] = frozenset()  # forced-visit: some vehicle sets off in this interval
    closed: bool = False  # nobody sets off for any other stop before the boundary

    def of(self, vehicle: int) -> tuple[int, ...]:
        return self.first[vehicle] if self.first else ()

    @property
    def stops(self) -> frozenset[int]:
        return self.forced.union(*self.first)


NO_LOCKS = Locks()


@dataclass(frozen=True)
class Solution:
    routes: Routes
    shortfall: int  # the worth of the known customers left out
    cost: int  # metres, fixed costs and penalties for sampled customers left out
    due: tuple[int, ...]  # how many stops of each route it sets off for in this interval

    @property
    def value(self) -> tuple[int, int]:
        return self.shortfall, self.cost

    @property
    def this_interval(self) -> Routes:
        return tuple(route[:due] for route, due in zip(self.routes, self.due, strict=True))


@dataclass(frozen=True)
class Job:
    """One search of one scenario. The same job always gives the same solution."""

    iterations: int
    seed: int = 0
    start: Routes = ()  # a hint, which need not be legal or complete
    locks: Locks = NO_LOCKS
    heat: float = 1.0  # the first temperature, in average legs
    focus: tuple[int, ...] = ()  # search only around these stops
