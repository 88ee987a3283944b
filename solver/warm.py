"""Compile the search, or load it from the cache, before the first real call."""

from hedgeroute.solver.engines.rehearsal import Rehearsal, Stance
from hedgeroute.solver.model import Customer, EngineName, Options, Problem, Vehicle
from hedgeroute.solver.planner import plan
from hedgeroute.solver.scenario_builder import known_scenario
from hedgeroute.solver.travel import Place, StraightLine


def warm_up(engine: EngineName = "fast") -> None:
    depot, day = Place(0, 0), (0, 3600)
    customers = tuple(Customer(str(n), Place(100 * n, 0), (1,), 60, (day,)) for n in range(2))
    vehicle = Vehicle("v", (10,), (0,), depot, day[0], depot, day[1])
    problem = Problem(0, 1800, customers, (vehicle,), StraightLine())
    plan(problem, Options(policy="myopic", engine=engine, effort=0.01, time_limit=3600))
    known = known_scenario(problem)
    Rehearsal(known, [known.stops]).play(Stance(((),)))
