"""The engine `ortools_only`."""

import numpy as np

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.ortools.opening import with_new_trips
from hedgeroute.solver.engines.ortools.parameters import ALONE
from hedgeroute.solver.engines.ortools.participants import ModelRefused, Participants
from hedgeroute.solver.engines.ortools.searching import RoutingSearch
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import EFFORT
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes
from hedgeroute.solver.scenarios.search import SearchJob, Solution


class OrToolsAlone:
    """OR-Tools finds the routes. The compiled code only times and prices them, exactly."""

    def __init__(self, timer: CompiledEngine) -> None:
        self._timer = timer

    def solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        """The best routes found, or None if the job's locks could not be kept."""
        timer, locks, deadline = self._timer, job.locks, deadline.share(ALONE.share_of_time_left)
        best = timer.trimmed(job.start, locks)
        if best is None:
            return None
        per_stop = job.iterations / max(timer.scenario.size, EFFORT.fewest_stops)
        operators = next(own for least, own in ALONE.operators if per_stop >= least)
        start: Routes | None = with_new_trips(timer, best, locks) or best.routes
        for attempt in range(ALONE.most_rounds):
            found = start and self._descended(start, locks, operators, deadline)
            if found and found.value < best.value:
                best = found
            elif attempt or start == best.routes:
                break
            start = best.routes if best is not found else with_new_trips(timer, best, locks)
        rng = np.random.default_rng(job.seed)
        for _ in range(int((per_stop - ALONE.kicks_from) / ALONE.iterations_a_kick)):
            if not timer.scenario.size or deadline.cuts_short():
                break
            found = self._descended(
                self._kicked(best, locks, rng), locks, ALONE.after_kick, deadline
            )
            if found and found.value < best.value and timer.measure(found.routes, locks):
                best = found
        return timer.measure(best.routes, locks)

    def _kicked(self, plan: Solution, locks: Locks, rng: np.random.Generator) -> Routes:
        """The routes without some neighbouring stops, for OR-Tools to put back in another way."""
        neighbours = self._timer.instance.neighbours
        near = neighbours[rng.integers(len(neighbours)), : rng.integers(*ALONE.stops_kicked)]
        gone = set(near.tolist()) - locks.all_stops - {self._timer.scenario.depot}
        routes = tuple(tuple(stop for stop in own if stop not in gone) for own in plan.routes)
        return (self._timer.trimmed(routes, locks) or plan).routes

    def _descended(
        self, start: Routes, locks: Locks, operators: frozenset[str], deadline: Deadline
    ) -> Solution | None:
        """Quickly, and then with every constraint checked, if that broke one."""
        timer, scenario = self._timer, self._timer.scenario
        if deadline.left < ALONE.build_seconds_per_leg * scenario.size**2:
            deadline.mark_hit()
            return None
        participants = Participants.in_search(scenario, timer.instance, locks, start)
        if not participants.fleet:
            return None
        plan = timer.trimmed(start, locks)
        try:
            search = RoutingSearch(participants)
            if scenario.depot is None:
                found = search.descended(start, operators, deadline, checked=False)
                plan = timer.trimmed(found or start, locks)
                if plan is None or plan.routes == found:
                    return plan
                start, operators = plan.routes, ALONE.operators[-1][1]
            found = search.descended(start, operators, deadline, checked=True)
        except ModelRefused:
            return plan
        return timer.trimmed(found, locks) if found else plan
