"""Compile the search, or load it from the cache, before the first real call."""

from hedgeroute.solver.model import (
    Cargo,
    Customer,
    Depot,
    EngineName,
    Options,
    Problem,
    Site,
    Spec,
    State,
    Vehicle,
)
from hedgeroute.solver.planner import plan
from hedgeroute.solver.travel import Place, Profile, StraightLine


def warm_up(engine: EngineName = "fast") -> None:
    """Plan a tiny problem, so that every compiled function, and the engine, is loaded."""
    depot, door = (Site(Place(x, 0), 60, ((0, 3600),)) for x in (0, 100))
    vehicle = Vehicle("v", Spec((10,), depot.place, 3600), State(depot.place, 0, Cargo((0,))))
    customer = Customer("c", door, (1,))
    problem = Problem(0, 1800, (customer,), (vehicle,), (Depot(depot),), (Profile(StraightLine()),))
    plan(problem, Options(policy="myopic", engine=engine, effort=0.01, time_limit=3600))
