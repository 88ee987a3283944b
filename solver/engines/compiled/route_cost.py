"""A route's cost in the search, at the prices of `model/cost.py`.

While a route is being changed, its cost is only a floor, which takes constant time to keep: the
distance, the start and the hours. `settle` adds the rest before the change is judged.
"""

import math

from hedgeroute.solver.engines.compiled.arrays import COLLECT, DEPOT, NONE, Instance, State
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.timing import expected_excess, time_cost
from hedgeroute.solver.runtime.compiling import inline, kernel

_MOST_COST = 2.0**50  # of one route, so that a fleet's fit in 64 bits


@inline
def set_cost(state: State, vehicle: int, cost: float) -> None:
    """Round a route's cost, and bring the total up to date."""
    whole = int(min(cost, _MOST_COST) + 0.5)
    state.tally[0].cost += whole - state.heads[vehicle].cost
    state.heads[vehicle].cost = whole


@inline
def _driving_cost(instance: Instance, state: State, vehicle: int) -> float:
    head, own = state.heads[vehicle], instance.vehicles[vehicle]
    driving = own.per_metre * head.metres + own.toll * head.size
    return driving + (own.fixed_cost if head.size else own.stranded_cost)  # type: ignore[no-any-return]


@inline
def set_floor(instance: Instance, state: State, vehicle: int) -> None:
    """Work out the floor, and the departure behind it, from the route's quick times."""
    head, slots, own = state.heads[vehicle], state.slots[vehicle], instance.vehicles[vehicle]
    head.departure, head.duration = head.ready, 0
    if own.per_second > 0 and (head.size > 0 or head.started):
        home, work = slots[head.size + 1].free, slots[0].work
        last_drive = slots[head.size].drive
        head.duration = duration(instance, state, vehicle, home, last_drive, work, head.leave_by)
        head.departure = max(min(home - work, head.leave_by), head.ready)
    hours = own.per_second * head.duration
    set_cost(state, vehicle, _driving_cost(instance, state, vehicle) + hours)


@inline
def duration(
    instance: Instance,
    state: State,
    vehicle: int,
    home: int,
    last_drive: int,
    work: int,
    leave_by: int,
) -> int:
    """Of a route that can be home at `home`, if it sets off as late as helps."""
    home = max(home, instance.vehicles[vehicle].stays_until + last_drive)
    return max(work, home - max(leave_by, state.heads[vehicle].ready))


@kernel
def settle(instance: Instance, state: State, vehicle: int) -> None:
    """Replace a legal route's floor by its whole expected cost."""
    cost = _driving_cost(instance, state, vehicle)
    if instance.timed:
        cost += time_cost(instance, state, vehicle)
    if instance.risk.load_variance > 0 and instance.mixed:
        cost += _overflow_risk_by_trip(instance, state, vehicle)
    elif instance.risk.load_variance > 0:
        cost += overflow_risk(instance, state, vehicle, NONE)
    set_cost(state, vehicle, cost)


@inline
def settle_touched(instance: Instance, state: State, most_cost: float) -> bool:
    """Settle the changed routes. False, and maybe sooner, if the total is then above that."""
    tally = state.tally[0]
    for index in range(tally.touched if instance.timed or instance.risk.load_variance > 0 else 0):
        if tally.cost > most_cost:
            return False
        settle(instance, state, state.touched[index])
    return tally.cost <= most_cost  # type: ignore[no-any-return]


@inline
def overflow_risk(instance: Instance, state: State, vehicle: int, stop: int) -> float:
    """The expected cost of loads that turn out not to fit, with this stop added, if any."""
    chance = 0.0
    for dimension in range(instance.demand.shape[1]):
        demand = float(instance.demand[stop, dimension]) if stop >= 0 else 0.0
        squares = state.load_squares[vehicle, dimension] + demand**2
        chance += _overflow_chance(instance, state.room[vehicle, dimension] - demand, squares)
    return instance.risk.overflow_cost * chance


@inline
def _overflow_risk_by_trip(instance: Instance, state: State, vehicle: int) -> float:
    """The same for a mixed route: each trip counts at its fullest. Only pickups are uncertain."""
    slots, chance = state.slots[vehicle], 0.0
    for dimension in range(instance.demand.shape[1]):
        squares = worst = 0.0
        for rank in range(1, state.heads[vehicle].size + 1):
            stop, room = slots[rank].node, state.loads[vehicle, dimension, rank].room
            if instance.nodes[stop].kind == DEPOT:
                chance, squares, worst = chance + worst, 0.0, 0.0
            elif instance.demand[stop, dimension] > 0:
                if instance.nodes[stop].kind != COLLECT:
                    squares += float(instance.demand[stop, dimension]) ** 2
                worst = max(worst, _overflow_chance(instance, float(room), squares))
        chance += worst
    return instance.risk.overflow_cost * chance


@inline
def _overflow_chance(instance: Instance, room: float, squares: float) -> float:
    variance = instance.risk.load_variance * squares
    if room * room >= SEARCH.negligible_spreads**2 * variance:
        return 0.0
    return expected_excess(room / math.sqrt(variance), 1.0)  # which falls off alike
