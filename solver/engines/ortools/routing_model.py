"""One scenario's rules, as the constraints of an OR-Tools routing model."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp

from hedgeroute.solver.engines.ortools.goods import MixedRules
from hedgeroute.solver.engines.ortools.legs import DrivenLegs, EveryLeg
from hedgeroute.solver.engines.ortools.participants import ModelRefused, Participants
from hedgeroute.solver.scenarios.scenario import Routes


@contextmanager
def refusing() -> Iterator[None]:
    """Turns a constraint that fails as it is stated into `ModelRefused`."""
    try:
        yield
    except Exception as error:
        if "CP Solver fail" in str(error):  # OR-Tools has no class of its own for this
            raise ModelRefused from None
        raise


class RoutingModel:
    """The constraints alone. Given routes, it knows only their legs, and can only judge them."""

    def __init__(self, participants: Participants, routes: Routes | None = None) -> None:
        self.participants, self._instance = participants, participants.instance
        self._now, self._horizon = participants.scenario.now, participants.horizon
        self._fleet = [participants.scenario.vehicles[v] for v in participants.fleet]
        self.nodes = self._instance.nodes[participants.node_ids]
        self.vehicles = self._instance.vehicles[participants.fleet]
        self.legs = (
            EveryLeg(self._instance, self.nodes, self.vehicles)
            if routes is None
            else DrivenLegs(self._instance, self.nodes, self.vehicles, participants.indices(routes))
        )
        size, fleet = len(self.nodes), len(self._fleet)
        starts, ends = np.arange(size - 2 * fleet, size).reshape(2, fleet).tolist()
        self._manager = pywrapcp.RoutingIndexManager(size, fleet, starts, ends)
        self.routing: Any = pywrapcp.RoutingModel(self._manager)
        self.locked = participants.indices(participants.locks.locked_stops)
        with refusing():
            self._add_times()
            if participants.scenario.mixed:
                self._add_goods_and_limits()
            else:
                self._add_capacities()
            self._add_breaks()
            self.legs.add_departures(self.routing, self.time, self._now, self._horizon)
            self._add_allowed_vehicles()
            self._add_first_visits()

    def _add_capacities(self) -> None:
        terminals, taking_part = [0] * (2 * len(self._fleet)), self.participants
        for dimension, demand in enumerate(self._instance.demand[taking_part.stops].T.tolist()):
            room = self._instance.capacity[taking_part.fleet, dimension].tolist()
            callback = self.routing.RegisterUnaryTransitVector(demand + terminals)
            self.routing.AddDimensionWithVehicleCapacity(
                callback, 0, room, True, f"load{dimension}"
            )

    def _add_goods_and_limits(self) -> None:
        rules = MixedRules(
            self.routing,
            self._instance,
            self.participants.node_ids,
            self.nodes,
            self.participants.fleet,
            self._fleet,
            self.participants.depots,
            self.locked,
        )
        rules.add_loads()
        rules.add_loading_times(self.time, self._now, self._horizon)
        rules.add_reloads(may_idle=isinstance(self.legs, EveryLeg))
        rules.add_shipments()
        rules.add_limits(self.time, self.legs)

    def _add_times(self) -> None:
        """A node's time is the start of its service, counted from now."""
        routing, now, horizon = self.routing, self._now, self._horizon
        self.transits = self.legs.register_times(routing, horizon)
        routing.AddDimensionWithVehicleTransits(self.transits, horizon, horizon, False, "time")
        self.time = routing.GetDimensionOrDie("time")
        stops, releases = self.participants.stops, (self.nodes["release"] - now).tolist()
        for index, windows in enumerate((self._instance.windows[stops] - now).tolist()):
            start = self.time.CumulVar(index)
            start.SetRange(max(windows[0][0], releases[index]), min(windows[-1][1], horizon))
            if gaps := [(a[1] + 1, b[0] - 1) for a, b in pairwise(windows) if b[0] > a[1] + 1]:
                firsts, lasts = map(list, zip(*gaps, strict=True))
                routing.solver().Add(routing.solver().NotMemberCt(start, firsts, lasts))
        for index in range(len(stops), len(self.nodes) - 2 * len(self._fleet)):
            opens, closes = (own - now for own in self.nodes[["ready_at", "load_by"]][index].item())
            self.time.CumulVar(index).SetRange(max(opens, releases[index]), min(closes, horizon))
        for slot, vehicle in enumerate(self._fleet):
            leaves = self.time.CumulVar(routing.Start(slot))
            leaves.SetMin(vehicle.available_at - now)
            if vehicle.status == "out" and vehicle.per_hour:  # it is paid from now on
                leaves.SetMax(vehicle.available_at - now)
            back_by = min(vehicle.home_by, vehicle.duration_ends)
            self.time.CumulVar(routing.End(slot)).SetMax(back_by - now)

    def _add_breaks(self) -> None:
        now, services, solver = self._now, self.nodes["service"].tolist(), self.routing.solver()
        for slot, vehicle in enumerate(self._fleet):
            pauses = [
                solver.FixedDurationIntervalVar(
                    max(pause.window[0], vehicle.available_at) - now,
                    min(pause.window[1], vehicle.home_by - pause.duration) - now,
                    pause.duration,
                    False,
                    "break",
                )
                for pause in vehicle.breaks
                if pause.duration
            ]
            # Left unordered, they can cost a hundred thousand failures to accept one route.
            for earlier, later in pairwise(pauses):
                solver.Add(later.StartsAfterEnd(earlier))
            if pauses:
                self.time.SetBreakIntervalsOfVehicle(pauses, slot, services)

    def _add_allowed_vehicles(self) -> None:
        allowed = self._instance.allowed[self.participants.stops][:, self.participants.fleet]
        for index in np.flatnonzero(~allowed.all(axis=1)).tolist():
            self.routing.VehicleVar(index).SetValues([-1, *np.flatnonzero(allowed[index]).tolist()])

    def _add_first_visits(self) -> None:
        for slot, locked in enumerate(self.locked):
            for before, index in pairwise([self.routing.Start(slot), *locked]):
                self.routing.solver().Add(self.routing.NextVar(before) == index)
