"""OR-Tools as an engine."""

from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.engines.routing_model import Refused, RoutingModel
from hedgeroute.solver.scenario import Job, Locks, Scenario, Solution

_SECONDS_TO_BUILD_A_LEG = 1e-6


class OrToolsEngine:
    """The compiled search proposes. The model accepts the routes and tries to improve them."""

    def __init__(self, scenario: Scenario) -> None:
        self._fast = FastEngine(scenario)

    def solve(self, job: Job, deadline: Deadline) -> Solution | None:
        start = self._fast.solve(job, deadline)
        if start is None:
            return None
        if deadline.left < _SECONDS_TO_BUILD_A_LEG * self._fast.scenario.size**2:
            deadline.mark_hit()  # building a model cannot be interrupted
            return start
        try:
            model = RoutingModel(self._fast.scenario, self._fast.instance, job.locks, start.routes)
            routes = model.improve(start.routes, deadline)
        except Refused:
            return None
        if routes == start.routes:
            return start
        # The model bounds rush hours and breaks from below, so its gains are timed exactly here.
        improved = self._fast.measure(routes, job.locks)
        return improved if improved and improved.value < start.value else start

    def solve_cold(self, locks: Locks, seconds: float, guided: bool = False) -> Solution | None:
        """OR-Tools alone, with no start."""
        try:
            model = RoutingModel(self._fast.scenario, self._fast.instance, locks, None)
        except Refused:
            return None
        routes = model.search(seconds, guided)
        return self._fast.measure(routes, locks) if routes is not None else None
