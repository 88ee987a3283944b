"""The best routes that a search found, and when their vehicles would set off."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import Instance, State
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.routes import refresh
from hedgeroute.solver.engines.compiled.timing import last_departures, prompt_departure, time_cost
from hedgeroute.solver.runtime.compiling import entry


class Readout(NamedTuple):
    """The routes laid end to end. The three departures are those of `Timetable`."""

    stops: NDArray[np.int64]
    prompt: NDArray[np.float64]
    patient: NDArray[np.float64]
    last: NDArray[np.float64]
    sizes: NDArray[np.int64]  # for each vehicle, as are the rest
    due: NDArray[np.int64]  # how many stops it promptly sets off for in this interval
    departures: NDArray[np.int64]
    homeward: NDArray[np.bool_]

    @classmethod
    def for_search(cls, state: State) -> "Readout":
        """Room for that search's routes."""
        stops, fleet = len(state.route_of), len(state.heads)
        times, counts = np.empty((3, stops)), np.empty((3, fleet), np.int64)
        return cls._make((np.empty(stops, np.int64), *times, *counts, np.empty(fleet, np.bool_)))


@entry
def read_best(instance: Instance, state: State, boundary: int, out: Readout) -> None:
    """Go back to the best routes, and write them out."""
    taken, patience_cost = 0, SEARCH.patience * state.tally[0].average_leg
    for vehicle in range(len(out.sizes)):
        head, timings = state.heads[vehicle], state.timings[vehicle]
        out.sizes[vehicle] = head.size = head.best_size
        for rank in range(head.size):
            out.stops[taken + rank] = state.best[vehicle, rank]
            state.slots[vehicle, rank + 1].node = state.best[vehicle, rank]
        refresh(instance, state, vehicle)
        time_cost(instance, state, vehicle)
        last_departures(instance, state, vehicle, patience_cost, out.last[taken:])
        paid = instance.vehicles[vehicle].per_second > 0
        out.due[vehicle], out.departures[vehicle] = 0, head.departure
        for rank in range(head.size):
            prompt, patient = (
                prompt_departure(instance, state, vehicle, rank + 1),
                out.last[taken + rank],
            )
            if paid:  # it can wait for nothing only before it starts
                first = head.departure if head.started else out.last[taken]
                patient = min(max(prompt, first + timings[rank].busy), patient)
            out.prompt[taken + rank], out.patient[taken + rank] = prompt, patient
            if prompt < boundary:
                out.due[vehicle] = rank + 1
        free = max(timings[head.size + 1].depart, head.departure + timings[head.size].busy)
        moves = head.started or head.size > 0
        out.homeward[vehicle] = paid and moves and out.due[vehicle] == head.size and free < boundary
        taken += head.size
