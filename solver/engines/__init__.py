"""Engines solve one scenario under its locks."""

from typing import Protocol

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.options import EngineName
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.search import SearchJob, Solution


class Engine(Protocol):
    """Solves the one scenario that it was made for."""

    def solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        """The best routes found, or None if the job's locks could not be kept."""


def engine_for(name: EngineName, compiled: CompiledEngine) -> Engine:
    """The engine of that name, for the compiled one's scenario."""
    if name == "fast":
        return compiled
    # Slow to import, and not always needed.
    from hedgeroute.solver.engines.ortools.alone import OrToolsAlone
    from hedgeroute.solver.engines.ortools.engine import OrToolsEngine

    return OrToolsEngine(compiled) if name == "ortools" else OrToolsAlone(compiled)
