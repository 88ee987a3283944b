"""OR-Tools as an engine."""

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.ortools.parameters import DESCENT
from hedgeroute.solver.engines.ortools.routing_model import ModelRefused, RoutingModel
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution


class OrToolsEngine:
    """The compiled search proposes. The model accepts the routes and tries to improve them."""

    def __init__(self, scenario: Scenario) -> None:
        self._compiled = CompiledEngine(scenario)

    def solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        """The best routes found, or None if the locks cannot be kept or the model refuses."""
        start = self._compiled.solve(job, deadline)
        if start is None:
            return None
        if deadline.left < DESCENT.build_seconds_per_leg * self._compiled.scenario.size**2:
            deadline.mark_hit()  # building a model cannot be interrupted
            return start
        try:
            model = RoutingModel(
                self._compiled.scenario, self._compiled.instance, job.locks, start.routes
            )
            routes = model.improve(start.routes, deadline)
        except ModelRefused:
            return None
        if routes == start.routes:
            return start
        # The model bounds rush hours and breaks from below, so its gains are timed exactly here.
        improved = self._compiled.measure(routes, job.locks)
        return improved if improved and improved.value < start.value else start

    def solve_cold(self, locks: Locks, seconds: float, guided: bool = False) -> Solution | None:
        """OR-Tools alone, with no start."""
        try:
            model = RoutingModel(self._compiled.scenario, self._compiled.instance, locks, None)
        except ModelRefused:
            return None
        routes = model.search(seconds, guided)
        return self._compiled.measure(routes, locks) if routes is not None else None
