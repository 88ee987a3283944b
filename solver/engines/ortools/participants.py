"""Which of a scenario's vehicles, stops and visits to depots take part in a routing model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from hedgeroute.solver.array_types import Flags, Integers
from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.compiled.instance import Instance, Records
from hedgeroute.solver.engines.compiled.locking import under_locks
from hedgeroute.solver.model import UNLIMITED
from hedgeroute.solver.scenarios import Errand, Kind, Locks, Routes, Scenario, stops_in
from hedgeroute.solver.scenarios.obligations import first_errands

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
    def in_routes(cls, engine: CompiledEngine, locks: Locks, routes: Routes) -> "Participants":
        """Those of the routes, and no others."""
        scenario, fleet = engine.scenario, [v for v, route in enumerate(routes) if route]
        served = np.zeros(scenario.size, np.bool_)
        served[list(stops_in(routes))] = True
        visits = [[stop for stop in routes[v] if stop in scenario.depots] for v in fleet]
        instance = under_locks(engine.instance, scenario, locks)
        return cls(scenario, instance, locks, fleet, served, visits)

    @classmethod
    def in_search(cls, engine: CompiledEngine, locks: Locks, start: Routes) -> "Participants":
        """All that could be of use. One late vehicle would spoil the model."""
        scenario, instance = engine.scenario, under_locks(engine.instance, engine.scenario, locks)
        fleet = [v for v, route in enumerate(start) if route or _is_fit(scenario, instance, v)]
        nodes, visits = instance.nodes[: scenario.size], []
        is_open = _is_open(nodes, scenario.now + _horizon(scenario, fleet))
        for index in fleet:
            vehicle = scenario.vehicles[index]
            depots = (scenario.depots[at] for at in vehicle.spec.depots)
            usable = [stop for stop in depots if is_open[stop]]
            each = min(vehicle.reloads_left + 2, max(_SPARE_VISITS // max(len(usable), 1), 1))
            visits.append([stop for stop in start[index] if stop in scenario.depots])
            visits[-1] += usable * each * scenario.uses_depots
        wanted = (nodes["priority_weight"] > 0) | (nodes["penalty"] > 0)
        wanted[list(stops_in(start))] = True
        return cls(scenario, instance, locks, fleet, wanted, visits)

    @cached_property
    def horizon(self) -> int:
        """Seconds from now."""
        return _horizon(self.scenario, self.fleet)

    @cached_property
    def vehicles(self) -> Records:
        """The fleet's records."""
        return self.instance.vehicles[self.fleet]

    @cached_property
    def stops(self) -> Integers:
        """The candidates that are at no depot, and can be served within the horizon."""
        nodes, windows = self.instance.nodes[: self.scenario.size], self.instance["windows"]
        windows = windows[: len(nodes)]
        last = self.scenario.now + self.horizon
        earliest = np.maximum(nodes["opens"], nodes["release"])[:, None]
        possible = (nodes["kind"] != Kind.DEPOT) & _is_open(nodes, last)
        possible &= ((windows["closes"] >= earliest) & (windows["opens"] <= last)).any(axis=1)
        is_waiting = (nodes["kind"] == Kind.DELIVERY) & (nodes["carrier"] < 0)
        possible &= ~is_waiting | (nodes["ready_at"] <= np.minimum(nodes["load_by"], last))
        paired, wanted = np.flatnonzero(nodes["partner"] >= 0), self.candidates.copy()
        wanted[paired] |= wanted[nodes["partner"][paired]]
        possible[paired] &= possible[nodes["partner"][paired]]
        return np.flatnonzero(wanted & possible)

    @cached_property
    def depots(self) -> list[range]:
        """The model's indices of each vehicle's visits."""
        edges = accumulate(map(len, self.visits), initial=len(self.stops))
        return [range(first, after) for first, after in pairwise(edges)]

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
        terminals = self.vehicles["start"], self.vehicles["end"]
        visits = np.array([stop for stops in self.visits for stop in stops], dtype=np.int64)
        nodes = self.instance.nodes[np.concatenate([self.stops, visits, *terminals])]
        for errands, indices in zip(self.errands, self.first_nodes, strict=True):
            for errand, node in zip(errands, map(nodes.__getitem__, indices), strict=True):
                if node["kind"] == Kind.DEPOT and errand.depart_by < UNLIMITED:
                    node["release"], node["depart_by"] = self.scenario.now, errand.depart_by
                    node["sealed"] = errand.sealed
                    if errand.waits:
                        node["opens"] = max(node["opens"], self.scenario.boundary)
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
        routes = [tuple[int, ...]()] * len(self.scenario.vehicles)
        for vehicle, route in zip(self.fleet, indices, strict=True):
            routes[vehicle] = tuple(self.nodes["stop"][route].tolist())
        return tuple(routes)


def _horizon(scenario: Scenario, fleet: list[int]) -> int:
    last = max([scenario.now, *(scenario.vehicles[index].home_by for index in fleet)])
    return min(last - scenario.now, LONGEST_HORIZON)


def _is_open(nodes: Records, until: int) -> Flags:
    earliest = np.maximum(nodes["opens"], nodes["release"])
    return np.asarray(earliest <= np.minimum(nodes["closes"], until))


def _is_fit(scenario: Scenario, instance: Instance, index: int) -> bool:
    vehicle, row = scenario.vehicles[index], instance.vehicles[index]
    place, at_home = instance.nodes["place"], scenario.unloads_at_home[index]
    way_home = row["first_row"] + place[row["start"]], place[row["end"]]
    metres, seconds = (int(row["is_out"] * instance[t][way_home]) for t in ("metres", "seconds"))
    is_spent = metres > vehicle.metres_left or vehicle.drive_seconds(seconds) > vehicle.driving_left
    is_stranded = row["stranded_cost"] > 0 or is_spent
    has_stuck_load = any(to not in at_home for to, _ in vehicle.state.cargo.pickups)
    is_free = vehicle.state.available_at <= vehicle.home_by and not vehicle.is_done
    return is_free and not (is_stranded or has_stuck_load)
