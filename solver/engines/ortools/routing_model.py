"""The OR-Tools routing model of one scenario. No other module imports OR-Tools' routing."""

from itertools import pairwise
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from ortools.util import optional_boolean_pb2

from hedgeroute.solver.engines.compiled.arrays import NEVER, Instance
from hedgeroute.solver.engines.compiled.locking import owed_stops, under_locks
from hedgeroute.solver.engines.ortools.goods import MixedRules
from hedgeroute.solver.engines.ortools.objective import Objective
from hedgeroute.solver.engines.ortools.parameters import DESCENT
from hedgeroute.solver.engines.ortools.participants import (
    depot_visits,
    useful_stops,
    useful_vehicles,
)
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.travel.speed import legs_at_speeds

_LONGEST_SOLVE = 3600.0
_LONGEST_HORIZON = 2**21  # seconds, 24 days; OR-Tools keeps a bit for each, and aborts on too many


class ModelRefused(Exception):
    """The model does not accept the routes or the locks."""


class RoutingModel:
    """A scenario under its locks, as OR-Tools constraints.

    Its nodes are the stops that take part, then the vehicles' visits to the depot, then each
    vehicle's start, then each one's end.
    """

    def __init__(
        self, scenario: Scenario, instance: Instance, locks: Locks, start: Routes | None
    ) -> None:
        self._scenario, self._locks = scenario, locks
        self._instance = instance = under_locks(instance, scenario, locks)
        self._fleet = useful_vehicles(scenario, instance, start)
        self._vehicles = instance.vehicles[self._fleet]
        if not self._fleet:
            return
        longest = max(scenario.vehicles[v].home_by for v in self._fleet) - scenario.now
        self._horizon = min(longest, _LONGEST_HORIZON)
        last = scenario.now + self._horizon
        self._stops = useful_stops(scenario, instance, locks, last)
        self._depots, depot_ids = depot_visits(instance, self._fleet, len(self._stops), start, last)
        self._node_ids = np.concatenate(
            [self._stops, depot_ids, self._vehicles["start"], self._vehicles["end"]]
        )
        self._nodes = instance.nodes[self._node_ids]
        places = np.ix_(self._nodes["place"], self._nodes["place"])
        self._metres = metres = instance.metres[places].astype(np.int64)
        speeds, self._speed_class = np.unique(self._vehicles["speed_factor"], return_inverse=True)
        self._seconds = legs_at_speeds(instance.seconds[places], speeds[:, None, None])
        np.minimum(self._seconds, self._horizon + 1, out=self._seconds)
        self._count = count = len(self._stops) + len(depot_ids)
        fleet = len(self._fleet)
        starts, ends = np.arange(count, count + 2 * fleet).reshape(2, fleet).tolist()
        drives_home = self._vehicles["is_out"] & (self._vehicles["stranded_cost"] == 0)
        metres[starts, ends] *= self._vehicles["is_out"]
        self._seconds[:, starts, ends] *= drives_home
        self._manager = pywrapcp.RoutingIndexManager(count + 2 * fleet, fleet, starts, ends)
        self._routing = pywrapcp.RoutingModel(self._manager)
        self._solver = self._routing.solver()
        self._objective = Objective(
            self._routing,
            self._nodes,
            self._vehicles,
            metres,
            instance.risk,
            scenario.now,
            self._horizon,
            instance.timed,
        )
        self._index_of = {stop: index for index, stop in enumerate(self._stops.tolist())}
        self._required = (locks.all_stops | owed_stops(scenario, locks)) - {scenario.depot}
        if self._required.union(*start or ()) - {scenario.depot} - self._index_of.keys():
            raise ModelRefused
        try:
            self._constrain()
        except Exception as error:
            if "CP Solver fail" in str(error):  # OR-Tools has no class of its own for this
                raise ModelRefused from None
            raise

    def _constrain(self) -> None:
        self._objective.add_driving()
        self._add_times()
        if self._scenario.mixed:
            self._add_goods_and_limits()
        else:
            self._add_capacities()
        self._add_breaks()
        self._add_release_times()
        self._add_optional_and_allowed()
        self._add_first_visits()
        self._add_forced_visits()

    def cost_of(self, routes: Routes) -> float | None:
        """The model's own objective for these routes, in search units. None if it refuses them."""
        self._routing.CloseModel()
        accepted = self._routing.ReadAssignmentFromRoutes(self._indices(routes), False)
        return accepted.ObjectiveValue() / self._objective.scale if accepted else None

    def _indices(self, routes: Routes) -> list[list[int]]:
        return [self._indices_of(slot, routes[vehicle]) for slot, vehicle in enumerate(self._fleet)]

    def _indices_of(self, slot: int, route: tuple[int, ...]) -> list[int]:
        depot, visits = self._scenario.depot, iter(self._depots[slot])
        if route.count(depot) > len(self._depots[slot]):
            raise ModelRefused
        return [next(visits) if stop == depot else self._index_of[stop] for stop in route]

    def improve(self, start: Routes, deadline: Deadline) -> Routes:
        """Accept the start, then descend within limits that do not depend on the clock."""
        if not self._fleet:
            return start
        timed = self._instance.timed
        improvements = DESCENT.most_improvements_if_timed if timed else DESCENT.most_improvements
        parameters = _short_descent(len(self._stops), improvements, deadline)
        if self._instance.complex_timing:  # the best times would take an integer program a route
            parameters.disable_scheduling_beware_this_may_degrade_performance = True
        self._routing.CloseModelWithParameters(parameters)
        patience = DESCENT.failures_per_break * int(self._vehicles["breaks"].sum())
        patience += DESCENT.failures_per_timed_stop * len(self._nodes) * timed
        if patience:
            self._routing.AddSearchMonitor(self._solver.FailuresLimit(patience))
        accepted = self._routing.ReadAssignmentFromRoutes(self._indices(start), False)
        if accepted is None:
            if deadline.cuts_short() or 0 < patience <= self._solver.Failures():
                return start
            raise ModelRefused
        most = DESCENT.most_timed_mixed_stops if self._scenario.mixed else DESCENT.most_timed_stops
        if timed and (self._instance.complex_timing or len(self._stops) > most):
            return start
        # Fixing a solution's times takes failures too, about as many as accepting the start did.
        failures = DESCENT.most_failures + improvements * self._solver.Failures()
        self._routing.AddSearchMonitor(self._solver.FailuresLimit(failures))
        found = self._routing.SolveFromAssignmentWithParameters(accepted, parameters)
        deadline.cuts_short()
        return self._read(found) if found else start

    def search(self, seconds: float, guided: bool) -> Routes | None:
        """Solve from nothing, within so many seconds. None if no solution was found."""
        if not self._fleet:
            return ((),) * len(self._scenario.vehicles)
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        strategies = routing_enums_pb2.FirstSolutionStrategy
        parameters.first_solution_strategy = strategies.PARALLEL_CHEAPEST_INSERTION
        if guided:
            escapes = routing_enums_pb2.LocalSearchMetaheuristic
            parameters.local_search_metaheuristic = escapes.GUIDED_LOCAL_SEARCH
        parameters.time_limit.FromMilliseconds(round(1000 * seconds))
        found = self._routing.SolveWithParameters(parameters)
        return self._read(found) if found else None

    def _add_capacities(self) -> None:
        terminals = [0] * (2 * len(self._fleet))
        for dimension, demand in enumerate(self._instance.demand[self._stops].T.tolist()):
            room = self._instance.capacity[self._fleet, dimension].tolist()
            callback = self._routing.RegisterUnaryTransitVector(demand + terminals)
            self._routing.AddDimensionWithVehicleCapacity(
                callback, 0, room, True, f"load{dimension}"
            )

    def _add_goods_and_limits(self) -> None:
        scenario = self._scenario
        vehicles = [scenario.vehicles[vehicle] for vehicle in self._fleet]
        rules = MixedRules(
            self._routing,
            self._instance,
            self._node_ids,
            self._nodes,
            self._fleet,
            vehicles,
            self._depots,
            [self._indices_of(slot, self._locks.of(v)) for slot, v in enumerate(self._fleet)],
        )
        rules.add_loads()
        rules.add_loading_times(self._time, scenario.now, self._horizon)
        rules.add_reloads()
        rules.add_shipments()
        rules.add_limits(self._time, self._metres)

    def _add_times(self) -> None:
        """A node's time is the start of its service, counted from now."""
        routing, now, horizon = self._routing, self._scenario.now, self._horizon
        steps = self._seconds + self._nodes["service"][:, None]
        by_speed = [routing.RegisterTransitMatrix(own.tolist()) for own in steps]
        transits = [by_speed[speed] for speed in self._speed_class]
        routing.AddDimensionWithVehicleTransits(transits, horizon, horizon, False, "time")
        self._time = routing.GetDimensionOrDie("time")
        releases = (self._nodes["release"] - now).tolist()
        for index, windows in enumerate((self._instance.windows[self._stops] - now).tolist()):
            start = self._time.CumulVar(index)
            start.SetRange(max(windows[0][0], releases[index]), min(windows[-1][1], horizon))
            for before, after in pairwise(windows):
                if after[0] > before[1] + 1:
                    start.RemoveInterval(before[1] + 1, after[0] - 1)
        for index in range(len(self._stops), self._count):
            opens, closes = (
                own - now for own in self._nodes[["ready_at", "load_by"]][index].item()
            )
            self._time.CumulVar(index).SetRange(max(opens, releases[index]), min(closes, horizon))
        for slot, vehicle in enumerate(self._scenario.vehicles[v] for v in self._fleet):
            leaves = self._time.CumulVar(routing.Start(slot))
            leaves.SetMin(vehicle.available_at - now)
            if vehicle.status == "out" and vehicle.per_hour:  # it is paid from now on
                leaves.SetMax(vehicle.available_at - now)
            back_by = min(vehicle.home_by, vehicle.duration_ends)
            self._time.CumulVar(routing.End(slot)).SetMax(back_by - now)
        self._objective.add_times(self._time, transits)

    def _add_breaks(self) -> None:
        now, services = self._scenario.now, self._nodes["service"].tolist()
        for slot, vehicle in enumerate(self._scenario.vehicles[v] for v in self._fleet):
            pauses = [
                self._solver.FixedDurationIntervalVar(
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
                self._solver.Add(later.StartsAfterEnd(earlier))
            if pauses:
                self._time.SetBreakIntervalsOfVehicle(pauses, slot, services)

    def _add_release_times(self) -> None:
        """Service starts no earlier than the release plus the drive from the stop before."""
        releases = self._nodes["release"][: self._count] - self._scenario.now
        if not releases.any():
            return
        routing, solver, size = self._routing, self._solver, len(self._nodes)
        following = [routing.NextVar(index) for index in range(routing.Size())]
        following += [solver.IntConst(routing.Start(slot)) for slot in range(len(self._fleet))]
        previous = [solver.IntVar(0, size - 1) for _ in range(size)]
        solver.Add(solver.InversePermutationConstraint(following, previous))
        for index in np.flatnonzero(releases).tolist():
            arrivals, entry = self._seconds[:, :, index] + releases[index], previous[index]
            arrivals[:, index] = 0  # a stop that is left out precedes itself
            if len(arrivals) > 1:
                vehicle = (routing.VehicleVar(index) + 1).Var()
                line = solver.Element([0, *(size * self._speed_class).tolist()], vehicle)
                entry = (line + entry).Var()
            earliest = solver.Element(arrivals.ravel().tolist(), entry)
            solver.Add(self._time.CumulVar(index) >= earliest)

    def _add_optional_and_allowed(self) -> None:
        """Any stop that is not locked may be left out, and a known one costs more than all else."""
        allowed = self._instance.allowed[np.ix_(self._stops, self._fleet)]
        for index, stop in enumerate(self._node_ids[: self._count].tolist()):
            if stop not in self._required:
                self._routing.AddDisjunction([index], self._objective.price_of_leaving_out(index))
        for index in np.flatnonzero(~allowed.all(axis=1)).tolist():
            self._routing.VehicleVar(index).SetValues(
                [-1, *np.flatnonzero(allowed[index]).tolist()]
            )

    def _add_first_visits(self) -> None:
        for slot, vehicle in enumerate(self._fleet):
            before = self._routing.Start(slot)
            for index in self._indices_of(slot, self._locks.of(vehicle)):
                self._solver.Add(self._routing.NextVar(before) == index)
                before = index

    def _add_forced_visits(self) -> None:
        """Whatever precedes a locked stop is finished before the boundary."""
        if not self._locks.all_stops:
            return
        depart_by = self._nodes["depart_by"] - self._scenario.now
        services = self._nodes["service"].tolist()
        for index in range(self._routing.Size()):
            latest = np.where(depart_by < NEVER // 2, depart_by - services[index], self._horizon)
            limit = self._solver.Element(
                latest.clip(-1, self._horizon).tolist(), self._routing.NextVar(index)
            )
            self._solver.Add(self._time.CumulVar(index) <= limit)

    def _read(self, assignment: Any) -> Routes:
        routes: list[tuple[int, ...]] = [()] * len(self._scenario.vehicles)
        for slot, vehicle in enumerate(self._fleet):
            stops, index = [], self._routing.Start(slot)
            while not self._routing.IsEnd(index := assignment.Value(self._routing.NextVar(index))):
                is_stop = index < len(self._stops)
                stops.append(int(self._stops[index]) if is_stop else self._instance.depot)
            routes[vehicle] = tuple(stops)
        return tuple(routes)


def _short_descent(stops: int, improvements: int, deadline: Deadline) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    operators, small = parameters.local_search_operators, stops <= DESCENT.small_model_stops
    for field in operators.DESCRIPTOR.fields:
        used = field.name in DESCENT.operators or (
            small and field.name in DESCENT.small_model_operators
        )
        switch = optional_boolean_pb2.BOOL_TRUE if used else optional_boolean_pb2.BOOL_FALSE
        setattr(operators, field.name, switch)
    parameters.solution_limit = 1 + improvements
    # A little past the deadline, so that a solve which the clock ended is always noticed.
    seconds = min(max(deadline.left, 0) + 0.01, _LONGEST_SOLVE)
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    return parameters
