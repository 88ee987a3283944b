"""Engines solve one scenario under its locks. The rest of the solver knows only these names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from hedgeroute.solver.model import EngineName, Problem
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import Locks, Routes, Scenario, SearchJob, Solution, Stops
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.sampling import missed_call_penalty
from .compiled.engine import CompiledEngine
from .compiled.rollout import CompiledRollout
from .protocol import Engine, Rollout, Trial, WaitingPlan

# OR-Tools is slow to import, and not always needed. So its modules are imported late.


def engine_for(scenario: Scenario) -> Engine:
    """The compiled search, which times and prices routes under every engine name."""
    return CompiledEngine(scenario)


def engine_for_known(problem: Problem) -> Engine:
    """The same for a problem's known customers alone."""
    return CompiledEngine(build_known_scenario(problem))


def rollout_of(known_scenario: Scenario, futures: Sequence[Stops]) -> Rollout:
    """For these futures of that scenario."""
    penalty = missed_call_penalty(known_scenario, futures)
    return CompiledRollout(replace(known_scenario, penalty=penalty), futures)


def solve(name: EngineName, engine: Engine, job: SearchJob, deadline: Deadline) -> Solution | None:
    """`Engine.solve`, as the engine of that name does it. Under `ortools`, it may be `refused`."""
    if name == "ortools_only":
        from .ortools.alone import OrToolsAlone

        return OrToolsAlone(cast(CompiledEngine, engine)).solve(job, deadline)
    found = engine.solve(job, deadline)
    if found and name == "ortools" and judge(engine, job.locks, found.routes, deadline) is False:
        return replace(found, refused=True)
    return found


def judge(engine: Engine, locks: Locks, routes: Routes, deadline: Deadline) -> bool | None:
    """Do the routes keep the constraints of the OR-Tools model? None if it reaches no verdict."""
    from .ortools.verdict import verdict

    return verdict(cast(CompiledEngine, engine), locks, routes, deadline)
