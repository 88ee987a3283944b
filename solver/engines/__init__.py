"""Engines solve one scenario under its locks."""

from typing import Protocol

from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.model import EngineName
from hedgeroute.solver.scenario import Job, Scenario, Solution


class Engine(Protocol):
    def solve(self, job: Job, deadline: Deadline) -> Solution | None:
        """The best routes found, or None if the job's locks could not be kept."""


def engine_for(name: EngineName, scenario: Scenario) -> Engine:
    if name == "fast":
        return FastEngine(scenario)
    from hedgeroute.solver.engines.ortools import (
        OrToolsEngine,  # slow to import, and not always needed
    )

    return OrToolsEngine(scenario)
