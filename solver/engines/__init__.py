"""Engines solve one scenario under its locks. The rest of the solver knows only these names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.compiled.rollout import CompiledRollout
from hedgeroute.solver.engines.protocol import Engine, Rollout, Trial, WaitingPlan
from hedgeroute.solver.model.options import EngineName
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob, Solution
from hedgeroute.solver.scenarios.stops import Stops

__all__ = [
    "Engine",
    "Rollout",
    "Trial",
    "WaitingPlan",
    "engine_for",
    "engine_for_known",
    "judge",
    "rollout_of",
    "solve",
]

# OR-Tools is slow to import, and not always needed. So its modules are imported late.


def engine_for(scenario: Scenario) -> Engine:
    """The compiled search, which times and prices routes under every engine name."""
    return CompiledEngine(scenario)


def engine_for_known(problem: Problem) -> Engine:
    """The same for a problem's known customers alone."""
    return CompiledEngine(build_known_scenario(problem))


def rollout_of(known_scenario: Scenario, futures: Sequence[Stops]) -> Rollout:
    """For these futures of that scenario."""
    return CompiledRollout(known_scenario, futures)


def solve(name: EngineName, engine: Engine, job: SearchJob, deadline: Deadline) -> Solution | None:
    """`Engine.solve`, as the engine of that name does it. Under `ortools`, it may be `refused`."""
    if name == "ortools_only":
        from hedgeroute.solver.engines.ortools.alone import OrToolsAlone

        return OrToolsAlone(cast(CompiledEngine, engine)).solve(job, deadline)
    found = engine.solve(job, deadline)
    if found and name == "ortools" and judge(engine, job.locks, found.routes, deadline) is False:
        return replace(found, refused=True)
    return found


def judge(engine: Engine, locks: Locks, routes: Routes, deadline: Deadline) -> bool | None:
    """Do the routes keep the constraints of the OR-Tools model? None if it reaches no verdict."""
    from hedgeroute.solver.engines.ortools.verdict import verdict

    return verdict(cast(CompiledEngine, engine), locks, routes, deadline)
