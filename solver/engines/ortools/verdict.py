"""The routing model's last word on a plan, in time that grows in step with its stops."""

from collections.abc import Iterator

from ortools.constraint_solver import pywrapcp

from hedgeroute.solver.engines.compiled.arrays import Instance
from hedgeroute.solver.engines.compiled.locking import owed_stops
from hedgeroute.solver.engines.ortools.parameters import MODEL
from hedgeroute.solver.engines.ortools.participants import ModelRefused, Participants
from hedgeroute.solver.engines.ortools.routing_model import RoutingModel, refusing
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario, stops_in


def accepts(
    scenario: Scenario, instance: Instance, locks: Locks, routes: Routes, deadline: Deadline
) -> bool:
    """Do the routes keep the model's constraints? True also if it reaches no verdict in time."""
    if not stops_in(routes) >= locks.all_stops | owed_stops(scenario, locks):
        return False
    try:
        for part in _parts(routes):
            if deadline.cuts_short():
                break
            judged(Participants.in_routes(scenario, instance, locks, part), part)
    except ModelRefused:
        return False
    return True


def _parts(routes: Routes) -> Iterator[Routes]:
    """A few routes at a time. No constraint ties two together, and a large model is slow."""
    chosen, size = set[int](), 0
    for vehicle, route in enumerate(routes):
        chosen.add(vehicle)
        size += len(route)
        if size >= MODEL.stops_judged_together or (size and vehicle == len(routes) - 1):
            yield tuple(own if at in chosen else () for at, own in enumerate(routes))
            chosen, size = set(), 0


def judged(participants: Participants, routes: Routes) -> int:
    """Raise `ModelRefused` if the routes break a constraint. Else count the dead ends it took."""
    model, indices = RoutingModel(participants, routes), participants.indices(routes)
    routing, parameters = model.routing, pywrapcp.DefaultRoutingSearchParameters()
    parameters.disable_scheduling_beware_this_may_degrade_performance = True  # any times will do
    with refusing():
        for slot, route in enumerate(indices):
            for before, after in zip(
                [routing.Start(slot), *route], [*route, routing.End(slot)], strict=True
            ):
                routing.NextVar(before).SetValue(after)
        routing.CloseModelWithParameters(parameters)
    if patience := MODEL.failures_per_break * int(model.vehicles["breaks"].sum()):
        routing.AddSearchMonitor(routing.solver().FailuresLimit(patience))
    accepted = routing.ReadAssignmentFromRoutes(indices, False)
    failures: int = routing.solver().Failures()
    if accepted is None and not 0 < patience <= failures:
        raise ModelRefused
    return failures
