"""Which of a scenario's vehicles, stops and visits to the depot take part in a routing model."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import Instance
from hedgeroute.solver.engines.compiled.locking import under_locks
from hedgeroute.solver.engines.ortools.parameters import MODEL
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario, stops_in
from hedgeroute.solver.scenarios.stops import Kind


class ModelRefused(Exception):
    """The model does not accept the routes or the locks."""


@dataclass(frozen=True, eq=False)
class Participants:
    """A model's nodes are these stops, then the visits to the depot, then starts, then ends."""

    scenario: Scenario
    instance: Instance  # under the locks
    locks: Locks
    fleet: list[int]
    stops: NDArray[np.int64]
    depot_visits: list[NDArray[np.int64]]  # the instance's nodes, for each of the fleet
    horizon: int  # seconds from now

    @classmethod
    def in_routes(
        cls, scenario: Scenario, instance: Instance, locks: Locks, routes: Routes
    ) -> "Participants":
        """Those of the routes, and no others. Stops that could never be served are left out."""
        instance, fleet = (
            under_locks(instance, scenario, locks),
            [v for v, own in enumerate(routes) if own],
        )
        served = np.zeros(scenario.size, dtype=np.bool_)
        served[list(stops_in(routes))] = True
        visits = [routes[vehicle].count(instance.depot) for vehicle in fleet]
        return cls._of(scenario, instance, locks, fleet, served, visits)

    @classmethod
    def in_search(
        cls, scenario: Scenario, instance: Instance, locks: Locks, start: Routes
    ) -> "Participants":
        """All that could be of use. One late vehicle would spoil the model."""
        instance = under_locks(instance, scenario, locks)
        fleet = [v for v, own in enumerate(start) if own or _is_fit(scenario, instance, v)]
        visits = [start[v].count(instance.depot) + MODEL.spare_depot_visits for v in fleet]
        return cls._of(scenario, instance, locks, fleet, np.ones(scenario.size, np.bool_), visits)

    @classmethod
    def _of(
        cls,
        scenario: Scenario,
        instance: Instance,
        locks: Locks,
        fleet: list[int],
        stops: NDArray[np.bool_],
        visits: list[int],
    ) -> "Participants":
        last = max((scenario.vehicles[v].home_by for v in fleet), default=scenario.now)
        last = min(last, scenario.now + MODEL.longest_horizon)
        return cls(
            scenario,
            instance,
            locks,
            fleet,
            _servable(scenario, instance, locks, stops, last),
            [
                _depot_visits(instance, v, count, last)
                for v, count in zip(fleet, visits, strict=True)
            ],
            last - scenario.now,
        )

    @cached_property
    def node_ids(self) -> NDArray[np.int64]:
        """The instance's index of each of the model's nodes."""
        terminals = (self.instance.vehicles[own][self.fleet] for own in ("start", "end"))
        return np.concatenate([self.stops, *self.depot_visits, *terminals])

    @cached_property
    def depots(self) -> list[range]:
        """The model's indices of each vehicle's visits to the depot."""
        ends = len(self.stops) + np.cumsum([len(own) for own in self.depot_visits])
        return [
            range(end - len(own), end)
            for end, own in zip(ends.tolist(), self.depot_visits, strict=True)
        ]

    @cached_property
    def _index_of(self) -> dict[int, int]:
        return {stop: index for index, stop in enumerate(self.stops.tolist())}

    def indices(self, routes: Routes) -> list[list[int]]:
        """The routes of the model's vehicles, in its own indices."""
        depot, index_of, found = self.scenario.depot, self._index_of, []
        try:
            for vehicle, visits in zip(self.fleet, map(iter, self.depots), strict=True):
                route = routes[vehicle] if routes else ()
                found.append([next(visits) if own == depot else index_of[own] for own in route])
        except (KeyError, StopIteration):
            raise ModelRefused from None
        return found

    def routes(self, indices: list[list[int]]) -> Routes:
        """The other way round."""
        routes: list[tuple[int, ...]] = [()] * len(self.scenario.vehicles)
        stops, depot = self.stops.tolist(), self.instance.depot
        for vehicle, own in zip(self.fleet, indices, strict=True):
            routes[vehicle] = tuple(stops[at] if at < len(stops) else depot for at in own)
        return tuple(routes)


def _is_fit(scenario: Scenario, instance: Instance, index: int) -> bool:
    vehicle, free = scenario.vehicles[index], scenario.vehicles[index].available_at
    for pause in vehicle.breaks:
        if free > pause.window[1]:
            return False
        free = max(free, pause.window[0]) + pause.duration
    own, place = instance.vehicles[index], instance.nodes["place"]
    way_home = own["is_out"] * instance.metres[place[own["start"]], place[own["end"]]]
    stranded = own["stranded_cost"] > 0 or way_home > vehicle.metres_left
    return free <= vehicle.home_by and not stranded and bool(instance.allowed[:, index].any())


def _servable(
    scenario: Scenario, instance: Instance, locks: Locks, among: NDArray[np.bool_], last: int
) -> Any:
    """Those of the stops that are wanted, and can be served by the time `last`."""
    nodes, windows = instance.nodes[: scenario.size], instance.windows[: scenario.size]
    wanted = (nodes["priority_weight"] > 0) | (nodes["penalty"] > 0)
    wanted[list(locks.all_stops - {scenario.depot})] = True
    earliest = np.maximum(nodes["opens"], nodes["release"])
    possible = among & (earliest <= np.minimum(nodes["closes"], last))
    possible &= ((windows[:, :, 1] >= earliest[:, None]) & (windows[:, :, 0] <= last)).any(axis=1)
    possible &= (
        (nodes["ready_at"] <= np.minimum(nodes["load_by"], last))
        | (nodes["carrier"] >= 0)
        | (nodes["kind"] != Kind.DELIVERY)
    )
    paired = np.flatnonzero(nodes["partner"] >= 0)
    wanted[paired] |= wanted[nodes["partner"][paired]]
    possible[paired] &= possible[nodes["partner"][paired]]
    return np.flatnonzero(wanted & possible)


def _depot_visits(instance: Instance, vehicle: int, most: int, last: int) -> NDArray[np.int64]:
    if instance.depot < 0:
        return np.zeros(0, dtype=np.int64)
    nodes, own = instance.nodes, instance.vehicles[vehicle]
    visits = own["first_depot"] + np.arange(min(most, own["depot_count"]))
    first = np.maximum(nodes["ready_at"][visits], nodes["release"][visits])
    return np.asarray(visits[first <= np.minimum(nodes["load_by"][visits], last)])
