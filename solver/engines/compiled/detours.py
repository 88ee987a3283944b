"""Estimates of what single deliveries cost in driving, read from routes that the search holds."""

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import DEPOT, Instance, State

Costs = NDArray[np.float64]
Indices = NDArray[np.int64]


def of_served(instance: Instance, state: State) -> Costs:
    """For each node, the cost of the distance that skipping it would save. Endless if absent."""
    costs = np.full(len(instance.nodes), np.inf)
    for vehicle in np.flatnonzero(state.heads["size"]):
        slots = state.slots[vehicle, : state.heads["size"][vehicle] + 2]
        places, legs = slots["place"], slots["leg"][:-1].astype(np.int64)
        saved = np.maximum(legs[:-1] + legs[1:] - instance.metres[places[:-2], places[2:]], 0)
        costs[slots["node"][1:-1]] = instance.vehicles["per_metre"][vehicle] * saved
    return costs


def on_later_trips(instance: Instance, state: State, stops: Indices, boundary: int) -> Costs:
    """The least detour for each stop on a trip that loads from the boundary on, room aside.

    Endless if none has the time.
    """
    nodes, costs = instance.nodes[stops][:, None], np.full(len(stops), np.inf)
    for vehicle in np.flatnonzero(state.heads["size"]):
        slots = state.slots[vehicle, : state.heads["size"][vehicle] + 2]
        visited = instance.nodes[slots["node"][:-1]]
        loads = (visited["kind"] == DEPOT) & (slots["free"][:-1] - visited["service"] >= boundary)
        ranks = np.flatnonzero(loads.cumsum())
        before, after, own = slots[ranks], slots[ranks + 1], instance.vehicles[vehicle]
        there, onwards = (before["place"], nodes["place"]), (nodes["place"], after["place"])
        arrival = before["free"] + instance.seconds[there] * own["speed_factor"]
        start = np.maximum(arrival, nodes["opens"])
        next_arrival = start + nodes["service"] + instance.seconds[onwards] * own["speed_factor"]
        fits = (start <= nodes["closes"]) & (next_arrival <= after["latest"])
        fits &= instance.allowed[stops, vehicle, None]
        metres = instance.metres[there].astype(np.int64) + instance.metres[onwards] - before["leg"]
        detours = own["per_metre"] * np.maximum(metres, 0)
        costs = np.minimum(costs, detours.min(axis=1, where=fits, initial=np.inf))
    return costs


def alone(instance: Instance, stops: Indices, loading: int) -> Costs:
    """The cost of a vehicle that loads at that time for each stop alone. Endless if it is late."""
    nodes, depot, fleet = instance.nodes[stops], instance.nodes[instance.depot], instance.vehicles
    there, back = (depot["place"], nodes["place"]), (nodes["place"], depot["place"])
    start = np.maximum(loading + depot["service"] + instance.seconds[there], nodes["opens"])
    home = start + nodes["service"] + instance.seconds[back]
    fits = (start <= nodes["closes"]) & (home <= instance.nodes["closes"][fleet["end"]].max())
    metres = instance.metres[there].astype(np.int64) + instance.metres[back]
    return np.where(fits, fleet["per_metre"].min() * metres + fleet["fixed_cost"].min(), np.inf)
