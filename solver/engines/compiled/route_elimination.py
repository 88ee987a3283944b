"""Saving a vehicle whose stops the other routes cannot take all at once.

Routes with goods run out of time rather than of room, so each stop that moves over needs the other
routes to tighten first. A penalty on the stops of the route to be saved rewards every such step.
"""

from dataclasses import replace

import numpy as np

from hedgeroute.solver.scenarios import Locks, Routes, Scenario, SearchJob
from .instance import Instance, copied

ROUNDS = 3  # the shortest route is chosen anew for each, since the last may be gone
_LEAST_ITERATIONS_PER_STOP = 5  # a shorter search would not get far enough
_SHARE = 0.6  # of the iterations; the rest put right what the penalty has bent
_PENALTY = 0.6  # of the vehicle's fixed cost, and so far more than any detour


def iterations_a_round(instance: Instance, job: SearchJob) -> int:
    """0 if the search is not one that tries this."""
    is_long = job.iterations >= _LEAST_ITERATIONS_PER_STOP * instance["stop_count"]
    tries = is_long and not job.focus and not instance["pickups_only"]
    return int(tries * _SHARE * job.iterations / ROUNDS)


def with_stop_penalty(
    instance: Instance, scenario: Scenario, routes: Routes, locks: Locks
) -> Instance | None:
    """On the shortest route that need not start, and on the idle vehicles that could replace it.

    None if no vehicle can be saved.
    """
    fixed_costs = instance.vehicles["fixed_cost"]
    with_a_cost = np.flatnonzero(fixed_costs).tolist()
    unstarted = [v for v in with_a_cost if not (locks.of(v) or scenario.pins[v])]
    working = [vehicle for vehicle in unstarted if routes[vehicle]]
    if not working or sum(map(bool, routes)) + instance.vehicles["is_out"].sum() < 2:
        return None
    shortest = min(working, key=lambda vehicle: len(routes[vehicle]))
    chosen = [vehicle for vehicle in unstarted if vehicle == shortest or not routes[vehicle]]
    vehicles = copied(instance.vehicles)
    vehicles["per_stop"][chosen] = _PENALTY * fixed_costs[chosen]
    return replace(instance, vehicles=vehicles)
