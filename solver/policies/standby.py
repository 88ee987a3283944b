"""Where free couriers wait when there is no forecast: nearer to where the known orders began.

Those orders stand in for the next ones. Each of them would wait for one of the nearest couriers,
unless that gets there before the goods are ready.
"""

from dataclasses import replace

import numpy as np

from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.model import Problem, Vehicle
from hedgeroute.solver.model.cost import HOUR, KM, cost_to_use
from hedgeroute.solver.scenarios import Decision, Solution
from hedgeroute.solver.travel import as_array
from .context import Context

_NEAREST_SHARES = (0.5, 0.3, 0.2)  # of the calls at a place, by courier: the nearest may be taken
_TRUST = 0.5  # the share of a move's saving that counts, since so few orders are a poor forecast
_MOST_ORDERS = 60  # the newest, which keeps this quick


def with_standby_moves(context: Context, plan: Solution, decision: Decision) -> Decision:
    """The decision, and each empty move that saves more in waiting than it costs to drive."""
    problem, scenario = context.problem, context.known_scenario
    orders = [c for c in problem.customers if c.dropoff and c.wait_per_hour][-_MOST_ORDERS:]
    fleet = zip(problem.vehicles, plan.routes, strict=True)
    free = [at for at, (v, route) in enumerate(fleet) if not route and _may_move(problem, v)]
    if not (problem.forecast is None and orders and free and problem.has_had_a_call):
        return decision
    origins = as_array(order.site.place for order in orders)
    ends = as_array(vehicle.state.place for vehicle in problem.vehicles)
    busy_for = np.array([problem.ready(v) - problem.now for v in problem.vehicles], dtype=float)
    for at, route in enumerate(plan.routes):
        if route:
            ends[at], busy_for[at] = (
                scenario.stops.places[route[-1]],
                plan.starts[route[-1]] - problem.now,
            )
    busy_for[[not v.takes_work for v in problem.vehicles]] = np.inf
    metres, seconds = (
        legs[:, : len(orders)] for legs in problem.travel.table(np.concatenate([origins, ends]))
    )
    between, metres, seconds = seconds[: len(orders)], metres[len(orders) :], seconds[len(orders) :]
    speeds = np.array([vehicle.spec.speed_factor for vehicle in problem.vehicles])
    away = busy_for[:, None] + seconds / speeds[:, None]
    leads = np.array(
        [max(order.site.windows[0][0] - problem.now, 0) for order in orders if order.site.windows]
    )
    rates = np.array([order.wait_per_hour / HOUR for order in orders])
    places, moves = as_array(vehicle.state.place for vehicle in problem.vehicles), set()
    for at in free:
        vehicle = problem.vehicles[at]
        others = np.sort(np.delete(away, at, axis=0), axis=0)[: len(_NEAREST_SHARES)]
        choices = np.vstack(
            [
                away[at],
                np.maximum(
                    between / speeds[at],
                    _LAG * seconds[at, :, None] / speeds[at] + between / speeds[at],
                ),
            ]
        )
        waiting = _waiting(others, choices, leads) @ rates
        gains = _TRUST * (waiting[0] - waiting[1:]) - vehicle.spec.per_km * metres[at] / KM
        gains[seconds[at] / speeds[at] > (vehicle.spec.shift_end - problem.now) * _SHIFT] = 0
        if gains[best := int(gains.argmax())] > 0:
            places[at], away[at] = origins[best], choices[1 + best]
            moves.add(at)
    if not moves:
        return decision
    locked_stops = tuple(
        (scenario.size + at,) if at in moves else stops
        for at, stops in enumerate(decision.locks.locked_stops)
    )
    return replace(
        decision, locks=replace(decision.locks, locked_stops=locked_stops), waypoints=places
    )


_LAG = 0.5
_SHIFT = 0.3


def _may_move(problem: Problem, vehicle: Vehicle) -> bool:
    """It is free now, and neither a start, nor hours, nor a way home would add to the cost."""
    is_cheap = not (cost_to_use(vehicle) or vehicle.spec.per_hour or vehicle.spec.end)
    return is_cheap and vehicle.takes_work and problem.ready(vehicle) < problem.boundary


def _waiting(others: Floats, choices: Floats, leads: Floats) -> Floats:
    """Mean seconds, for each choice of one courier's seconds away from each order."""
    others = np.broadcast_to(others, (len(choices), *others.shape))
    nearest = np.sort(np.concatenate([others, choices[:, None]], axis=1), axis=1)
    nearest = np.minimum(nearest[:, : len(_NEAREST_SHARES)], HOUR)
    late = np.maximum(nearest[..., None] - leads, 0).mean(axis=-1)
    return np.asarray(np.einsum("cno,n->co", late, _NEAREST_SHARES[: nearest.shape[1]]))
