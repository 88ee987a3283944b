"""Which of a scenario's vehicles, stops and visits to the depot take part in its routing model."""

from typing import Any

import numpy as np

from hedgeroute.solver.engines.compiled.arrays import Instance
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.stops import Kind


def useful_vehicles(scenario: Scenario, instance: Instance, start: Routes | None) -> list[int]:
    """Those with work, and one spare of each kind. One late vehicle would spoil the model."""
    useful, spare_classes = [], set()
    for index in range(len(scenario.vehicles)):
        if start and start[index]:
            useful.append(index)
        elif _is_fit(scenario, instance, index) and (
            not start or scenario.vehicle_class[index] not in spare_classes
        ):
            useful.append(index)
            spare_classes.add(scenario.vehicle_class[index])
    return useful


def _is_fit(scenario: Scenario, instance: Instance, index: int) -> bool:
    vehicle, free = scenario.vehicles[index], scenario.vehicles[index].available_at
    for pause in vehicle.breaks:
        if free > pause.window[1]:
            return False
        free = max(free, pause.window[0]) + pause.duration
    own, place = instance.vehicles[index], instance.nodes["place"]
    way_home = own["is_out"] * instance.metres[place[own["start"]], place[own["end"]]]
    stranded = own["stranded_cost"] > 0 or way_home > vehicle.metres_left
    return free <= vehicle.home_by and not stranded and bool(instance.allowed[:, index].any())


def useful_stops(scenario: Scenario, instance: Instance, locks: Locks, last: int) -> Any:
    """Those that are wanted, and can be served by the time `last`."""
    nodes = instance.nodes[: scenario.size]
    wanted = (nodes["priority_weight"] > 0) | (nodes["penalty"] > 0)
    wanted[list(locks.all_stops - {scenario.depot})] = True
    earliest = np.maximum(nodes["opens"], nodes["release"])
    in_time = (earliest <= np.minimum(nodes["closes"], last)) & _windows_in_reach(
        instance, earliest, last
    )
    in_time &= (
        (nodes["ready_at"] <= np.minimum(nodes["load_by"], last))
        | (nodes["carrier"] >= 0)
        | (nodes["kind"] != Kind.DELIVERY)
    )
    paired = np.flatnonzero(nodes["partner"] >= 0)
    wanted[paired] |= wanted[nodes["partner"][paired]]
    in_time[paired] &= in_time[nodes["partner"][paired]]
    return np.flatnonzero(wanted & in_time)


def depot_visits(
    instance: Instance, fleet: list[int], stop_count: int, start: Routes | None, last: int
) -> tuple[list[range], Any]:
    """The model's indices of each vehicle's own, and their nodes: those in use, and a spare."""
    nodes, depot = instance.nodes, instance.depot
    indices, ids = [], list[int]()
    for vehicle, own in zip(fleet, instance.vehicles[fleet], strict=True):
        wanted = start[vehicle].count(depot) + 1 if start else stop_count
        visits = own["first_depot"] + np.arange(min(wanted, own["depot_count"]))
        first = np.maximum(nodes["ready_at"][visits], nodes["release"][visits])
        visits = visits[first <= np.minimum(nodes["load_by"][visits], last)]
        indices.append(range(at := stop_count + len(ids), at + len(visits)))
        ids += visits.tolist()
    return indices, np.array(ids, dtype=np.int64)


def _windows_in_reach(instance: Instance, earliest: Any, last: int) -> Any:
    windows = instance.windows[: len(earliest)]
    return ((windows[:, :, 1] >= earliest[:, None]) & (windows[:, :, 0] <= last)).any(axis=1)
