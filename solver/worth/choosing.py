"""Choosing, among the known orders alone, those that pay."""

from dataclasses import replace

import numpy as np

from hedgeroute.solver.engines import Engine
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import SearchJob, Solution, without_stops


def paying_choice(engine: Engine, job: SearchJob, deadline: Deadline) -> Solution:
    """Search from routes that serve everyone, since some orders pay only together.

    The search drops a few stops at a time, so each route is also tried with all of those gone.
    """
    best = engine.search(job, deadline)
    optional = set(np.flatnonzero(engine.scenario.stops.is_valued).tolist())
    for vehicle in range(len(best.routes)):
        if (doubted := optional.intersection(best.routes[vehicle])) and not deadline.cuts_short():
            routes = without_stops(best.routes, doubted)
            trial = engine.search(replace(job, iterations=0, start=routes), deadline)
            best = min(best, trial)
    return best
