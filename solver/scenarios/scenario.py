"""One future as a static routing problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.model import Site, Vehicle
from hedgeroute.solver.model.cost import SearchUnit
from hedgeroute.solver.model.risk import Uncertainty
from hedgeroute.solver.travel import Profile
from .relations import Relations
from .stops import Kind, Stops

Routes = tuple[tuple[int, ...], ...]  # for each vehicle, the indices of its stops in order


def stops_in(routes: Routes) -> set[int]:
    """The stops of all the routes together."""
    return {stop for route in routes for stop in route}


def without_stops(routes: Routes, gone: Container[int]) -> Routes:
    """The routes with their other stops."""
    return tuple(tuple(stop for stop in route if stop not in gone) for route in routes)


class Steering(NamedTuple):
    """Prices that steer a search and are no part of a plan's cost, in search units."""

    per_change: float = 0.0
    stops_squared: float = 0.0  # on each vehicle's stops in the whole day
    seconds_squared: float = 0.0


@dataclass(frozen=True, eq=False)
class Scenario:
    """The fleet, the known customers and the calls of one sampled future, if any."""

    now: int
    boundary: int
    vehicles: tuple[Vehicle, ...]
    vehicle_class: tuple[int, ...]  # for each vehicle, the first one interchangeable with it
    ready_spreads: tuple[float, ...]  # how uncertain each vehicle's `available_at` is
    profiles: tuple[Profile, ...]
    uncertainty: Uncertainty
    unit: SearchUnit
    steering: Steering
    priced_times: bool
    uses_depots: bool  # these two as in `Problem`
    pickups_only: bool
    stops: Stops
    known_count: int  # so many stops come first, and are the same in all of a call's scenarios
    depots: range  # the indices of those stops
    unloads_at_home: tuple[set[int | None], ...]  # for each vehicle, as in `Problem`
    relations: Relations
    typed_sites: Mapping[int, Site]  # the stops whose stay depends on the vehicle's type
    pins: Routes  # each vehicle's route begins with these
    penalty: int = 0  # search units charged for leaving out a sampled customer without a value

    @property
    def size(self) -> int:
        """The number of stops."""
        return len(self.stops.service)

    @property
    def geographic(self) -> bool:
        """Coordinates are degrees."""
        return self.profiles[0].travel.geographic

    @property
    def metric(self) -> bool:
        """Every profile's travel is."""
        return all(profile.travel.metric for profile in self.profiles)

    @cached_property
    def at_depot(self) -> frozenset[int]:
        """The stops whose goods have yet to be loaded."""
        return frozenset(np.flatnonzero(self.stops.at_depot).tolist())

    @cached_property
    def waypoints(self) -> tuple[int, ...]:
        """The stops of that kind: one for each vehicle, or none."""
        return tuple(np.flatnonzero(self.stops.kind == Kind.WAYPOINT).tolist())

    def partner_of(self, stop: int) -> int:
        """A shipment's other stop, or else the stop itself."""
        return stop + int(self.stops.partner[stop])

    def is_collect(self, stop: int) -> bool:
        """It begins a shipment."""
        return bool(self.stops.kind[stop] == Kind.COLLECT)

    def orders_in(self, routes: Routes) -> set[int]:
        """The routes' stops that finish an order."""
        return stops_in(routes).intersection(np.flatnonzero(self.stops.is_order).tolist())

    def without_unloading(self, route: tuple[int, ...]) -> tuple[int, ...]:
        """The route up to its last stop that is not at a depot."""
        while route and route[-1] in self.depots:
            route = route[:-1]
        return route

    def with_sampled(self, sampled: Stops) -> Scenario:
        """This scenario with a future's calls added."""
        return replace(self, stops=self.stops.followed_by(sampled))

    def with_optional(self, orders: Sequence[int]) -> Scenario:
        """This scenario in which those known orders, too, are served only if they pay."""
        weights = self.stops.priority_weight.copy()
        weights[list(orders)] = 0
        return replace(self, stops=self.stops._replace(priority_weight=weights))

    def known_only(self, routes: Routes) -> Routes:
        """The routes without their sampled stops and waypoints."""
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
        return [had[pair].pop() for pair in zip(self.vehicle_class, swapped, strict=True)]

    def aligned(self, routes: Routes, target: Routes) -> Routes:
        """Swap whole routes within each vehicle class, so that most stops match `target`."""
        wanted_by = {stop: vehicle for vehicle, stops in enumerate(target) for stop in stops}
        for depot in self.depots:
            wanted_by.pop(depot, None)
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
                source[vehicle] = next(v for v in unplaced if self.vehicle_class[v] == kind)
                del unplaced[source[vehicle]]
        return tuple(routes[source[vehicle]] for vehicle in range(len(routes)))
