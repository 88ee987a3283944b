"""The routing model's constraints on orders that share a vehicle, or wait for others."""

from typing import Any

from .participants import Participants


def add_relations(routing: Any, participants: Participants) -> None:
    """A stop that is left out binds no other. One that waits for such a stop is left out too."""
    relations, solver = participants.scenario.relations, routing.solver()
    index_of = {stop: index for index, stop in enumerate(participants.stops.tolist())}

    def goes_with(index: int, vehicle: Any) -> None:
        is_there = solver.IsEqualVar(routing.VehicleVar(index), vehicle)
        solver.Add(is_there >= routing.ActiveVar(index))

    for group in relations.groups:
        vehicle = solver.IntVar(0, len(participants.fleet))
        for stop in index_of.keys() & group:
            goes_with(index_of[stop], vehicle)
    if not (waiting := sorted(index_of.keys() & relations.earlier)):
        return
    most = len(participants.nodes)
    routing.AddConstantDimension(1, most, True, "rank")  # two stops may have the same time
    rank = routing.GetDimensionOrDie("rank").CumulVar
    for stop in waiting:
        index = index_of[stop]
        for first in map(index_of.get, relations.earlier[stop]):
            if first is None:
                routing.ActiveVar(index).SetValue(0)
                continue
            goes_with(index, routing.VehicleVar(first))
            solver.Add(rank(index) - rank(first) > (routing.ActiveVar(index) - 1) * (most + 1))
