"""One future as a static routing problem."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.model.cost import SearchUnit
from hedgeroute.solver.model.problem import Vehicle
from hedgeroute.solver.model.risk import Uncertainty
from hedgeroute.solver.travel import Places, Slowdown, Travel

Routes = tuple[tuple[int, ...], ...]  # for each vehicle, the indices of its stops in order


def stops_in(routes: Routes) -> set[int]:
    """The stops of all the routes together."""
    return {stop for route in routes for stop in route}


class Stops(NamedTuple):
    """One stop a line: the known customers, then waypoints, then sampled customers."""

    places: Places
    demand: NDArray[np.int64]
    service: NDArray[np.int64]
    windows: NDArray[np.int64]  # stop, window, end; the last window repeats as padding
    release: NDArray[np.int64]  # no vehicle sets off for the stop before this
    priority_weight: NDArray[np.int64]  # what leaving it out counts against a plan; 0 unless known
    allowed: NDArray[np.bool_]  # stop, vehicle
    max_late: NDArray[np.int64]
    late_rate: NDArray[np.float64]  # in search units a second
    wait_rate: NDArray[np.float64]

    def followed_by(self, others: Stops) -> Stops:
        """These stops and then the others, which have one window each."""
        padded = np.repeat(others.windows[:, :1], self.windows.shape[1], axis=1)
        pairs = zip(self, others._replace(windows=padded), strict=True)
        return Stops._make(np.concatenate(pair) for pair in pairs)


@dataclass(frozen=True, eq=False)
class Scenario:
    """The fleet, the known customers and the calls of one sampled future, if any."""

    now: int
    boundary: int
    vehicles: tuple[Vehicle, ...]
    vehicle_class: tuple[int, ...]  # for each vehicle, the first one interchangeable with it
    ready_spreads: tuple[float, ...]  # how uncertain each vehicle's `available_at` is
    travel: Travel
    slowdown: Slowdown
    uncertainty: Uncertainty
    unit: SearchUnit
    priced_times: bool
    stops: Stops
    known_count: int
    waypoint_count: int = 0  # places to wait at; a route holds one only where it is locked
    penalty: int = 0  # search units charged for leaving out a sampled customer

    @property
    def size(self) -> int:
        """The number of stops."""
        return len(self.stops.service)

    @property
    def first_sampled(self) -> int:
        """The index of the first sampled stop."""
        return self.known_count + self.waypoint_count

    def with_sampled(self, sampled: Stops) -> Scenario:
        """This scenario with a future's calls added."""
        return replace(self, stops=self.stops.followed_by(sampled))

    def known_only(self, routes: Routes) -> Routes:
        """The routes with their known customers only."""
        known_count = self.known_count
        return tuple(tuple(stop for stop in route if stop < known_count) for route in routes)

    def representatives(self, locked_stops: Routes) -> list[int]:
        """For each vehicle, the one that stands for it. Within a class, unlocked ones are alike."""
        first_unlocked: dict[int, int] = {}
        return [
            vehicle if stops else first_unlocked.setdefault(self.vehicle_class[vehicle], vehicle)
            for vehicle, stops in enumerate(locked_stops)
        ]

    def holders(self, routes: Routes, swapped: Routes) -> list[int]:
        """For routes swapped within vehicle classes, the vehicle that had each before."""
        had: dict[tuple[int, tuple[int, ...]], list[int]] = {}
        for vehicle in reversed(range(len(routes))):
            had.setdefault((self.vehicle_class[vehicle], routes[vehicle]), []).append(vehicle)
        return [had[own].pop() for own in zip(self.vehicle_class, swapped, strict=True)]

    def aligned(self, routes: Routes, target: Routes) -> Routes:
        """Swap whole routes within each vehicle class, so that most stops match `target`."""
        wanted_by = {stop: vehicle for vehicle, stops in enumerate(target) for stop in stops}
        overlaps = Counter(
            (holder, wanted_by[stop])
            for holder, route in enumerate(routes)
            for stop in route
            if stop in wanted_by
            and self.vehicle_class[wanted_by[stop]] == self.vehicle_class[holder]
        )
        if all(holder == vehicle for holder, vehicle in overlaps):
            return routes
        source: dict[int, int] = {}
        unplaced = dict.fromkeys(range(len(routes)))
        for (holder, vehicle), _ in overlaps.most_common():
            if holder in unplaced and vehicle not in source:
                source[vehicle] = holder
                del unplaced[holder]
        for vehicle, kind in enumerate(self.vehicle_class):
            if vehicle not in source:
                source[vehicle] = next(
                    spare for spare in unplaced if self.vehicle_class[spare] == kind
                )
                del unplaced[source[vehicle]]
        return tuple(routes[source[vehicle]] for vehicle in range(len(routes)))
