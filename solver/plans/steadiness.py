"""Which orders changed vehicle, and when none may."""

from collections.abc import Container, Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine
from hedgeroute.solver.model import Change, Problem, Route, Vehicle
from hedgeroute.solver.scenarios import Errand, Solution
from hedgeroute.solver.scenarios.naming import numbered
from .punctuality import with_chances
from .routes import route_of

_ON_TIME = 0.8  # a vehicle is running late if a stop, or its way home, has a lower chance
# Without a forecast, a plan is within a few percent of the best. So lists that are dearer by this
# share are not the last plan's, or something has changed that they do not show.
_PLAINLY_DEARER = 0.05


def changes_in(problem: Problem, routes: Sequence[Route]) -> tuple[Change, ...]:
    """Route by route."""
    served = ((customer.id, route.vehicle.id) for route in routes for customer in route.served)
    moves = (Change(name, problem.listed_on.get(name, on), on) for name, on in served)
    return tuple(move for move in moves if move.before != move.after)


def standing_lists(
    problem: Problem, fleet: Sequence[Vehicle], engine: Engine, baseline: Solution
) -> Solution | None:
    """The lists that the fleet came with, if there is no news: they are unedited and legal, name
    nobody who is gone, and serve all whom the baseline does.
    """
    listed, scenario = problem.listed_on, engine.scenario
    is_gone = listed.keys() - {customer.id for customer in problem.customers}
    if not (problem.per_change and listed) or is_gone or _are_edited(problem):
        return None
    lists = engine.repaired(numbered(problem, scenario, (v.commitment.planned for v in fleet)))
    if lists is None or lists.unserved_weight > baseline.unserved_weight:
        return None
    if len(scenario.orders_in(lists.routes)) < len(listed):
        return None
    is_ours = problem.forecast is not None or not _is_plainly_dearer(engine, lists, baseline)
    return lists if is_ours else None


def _are_edited(problem: Problem) -> bool:
    """Where that is unknown, a quote may have added any promised order. With no vehicle to spare,
    holding such lists would turn later calls away.
    """
    if problem.lists_edited is not None:
        return problem.lists_edited
    has_spare = any(v.state.status == "idle" and not v.commitment.planned for v in problem.vehicles)
    has_promise = any(customer.promised for customer in problem.customers)
    return has_promise and not has_spare and problem.expected_calls > 0


def _is_plainly_dearer(engine: Engine, lists: Solution, baseline: Solution) -> bool:
    listed_on = engine.scenario.stops.listed_on
    stops = ((stop, vehicle) for vehicle, route in enumerate(baseline.routes) for stop in route)
    changes = sum(0 <= listed_on[stop] != vehicle for stop, vehicle in stops)
    saved = lists.cost - baseline.cost + changes * engine.scenario.steering.per_change
    return bool(changes and saved > _PLAINLY_DEARER * lists.cost)


def running_late(problem: Problem, engine: Engine, lists: Solution) -> set[str]:
    """The ids of the vehicles that may well be late on their lists, though they set off now."""
    late, timetables = set(), engine.timetables(lists.routes) or ()
    for vehicle, stops, timetable in zip(problem.vehicles, lists.routes, timetables, strict=False):
        if stops:
            route = route_of(problem, engine.scenario, vehicle, [*map(Errand, stops)], timetable)
            if any(leg.on_time < _ON_TIME for leg in with_chances(problem, route).legs):
                late.add(vehicle.id)
    return late


def held_to_lists(problem: Problem, but_for: Container[str]) -> Problem:
    """The problem in which only the orders of those vehicles may change vehicle."""
    held = {name: on for name, on in problem.listed_on.items() if on not in but_for}
    customers = (replace(c, vehicle=held.get(c.id, c.vehicle)) for c in problem.customers)
    return replace(problem, customers=tuple(customers))
