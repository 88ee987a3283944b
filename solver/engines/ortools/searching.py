"""OR-Tools' own search of a scenario: the model with every leg, its prices and its options."""

from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from ortools.util import optional_boolean_pb2

from hedgeroute.solver.engines.ortools.objective import Objective
from hedgeroute.solver.engines.ortools.participants import Participants
from hedgeroute.solver.engines.ortools.routing_model import (
    FAILURES_PER_BREAK,
    RoutingModel,
    refusing,
)
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.scenario import Routes

_LONGEST_SOLVE = 3600.0
# Moves that the constraints may refuse in one descent. A count, so that the clock decides nothing.
_FAILURES_PER_STOP = 40


class RoutingSearch:
    """Any stop but a first visit may be left out, at a price. A forced one costs the most."""

    def __init__(self, participants: Participants) -> None:
        self._participants, self._model = participants, RoutingModel(participants)
        model, instance = self._model, participants.instance
        self._routing, self._is_closed = model.routing, False
        self._objective = Objective(
            model.routing,
            model.nodes,
            model.vehicles,
            model.legs.metres,
            instance["usual_spread"],
            participants.scenario.now,
            participants.horizon,
            instance["timed"],
        )
        locked = {index for indices in participants.first_nodes for index in indices}
        with refusing():
            self._forbid_repeated_visits(locked)
            self._objective.add_driving()
            self._objective.add_times(model.time, model.transits)
            for index in range(len(model.nodes) - 2 * len(model.vehicles)):
                if index not in locked:
                    model.routing.AddDisjunction(
                        [index], self._objective.price_of_leaving_out(index)
                    )

    def _forbid_repeated_visits(self, locked: set[int]) -> None:
        """Two in a row to one depot are legal, but of no use."""
        stops = self._model.nodes["stop"]
        for visits in self._participants.depots:
            for index in set(visits) - locked:
                twins = [at for at in visits if at != index and stops[at] == stops[index]]
                self._routing.NextVar(index).RemoveValues(twins)

    def cost_of(self, routes: Routes) -> float | None:
        """The model's own objective for these routes, in search units. None if it refuses them."""
        self._routing.CloseModel()
        accepted = self._routing.ReadAssignmentFromRoutes(self._participants.indices(routes), False)
        return accepted.ObjectiveValue() / self._objective.scale if accepted else None

    def descended(
        self, start: Routes, operators: frozenset[str], deadline: Deadline, checked: bool
    ) -> Routes | None:
        """A local optimum near the start, or None if the model refuses that.

        Unless it is `checked`, a move need only pass OR-Tools' quick tests. That is ten times as
        fast, but those know nothing of departures, or of trips.
        """
        parameters = self._parameters(operators, deadline)
        if not self._is_closed:
            self._routing.CloseModelWithParameters(parameters)
            failures = _FAILURES_PER_STOP * len(self._model.nodes)
            failures += FAILURES_PER_BREAK * int(self._model.vehicles["breaks"].sum())
            self._routing.AddSearchMonitor(self._routing.solver().FailuresLimit(failures))
            self._is_closed = True
        accepted = self._routing.ReadAssignmentFromRoutes(self._participants.indices(start), False)
        if accepted and checked:
            found = self._routing.SolveFromAssignmentWithParameters(accepted, parameters)
        else:
            found = accepted and self._routing.FastSolveFromAssignmentWithParameters(
                accepted, parameters, False
            )
        deadline.cuts_short()
        return self._read(found) if found else None

    def guided_from_nothing(self, seconds: float) -> Routes | None:
        """OR-Tools' usual recipe, for as long as it is given. None if it finds no routes."""
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        strategies = routing_enums_pb2.FirstSolutionStrategy
        parameters.first_solution_strategy = strategies.PARALLEL_CHEAPEST_INSERTION
        escapes = routing_enums_pb2.LocalSearchMetaheuristic
        parameters.local_search_metaheuristic = escapes.GUIDED_LOCAL_SEARCH
        parameters.time_limit.FromMilliseconds(round(1000 * seconds))
        found = self._routing.SolveWithParameters(parameters)
        return self._read(found) if found else None

    def _parameters(self, operators: frozenset[str], deadline: Deadline) -> Any:
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        for field in parameters.local_search_operators.DESCRIPTOR.fields:
            is_used = field.name.removeprefix("use_") in operators
            switch = optional_boolean_pb2.BOOL_TRUE if is_used else optional_boolean_pb2.BOOL_FALSE
            setattr(parameters.local_search_operators, field.name, switch)
        parameters.disable_scheduling_beware_this_may_degrade_performance = True
        # A little past the deadline, so that a solve which the clock ended is always noticed.
        seconds = min(max(deadline.left, 0) + 0.01, _LONGEST_SOLVE)
        parameters.time_limit.FromMilliseconds(round(1000 * seconds))
        return parameters

    def _read(self, assignment: Any) -> Routes:
        routing, found = self._routing, []
        for slot in range(len(self._participants.fleet)):
            indices, index = [], routing.Start(slot)
            while not routing.IsEnd(index := assignment.Value(routing.NextVar(index))):
                indices.append(index)
            found.append(indices)
        return self._participants.routes(found)
