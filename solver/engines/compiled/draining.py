"""Saving a vehicle whose stops the other routes cannot take all at once.

Mixed routes run out of time rather than of room, so each stop that moves over needs the other
routes to tighten first. A toll on the stops of the route to be saved rewards every such step.
"""

from dataclasses import dataclass

from hedgeroute.solver.engines.compiled.arrays import Instance
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes
from hedgeroute.solver.scenarios.search import SearchJob


@dataclass(frozen=True)
class DrainingParameters:
    """The first part of a long search of mixed routes."""

    least_iterations_per_stop: float = 5
    """A shorter search would not get far enough to save a vehicle."""
    share: float = 0.6
    """Of the iterations. The rest mend what the toll has bent."""
    rounds: int = 3
    """The shortest route is chosen anew for each, since the last may be gone."""
    toll: float = 0.6
    """For each stop, as a share of its vehicle's fixed cost. Far more than any detour."""


DRAINING = DrainingParameters()


def iterations_a_round(instance: Instance, job: SearchJob) -> int:
    """0 if the search is not one that drains."""
    is_long = job.iterations >= DRAINING.least_iterations_per_stop * len(instance.demand)
    drains = instance.mixed and is_long and not job.focus
    return int(drains * DRAINING.share * job.iterations / DRAINING.rounds)


def with_toll(instance: Instance, routes: Routes, locks: Locks) -> Instance | None:
    """On the shortest route that need not start, and on the idle vehicles that could replace it.

    None if no vehicle can be saved.
    """
    fixed_costs = instance.vehicles["fixed_cost"]
    unstarted = [v for v, cost in enumerate(fixed_costs) if cost and not locks.of(v)]
    working = [vehicle for vehicle in unstarted if routes[vehicle]]
    if not working or sum(map(bool, routes)) + instance.vehicles["is_out"].sum() < 2:
        return None
    shortest = min(working, key=lambda vehicle: len(routes[vehicle]))
    tolled = [vehicle for vehicle in unstarted if vehicle == shortest or not routes[vehicle]]
    vehicles = instance.vehicles.copy()
    vehicles["toll"][tolled] = DRAINING.toll * fixed_costs[tolled]
    return instance._replace(vehicles=vehicles)
