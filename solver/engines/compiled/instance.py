"""From a scenario and its locks to the compiled search's arrays."""

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import BREAK, NEVER, NODE, VEHICLE, Instance, Records
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.model.cost import cost_to_use
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.travel import NO_ROAD, Places, Table, as_array
from hedgeroute.solver.travel.slowdown import arrival

STRANDED = 4 * NO_ROAD  # the cost of leaving a vehicle without a legal way home


def build_instance(scenario: Scenario, share_places: bool = False) -> Instance:
    """The scenario as arrays. `share_places` keeps tables small where many stops share a place."""
    stops, vehicles = scenario.stops, scenario.vehicles
    places, place_of = _places(scenario, share_places)
    table = scenario.travel.table(places)
    inward = table if scenario.travel.metric else Table(*(legs.T.copy() for legs in table))
    windows = np.empty((len(place_of), *stops.windows.shape[1:]), dtype=np.int64)
    windows[: scenario.size] = stops.windows
    windows[scenario.size :, :, 0] = scenario.now
    windows[scenario.size :, :, 1] = np.array([v.shift_end for v in vehicles] * 2)[:, None]
    nodes = _nodes(scenario, place_of, windows)
    breaks = _breaks(scenario)
    return Instance(
        nodes=nodes,
        vehicles=_vehicles(scenario, table, place_of[scenario.size :].reshape(2, -1)),
        metres=table.metres,
        metres_in=inward.metres,
        seconds=table.seconds,
        seconds_in=inward.seconds,
        demand=np.ascontiguousarray(stops.demand),
        capacity=np.array([vehicle.room for vehicle in vehicles], dtype=np.int64),
        allowed=np.ascontiguousarray(stops.allowed),
        neighbours=np.empty(
            (scenario.size, min(scenario.size, SEARCH.neighbour_count)), dtype=np.uint32
        ),
        windows=windows,
        breaks=breaks,
        slowdown=np.array(scenario.slowdown, dtype=np.float64).reshape(-1, 3),
        complex_timing=bool(breaks.size or scenario.slowdown or windows.shape[1] > 1),
        metric=scenario.travel.metric,
    )


def under_locks(instance: Instance, scenario: Scenario, locks: Locks) -> Instance:
    """The instance with the locks written into its stops' release and departure times."""
    nodes = instance.nodes.view(np.uint8).copy().view(NODE)  # far quicker than field by field
    if locks.others_wait:
        nodes["release"][: scenario.first_sampled] = scenario.boundary
    if locked := list(locks.all_stops):
        nodes["release"][locked] = scenario.now
        nodes["depart_by"][locked] = scenario.boundary - 1
    if locks.forced_stops:
        nodes["priority_weight"][list(locks.forced_stops)] = (
            scenario.stops.priority_weight.sum() + 1
        )
    return instance._replace(nodes=nodes)


def _places(scenario: Scenario, share: bool) -> tuple[Places, NDArray[np.int64]]:
    """The places to measure, and the place of each node."""
    terminals = [v.place for v in scenario.vehicles] + [v.end for v in scenario.vehicles]
    distinct = {place: index for index, place in enumerate(dict.fromkeys(terminals))}
    places, of_stop = scenario.stops.places, np.arange(scenario.size)
    if share:
        places, of_stop = np.unique(places, axis=0, return_inverse=True)
    of_terminal = [len(places) + distinct[place] for place in terminals]
    return np.concatenate([places, as_array(distinct)]), np.append(of_stop, of_terminal)


def _nodes(scenario: Scenario, place_of: NDArray[np.int64], windows: NDArray[np.int64]) -> Records:
    stops, nodes = scenario.stops, np.zeros(len(place_of), NODE)
    nodes["place"], nodes["release"], nodes["depart_by"] = place_of, scenario.now, NEVER
    nodes["opens"], nodes["closes"] = windows[:, 0, 0], windows[:, -1, 1]
    own = nodes[: scenario.size]
    own["service"], own["release"] = stops.service, stops.release
    servable = stops.allowed.any(axis=1)  # the others take no part
    own["priority_weight"] = stops.priority_weight * servable
    own["penalty"][scenario.first_sampled :] = scenario.penalty
    return nodes


def _vehicles(scenario: Scenario, table: Table, terminals: NDArray[np.int64]) -> Records:
    lines, fleet = [], len(scenario.vehicles)
    metres, seconds = (legs[terminals[0], terminals[1]].tolist() for legs in table)
    for index, vehicle in enumerate(scenario.vehicles):
        empty_cost = 0
        if vehicle.status == "out":
            home = arrival(scenario.slowdown, vehicle.available_at, seconds[index])
            stranded = home > vehicle.shift_end or seconds[index] >= NO_ROAD
            empty_cost = metres[index] + STRANDED * stranded
        start, vehicle_class = scenario.size + index, scenario.vehicle_class[index]
        own = (
            vehicle.available_at,
            cost_to_use(vehicle),
            empty_cost,
            vehicle_class,
            len(vehicle.breaks),
        )
        lines.append((start, start + fleet, *own))
    return np.array(lines, dtype=VEHICLE)


def _breaks(scenario: Scenario) -> Records:
    most = max(len(vehicle.breaks) for vehicle in scenario.vehicles)
    breaks = np.zeros((len(scenario.vehicles), most), BREAK)
    for index, vehicle in enumerate(scenario.vehicles):
        for taken, pause in enumerate(vehicle.breaks):
            breaks[index, taken] = (*pause.window, pause.duration)
    return breaks
