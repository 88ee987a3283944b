"""Writing a decision's locks into an instance."""

import numpy as np

from hedgeroute.solver.engines.compiled.arrays import LOADED, NEVER, Instance, Records
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Scenario, stops_in
from hedgeroute.solver.scenarios.stops import NOBODY, Kind


def under_locks(instance: Instance, scenario: Scenario, locks: Locks) -> Instance:
    """The instance with the locks written into its stops' release and departure times."""
    nodes = copied(instance.nodes)
    if locks.others_wait:
        nodes["release"][: scenario.size][~scenario.stops.sampled] = scenario.boundary
        instance = staying_until(instance, scenario.boundary, locks.homeward)
    if locked := list(locks.all_stops - {scenario.depot}):
        nodes["release"][locked] = scenario.now
        nodes["depart_by"][locked] = scenario.boundary - 1
    if owed := owed_stops(scenario, locks):
        nodes["priority_weight"][list(owed)] = scenario.stops.priority_weight.sum() + 1
    instance = closing_homeward(instance, locks)._replace(nodes=nodes)
    return _with_goods(instance, scenario, locks) if scenario.mixed else instance


def owed_stops(scenario: Scenario, locks: Locks) -> frozenset[int]:
    """The orders that a plan must serve to keep the locks, wherever it puts them."""
    if not scenario.mixed:
        return locks.forced_stops
    kind, partner = scenario.stops.kind, scenario.stops.partner
    dropoffs = {s + int(partner[s]) for s in locks.all_stops if kind[s] == Kind.COLLECT}
    orders = {stop for stop in locks.forced_stops if kind[stop] != Kind.COLLECT}
    return locks.forced_loads.union(orders, dropoffs, stops_in(locks.loaded))


def closing_homeward(instance: Instance, locks: Locks) -> Instance:
    """The instance in which a vehicle that is sent home serves only its locked stops."""
    if not locks.homeward:
        return instance
    allowed = instance.allowed.copy()
    for vehicle in locks.homeward:
        own = list(locks.of(vehicle))
        allowed[:, vehicle], allowed[own, vehicle] = False, instance.allowed[own, vehicle]
    return instance._replace(allowed=allowed)


def staying_until(instance: Instance, boundary: int, homeward: frozenset[int]) -> Instance:
    """The instance in which only the `homeward` vehicles go home in this interval."""
    vehicles = copied(instance.vehicles)
    vehicles["stays_until"] = boundary
    vehicles["stays_until"][list(homeward)] = -NEVER
    return instance._replace(vehicles=vehicles)


def copied(records: Records) -> Records:
    """A copy that is far quicker than NumPy's own, which goes field by field."""
    return records.view(np.uint8).copy().view(records.dtype)


def _with_goods(instance: Instance, scenario: Scenario, locks: Locks) -> Instance:
    """What the locked stops take on is bound to their vehicle, and what is left waits."""
    nodes, stops = instance.nodes, scenario.stops
    allowed, cargo = instance.allowed.copy(), instance.cargo.copy()
    if scenario.depot is not None:
        _set_loading_times(instance, scenario, locks)
    for vehicle, locked in enumerate(locks.locked_stops):
        collects = [s for s in locked if stops.kind[s] == Kind.COLLECT]
        dropoffs = [s + int(stops.partner[s]) for s in collects]
        nodes["partner"][collects + dropoffs] = NOBODY
        loaded = list(locks.loaded_on(vehicle))
        if carried := loaded + dropoffs:
            nodes["carrier"][carried] = vehicle
            allowed[carried] &= np.arange(len(cargo)) == vehicle
            cargo[vehicle, LOADED] = stops.delivery[loaded].sum(axis=0)
    return instance._replace(allowed=allowed, cargo=cargo)


def _set_loading_times(instance: Instance, scenario: Scenario, locks: Locks) -> None:
    nodes, boundary = instance.nodes, scenario.boundary
    ready_at, own_ready_at = nodes["ready_at"], nodes["ready_at"].copy()
    waiting = list(scenario.at_depot - locks.all_stops if locks.others_wait else locks.held_loads)
    ready_at[waiting] = np.maximum(ready_at[waiting], boundary)
    nodes["load_by"][list(locks.forced_loads)] = boundary - 1
    nodes["release"][instance.vehicles["first_depot"][0] :] = nodes["release"][instance.depot]
    for vehicle, locked in enumerate(locks.locked_stops):
        first, most = instance.vehicles[["first_depot", "depot_count"]][vehicle].tolist()
        if not (count := min(locked.count(instance.depot), most)):
            continue
        visits, loaded = nodes[first : first + count], list(locks.loaded_on(vehicle))
        visits["release"], visits["depart_by"], last = scenario.now, boundary - 1, visits[-1]
        if vehicle in locks.returning:
            last["ready_at"], last["has_purpose"] = max(last["ready_at"], boundary), True
        elif locks.loaded:
            last["ready_at"] = own_ready_at[loaded].max(initial=last["ready_at"])
            last["carrier"], last["has_purpose"] = vehicle, bool(loaded)
