"""The default engine, `ortools`."""

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.ortools.verdict import accepts
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.search import SearchJob, Solution


class OrToolsEngine:
    """The compiled search proposes routes, and the routing model must accept them."""

    def __init__(self, compiled: CompiledEngine) -> None:
        self._compiled = compiled

    def solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        """The best routes found, or None if the locks cannot be kept or the model refuses."""
        compiled = self._compiled
        found = compiled.solve(job, deadline)
        if found and accepts(
            compiled.scenario, compiled.instance, job.locks, found.routes, deadline
        ):
            return found
        return None
