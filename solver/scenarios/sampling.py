"""From a forecast to scenarios."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.forecast import Calls
from hedgeroute.solver.model.cost import missed_call_penalty
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.scenarios.building import has_room
from hedgeroute.solver.scenarios.scenario import Scenario, Stops
from hedgeroute.solver.travel import NO_ROAD, as_array

# The longest leg only sets a penalty's order of magnitude, so a few places are enough to find it.
_ENDS_MEASURED, _CALLS_MEASURED_PER_FUTURE, _CALLS_MEASURED = 20, 50, 100


def sample_futures(problem: Problem, count: int, rng: np.random.Generator) -> list[Stops]:
    """The calls still to come, drawn `count` times."""
    drawn = problem.forecast.sample(problem.now, count, rng) if problem.forecast else []
    return [sampled_stops(problem, calls) for calls in drawn]


def scenarios_of(known_scenario: Scenario, futures: Sequence[Stops]) -> list[Scenario]:
    """One scenario for each future, all with the same penalty for a missed call."""
    ends = as_array(vehicle.end for vehicle in known_scenario.vehicles[:_ENDS_MEASURED])
    calls = np.concatenate([future.places[:_CALLS_MEASURED_PER_FUTURE] for future in futures])
    metres = known_scenario.travel.table(np.concatenate([ends, calls[:_CALLS_MEASURED]])).metres
    longest_leg = int(metres[metres < NO_ROAD].max(initial=1))
    penalty = missed_call_penalty(known_scenario.vehicles, longest_leg)
    return [replace(known_scenario, penalty=penalty).with_sampled(future) for future in futures]


def sampled_stops(problem: Problem, calls: Calls) -> Stops:
    """The calls that some vehicle could take. Each is released at the boundary after it."""
    waits = -((problem.now - calls.called_at) // problem.interval)
    release = problem.now + np.maximum(waits, 1) * problem.interval
    skill_sets = problem.forecast.skill_sets if problem.forecast else (frozenset(),)
    skilled = np.array([[needs <= v.skills for v in problem.vehicles] for needs in skill_sets])
    on_shift = release[:, None] < np.array([v.shift_end for v in problem.vehicles])
    allowed = has_room(problem, calls.demand) & skilled[calls.skills] & on_shift
    keep = allowed.any(axis=1) & (release <= calls.window[:, 1])
    return Stops(
        places=problem.travel.settle(calls.places[keep]),
        demand=calls.demand[keep],
        service=calls.service[keep],
        windows=calls.window[keep, None, :],
        release=release[keep],
        priority_weight=np.zeros(np.count_nonzero(keep), dtype=np.int64),
        allowed=allowed[keep],
    )
