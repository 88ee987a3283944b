"""What can be told of each visit: its slot, its chance of being on time, and its `eta`."""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine, engine_for
from hedgeroute.solver.model import Problem, Route
from hedgeroute.solver.scenarios import Decision, Routes
from hedgeroute.solver.scenarios.building import build_known_scenario, with_waypoints
from hedgeroute.solver.scenarios.naming import numbered
from .estimates import with_etas
from .grace import as_asked
from .pacing import timed_routes
from .punctuality import with_chances
from .slots import Slots, chosen_slots, told, with_slots


def foretold(
    problem: Problem, engine: Engine, decision: Decision, only: int | None = None
) -> Sequence[Route]:
    """The decision's routes, timed to keep the slots that they tell.

    Chances and estimates may be wanted for `only` the route at one index.
    """
    timed = timed_routes(problem, engine, decision)
    routes, slots = _keeping_slots(problem, engine, decision, timed)
    routes = [
        with_etas(problem, decision, with_chances(problem, route), stops)
        if only in (None, index)
        else route
        for index, (route, stops) in enumerate(
            zip(routes, _stops(problem, engine, routes), strict=True)
        )
    ]
    return [with_slots(route, slots) for route in as_asked(problem, routes)] if slots else routes


def _stops(problem: Problem, engine: Engine, routes: Sequence[Route]) -> Routes:
    lists = ([stop.name for stop in route.stops] for route in routes)
    return numbered(problem, engine.scenario, lists, from_the_end=True)


def _keeping_slots(
    problem: Problem, engine: Engine, decision: Decision, routes: Sequence[Route]
) -> tuple[Sequence[Route], Slots]:
    """The slots, and the routes with those as their windows."""
    slots: Slots = {}
    if any(customer.slot_width for customer in problem.customers):
        for index, stops in enumerate(_stops(problem, engine, routes)):
            slots |= chosen_slots(engine, decision, index, routes[index], stops)
    if not slots:
        return routes, slots
    narrowed = told(problem, slots)
    if decision.starts is None:  # the slots lie around these very times
        return as_asked(narrowed, routes), slots
    scenario, waypoints = build_known_scenario(narrowed), decision.waypoints
    later = engine_for(scenario if waypoints is None else with_waypoints(scenario, waypoints))
    if later.measure(decision.routes, replace(decision.locks, homeward=frozenset())):
        retimed = timed_routes(narrowed, later, decision)
        if _lateness(retimed) <= _lateness(routes):
            return retimed, slots
    return _keeping_slots(problem, engine, replace(decision, starts=None), routes)


def _lateness(routes: Sequence[Route]) -> int:
    return sum(route.overtime + sum(visit.late for visit in route.visits) for route in routes)
