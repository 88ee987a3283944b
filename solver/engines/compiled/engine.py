"""The engine `fast`: the compiled search alone."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import accumulate, chain, pairwise

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled import anneal, detours
from hedgeroute.solver.engines.compiled.arrays import Instance, new_state
from hedgeroute.solver.engines.compiled.draining import DRAINING, iterations_a_round, with_toll
from hedgeroute.solver.engines.compiled.instance import build_instance, by_distance
from hedgeroute.solver.engines.compiled.locking import copied, owed_stops, under_locks
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.readout import Readout, read_best
from hedgeroute.solver.engines.compiled.windows import with_window
from hedgeroute.solver.model.problem import Window
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.locks import NO_LOCKS, Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario, stops_in
from hedgeroute.solver.scenarios.search import SearchJob, Solution, Timetable

_LARGE = 1000  # stops


class CompiledEngine:
    """Ruin and recreate on one scenario. It reuses its arrays, so it serves one thread."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.instance = build_instance(scenario)
        self._state = new_state(self.instance)
        self._readout = Readout.for_search(self._state)
        stops = scenario.stops
        self._valued_calls = frozenset(np.flatnonzero(stops.is_valued & stops.sampled).tolist())
        anneal.find_neighbours(self.instance, self._state)

    def restricted(self, allowed: NDArray[np.bool_]) -> "CompiledEngine":
        """This engine with other rules on which vehicle may serve which stop."""
        return self._on(self.instance._replace(allowed=allowed))

    def with_prizes(self, prizes: Mapping[int, float]) -> "CompiledEngine":
        """This engine with these deliveries optional. Each earns its prize if it is loaded now.

        Those with a prize of 0 take no part.
        """
        nodes, stops = copied(self.instance.nodes), list(prizes)
        nodes["penalty"][stops] = np.ceil([*prizes.values()])
        nodes["priority_weight"][stops], nodes["load_by"][stops] = 0, self.scenario.boundary - 1
        return self._on(self.instance._replace(nodes=nodes))

    def with_window(self, stop: int, window: Window) -> "CompiledEngine":
        """This engine in which the stop has another window."""
        return self._on(with_window(self.instance, self.scenario, stop, window))

    def without(self, orders: Sequence[int]) -> "CompiledEngine":
        """This engine in which those orders take no part."""
        nodes = copied(self.instance.nodes)
        nodes["priority_weight"][list(orders)] = nodes["penalty"][list(orders)] = 0
        return self._on(self.instance._replace(nodes=nodes))

    def _on(self, instance: Instance) -> "CompiledEngine":
        engine = copy(self)
        engine.instance = instance
        return engine

    def fit_more(self, job: SearchJob, deadline: Deadline) -> Solution:
        """`search`, by distance alone: that packs routes tightest, and is quickest. So no price
        and no uncertainty is the reason that a customer is left out.
        """
        plain = self._on(by_distance(self.instance))
        return self.search(SearchJob(0, start=plain.search(job, deadline).routes), deadline)

    def solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        """The best routes found, or None if the job's locks could not be kept."""
        valued = self._valued_calls
        if not valued or not job.iterations or job.focus or valued & stops_in(job.start):
            return self._solve(job, deadline)
        # Calls that pay for a trip only together are never inserted one by one.
        nodes, half = copied(self.instance.nodes), replace(job, iterations=job.iterations // 2)
        nodes["penalty"][list(valued)] = self.scenario.penalty
        everyone = self._on(self.instance._replace(nodes=nodes))._solve(
            replace(job, iterations=0), deadline
        )
        starts = (job.start, everyone.routes) if everyone else (job.start,)
        found = (self._solve(replace(half, start=start), deadline) for start in starts)
        return min(filter(None, found), key=lambda solution: solution.value, default=None)

    def _solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        each = iterations_a_round(self.instance, job)
        first = self._search(replace(job, iterations=0) if each else job, deadline, fill=True)
        if first is None or not each:
            return first
        job = replace(job, start=first.routes)
        for _ in range(DRAINING.rounds):
            if tolled := with_toll(self.instance, job.start, job.locks):
                found = self._on(tolled)._search(replace(job, iterations=each), deadline, fill=True)
                start = found.routes if found else job.start
                job = replace(
                    job, iterations=job.iterations - each, seed=job.seed + each, start=start
                )
        found = self._search(job, deadline, fill=True)
        return min(first, found or first, key=lambda solution: solution.value)

    def search(self, job: SearchJob, deadline: Deadline) -> Solution:
        """`solve`, for a job without locks, which always has a solution."""
        found = self.solve(job, deadline)
        if found is None:
            raise ValueError("the job has locks that cannot be kept")
        return found

    def measure(self, routes: Routes, locks: Locks = NO_LOCKS) -> Solution | None:
        """The value of exactly these routes, or None if they are not legal."""
        found = self.mended(routes, locks)
        return found if found and found.routes == routes else None

    def mended(self, routes: Routes, locks: Locks = NO_LOCKS) -> Solution | None:
        """The routes without the stops that misfit, and the visits to the depot that are idle."""
        return self._search(SearchJob(0, start=routes, locks=locks), Deadline(), fill=False)

    def trimmed(self, routes: Routes, locks: Locks) -> Solution | None:
        """`mended`, even if the routes then lack a stop that the locks oblige."""
        return self._run(SearchJob(0, start=routes, locks=locks), Deadline(), fill=False)

    def alone(self, locks: Locks) -> Solution | None:
        """The locked stops and what they oblige, with no other. None if that is not legal."""
        if not (owed := owed_stops(self.scenario, locks)):
            return self.measure(locks.locked_stops, replace(locks, homeward=frozenset()))
        allowed = np.zeros_like(self.instance.allowed)
        needed = list(owed | locks.all_stops)
        allowed[needed] = self.instance.allowed[needed]
        return self.restricted(allowed).solve(
            SearchJob(0, locks=replace(locks, homeward=frozenset())), Deadline()
        )

    def average_leg(self, routes: Routes) -> float:
        """The mean cost of driving one of the routes' legs."""
        self.measure(routes)
        return float(self._state.tally["average_leg"][0])

    def costs_of_goods(
        self, routes: Routes, locks: Locks, goods: detours.Indices
    ) -> tuple[detours.Costs, detours.Costs]:
        """What each of the goods costs where these legal routes have it, and on a later trip."""
        self.measure(routes, locks)
        instance, boundary = self.instance, self.scenario.boundary
        later = detours.on_later_trips(instance, self._state, goods, boundary)
        alone = detours.alone(instance, goods, boundary)
        return detours.as_served(instance, self._state, goods), np.minimum(later, alone)

    def timetables(self, routes: Routes, locks: Locks = NO_LOCKS) -> list[Timetable] | None:
        """One for each of exactly these routes, or None if they are not legal."""
        if self.measure(routes, locks) is None:
            return None
        out, ends = self._readout, list(accumulate(map(len, routes), initial=0))
        times = [own[: ends[-1]].tolist() for own in (out.prompt, out.patient, out.last)]
        return [Timetable(*(tuple(own[a:b]) for own in times)) for a, b in pairwise(ends)]

    def _search(self, job: SearchJob, deadline: Deadline, fill: bool) -> Solution | None:
        found, owed = self._run(job, deadline, fill), owed_stops(self.scenario, job.locks)
        return found if found and (not owed or owed <= stops_in(found.routes)) else None

    def _run(self, job: SearchJob, deadline: Deadline, fill: bool) -> Solution | None:
        scenario, state = self.scenario, self._state
        instance = under_locks(self.instance, scenario, job.locks)
        state.tally["random"] = (job.seed + 1) * 0x9E3779B97F4A7C15 % 2**64
        if not anneal.load(instance, state, *laid_out(scenario, job.start, job.locks), fill):
            return None
        focus = np.array(job.focus, dtype=np.int64)
        total = job.iterations if scenario.size else 0
        step = SEARCH.iterations_between_clock_checks
        if scenario.mixed and scenario.size > _LARGE:  # an iteration may then take milliseconds
            step //= 20
        for first in range(0, total, step):
            if deadline.cuts_short():
                break
            last = min(first + step, total)
            anneal.anneal(
                instance, state, focus, float(job.start_temperature), (first, last, total)
            )
        read_best(instance, state, scenario.boundary, out := self._readout)
        ends = list(accumulate(out.sizes.tolist(), initial=0))
        served = out.stops[: ends[-1]].tolist()
        return Solution(
            routes=tuple(tuple(served[first:after]) for first, after in pairwise(ends)),
            unserved_weight=int(state.tally["best_unserved_weight"][0]),
            cost=int(state.tally["best_cost"][0]),
            due_counts=tuple(out.due.tolist()),
            departures=tuple(out.departures.tolist()),
            homeward=frozenset(out.homeward.nonzero()[0].tolist()),
        )


def laid_out(
    scenario: Scenario, start: Routes, locks: Locks
) -> tuple[anneal.Indices, anneal.Indices, anneal.Indices]:
    """The start with each vehicle's first visits in front: stops, route sizes and pin counts."""
    routes = start or ((),) * len(scenario.vehicles)
    if pinned := stops_in(locks.locked_stops):
        pinned -= {scenario.depot}
        routes = tuple(
            (*locked, *(s for s in _after_depots(scenario, route, locked) if s not in pinned))
            for locked, route in zip(
                locks.locked_stops, scenario.aligned(routes, locks.bound), strict=True
            )
        )
    return (
        np.array(list(chain.from_iterable(routes)), dtype=np.int64),
        np.array([len(route) for route in routes], dtype=np.int64),
        np.array([len(locks.of(vehicle)) for vehicle in range(len(routes))], dtype=np.int64),
    )


def _after_depots(scenario: Scenario, route: tuple[int, ...], locked: tuple[int, ...]) -> list[int]:
    """The route without as many of its first visits to the depot as are locked."""
    rest = list(route)
    if scenario.depot is not None:
        for _ in range(min(locked.count(scenario.depot), rest.count(scenario.depot))):
            rest.remove(scenario.depot)
    return rest
