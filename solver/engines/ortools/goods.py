"""The routing model's constraints on loads, visits to depots and shipments."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hedgeroute.solver.array_types import Flags, Integers
from hedgeroute.solver.forecast import ANY_DEPOT
from hedgeroute.solver.scenarios import Kind
from .participants import Participants


class GoodsRules:
    """Pickups for one destination are a *flow*, and so are the deliveries from one source. Each is
    a dimension that starts anew at its own visits. One more holds the goods that need no depot.
    """

    def __init__(self, routing: Any, participants: Participants) -> None:
        self._routing, self._participants, self._nodes = routing, participants, participants.nodes
        self._fleet = [participants.scenario.vehicles[index] for index in participants.fleet]
        self._is_visit = self._nodes["kind"] == Kind.DEPOT
        self._at_depot = (self._nodes["kind"] == Kind.DELIVERY) & (self._nodes["carrier"] < 0)

    def add_loads(self) -> None:
        """On arrival anywhere, all flows together fit the vehicle."""
        routing, solver = self._routing, self._routing.solver()
        # An overloaded vehicle is held to what it has. The compiled search is exact there.
        most = np.array([np.maximum(v.spec.capacity, v.state.cargo.load) for v in self._fleet])
        for dimension, limits in enumerate(most.T.tolist()):
            parts = list(self._load_parts(dimension, limits))
            for index in range(len(self._nodes) if len(parts) > 1 else 0):
                limit = limits[0]
                if len(set(limits)) > 1:
                    slot = (routing.VehicleVar(index) + 1).Var()
                    limit = solver.Element([max(limits), *limits], slot)
                solver.Add(solver.Sum([part.CumulVar(index) for part in parts]) <= limit)

    def _load_parts(self, dimension: int, limits: list[int]) -> Iterator[Any]:
        nodes, scenario, most = self._nodes, self._participants.scenario, max(limits)
        on = self._of_nodes(scenario.stops.demand[:, dimension])
        off = self._of_nodes(scenario.stops.delivery[:, dimension])
        pickups = on * (nodes["kind"] != Kind.COLLECT)
        cargoes = [vehicle.state.cargo for vehicle in self._fleet]
        held = [{to: load[dimension] for to, load in cargo.pickups} for cargo in cargoes]
        named = {None if at == ANY_DEPOT else at for at in nodes["depot"][pickups > 0].tolist()}
        for to in sorted(named.union(*held), key=str):
            depot = ANY_DEPOT if to is None else to
            visits, at_start = self._visits_to(depot), [loads.get(to, 0) for loads in held]
            changes = pickups * (nodes["depot"] == depot) - most * visits
            flow = self._dimension(f"to {to} {dimension}", changes, visits, limits, at_start)
            yield flow
            for slot, vehicle in enumerate(self._participants.fleet):
                if to not in scenario.unloads_at_home[vehicle]:
                    flow.CumulVar(self._routing.End(slot)).SetMax(0)
        for name, goods, visits in self._deliveries():
            yield self._dimension(f"{name} {dimension}", -off * goods, visits, limits)
        carried = on - pickups - off * ~self._at_depot
        at_start, nowhere = [cargo.goods[dimension] for cargo in cargoes], self._is_visit & False
        if carried.any() or any(at_start):
            yield self._dimension(f"carried {dimension}", carried, nowhere, limits, at_start)

    def _deliveries(self) -> Iterator[tuple[str, Flags, Flags]]:
        """Each flow's name, its deliveries, and the visits that may load them."""
        nodes = self._nodes
        for depot, sealed in sorted(set(nodes[["depot", "sealed"]][self._at_depot].tolist())):
            alike = nodes["sealed"] == sealed
            goods = self._at_depot & alike & (nodes["depot"] == depot)
            yield f"from {depot} {sealed}", goods, self._visits_to(depot) & alike

    def _visits_to(self, depot: int) -> Flags:
        return np.asarray(self._is_visit & ((depot == ANY_DEPOT) | (self._nodes["depot"] == depot)))

    def add_loading_times(self, time: Any, now: int, horizon: int) -> None:
        """One more dimension for each flow holds the time at which it was last loaded."""
        routing, nodes, fleet = self._routing, self._nodes, len(self._fleet)
        for name, goods, visits in self._deliveries():
            if not ((nodes["ready_at"] > now) | (nodes["load_by"] < now + horizon))[goods].any():
                continue
            loaded = self._dimension(name, 0 * nodes["stop"], visits, [horizon] * fleet)
            for index in np.flatnonzero(goods).tolist():
                first, last = nodes[["ready_at", "load_by"]][index].item()
                loaded.CumulVar(index).SetRange(max(first - now, 0), min(last - now, horizon))
            times = [loaded.CumulVar(index) for index in range(len(nodes))]
            for index in np.flatnonzero(visits).tolist():
                routing.solver().Add(time.CumulVar(index) == routing.NextVar(index).IndexOf(times))

    def add_reloads(self) -> None:
        """A visit is a reload if a customer comes next, unless no customer has come before."""
        routing, solver = self._routing, self._routing.solver()
        waypoints = np.flatnonzero(self._nodes["kind"] == Kind.WAYPOINT).tolist()
        for slot, vehicle in enumerate(self._fleet):
            for index in (visits := self._participants.depots[slot]):
                routing.VehicleVar(index).SetValues([-1, slot])
            if len(visits) > vehicle.reloads_left:
                no_customer = [*visits, *waypoints, routing.End(slot)]
                no_reloads = [routing.NextVar(index).IsMember(no_customer) for index in visits]
                loads_first = routing.NextVar(routing.Start(slot)).IsMember(no_customer)
                spare = vehicle.reloads_left + loads_first * int(not vehicle.state.away)
                solver.Add(solver.Sum(no_reloads) + spare >= len(visits))

    def add_shipments(self) -> None:
        """Both stops or neither, on one vehicle, in order."""
        routing, nodes = self._routing, self._nodes
        index_of = {stop: index for index, stop in enumerate(nodes["stop"].tolist())}
        is_first = (nodes["kind"] == Kind.COLLECT) & (nodes["partner"] >= 0)
        for first in np.flatnonzero(is_first).tolist():
            second = index_of[int(nodes["partner"][first])]
            routing.AddPickupAndDelivery(first, second)
            routing.solver().Add(routing.VehicleVar(first) == routing.VehicleVar(second))

    def _of_nodes(self, of_stops: Integers) -> Integers:
        """A column of the scenario's stops, with 0 for the starts and ends."""
        terminals = 2 * len(self._fleet)
        return np.append(of_stops[self._nodes["stop"][:-terminals]], [0] * terminals)

    def _dimension(
        self,
        name: str,
        changes: Integers,
        visits: Flags,
        most: list[int],
        at_start: Sequence[int] = (),
    ) -> Any:
        """One that changes at each node as given, and may also rise at those visits."""
        routing, slack = self._routing, max(most) * bool(visits.any())
        transit = routing.RegisterUnaryTransitVector(changes.tolist())
        routing.AddDimensionWithVehicleCapacity(transit, slack, most, False, name)
        dimension = routing.GetDimensionOrDie(name)
        for index in np.flatnonzero(~visits[: routing.Size()]).tolist() if slack else ():
            dimension.SlackVar(index).SetMax(0)
        for slot, held in enumerate(at_start or [0] * len(most)):
            dimension.CumulVar(routing.Start(slot)).SetValue(held)
        return dimension
