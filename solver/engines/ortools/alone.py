"""The engine `ortools_only`."""

import numpy as np

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.runtime import FEWEST_STOPS, Deadline
from hedgeroute.solver.scenarios import Locks, Routes, SearchJob, Solution, without_stops
from .opening import with_new_trips
from .participants import ModelRefused, Participants
from .searching import RoutingSearch

_REPAIRING = frozenset(
    {"make_active", "make_inactive", "swap_active", "relocate", "relocate_pair", "two_opt"}
)
_DESCENDING = _REPAIRING | {"exchange", "cross", "or_opt", "light_relocate_pair", "exchange_pair"}
_REBUILDING = _DESCENDING | {
    "local_cheapest_insertion_path_lns",
    "local_cheapest_insertion_close_nodes_lns",
}
# The moves for a job with at least so many iterations a stop. Rebuilding whole routes is what saves
# a vehicle, and takes six times as long.
_OPERATORS = ((30, _REBUILDING), (4, _DESCENDING), (0, _REPAIRING))
# A job with more iterations a stop goes on to take out a few stops, and descends again.
_KICKS_FROM, _ITERATIONS_A_KICK = 40, 6
_STOPS_KICKED = (8, 25)  # with fewer, they mostly go back where they were
_MOST_ROUNDS = 12  # of opening trips and descending again
_SHARE_OF_TIME_LEFT = 0.7  # so that routes which the clock cut short still count
_BUILD_SECONDS_PER_LEG = 2e-6  # building a model cannot be interrupted


class OrToolsAlone:
    """OR-Tools finds the routes. The compiled code only times and prices them, exactly."""

    def __init__(self, timer: CompiledEngine) -> None:
        self._timer = timer

    def solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        """The best routes found, or None if the job's locks could not be kept."""
        timer, locks, deadline = self._timer, job.locks, deadline.share(_SHARE_OF_TIME_LEFT)
        best = timer.trimmed(job.start, locks)
        if best is None:
            return None
        per_stop = job.iterations / max(timer.scenario.size, FEWEST_STOPS)
        operators = next(moves for least, moves in _OPERATORS if per_stop >= least)
        start: Routes | None = with_new_trips(timer, best, locks) or best.routes
        for attempt in range(_MOST_ROUNDS):
            found = start and self._descended(start, locks, operators, deadline)
            if found and found.value < best.value:
                best = found
            elif attempt or start == best.routes:
                break
            start = best.routes if best is not found else with_new_trips(timer, best, locks)
        rng = np.random.default_rng(job.seed)
        for _ in range(int((per_stop - _KICKS_FROM) / _ITERATIONS_A_KICK)):
            if deadline.cuts_short():
                break
            found = self._descended(self._kicked(best, locks, rng), locks, _DESCENDING, deadline)
            if found and found.value < best.value and timer.measure(found.routes, locks):
                best = found
        return timer.measure(best.routes, locks)

    def _kicked(self, plan: Solution, locks: Locks, rng: np.random.Generator) -> Routes:
        """The routes without some neighbouring stops, for OR-Tools to put back in another way."""
        scenario = self._timer.scenario
        centre = int(rng.integers(scenario.size))
        near = self._timer.neighbours(centre)[: rng.integers(*_STOPS_KICKED)]
        gone = set(near).difference(locks.all_stops, scenario.depots)
        return (self._timer.trimmed(without_stops(plan.routes, gone), locks) or plan).routes

    def _descended(
        self, start: Routes, locks: Locks, operators: frozenset[str], deadline: Deadline
    ) -> Solution | None:
        """Quickly, and then with every constraint checked, if that broke one."""
        timer, scenario = self._timer, self._timer.scenario
        if deadline.left < _BUILD_SECONDS_PER_LEG * scenario.size**2:
            deadline.mark_hit()
            return None
        participants = Participants.in_search(timer, locks, start)
        if not participants.fleet:
            return None
        plan = timer.trimmed(start, locks)
        try:
            search = RoutingSearch(participants)
            if not scenario.uses_depots:
                found = search.descended(start, operators, deadline, checked=False)
                plan = timer.trimmed(found or start, locks)
                if plan is None or (plan.routes == found and not timer.instance["has_setup"]):
                    return plan
                start, operators = plan.routes, _REPAIRING
            found = search.descended(start, operators, deadline, checked=True)
        except ModelRefused:
            return plan
        return timer.trimmed(found, locks) if found else plan
