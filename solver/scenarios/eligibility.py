"""Which vehicle may make which stop. Each table has a line a stop and a column a vehicle."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Flags, Integers
from hedgeroute.solver.forecast import ANY_DEPOT
from hedgeroute.solver.model import Customer, Load, Problem, Rule, Vehicle, added
from .stops import NOBODY

Barred = NDArray[np.int32]
Need = TypeVar("Need", bound=Hashable)


def bar(rule: Rule, where: Flags) -> Barred:
    """The rule wherever it is broken."""
    return np.asarray(where * np.int32(rule))


def lacking(
    fleet: Sequence[Vehicle], needs: Sequence[Need], has: Callable[[Vehicle, Need], bool]
) -> Flags:
    """Which vehicles lack what each stop needs. Many stops need the same."""
    kinds = {need: index for index, need in enumerate(dict.fromkeys(needs))}
    lines = np.array([[not has(vehicle, need) for vehicle in fleet] for need in kinds], np.bool_)
    return lines.reshape(-1, len(fleet))[[kinds[need] for need in needs]]


def by_skills(fleet: Sequence[Vehicle], skills: Sequence[frozenset[str]]) -> Barred:
    """A vehicle needs all of an order's."""
    return bar(Rule.SKILLS, lacking(fleet, skills, lambda v, needed: needed <= v.spec.skills))


def by_depot(fleet: Sequence[Vehicle], depots: Integers) -> Barred:
    """A vehicle uses only its own."""
    named, which = np.unique(depots, return_inverse=True)
    lacks = lacking(fleet, named.tolist(), lambda v, at: at == ANY_DEPOT or at in v.spec.depots)
    return bar(Rule.DEPOT, lacks[which])


def by_status(fleet: Sequence[Vehicle]) -> Barred:
    """One line, for any stop at a customer's."""
    states = [(vehicle.state, vehicle.spec) for vehicle in fleet]
    is_spent = [state.reload_due and state.reloads_made >= spec.reloads for state, spec in states]
    off_duty = bar(Rule.OFF_DUTY, np.array([vehicle.is_done for vehicle in fleet]))
    return off_duty | bar(Rule.RELOADS, np.array(is_spent))


def by_room(problem: Problem, loads: Integers) -> Barred:
    """No route could take these loads on."""
    fleet = problem.vehicles
    rooms = np.array([_most_room(v, problem.uses_depots and v.may_load) for v in fleet])
    too_full = ~np.array([vehicle.takes_work for vehicle in fleet])
    for load, room in zip(loads.T, rooms.T, strict=True):
        too_full = too_full | (load[:, None] > room)
    return bar(Rule.HOPELESS, too_full)


def _most_room(vehicle: Vehicle, unloads: bool) -> Load:
    return vehicle.spec.capacity if unloads else added(vehicle.room, vehicle.state.cargo.goods)


def for_customers(problem: Problem, pickups: Integers, goods: Integers, depots: Integers) -> Barred:
    """A line for each known customer."""
    fleet, customers = problem.vehicles, problem.customers
    carrier = np.array([problem.carriers.get(c.id, NOBODY) for c in customers], dtype=np.int64)
    only_hands_over = (carrier != NOBODY) & ~pickups.any(axis=1)
    barred = by_room(problem, np.maximum(pickups, goods * (carrier == NOBODY)[:, None]))
    barred |= by_depot(fleet, depots) | bar(Rule.DEPOT, _cannot_load(fleet, problem))
    barred[only_hands_over] = 0
    elsewhere = (carrier[:, None] != NOBODY) & (carrier[:, None] != np.arange(len(fleet)))
    not_asked = lacking(fleet, [c.vehicle for c in customers], lambda v, name: name in (None, v.id))
    barred |= bar(Rule.WRONG_VEHICLE, elsewhere | not_asked)
    barred |= by_skills(fleet, [customer.skills for customer in customers]) | by_status(fleet)
    barred |= _by_relations(fleet, customers)
    for index, vehicle in enumerate(fleet):
        if problem.now >= vehicle.home_by:  # at closing time, only what was already planned
            planned = set(vehicle.commitment.planned)
            is_new = np.array([customer.id not in planned for customer in customers], np.bool_)
            barred[:, index] |= bar(Rule.OFF_DUTY, is_new)
    return barred


def _by_relations(fleet: Sequence[Vehicle], customers: Sequence[Customer]) -> Barred:
    """An order stays with the vehicle that began its group, or finished what it waits for."""
    barred = np.zeros((len(customers), len(fleet)), np.int32)
    begun = _holders(vehicle.state.groups for vehicle in fleet)
    finished = _holders(vehicle.state.finished for vehicle in fleet)
    for line, customer in zip(barred, customers if begun or finished else (), strict=False):
        needs = [(Rule.AFTER, finished.get(name)) for name in customer.after]
        for rule, holders in (*needs, (Rule.GROUP, begun.get(customer.group or ""))):
            if holders:
                line |= bar(rule, ~np.isin(np.arange(len(fleet)), holders))
    return barred


def _holders(names_by_vehicle: Iterable[Sequence[str]]) -> dict[str, list[int]]:
    holders: dict[str, list[int]] = {}
    for vehicle, names in enumerate(names_by_vehicle):
        for name in names:
            holders.setdefault(name, []).append(vehicle)
    return holders


def _cannot_load(fleet: Sequence[Vehicle], problem: Problem) -> Flags:
    waiting = [bool(c.delivery) and c.id not in problem.carriers for c in problem.customers]
    return lacking(fleet, waiting, lambda vehicle, waits: bool(vehicle.spec.depots) or not waits)
