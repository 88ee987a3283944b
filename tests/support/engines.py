"""The engines and OR-Tools' models, as tests call them."""

from hedgeroute.solver.engines import engine_for, judge, solve
from hedgeroute.solver.engines.compiled.locking import under_locks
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
    """By the model that knows every leg. None if it refuses the routes."""
    instance = under_locks(engine.instance, engine.scenario, locks)
    try:
        participants = Participants.in_search(engine.scenario, instance, locks, routes)
        return RoutingSearch(participants).cost_of(routes)
    except ModelRefused:
        return None
