"""What locks and pins oblige a scenario's routes to do."""

from itertools import chain

from hedgeroute.solver.model import UNLIMITED
from .locks import Locks
from .scenario import Scenario
from .timetable import Errand


def owed_stops(scenario: Scenario, locks: Locks) -> frozenset[int]:
    """The orders that a plan must serve to keep the locks and pins, wherever it puts them."""
    if scenario.pickups_only:
        return locks.forced_stops
    collects = set(filter(scenario.is_collect, chain(locks.all_stops, *scenario.pins)))
    dropoffs = {scenario.partner_of(stop) for stop in collects}
    return locks.forced_loads.union(locks.forced_stops - collects, dropoffs, *locks.loaded)


def keeps_pins(scenario: Scenario, locks: Locks) -> bool:
    """Each vehicle's locked stops and its pins begin alike."""
    pairs = ((locks.of(vehicle), pins) for vehicle, pins in enumerate(scenario.pins) if pins)
    return all(locked[: len(pins)] == pins[: len(locked)] for locked, pins in pairs)


def first_errands(scenario: Scenario, locks: Locks, vehicle: int) -> list[Errand]:
    """What the vehicle must begin with: its locked stops, and then the rest of its pins."""
    locked, pins, errands = locks.of(vehicle), scenario.pins[vehicle], []
    for rank, stop in enumerate(locked + pins[len(locked) :]):
        is_locked, is_depot = rank < len(locked), stop in scenario.depots
        sealed = is_depot and is_locked and locks.seals(vehicle)
        waits = is_depot and rank + 1 == len(locked) and vehicle in locks.returning
        kept = waits or rank < len(pins) or (sealed and bool(locks.loaded_on(vehicle)))
        depart_by = scenario.boundary - 1 if is_locked else UNLIMITED
        errands.append(Errand(stop, depart_by=depart_by, sealed=sealed, kept=kept, waits=waits))
    return errands
