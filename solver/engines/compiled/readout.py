"""The best routes that a search found, and when their vehicles would set off."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import DEPOT, NEVER, Instance, State
from hedgeroute.solver.engines.compiled.labels import first_departure, latest_departure
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.route_cost import set_cost
from hedgeroute.solver.engines.compiled.timing import time_cost
from hedgeroute.solver.engines.compiled.trips import rebuild
from hedgeroute.solver.runtime.compiling import entry, inline


class Readout(NamedTuple):
    """The routes laid end to end. The three departures are those of `Timetable`."""

    stops: NDArray[np.int64]
    prompt: NDArray[np.int64]
    patient: NDArray[np.int64]
    last: NDArray[np.int64]
    sizes: NDArray[np.int64]  # for each vehicle, as are the rest
    due: NDArray[np.int64]  # how many stops it promptly sets off for in this interval
    departures: NDArray[np.int64]
    homeward: NDArray[np.int64]

    @classmethod
    def for_search(cls, state: State) -> "Readout":
        """Room for that search's routes."""
        # Only a locked visit to the depot can lack a stop of its own after it.
        sizes = (2 * len(state.route_of) + len(state.heads), len(state.heads))
        stops, fleet = (np.empty((4, size), np.int64) for size in sizes)
        return cls._make((*stops, *fleet))


@entry
def read_best(instance: Instance, state: State, boundary: int, out: Readout) -> None:
    """Go back to the best routes, and write them out."""
    first = 0
    for vehicle in range(len(out.sizes)):
        head, timings, cost = (
            state.heads[vehicle],
            state.timings[vehicle],
            state.heads[vehicle].cost,
        )
        out.sizes[vehicle] = head.size = head.best_size
        for rank in range(head.size):
            node = state.slots[vehicle, rank + 1].node = state.best[vehicle, rank]
            out.stops[first + rank] = instance.depot if instance.nodes[node].kind == DEPOT else node
        rebuild(instance, state, vehicle)
        set_cost(state, vehicle, cost)  # a rehearsal goes on from here
        time_cost(instance, state, vehicle)
        _read_departures(instance, state, vehicle, first, out)
        paid = instance.vehicles[vehicle].per_second > 0
        out.due[vehicle], out.departures[vehicle] = 0, head.departure
        for rank in range(head.size):
            prompt, patient = out.prompt[first + rank], out.last[first + rank]
            if paid:  # it can wait for nothing only before it starts
                starts = head.departure if head.started else out.last[first]
                patient = min(max(prompt, starts + int(timings[rank].busy)), patient)
            out.patient[first + rank] = patient
            if prompt < boundary:
                out.due[vehicle] = rank + 1
        free = max(timings[head.size + 1].depart, head.departure + timings[head.size].busy)
        moves = head.started or head.size > 0
        out.homeward[vehicle] = paid and moves and out.due[vehicle] == head.size and free < boundary
        first += head.size


@inline
def _read_departures(
    instance: Instance, state: State, vehicle: int, first: int, out: Readout
) -> None:
    """Backwards from home. A prompt vehicle waits on arrival only to keep a margin."""
    head, slots, timings = state.heads[vehicle], state.slots[vehicle], state.timings[vehicle]
    patience = SEARCH.patience * state.tally[0].average_leg
    last = safe = _departure(instance, timings[head.size + 1].safe_arrival, slots[head.size].drive)
    for rank in range(head.size, 0, -1):
        node, timing, drive = instance.nodes[slots[rank].node], timings[rank], slots[rank - 1].drive
        safe = _departure(instance, min(float(safe - node.service), timing.safe_arrival), drive)
        arrive = min(float(last - node.service), timing.safe_arrival)
        if node.wait_rate > 0:
            arrive = min(arrive, timing.start + patience / node.wait_rate)
        last = _departure(instance, arrive, drive)
        earliest = int(max(timing.depart, head.departure + timings[rank - 1].busy))
        if instance.vehicles[vehicle].breaks > 0:
            rested = first_departure(instance, state, vehicle, rank)
            earliest = max(earliest, rested) if rested < NEVER else earliest
        start = timing.start
        if node.kind == DEPOT and rank < head.size:  # loading sooner than the trip needs is no use
            start = max(start, float(out.prompt[first + rank] - node.service))
        prompt = max(min(_departure(instance, start, drive), safe), earliest)
        out.prompt[first + rank - 1], out.last[first + rank - 1] = prompt, max(last, prompt)


@inline
def _departure(instance: Instance, arrive: float, drive: int) -> int:
    return latest_departure(instance.slowdown, math.floor(arrive), drive)
