"""The routing model's last word on a plan, in time that grows in step with its stops."""

from collections.abc import Iterator
from itertools import pairwise

from ortools.constraint_solver import pywrapcp

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import Locks, Routes, Timetable, stops_in
from hedgeroute.solver.scenarios.obligations import keeps_pins, owed_stops
from .participants import LONGEST_HORIZON, ModelRefused, Participants
from .routing_model import FAILURES_PER_BREAK, RoutingModel, refusing

_STOPS_JUDGED_TOGETHER = 250  # each model has a fixed cost, and one that grows faster than its size


def verdict(
    engine: CompiledEngine, locks: Locks, routes: Routes, deadline: Deadline
) -> bool | None:
    """None if time is up, the day is too long for the model, or it cannot time the breaks."""
    scenario = engine.scenario
    obliged = locks.all_stops | owed_stops(scenario, locks) | stops_in(scenario.pins)
    if not (keeps_pins(scenario, locks) and stops_in(routes) >= obliged):
        return False
    is_sure = True
    for part in _parts(routes):
        if deadline.cuts_short():
            return None
        participants = Participants.in_routes(engine, locks, part)
        try:
            if not accepts(participants, part):  # it has given up, so show it the engine's times
                timetables = engine.timetables(routes, locks)
                is_sure &= bool(timetables) and accepts(participants, part, timetables)
        except ModelRefused:
            return None if participants.horizon == LONGEST_HORIZON else False
    return is_sure or None


def _parts(routes: Routes) -> Iterator[Routes]:
    """A few routes at a time. No constraint ties two together, and a large model is slow."""
    chosen, size = set[int](), 0
    for vehicle, route in enumerate(routes):
        chosen.add(vehicle)
        size += len(route)
        if size >= _STOPS_JUDGED_TOGETHER or (size and vehicle == len(routes) - 1):
            yield tuple(stops if at in chosen else () for at, stops in enumerate(routes))
            chosen, size = set(), 0


def accepts(
    participants: Participants, routes: Routes, timetables: list[Timetable] | None = None
) -> bool:
    """Raise `ModelRefused` if the routes break a constraint. False if it gives up first."""
    model, indices = RoutingModel(participants, routes), participants.indices(routes)
    routing, parameters = model.routing, pywrapcp.DefaultRoutingSearchParameters()
    parameters.disable_scheduling_beware_this_may_degrade_performance = True  # any times will do
    with refusing():
        for slot, route in enumerate(indices):
            for before, after in pairwise([routing.Start(slot), *route, routing.End(slot)]):
                routing.NextVar(before).SetValue(after)
        if timetables:
            model.fix_times(indices, timetables)
        routing.CloseModelWithParameters(parameters)
    if patience := FAILURES_PER_BREAK * model.break_count:
        routing.AddSearchMonitor(routing.solver().FailuresLimit(patience))
    accepted = routing.ReadAssignmentFromRoutes(indices, False)
    if accepted is None and not 0 < patience <= routing.solver().Failures():
        raise ModelRefused
    return accepted is not None
