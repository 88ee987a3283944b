"""Which orders changed vehicle, and when none may."""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine
from hedgeroute.solver.model import Change, Problem, Route, Vehicle
from hedgeroute.solver.scenarios import Solution
from hedgeroute.solver.scenarios.naming import numbered
from .pacing import prompt_decision, timed_routes
from .punctuality import with_chances

_ON_TIME = 0.8  # a list with a stop that is less likely than this to be on time is running late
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
    """The lists that the fleet came with, if there is no news: they are unedited, name nobody
    who is gone, serve all whom the baseline does, and are legal and on time.
    """
    listed, scenario = problem.listed_on, engine.scenario
    is_gone = listed.keys() - {customer.id for customer in problem.customers}
    if not (problem.per_change and listed) or problem.lists_edited or is_gone:
        return None
    lists = engine.repaired(numbered(problem, scenario, (v.commitment.planned for v in fleet)))
    if lists is None or lists.unserved_weight > baseline.unserved_weight:
        return None
    if len(scenario.orders_in(lists.routes)) < len(listed):
        return None
    if problem.forecast is None and _is_plainly_dearer(engine, lists, baseline):
        return None
    routes = timed_routes(problem, engine, prompt_decision(engine, lists))
    chances = (visit.on_time for route in routes for visit in with_chances(problem, route).visits)
    return lists if min(chances, default=1) >= _ON_TIME else None


def _is_plainly_dearer(engine: Engine, lists: Solution, baseline: Solution) -> bool:
    listed_on = engine.scenario.stops.listed_on
    stops = ((stop, vehicle) for vehicle, route in enumerate(baseline.routes) for stop in route)
    changes = sum(0 <= listed_on[stop] != vehicle for stop, vehicle in stops)
    saved = lists.cost - baseline.cost + changes * engine.scenario.steering.per_change
    return bool(changes and saved > _PLAINLY_DEARER * lists.cost)


def held_to_lists(problem: Problem) -> Problem:
    """The problem in which no order may change vehicle."""
    held = (replace(c, vehicle=problem.listed_on.get(c.id, c.vehicle)) for c in problem.customers)
    return replace(problem, customers=tuple(held))
