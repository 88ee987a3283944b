"""Writing a decision's locks, and the dispatcher's pins, into an instance."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from hedgeroute.solver.scenarios import Locks, Scenario
from hedgeroute.solver.scenarios.obligations import owed_stops
from .instance import Instance, Records, copied
from .layout import NEVER, NONE


def under_locks(instance: Instance, scenario: Scenario, locks: Locks) -> Instance:
    """The instance with all that the locks ask, but for the order of the first stops."""
    nodes, boundary = copied(instance.nodes), scenario.boundary
    if locks.others_wait:
        nodes["release"][: scenario.size][~scenario.stops.sampled] = boundary
    if locked := list(locks.all_stops.difference(scenario.depots)):
        nodes["release"][locked], nodes["depart_by"][locked] = scenario.now, boundary - 1
    if owed := owed_stops(scenario, locks):
        nodes["priority_weight"][list(owed)] = scenario.stops.priority_weight.sum() + 1
    if not scenario.pickups_only:
        _bind_groups(nodes, scenario, locks)
        _bind_goods(nodes, scenario, locks)
    instance = replace(instance, nodes=nodes)
    if not (locks.homeward or locks.others_wait):
        return instance
    last_stops = {vehicle: len(locks.of(vehicle)) for vehicle in locks.homeward}
    return with_homeward(instance, last_stops, boundary if locks.others_wait else scenario.now)


def with_homeward(
    instance: Instance, stop_counts: Mapping[int, int], others_stay_until: int
) -> Instance:
    """The instance in which these vehicles go home after so many stops."""
    vehicles, homeward = copied(instance.vehicles), list(stop_counts)
    vehicles["stays_until"] = others_stay_until
    vehicles["stays_until"][homeward] = -NEVER
    vehicles["closed_after"][homeward] = list(stop_counts.values())
    return replace(instance, vehicles=vehicles)


def _bind_groups(nodes: Records, scenario: Scenario, locks: Locks) -> None:
    """A group goes with the vehicle that is bound to one of its stops."""
    if groups := scenario.relations.groups:
        lists = enumerate(scenario.pins), enumerate(locks.bound)
        holders = {stop: vehicle for vehicle, stops in chain(*lists) for stop in stops}
        for group in groups:
            for stop in holders.keys() & group:
                nodes["only_vehicle"][[*group]] = holders[stop]


def _bind_goods(nodes: Records, scenario: Scenario, locks: Locks) -> None:
    """What the first stops take on is bound to their vehicle, and what is left at depots waits."""
    going = set(locks.all_stops)
    for vehicle, pins in enumerate(scenario.pins):
        if collects := [stop for stop in (*locks.of(vehicle), *pins) if scenario.is_collect(stop)]:
            dropoffs = [scenario.partner_of(stop) for stop in collects]
            nodes["partner"][collects + dropoffs] = NONE
            nodes["carrier"][dropoffs] = nodes["only_vehicle"][dropoffs] = vehicle
        if locks.seals(vehicle) and locks.of(vehicle):
            loaded = [*scenario.at_depot.intersection(locks.of(vehicle)), *locks.loaded_on(vehicle)]
            nodes["sealed"][loaded], nodes["only_vehicle"][loaded] = True, vehicle
            going.update(loaded)
    waiting = list(scenario.at_depot - going if locks.others_wait else locks.held_loads)
    nodes["ready_at"][waiting] = np.maximum(nodes["ready_at"][waiting], scenario.boundary)
    nodes["load_by"][list(locks.forced_loads)] = scenario.boundary - 1
