"""The engines and OR-Tools' models, as tests call them."""

from hedgeroute.solver.engines import engine_for, judge, solve
from hedgeroute.solver.engines.ortools.participants import ModelRefused, Participants
from hedgeroute.solver.engines.ortools.searching import RoutingSearch
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.locks import NO_LOCKS

ENGINES = ("ortools", "fast", "ortools_only")


def solution(name, scenario, job):
    found = solve(name, engine_for(scenario), job, Deadline())
    assert not (found and found.refused)
    return found


def verdict(engine, routes, locks=NO_LOCKS):
    """That of the model which knows only these routes' legs."""
    return judge(engine, locks, routes, Deadline())


def model_cost(engine, routes, locks=NO_LOCKS):
    """By the model that knows every leg, in search units. None if it refuses the routes."""
    try:
        participants = Participants.in_search(engine, locks, routes)
        search, indices = RoutingSearch(participants), participants.indices(routes)
    except ModelRefused:
        return None
    search.routing.CloseModel()
    accepted = search.routing.ReadAssignmentFromRoutes(indices, False)
    return accepted.ObjectiveValue() / search.objective.scale if accepted else None
