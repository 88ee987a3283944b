"""One scenario's rules, as the constraints of an OR-Tools routing model."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp

from hedgeroute.solver.model import MEASURES, UNLIMITED
from hedgeroute.solver.scenarios import Kind, Routes, Timetable
from .goods import GoodsRules
from .legs import DrivenLegs, EveryLeg
from .participants import ModelRefused, Participants
from .relations import add_relations

# Timing a break takes the model some tens of dead ends, but now and then tens of thousands.
FAILURES_PER_BREAK = 300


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
        self.nodes, self.vehicles = participants.nodes, participants.vehicles
        self.break_count = sum(len(vehicle.all_breaks) for vehicle in self._fleet)
        self.legs = EveryLeg(participants) if routes is None else DrivenLegs(participants, routes)
        size, fleet = len(self.nodes), len(self._fleet)
        starts, ends = np.arange(size - 2 * fleet, size).reshape(2, fleet).tolist()
        self._manager = pywrapcp.RoutingIndexManager(size, fleet, starts, ends)
        self.routing: Any = pywrapcp.RoutingModel(self._manager)
        goods = GoodsRules(self.routing, participants)
        with refusing():
            self._add_times()
            self._add_breaks()
            self.legs.add_rules(self.routing, self.time, self._now, self._horizon)
            goods.add_loads()
            goods.add_loading_times(self.time, self._now, self._horizon)
            goods.add_reloads()
            goods.add_shipments()
            add_relations(self.routing, participants)
            self._add_limits()
            self._add_driving()
            self._add_allowed_vehicles()
            self._add_first_visits()

    def fix_times(self, routes: list[list[int]], timetables: list[Timetable]) -> None:
        """Each stop starts as in its vehicle's timetable, which leaves little to search."""
        for route, vehicle in zip(routes, self.participants.fleet, strict=True):
            for index, leg in zip(route, timetables[vehicle].legs, strict=False):
                self.time.CumulVar(index).SetValue(leg.start - self._now)

    def _add_times(self) -> None:
        """A node's time is its start, counted from now."""
        routing, now, horizon = self.routing, self._now, self._horizon
        self.transits = self.legs.register_times(routing, horizon)
        routing.AddDimensionWithVehicleTransits(self.transits, horizon, horizon, False, "time")
        self.time, stops = routing.GetDimensionOrDie("time"), self.nodes[: -2 * len(self._fleet)]
        hours = stops[["stop", "opens", "release", "closes", "window_count"]].tolist()
        for index, (stop, opens, release, closes, window_count) in enumerate(hours):
            start = self.time.CumulVar(index)
            start.SetRange(max(opens, release) - now, min(closes - now, horizon))
            windows = self._instance["windows"][stop, :window_count] if window_count > 1 else ()
            gaps = [(int(a[1]) + 1 - now, int(b[0]) - 1 - now) for a, b in pairwise(windows)]
            if gaps := [(first, last) for first, last in gaps if first <= last]:
                firsts, lasts = map(list, zip(*gaps, strict=True))
                routing.solver().Add(routing.solver().NotMemberCt(start, firsts, lasts))
        for slot, vehicle in enumerate(self._fleet):
            leaves = self.time.CumulVar(routing.Start(slot))
            ready = vehicle.state.available_at - now
            leaves.SetMin(ready)
            if vehicle.is_out and vehicle.spec.per_hour:  # it is paid from now on
                leaves.SetMax(ready)
            back_by = min(vehicle.home_by, vehicle.duration_ends)
            self.time.CumulVar(routing.End(slot)).SetMax(back_by - now)

    def _add_breaks(self) -> None:
        """One that the day ends before is put after it, or left out if it has no room there."""
        now, solver = self._now, self.routing.solver()
        for slot, vehicle in enumerate(self._fleet):
            pauses, free_by = [], vehicle.state.available_at
            home = self.time.CumulVar(self.routing.End(slot))
            for pause in vehicle.breaks:
                opens, closes = max(pause.window[0], vehicle.state.available_at), pause.window[1]
                if not pause.duration or closes >= now + self._horizon:
                    continue
                span, is_crowded = (opens - now, closes - now, pause.duration), closes < free_by
                pauses.append(solver.FixedDurationIntervalVar(*span, is_crowded, "break"))
                if is_crowded:
                    is_over = solver.IsLessOrEqualCstVar(home, closes - now)
                    solver.Add(pauses[-1].PerformedExpr() + is_over == 1)
                free_by = max(free_by, closes) + pause.duration
            # Left unordered, they can cost a hundred thousand failures to accept one route.
            for earlier, later in pairwise(pauses):
                solver.Add(later.StartsAfterEnd(earlier))
            if pauses:
                stays = self.legs.stays[self.legs.kind[slot]]
                self.time.SetBreakIntervalsOfVehicle(pauses, slot, stays.tolist())

    def _add_driving(self) -> None:
        """Its limit. A route must also last as long as its work and the fewest recurring breaks."""
        routing, horizon, limits = self.routing, self._horizon, self.vehicles["driving_left"]
        has_recurring = any(vehicle.spec.recurring_breaks for vehicle in self._fleet)
        if not (has_recurring or (limits < UNLIMITED // 2).any()):
            return
        drives, most = self.legs.register_each(routing, self.legs.seconds), limits.clip(0, horizon)
        routing.AddDimensionWithVehicleTransitAndCapacity(drives, 0, most.tolist(), True, "driving")
        routing.AddDimensionWithVehicleTransits(self.transits, 0, horizon, True, "busy")
        driving, busy = map(routing.GetDimensionOrDie, ("driving", "busy"))
        for slot, vehicle in enumerate(self._fleet):
            start, end = routing.Start(slot), routing.End(slot)
            spare = self.time.CumulVar(end) - self.time.CumulVar(start) - busy.CumulVar(end)
            for measure, used in zip(MEASURES, (driving, busy), strict=True):
                limit = max((pause.limit for pause in vehicle.recurring(measure)), default=0)
                if limit and (shortest := min(pause.duration for pause in vehicle.all_breaks)):
                    routing.solver().Add(used.CumulVar(end) <= (spare // shortest + 1) * limit)

    def _add_limits(self) -> None:
        routing, limits = self.routing, self.vehicles
        if (limits["stops_left"] < UNLIMITED // 2).any():
            is_stop = self.nodes["stop"] < self.participants.scenario.size
            counts = is_stop & (self.nodes["kind"] < Kind.DEPOT)
            stops = routing.RegisterUnaryTransitVector(counts.astype(int).tolist())
            most = limits["stops_left"]
            routing.AddDimensionWithVehicleCapacity(stops, 0, most.tolist(), True, "stops")
        if (limits["metres_left"] < UNLIMITED // 2).any():
            metres = self.legs.register_each(routing, self.legs.metres)
            most = limits["metres_left"].clip(0).tolist()
            routing.AddDimensionWithVehicleTransitAndCapacity(metres, 0, most, True, "metres")
        for slot, (longest, is_out) in enumerate(limits[["max_duration", "is_out"]].tolist()):
            if longest < UNLIMITED and not is_out:
                self.time.SetSpanUpperBoundForVehicle(longest, slot)

    def _add_allowed_vehicles(self) -> None:
        """One that is sent home serves only its first stops."""
        taking_part, fleet = self.participants, np.array(self.participants.fleet)
        only = self.nodes["only_vehicle"][: len(taking_part.stops), None]
        may_serve = self._instance["barred"][taking_part.stops][:, fleet] == 0
        may_serve &= (only < 0) | (only == fleet)
        for slot in np.flatnonzero(self.vehicles["closed_after"] < UNLIMITED).tolist():
            may_serve[:, slot] &= np.isin(np.arange(len(only)), taking_part.first_nodes[slot])
        for index in np.flatnonzero(~may_serve.all(axis=1)).tolist():
            slots = np.flatnonzero(may_serve[index]).tolist()
            self.routing.VehicleVar(index).SetValues([-1, *slots])
        for vehicle, visits in zip(taking_part.fleet, taking_part.visits, strict=True):
            if self._instance["barred"][visits, vehicle].any():
                raise ModelRefused

    def _add_first_visits(self) -> None:
        for slot, first_nodes in enumerate(self.participants.first_nodes):
            for before, index in pairwise([self.routing.Start(slot), *first_nodes]):
                self.routing.solver().Add(self.routing.NextVar(before) == index)
