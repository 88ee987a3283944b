"""Routes as the caller gives them: their times, their cost, and the rules that they break."""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine, engine_for_known
from hedgeroute.solver.model import Plan, Problem, Route, StopName, Unserved, Violation
from hedgeroute.solver.scenarios import Breach, Errand
from hedgeroute.solver.scenarios.naming import numbered
from .grace import as_asked, with_grace_along
from .notices import warnings_about
from .punctuality import with_chances
from .readiness import with_unloading_settled, without_missed_breaks
from .routes import parked, route_of
from .steadiness import changes_in
from .violations import split_groups, violations_of


def evaluate(problem: Problem, lists: Sequence[Sequence[StopName]]) -> Plan:
    """A list of stops for each vehicle. Nothing is searched or locked."""
    problem, notices = without_missed_breaks(replace(problem, interval=0, forecast=None))
    eased = with_grace_along(with_unloading_settled(problem), lists)
    engine = engine_for_known(eased)
    stops = numbered(eased, engine.scenario, lists, from_the_end=True)
    splits = split_groups(eased, stops, engine.scenario)
    found = [_evaluated(eased, engine, at, route, splits[at]) for at, route in enumerate(stops)]
    as_given = as_asked(problem, [route for route, _ in found])
    routes = tuple(with_chances(problem, route) for route in as_given)
    served = {customer.id for route in routes for customer in route.served}
    left_out = (customer for customer in problem.customers if customer.id not in served)
    unserved = tuple(Unserved(c, "not_planned", "It is on no route.") for c in left_out)
    violations = tuple(violation for _, broken in found for violation in broken)
    notices += warnings_about(problem, routes, unserved)
    changes = changes_in(problem.with_lists_noted(), routes)
    return Plan(routes, unserved, tuple(notices), changes, violations=violations)


def _evaluated(
    problem: Problem, engine: Engine, index: int, stops: Sequence[int], split: list[Breach]
) -> tuple[Route, list[Violation]]:
    """A vehicle without stops breaks no rule: it only goes home."""
    vehicle, errands = problem.vehicles[index], [Errand(stop) for stop in stops]
    if not stops and not vehicle.is_out:
        return parked(problem, vehicle), []
    timetable = engine.evaluate_in_full(index, errands)
    if stops and not timetable.breaches and not vehicle.is_out:  # it sets off as a plan would
        paced = [errands[0]._replace(not_before=timetable.legs[0].prompt), *errands[1:]]
        later = engine.evaluate(index, paced)
        timetable = timetable if later.breaches else later
    route = route_of(problem, engine.scenario, vehicle, errands, timetable)
    broken = violations_of(problem, vehicle, route.stops, timetable.breaches + split)
    if not stops and any(violation.code == "unreachable" for violation in broken):
        route = parked(problem, vehicle)
    return route, broken if stops else []
