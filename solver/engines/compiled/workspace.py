"""The memory of one search, and how routes get into it and out again. It serves one thread."""

import math
import mmap
import time
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model import Rule
from hedgeroute.solver.runtime.bundles import Bundle
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios import (
    Breach,
    Errand,
    Leg,
    Rest,
    Routes,
    SearchJob,
    Solution,
    Timetable,
)
from . import layout, tasks
from .instance import Instance
from .layout import KERNELS, SEARCH

_NEIGHBOURS = 40  # listed for each stop: enough to reach the few routes that a ruin opens
_FIRST_ITERATIONS, _QUICK_SECONDS = 16, 0.003
_HEAD_START = 0.02  # of its time, so that a slow first part does not hurry a search
_FOR_EACH_STOP = ("route_of", "absent", "accepted_absent", "stamps", "taken_from")
_HUGE_PAGES_FROM = 2**22  # bytes


class Workspace(Bundle):
    """For routes of so many stops together. Each can bring two visits to depots with it."""

    def __init__(self, instance: Instance, stops: int) -> None:
        super().__init__(SEARCH, KERNELS)
        self._rest: object = None
        (fleet, dimensions), size = instance["room"].shape, instance["stop_count"]
        breaks, last_visits = instance["breaks"].shape[1], instance["depots"].shape[1] + 4
        stops *= 3 if instance["uses_depots"] else 1
        self.longest, in_all = stops + last_visits, stops + fleet * (last_visits + 2)
        starts = 1 + (self.longest + 2) * np.arange(fleet + 1)
        loads = ("loads", layout.LOAD, (dimensions,))
        labels = ("labels", layout.LABEL, (instance.vehicles["breaks"].max() + 1,))
        is_flexible = instance.vehicles["is_flexible"].any()
        tried_rests = is_flexible * layout.RESTS_A_LEG * (self.longest + 5)
        duties = is_flexible * (2 * layout.MOST_DUTIES + layout.MOST_RESTS + 2)
        slots = _mostly_unused((int(starts[-1]) + in_all,), [("slot", layout.SLOT), loads, labels])
        breaches = (dimensions + 4) * (self.longest + 4) + len(instance["links"])
        holds = ("holds", layout.HOLD, (dimensions,))
        routes = np.zeros(2 * fleet, [("route", layout.ROUTE), holds])
        route = routes["route"][:fleet]
        route["vehicle"] = np.arange(fleet)
        route["start"] = starts[:-1]
        route["room"] = starts[1:] - 1
        self.set(
            slots=slots["slot"],
            loads=slots["loads"],
            labels=slots["labels"],
            routes=routes["route"],
            holds=routes["holds"],
            saving_from=starts[-1],
            saving_at=starts[-1],
            times=np.empty(self.longest + 2, layout.TIMES),
            breaches=_mostly_unused((breaches,), layout.BREACH),
            best=_mostly_unused((fleet, self.longest), np.int32),
            rests=np.empty((fleet, layout.MOST_RESTS if is_flexible else breaks), layout.REST),
            tried_rests=_mostly_unused((tried_rests,), layout.REST),
            duties=np.empty(duties, layout.DUTY),
            legs=_mostly_unused((in_all,), layout.LEG),
            stops=np.empty(in_all, np.int64),
            summaries=np.zeros(fleet, layout.SUMMARY),
            keys=np.empty(size, np.float64),
            scratch=np.empty(self.longest + 3, np.int64),
            **{name: np.zeros(size, np.int64) for name in _FOR_EACH_STOP},
            **{name: np.empty(fleet, np.int64) for name in ("touched", "listed")},
        )
        self.use(instance)

    def use(self, instance: Instance) -> None:
        """Work on this instance from now on. It must be of the same size."""
        self.set(nodes=instance.nodes, vehicles=instance.vehicles)
        if instance.rest is not self._rest:
            self.set(**instance.rest)
            self._rest = instance.rest

    @cached_property
    def neighbours(self) -> NDArray[np.int32]:
        """For each stop, itself and then the nearest others."""
        size = self["stop_count"]
        self.set(neighbours=np.empty((size, min(size, _NEIGHBOURS)), np.int32))
        self.run(tasks.find_neighbours)
        return self["neighbours"]  # type: ignore[no-any-return]

    def load(self, pinned: Sequence[Sequence[Errand]], hints: Routes, fills: bool) -> bool:
        """Each route begins with its errands. False if those are not legal."""
        summaries = self["summaries"]
        summaries["pinned"], summaries["size"] = [*map(len, pinned)], [*map(len, hints)]
        self.set(errands=_as_records(chain.from_iterable(pinned)))
        self.set(given=np.fromiter(chain.from_iterable(hints), np.int64))
        return self.run(tasks.load, fills)

    def anneal(self, job: SearchJob, deadline: Deadline) -> None:
        """In parts that take a few milliseconds each. Their lengths do not change the result."""
        seconds = deadline.left
        first, step, iterations = 0, _FIRST_ITERATIONS, job.iterations
        hot, cold = job.start_temperature, job.end_temperature
        self.set(is_broad=job.is_broad)
        while first < iterations and not deadline.cuts_short():
            if job.seconds is not None:
                first = max(first, int(iterations * (1 - deadline.left / seconds - _HEAD_START)))
            began, last = time.perf_counter(), min(first + step, iterations)
            self.run(tasks.anneal, hot, cold, first, last, iterations)
            first, step = last, 4 * step if time.perf_counter() - began < _QUICK_SECONDS else step

    def best(self) -> Solution:
        """The best routes since the last `load`."""
        self.run(tasks.read_best)
        sizes, _, due, departures, homeward, _ = zip(*self["summaries"].tolist(), strict=True)
        ends = list(accumulate(sizes, initial=0))
        stops = self["stops"][: ends[-1]].tolist()
        return Solution(
            routes=tuple(tuple(stops[first:after]) for first, after in pairwise(ends)),
            unserved_weight=self["best_unserved_weight"],
            cost=self["best_cost"],
            due_counts=due,
            departures=departures,
            homeward=frozenset(vehicle for vehicle, goes in enumerate(homeward) if goes),
            starts=self._starts(sizes),
        )

    def _starts(self, sizes: Sequence[int]) -> NDArray[np.int64]:
        vehicle_of = np.repeat(np.arange(len(sizes)), sizes)  # each route has a leg more than stops
        legs = self["legs"][np.arange(len(vehicle_of)) + vehicle_of]
        arrivals = legs["prompt"] + legs["arrive"] - legs["depart"]
        starts = np.full(self["stop_count"], LONG_AGO)
        starts[self["stops"][: len(legs)]] = np.maximum(arrivals, legs["start"])
        return starts

    def evaluate(self, vehicle: int, errands: Sequence[Errand]) -> Timetable:
        """The last errand is the way home. A missed break and a duration have no amount."""
        self.set(errands=_as_records(errands))
        self.run(tasks.evaluate, vehicle)
        found = self["breaches"][: self["breach_count"]].tolist()
        breaches = [Breach(rule, *details) for rules, *details in found for rule in Rule(rules)]
        return self.timetable(vehicle, 0)._replace(breaches=breaches)

    def prospects(self, orders: Sequence[int], vehicles: Sequence[int]) -> NDArray[Any]:
        """A line for each order."""
        self.set(prospects=np.zeros((len(orders), len(vehicles)), layout.PROSPECT))
        self.set(given=np.array(orders, np.int64), chosen=np.array(vehicles, np.int64))
        self.run(tasks.find_prospects)
        return self["prospects"]  # type: ignore[no-any-return]

    def timetable(self, vehicle: int, first_leg: int) -> Timetable:
        """Of a route that was just written out, without its breaches."""
        size, *_, rests = self["summaries"][vehicle].item()
        legs = self["legs"][first_leg : first_leg + size + 1].tolist()
        taken = (rest[:2] for rest in self["rests"][vehicle, :rests].tolist())
        return Timetable([*map(Leg._make, legs)], [*map(Rest._make, taken)], [])


def _as_records(errands: Iterable[Errand]) -> NDArray[Any]:
    return np.fromiter(chain.from_iterable(errands), np.int64).view(layout.ERRAND)


def _mostly_unused(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Any one route may hold every stop, but all together hold each once. NumPy would ask for huge
    pages, and so fill gigabytes on a large day. Of these, only the pages that are used count.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size < _HUGE_PAGES_FROM:
        return np.empty(shape, dtype)
    return np.frombuffer(mmap.mmap(-1, size), dtype).reshape(shape)
