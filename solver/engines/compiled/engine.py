"""The compiled search on one scenario. `Engine` says what each method does."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import accumulate

import numpy as np

from hedgeroute.solver.array_types import Flags, Floats
from hedgeroute.solver.engines.protocol import Engine
from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model import UNLIMITED, Rule, Window
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import (
    NO_LOCKS,
    Errand,
    Locks,
    Routes,
    Scenario,
    SearchJob,
    Solution,
    Timetable,
    stops_in,
)
from hedgeroute.solver.scenarios.eligibility import bar
from hedgeroute.solver.scenarios.obligations import first_errands, keeps_pins, owed_stops
from . import tasks
from .instance import Instance, Records, build_instance, copied, rush_hours
from .locking import under_locks
from .route_elimination import ROUNDS, iterations_a_round, with_stop_penalty
from .stretching import with_amounts
from .workspace import Workspace

_SEED_MIXER = 0x9E3779B97F4A7C15  # so that seeds in a row give unlike searches


class CompiledEngine(Engine):
    """Ruin and recreate. Its variants share its memory, so together they serve one thread."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.instance = scenario, build_instance(scenario)
        stops = scenario.stops
        self._space = Workspace(self.instance, scenario.size + sum(map(len, scenario.pins)))
        self._valued_calls = frozenset(np.flatnonzero(stops.is_valued & stops.sampled).tolist())

    def _on(self, instance: Instance) -> "CompiledEngine":
        engine = copy(self)
        engine.instance = instance
        return engine

    def _with_nodes(self, stops: Sequence[int], **fields: object) -> "CompiledEngine":
        nodes = copied(self.instance.nodes)
        for name, value in fields.items():
            nodes[name][list(stops)] = value
        return self._on(replace(self.instance, nodes=nodes))

    def barring(self, stop: int, vehicles: Flags) -> "CompiledEngine":
        barred = self.instance["barred"].copy()
        barred[stop] |= bar(Rule.WRONG_VEHICLE, vehicles)
        return self._on(self.instance.with_fields(barred=barred))

    def with_prizes(self, prizes: Mapping[int, float]) -> "CompiledEngine":
        penalties, load_by = np.ceil([*prizes.values()]), self.scenario.boundary - 1
        return self._with_nodes([*prizes], penalty=penalties, priority_weight=0, load_by=load_by)

    def with_window(self, stop: int, window: Window) -> "CompiledEngine":
        return self._on(self.instance.with_window(self.scenario, stop, window))

    def with_pins(self, pins: Routes) -> "CompiledEngine":
        engine = copy(self)
        engine.scenario = replace(self.scenario, pins=pins)
        return engine

    def in_free_flow(self) -> "CompiledEngine":
        return self._on(self.instance.with_fields(**rush_hours([()] * len(self.instance.vehicles))))

    def without(self, orders: Sequence[int]) -> "CompiledEngine":
        return self._with_nodes(orders, priority_weight=0, penalty=0)

    def neighbours(self, stop: int) -> list[int]:
        return self._space.neighbours[stop].tolist()  # type: ignore[no-any-return]

    def solve(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        valued = self._valued_calls
        if not valued or not job.iterations or job.focus or valued & stops_in(job.start):
            return self._saving_vehicles(job, deadline)
        # Calls that pay for a trip only together are never inserted one by one.
        eager = self._with_nodes([*valued], penalty=self.scenario.penalty)
        half = replace(job, iterations=job.iterations // 2)
        everyone = eager._search(replace(job, iterations=0), deadline)
        starts = (job.start, everyone.routes) if everyone else (job.start,)
        found = (self._saving_vehicles(replace(half, start=start), deadline) for start in starts)
        return min(filter(None, found), default=None)

    def _saving_vehicles(self, job: SearchJob, deadline: Deadline) -> Solution | None:
        each = iterations_a_round(self.instance, job)
        first = self._search(replace(job, iterations=0) if each else job, deadline)
        if first is None or not each:
            return first
        job = replace(job, start=first.routes)
        for _ in range(ROUNDS):
            if penalised := with_stop_penalty(self.instance, self.scenario, job.start, job.locks):
                soon = deadline if job.seconds is None else deadline.share(each / job.iterations)
                found = self._on(penalised)._search(replace(job, iterations=each), soon)
                start = found.routes if found else job.start
                left = job.iterations - each
                job = replace(job, iterations=left, seed=job.seed + each, start=start)
        return min(first, self._search(job, deadline) or first)

    def fit_more(self, job: SearchJob, deadline: Deadline) -> Solution:
        packed = self._on(self.instance.by_distance()).search(job, deadline)
        return self.search(SearchJob(0, start=packed.routes), deadline)

    def repaired(self, routes: Routes, locks: Locks = NO_LOCKS) -> Solution | None:
        return self._search(SearchJob(0, start=routes, locks=locks), Deadline(), fills=False)

    def trimmed(self, routes: Routes, locks: Locks) -> Solution | None:
        """`repaired`, even if the routes then lack a stop that the locks oblige."""
        return self._run(SearchJob(0, start=routes, locks=locks), Deadline(), fills=False)

    def alone(self, locks: Locks) -> Solution | None:
        locks = replace(locks, homeward=frozenset())
        others = set(range(self.scenario.size)) - owed_stops(self.scenario, locks)
        return self.without([*others])._search(SearchJob(0, locks=locks), Deadline())

    def timetables(self, routes: Routes, locks: Locks = NO_LOCKS) -> list[Timetable] | None:
        if self.measure(routes, locks) is None:
            return None
        first_legs = accumulate((len(route) + 1 for route in routes[:-1]), initial=0)
        return [self._space.timetable(*pair) for pair in enumerate(first_legs)]

    def evaluate(self, vehicle: int, errands: Sequence[Errand], home: int = LONG_AGO) -> Timetable:
        space = self._space
        errands = [*errands, Errand(self.instance.vehicles["end"][vehicle], home)]
        if len(errands) > space.longest:
            space = Workspace(self.instance, len(errands))
        space.use(self.instance)
        return space.evaluate(vehicle, errands)

    def evaluate_in_full(self, vehicle: int, errands: Sequence[Errand]) -> Timetable:
        return with_amounts(
            self.instance, vehicle, lambda i: self._on(i).evaluate(vehicle, errands)
        )

    def prospects(self, orders: Sequence[int], vehicles: Sequence[int]) -> Records:
        # As if each vehicle had handed over the goods that it carries.
        goods = [vehicle.state.cargo.goods for vehicle in self.scenario.vehicles]
        self._space.use(self.instance.with_fields(room=self.instance["room"] + goods))
        return self._space.prospects(orders, vehicles)

    def costs_later(
        self, routes: Routes, locks: Locks, goods: Sequence[int], loading: int
    ) -> Floats:
        costs, space = np.full(len(goods), np.inf), self._space
        if self.trimmed(routes, locks) is None:
            return costs
        roomy = self.instance.with_fields(room=np.full_like(self.instance["room"], UNLIMITED))
        space.use(under_locks(roomy, self.scenario, locks))
        space.run(tasks.read_best)  # which weighs the routes again
        space.set(costs=costs, chosen=np.array(goods, np.int64))
        space.run(tasks.price_later, loading)
        return costs

    def _search(self, job: SearchJob, deadline: Deadline, fills: bool = True) -> Solution | None:
        found, owed = self._run(job, deadline, fills), owed_stops(self.scenario, job.locks)
        return found if found and (not owed or owed <= stops_in(found.routes)) else None

    def _run(self, job: SearchJob, deadline: Deadline, fills: bool) -> Solution | None:
        scenario, space = self.scenario, self._space
        if not keeps_pins(scenario, job.locks):
            return None
        space.use(under_locks(self.instance, scenario, job.locks))
        if job.iterations or (fills and scenario.size >= self.instance["nearby_from"]):
            _ = space.neighbours
        space.set(random=(job.seed + 1) * _SEED_MIXER % 2**63, chosen=np.array(job.focus, np.int64))
        pinned = [first_errands(scenario, job.locks, v) for v in range(len(scenario.vehicles))]
        if not space.load(pinned, _hints(scenario, job.start, job.locks, pinned), fills):
            return None
        space.anneal(job, deadline)
        return space.best()


def _hints(
    scenario: Scenario, start: Routes, locks: Locks, pinned: Sequence[Sequence[Errand]]
) -> Routes:
    """The start without the stops that the errands make, nor as many of its visits to depots."""
    if not start or not any(pinned):
        return start or ((),) * len(pinned)
    fixed = {errand.stop for errands in pinned for errand in errands}.difference(scenario.depots)
    hints = []
    for errands, route in zip(pinned, scenario.aligned(start, locks.bound), strict=True):
        rest = [stop for stop in route if stop not in fixed]
        for errand in errands if scenario.uses_depots else ():
            if errand.stop in scenario.depots and errand.stop in rest:
                rest.remove(errand.stop)
        hints.append(tuple(rest))
    return tuple(hints)
