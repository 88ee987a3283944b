"""Compile the search, or load it from the cache, before the first real call."""

from hedgeroute.solver.engines.compiled.rehearsal import Rehearsal, WaitingPlan
from hedgeroute.solver.model.options import EngineName, Options
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.planner import plan
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.travel import Place, StraightLine


def warm_up(engine: EngineName = "fast") -> None:
    """Plan a tiny problem, so that every compiled function, and the engine, is loaded."""
    depot, day = Place(0, 0), (0, 3600)
    customers = tuple(Customer(str(n), Place(100 * n, 0), (1,), 60, (day,)) for n in range(2))
    vehicle = Vehicle("v", (10,), (0,), depot, day[0], depot, day[1])
    problem = Problem(0, 1800, customers, (vehicle,), StraightLine())
    plan(problem, Options(policy="myopic", engine=engine, effort=0.01, time_limit=3600))
    scenario = build_known_scenario(problem)
    Rehearsal(scenario, [scenario.stops]).play(WaitingPlan(((),)))
