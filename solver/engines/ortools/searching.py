"""OR-Tools' own search of a scenario: the model with every leg, its prices and its options."""

from typing import Any

from ortools.constraint_solver import pywrapcp
from ortools.util import optional_boolean_pb2

from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import Routes
from .objective import Objective
from .participants import Participants
from .routing_model import FAILURES_PER_BREAK, RoutingModel, refusing

_LONGEST_SOLVE = 3600.0
# Moves that the constraints may refuse in one descent. A count, so that the clock decides nothing.
_FAILURES_PER_STOP = 40


class RoutingSearch:
    """Any stop but a first visit may be left out, at a price. A forced one costs the most."""

    def __init__(self, participants: Participants) -> None:
        self._participants, self._model = participants, RoutingModel(participants)
        model = self._model
        self.routing, self._is_closed = model.routing, False
        self.objective = Objective(model)
        locked = {index for indices in participants.first_nodes for index in indices}
        with refusing():
            self._forbid_repeated_visits(locked)
            self.objective.add_driving()
            self.objective.add_steering()
            self.objective.add_times(model.time, model.transits)
            for index in range(len(model.nodes) - 2 * len(model.vehicles)):
                if index not in locked:
                    self.routing.AddDisjunction([index], self.objective.price_of_leaving_out(index))

    def _forbid_repeated_visits(self, locked: set[int]) -> None:
        """Two in a row to one depot are legal, but of no use."""
        stops = self._model.nodes["stop"]
        for visits in self._participants.depots:
            for index in set(visits) - locked:
                twins = [at for at in visits if at != index and stops[at] == stops[index]]
                self.routing.NextVar(index).RemoveValues(twins)

    def descended(
        self, start: Routes, operators: frozenset[str], deadline: Deadline, checked: bool
    ) -> Routes | None:
        """A local optimum near the start, or None if the model refuses that.

        Unless it is `checked`, a move need only pass OR-Tools' quick tests. That is ten times as
        fast, but those know nothing of departures, or of trips.
        """
        parameters = self._parameters(operators, deadline)
        if not self._is_closed:
            self.routing.CloseModelWithParameters(parameters)
            failures = _FAILURES_PER_STOP * len(self._model.nodes)
            failures += FAILURES_PER_BREAK * self._model.break_count
            self.routing.AddSearchMonitor(self.routing.solver().FailuresLimit(failures))
            self._is_closed = True
        accepted = self.routing.ReadAssignmentFromRoutes(self._participants.indices(start), False)
        if accepted and checked:
            found = self.routing.SolveFromAssignmentWithParameters(accepted, parameters)
        else:
            quickly = self.routing.FastSolveFromAssignmentWithParameters
            found = accepted and quickly(accepted, parameters, False)
        deadline.cuts_short()
        return self.routes_in(found) if found else None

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

    def routes_in(self, assignment: Any) -> Routes:
        """Those of one of the model's solutions."""
        routing, found = self.routing, []
        for slot in range(len(self._participants.fleet)):
            indices, index = [], routing.Start(slot)
            while not routing.IsEnd(index := assignment.Value(routing.NextVar(index))):
                indices.append(index)
            found.append(indices)
        return self._participants.routes(found)
