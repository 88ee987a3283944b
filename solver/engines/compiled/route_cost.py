"""A route's whole cost in the search, at the prices of `model/cost.py`."""

import math

from hedgeroute.solver.engines.compiled.arrays import Instance, State
from hedgeroute.solver.engines.compiled.timing import expected_excess, time_cost
from hedgeroute.solver.runtime.compiling import inline

_MOST_COST = 2.0**50  # of one route, so that a fleet's fit in 64 bits


@inline
def reprice(instance: Instance, state: State, vehicle: int) -> None:
    """Bring a legal route's cost, and the total, up to date."""
    head, own = state.heads[vehicle], instance.vehicles[vehicle]
    cost = own.per_metre * head.metres + (own.fixed_cost if head.size else own.stranded_cost)
    if instance.timed:
        cost += time_cost(instance, state, vehicle)
    if instance.risk.load_variance > 0:
        head.overflow_risk = overflow_risk(instance, state, vehicle, -1)
        cost += head.overflow_risk
    whole = int(min(cost, _MOST_COST) + 0.5)
    state.tally[0].cost += whole - head.cost
    head.cost = whole


@inline
def overflow_risk(instance: Instance, state: State, vehicle: int, stop: int) -> float:
    """The expected cost of loads that turn out not to fit, with this stop added unless it is -1."""
    chance = 0.0
    for dimension in range(instance.demand.shape[1]):
        demand = float(instance.demand[stop, dimension]) if stop >= 0 else 0.0
        squares = state.load_squares[vehicle, dimension] + demand * demand
        if squares > 0:
            spreads = (state.room[vehicle, dimension] - demand) / math.sqrt(
                instance.risk.load_variance * squares
            )
            chance += expected_excess(spreads, 1.0)  # which falls off as the chance does
    return instance.risk.overflow_cost * chance
