"""Which of a scenario's vehicles, stops and visits to depots take part in a routing model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hedgeroute.solver.array_types import Flags, Integers
from hedgeroute.solver.engines.compiled.instance import Instance, Records
from hedgeroute.solver.model.vehicles import UNLIMITED
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.obligations import first_errands
from hedgeroute.solver.scenarios.scenario import Routes, Scenario, stops_in
from hedgeroute.solver.scenarios.stops import Kind
from hedgeroute.solver.scenarios.timetable import Errand

LONGEST_HORIZON = 2**21  # seconds, or 24 days: OR-Tools may keep a bit for each, and aborts on more
_SPARE_VISITS = 3  # to depots, for each vehicle in a search, beyond those that its start has


class ModelRefused(Exception):
    """The model does not accept the routes or the locks."""


@dataclass(frozen=True, eq=False)
class Participants:
    """A model's nodes are the stops, then the visits to depots, then the starts, then the ends."""

    scenario: Scenario
    instance: Instance  # under the locks
    locks: Locks
    fleet: list[int]
    candidates: Flags  # for each stop of the scenario
    visits: list[list[int]]  # the depots' stops, for each of the fleet

    @classmethod
    def in_routes(
        cls, scenario: Scenario, instance: Instance, locks: Locks, routes: Routes
    ) -> "Participants":
        """Those of the routes, and no others."""
        fleet, served = (
            [v for v, route in enumerate(routes) if route],
            np.zeros(scenario.size, np.bool_),
        )
        served[list(stops_in(routes))] = True
        visits = [[stop for stop in routes[v] if stop in scenario.depots] for v in fleet]
        return cls(scenario, instance, locks, fleet, served, visits)

    @classmethod
    def in_search(
        cls, scenario: Scenario, instance: Instance, locks: Locks, start: Routes
    ) -> "Participants":
        """All that could be of use. One late vehicle would spoil the model."""
        fleet = [v for v, route in enumerate(start) if route or _is_fit(scenario, instance, v)]
        nodes, visits = instance.nodes[: scenario.size], []
        last = min(
            max((scenario.vehicles[v].home_by for v in fleet), default=0),
            scenario.now + LONGEST_HORIZON,
        )
        is_open = np.maximum(nodes["opens"], nodes["release"]) <= np.minimum(nodes["closes"], last)
        for index in fleet:
            vehicle = scenario.vehicles[index]
            usable = [
                scenario.depots[at] for at in vehicle.spec.depots if is_open[scenario.depots[at]]
            ]
            each = min(vehicle.reloads_left + 2, max(_SPARE_VISITS // max(len(usable), 1), 1))
            visits.append([stop for stop in start[index] if stop in scenario.depots])
            visits[-1] += usable * each * scenario.uses_depots
        wanted = (nodes["priority_weight"] > 0) | (nodes["penalty"] > 0)
        wanted[list(stops_in(start))] = True
        return cls(scenario, instance, locks, fleet, wanted, visits)

    @cached_property
    def horizon(self) -> int:
        """Seconds from now."""
        last = max(
            (self.scenario.vehicles[v].home_by for v in self.fleet), default=self.scenario.now
        )
        return min(max(last - self.scenario.now, 0), LONGEST_HORIZON)

    @cached_property
    def stops(self) -> Integers:
        """The candidates that are at no depot, and can be served within the horizon."""
        nodes, windows = self.instance.nodes[: self.scenario.size], self.instance["windows"]
        last, earliest = (
            self.scenario.now + self.horizon,
            np.maximum(nodes["opens"], nodes["release"]),
        )
        possible = (nodes["kind"] != Kind.DEPOT) & (earliest <= np.minimum(nodes["closes"], last))
        possible &= ((windows["closes"] >= earliest[:, None]) & (windows["opens"] <= last)).any(
            axis=1
        )
        is_waiting = (nodes["kind"] == Kind.DELIVERY) & (nodes["carrier"] < 0)
        possible &= ~is_waiting | (nodes["ready_at"] <= np.minimum(nodes["load_by"], last))
        paired, wanted = np.flatnonzero(nodes["partner"] >= 0), self.candidates.copy()
        wanted[paired] |= wanted[nodes["partner"][paired]]
        possible[paired] &= possible[nodes["partner"][paired]]
        return np.flatnonzero(wanted & possible)

    @cached_property
    def depots(self) -> list[range]:
        """The model's indices of each vehicle's visits."""
        ends = (len(self.stops) + np.cumsum([*map(len, self.visits)], dtype=np.int64)).tolist()
        return [
            range(end - len(visits), end) for end, visits in zip(ends, self.visits, strict=True)
        ]

    @cached_property
    def errands(self) -> list[list[Errand]]:
        """What each of the fleet must begin with."""
        return [first_errands(self.scenario, self.locks, vehicle) for vehicle in self.fleet]

    @cached_property
    def first_nodes(self) -> list[list[int]]:
        """The model's indices of those."""
        return self._indices([[errand.stop for errand in errands] for errands in self.errands])

    @cached_property
    def nodes(self) -> Records:
        """The model's, with the locked visits to depots on their errands' terms."""
        terminals = (self.instance.vehicles[end][self.fleet] for end in ("start", "end"))
        visits = np.array([stop for stops in self.visits for stop in stops], dtype=np.int64)
        nodes = self.instance.nodes[np.concatenate([self.stops, visits, *terminals])]
        for errands, indices in zip(self.errands, self.first_nodes, strict=True):
            for errand, node in zip(errands, map(nodes.__getitem__, indices), strict=True):
                if node["kind"] == Kind.DEPOT and errand.depart_by < UNLIMITED:
                    node["release"], node["depart_by"] = self.scenario.now, errand.depart_by
                    node["sealed"] = errand.sealed
                    node["opens"] = (
                        max(node["opens"], self.scenario.boundary)
                        if errand.waits
                        else node["opens"]
                    )
        return nodes

    def indices(self, routes: Routes) -> list[list[int]]:
        """The routes of the model's vehicles, in its own indices."""
        return self._indices([routes[vehicle] for vehicle in self.fleet])

    def _indices(self, routes: Sequence[Sequence[int]]) -> list[list[int]]:
        index_of, found = {stop: [index] for index, stop in enumerate(self.stops.tolist())}, []
        for route, visits, indices in zip(routes, self.visits, self.depots, strict=True):
            unused: dict[int, list[int]] = {}
            for stop, index in reversed([*zip(visits, indices, strict=True)]):
                unused.setdefault(stop, []).append(index)
            try:
                found.append([(unused.get(stop) or index_of[stop]).pop() for stop in route])
            except LookupError:
                raise ModelRefused from None
        return found

    def routes(self, indices: list[list[int]]) -> Routes:
        """The other way round."""
        routes, stops = (
            [tuple[int, ...]()] * len(self.scenario.vehicles),
            self.nodes["stop"].tolist(),
        )
        for vehicle, route in zip(self.fleet, indices, strict=True):
            routes[vehicle] = tuple(stops[index] for index in route)
        return tuple(routes)


def _is_fit(scenario: Scenario, instance: Instance, index: int) -> bool:
    vehicle, row, place = (
        scenario.vehicles[index],
        instance.vehicles[index],
        instance.nodes["place"],
    )
    way_home = row["is_out"] * instance["metres"][place[row["start"]], place[row["end"]]]
    is_stranded = row["stranded_cost"] > 0 or way_home > vehicle.metres_left
    has_stuck_load = any(
        to not in scenario.unloads_at_home[index] for to, _ in vehicle.state.cargo.pickups
    )
    is_free = vehicle.state.available_at <= vehicle.home_by and not vehicle.is_done
    return is_free and not (is_stranded or has_stuck_load)
