"""The routing model's constraints on mixed routes: loads, trips, shipments and limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import LOADED, Instance, Records
from hedgeroute.solver.engines.ortools.legs import Legs
from hedgeroute.solver.model.problem import UNLIMITED, Vehicle
from hedgeroute.solver.model.stops import Cargo
from hedgeroute.solver.scenarios.stops import Kind


@dataclass(frozen=True, eq=False)
class MixedRules:
    """Its nodes are the stops, then the visits to the depot, then the starts, then the ends."""

    routing: Any
    instance: Instance
    node_ids: NDArray[np.int64]
    nodes: Records
    fleet: Sequence[int]  # the instance's index of each of the model's vehicles
    vehicles: Sequence[Vehicle]
    depots: Sequence[Sequence[int]]  # each vehicle's own visits to the depot
    locked: Sequence[Sequence[int]]  # each vehicle's first nodes

    def add_loads(self) -> None:
        """Pickups, goods loaded for this trip, and goods that outlast a trip are a dimension each.

        The first two start anew at the depot. On arrival anywhere, their sum fits the vehicle.
        """
        routing, solver = self.routing, self.routing.solver()
        for dimension in range(self.instance.demand.shape[1]):
            # An overloaded vehicle is held to what it has. The compiled search is exact there.
            limits = [max(v.capacity[dimension], v.load[dimension]) for v in self.vehicles]
            parts = self._load_parts(dimension, limits)
            for index in range(len(self.nodes) if len(parts) > 1 else 0):
                limit = limits[0]
                if len(set(limits)) > 1:
                    vehicle = (routing.VehicleVar(index) + 1).Var()
                    limit = solver.Element([max(limits), *limits], vehicle)
                solver.Add(solver.Sum([part.CumulVar(index) for part in parts]) <= limit)

    def _load_parts(self, dimension: int, limits: list[int]) -> list[Any]:
        kind, most = self.nodes["kind"], max(limits)
        on, off = (
            self._of_nodes(own[:, dimension])
            for own in (self.instance.demand, self.instance.delivery)
        )
        at_depot, is_depot = self._at_depot(), kind == Kind.DEPOT
        carried = on * (kind == Kind.COLLECT) - off * ~at_depot
        for vehicle, own in zip(self.fleet, self.depots, strict=True):
            for index in own:
                is_closed = self.nodes["carrier"][index] >= 0
                carried[index] = is_closed * self.instance.cargo[vehicle, LOADED, dimension]
        cargoes = [Cargo.of(vehicle) for vehicle in self.vehicles]
        parts = {
            "pickups": (on * (kind != Kind.COLLECT), [own.pickups[dimension] for own in cargoes]),
            "trip": (-off * at_depot, [0] * len(cargoes)),
            "carried": (carried, [own.goods[dimension] for own in cargoes]),
        }
        added = []
        for name, (changes, at_start) in parts.items():
            if changes.any() or any(at_start):
                changes = changes - most * is_depot * (name == "pickups")
                slack = 0 if name == "carried" else most
                added.append(self._dimension(f"{name}{dimension}", changes, slack, limits))
                for slot, held in enumerate(at_start):
                    added[-1].CumulVar(self.routing.Start(slot)).SetValue(held)
                if name == "trip":
                    self._close_locked_trips(added[-1], changes)
        return added

    def _close_locked_trips(self, trip: Any, changes: NDArray[np.int64]) -> None:
        """Where the locks say what is loaded, nothing else is left of the trip after them."""
        for locked, own in zip(self.locked, self.depots, strict=True):
            if (self.nodes["carrier"][list(own)] >= 0).any():
                trip.CumulVar(locked[-1]).SetValue(-int(changes[locked[-1]]))
                trip.SlackVar(locked[-1]).SetMax(0)

    def add_loading_times(self, time: Any, now: int, horizon: int) -> None:
        """One more dimension holds, along each trip, the time at which the trip was loaded."""
        at_depot, routing = np.flatnonzero(self._at_depot()), self.routing
        ready_at, load_by = (self.nodes[own][at_depot] - now for own in ("ready_at", "load_by"))
        if not ((ready_at > 0) | (load_by < horizon)).any():
            return
        unchanged = np.zeros(len(self.nodes), dtype=np.int64)
        loaded = self._dimension("loaded", unchanged, horizon, [horizon] * len(self.fleet))
        for index, first, last in zip(
            at_depot.tolist(), ready_at.tolist(), load_by.tolist(), strict=True
        ):
            loaded.CumulVar(index).SetRange(max(first, 0), min(last, horizon))
        trips = [loaded.CumulVar(index) for index in range(len(self.nodes))]
        for index in np.flatnonzero(self.nodes["kind"] == Kind.DEPOT).tolist():
            routing.solver().Add(time.CumulVar(index) == routing.NextVar(index).IndexOf(trips))

    def add_reloads(self, may_idle: bool) -> None:
        """A visit to the depot begins a trip, unless it is locked. One before any stop is free.

        A search must be let end a route with one, or it could never move a trip's last stop away.
        """
        routing, solver = self.routing, self.routing.solver()
        for slot, (vehicle, own) in enumerate(zip(self.vehicles, self.depots, strict=True)):
            for index in own:
                routing.VehicleVar(index).SetValues([-1, slot])
                ends = [routing.End(slot)] * (not may_idle and index not in self.locked[slot])
                routing.NextVar(index).RemoveValues([*(set(own) - {index}), *ends])
            if len(own) > max(vehicle.reloads_left, 0):
                loads_first = routing.NextVar(routing.Start(slot)).IsMember(list(own))
                visits = solver.Sum([routing.ActiveVar(index) for index in own])
                solver.Add(visits <= max(vehicle.reloads_left, 0) + loads_first)

    def add_shipments(self) -> None:
        """Both stops or neither, on one vehicle, in order."""
        routing, solver = self.routing, self.routing.solver()
        index_of = {node: index for index, node in enumerate(self.node_ids.tolist())}
        pairs = (self.nodes["kind"] == Kind.COLLECT) & (self.nodes["partner"] >= 0)
        for first in np.flatnonzero(pairs).tolist():
            second = index_of[int(self.nodes["partner"][first])]
            routing.AddPickupAndDelivery(first, second)
            solver.Add(routing.VehicleVar(first) == routing.VehicleVar(second))

    def add_limits(self, time: Any, legs: Legs) -> None:
        """On each vehicle's stops, distance and duration."""
        routing, limits = self.routing, self.instance.vehicles[list(self.fleet)]
        if (limits["stops_left"] < UNLIMITED).any():
            is_stop = self._of_nodes(np.ones(len(self.instance.demand), dtype=np.int64))
            self._dimension("stops", is_stop, 0, limits["stops_left"].tolist())
        if (limits["metres_left"] < UNLIMITED).any():
            metres = legs.register(routing, legs.metres)
            most = limits["metres_left"].tolist()
            routing.AddDimensionWithVehicleCapacity(metres, 0, most, True, "metres")
        for slot, longest in enumerate(limits["max_duration"].tolist()):
            if longest < UNLIMITED:
                time.SetSpanUpperBoundForVehicle(longest, slot)

    def _at_depot(self) -> NDArray[np.bool_]:
        return np.asarray((self.nodes["kind"] == Kind.DELIVERY) & (self.nodes["carrier"] < 0))

    def _of_nodes(self, of_stops: NDArray[np.int64]) -> NDArray[np.int64]:
        """A column of the scenario's stops, with 0 for the other nodes."""
        is_stop = self.node_ids < len(of_stops)
        return np.where(is_stop, of_stops[self.node_ids * is_stop], 0)

    def _dimension(self, name: str, changes: NDArray[np.int64], slack: int, most: list[int]) -> Any:
        """One that changes at each node as given, and may also rise at the depot by `slack`."""
        routing = self.routing
        transit = routing.RegisterUnaryTransitVector(changes.tolist())
        routing.AddDimensionWithVehicleCapacity(transit, slack, most, False, name)
        dimension = routing.GetDimensionOrDie(name)
        elsewhere = self.nodes["kind"][: routing.Size()] != Kind.DEPOT
        for index in np.flatnonzero(elsewhere).tolist() if slack else ():
            dimension.SlackVar(index).SetMax(0)
        return dimension
