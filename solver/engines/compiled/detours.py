"""Estimates of what single deliveries cost, read from routes that the search holds.

A *detour* is priced by its distance, its paid time, and the customer's wait. It is endless where
the delivery cannot be made in time.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import DEPOT, Instance, Records, State

Costs = NDArray[np.float64]
Indices = NDArray[np.int64]


def as_served(instance: Instance, state: State, stops: Indices) -> Costs:
    """The detour that the routes make for each stop."""
    costs = np.full(len(instance.nodes), np.inf)
    for vehicle, slots in _routes(state):
        before, own, after = slots[:-2], slots[1:-1], slots[2:]
        nodes, rates = instance.nodes[own["node"]], instance.vehicles[vehicle]
        start = own["free"] - nodes["service"]
        costs[own["node"]] = _detour(instance, rates, before["place"], nodes, after["place"], start)
    return costs[stops]


def on_later_trips(instance: Instance, state: State, stops: Indices, boundary: int) -> Costs:
    """The least detour for each stop on a trip that loads from the boundary on, room aside."""
    nodes, costs = instance.nodes[stops][:, None], np.full(len(stops), np.inf)
    for vehicle, slots in _routes(state):
        visited = instance.nodes[slots["node"][:-1]]
        loads = (visited["kind"] == DEPOT) & (slots["free"][:-1] - visited["service"] >= boundary)
        ranks = np.flatnonzero(loads.cumsum())
        before, after = slots[ranks], slots[ranks + 1]
        gaps = (before["place"], before["free"]), (after["place"], after["latest"])
        detours = _in_between(instance, instance.vehicles[vehicle], nodes, *gaps)
        allowed = instance.allowed[stops, vehicle, None]
        costs = np.minimum(costs, detours.min(axis=1, where=allowed, initial=np.inf))
    return costs


def alone(instance: Instance, stops: Indices, loading: int) -> Costs:
    """The cost of the cheapest vehicle that would load at that time for each stop alone."""
    depot, costs = instance.nodes[instance.depot], np.full(len(stops), np.inf)
    for vehicle in np.unique(instance.vehicles["vehicle_class"]):
        own = instance.vehicles[vehicle]
        leaves = depot["place"], max(loading, own["ready"], depot["opens"]) + depot["service"]
        ends = instance.nodes[own["end"]]
        trip = _in_between(
            instance, own, instance.nodes[stops], leaves, (ends["place"], ends["closes"])
        )
        can_load = own["depot_count"] > 0 and loading <= depot["closes"]
        usable = instance.allowed[stops, vehicle] & can_load
        costs = np.minimum(costs, np.where(usable, trip + own["fixed_cost"], np.inf))
    return costs


def _routes(state: State) -> Iterator[tuple[int, Records]]:
    for vehicle, size in enumerate(state.heads["size"].tolist()):
        if size:
            yield vehicle, state.slots[vehicle, : size + 2]


def _in_between(
    instance: Instance,
    vehicle: Records,
    nodes: Records,
    leaves: tuple[Indices, Indices],
    reaches: tuple[Indices, Indices],
) -> Costs:
    """The detour between a place that is left at one time and one to be reached by another."""
    (before, free), (after, latest) = leaves, reaches
    there, onwards = (
        instance.seconds[leg] * vehicle["speed_factor"]
        for leg in ((before, nodes["place"]), (nodes["place"], after))
    )
    start = np.maximum(free + there, nodes["opens"])
    margin = vehicle["margin_spreads"] * instance.risk.usual_spread
    fits = (start + margin <= nodes["due"]) & (start + nodes["service"] + onwards <= latest)
    return np.where(fits, _detour(instance, vehicle, before, nodes, after, start), np.inf)


def _detour(
    instance: Instance,
    vehicle: Records,
    before: Indices,
    nodes: Records,
    after: Indices,
    start: Costs,
) -> Costs:
    place = nodes["place"]
    metres, seconds = (
        np.maximum(legs[before, place].astype(float) + legs[place, after] - legs[before, after], 0)
        for legs in (instance.metres, instance.seconds)
    )
    paid = vehicle["per_second"] * (seconds * vehicle["speed_factor"] + nodes["service"])
    wait = nodes["wait_rate"] * np.maximum(start - nodes["waits_from"], 0)
    return np.asarray(vehicle["per_metre"] * metres + paid + wait)
