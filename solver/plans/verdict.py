"""OR-Tools' word on the plan that is returned, with its real locks and loading."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from hedgeroute.solver.engines import engine_for, judge
from hedgeroute.solver.model import Problem, Route
from hedgeroute.solver.runtime import Deadline, OutOfTime, TaskRunner, WorkerLost
from hedgeroute.solver.scenarios import Locks, Routes, Scenario
from hedgeroute.solver.scenarios.building import with_waypoints
from hedgeroute.solver.scenarios.naming import numbered
from hedgeroute.solver.travel import as_array


def verdict_on(
    problem: Problem, scenario: Scenario, routes: Sequence[Route], runner: TaskRunner
) -> bool | None:
    """None if there is none in time. A worker asks, so that a crash spares the service."""
    stops = numbered(problem, scenario, ([stop.name for stop in r.stops] for r in routes))
    locked = [route[: len(timed.locked)] for route, timed in zip(stops, routes, strict=True)]
    taken = ([c.id for visit in route.locked for c in visit.stop.takes] for route in routes)
    loaded = tuple(
        tuple(s for s in goods if s not in first)
        for goods, first in zip(numbered(problem, scenario, taken), locked, strict=True)
    )
    whole, pins = list(stops), list(scenario.pins)
    moves = {index: r.reposition.place for index, r in enumerate(routes) if r.reposition}
    for waypoint, index in enumerate(moves, start=scenario.size):
        whole[index] = (*locked[index], waypoint, *stops[index][len(locked[index]) :])
        locked[index], pins[index] = (*locked[index], waypoint), ()
    if moves:
        scenario = replace(with_waypoints(scenario, as_array(moves.values())), pins=tuple(pins))
    locks = Locks(tuple(locked), others_wait=True, loaded=loaded)
    with suppress(OutOfTime, WorkerLost):
        return runner.map(_judge, [(scenario, locks, tuple(whole))])[0] if any(whole) else True
    return None


def _judge(task: tuple[Scenario, Locks, Routes], deadline: Deadline) -> bool | None:
    scenario, locks, routes = task
    return judge(engine_for(scenario), locks, routes, deadline)
