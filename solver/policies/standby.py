"""Where free couriers wait when there is no forecast: nearer to where the known orders began.

Those orders stand in for the next ones. Each of them would wait for one of the nearest couriers,
unless that gets there before the goods are ready.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.model import Customer, Problem, Vehicle
from hedgeroute.solver.model.cost import HOUR, KM, cost_to_use
from hedgeroute.solver.scenarios import Decision, Solution
from hedgeroute.solver.travel import Places, as_array
from .context import Context

_NEAREST_SHARES = (0.5, 0.3, 0.2)  # of the calls at a place, by courier: the nearest may be taken
_TRUST = 0.5  # the share of a move's saving that counts, since so few orders are a poor forecast
_STILL_TO_DRIVE = 0.5  # of the move, when a call comes
_MOST_OF_SHIFT = 0.3  # of what is left of it, that a move may take
_MOST_ORDERS, _MOST_COURIERS = 40, 40  # in one call, which keeps this to milliseconds


def with_standby_moves(context: Context, plan: Solution, decision: Decision) -> Decision:
    """The decision, and each empty move that saves more in waiting than it costs to drive."""
    problem = context.problem
    if problem.forecast or not problem.has_had_a_call:
        return decision
    orders = [c for c in problem.customers if c.dropoff and c.wait_per_hour and c.site.windows]
    fleet = zip(problem.vehicles, plan.routes, strict=True)
    free = [at for at, (v, route) in enumerate(fleet) if not route and _may_move(problem, v)]
    moves = dict(_moves(context, plan, orders[-_MOST_ORDERS:], free[:_MOST_COURIERS]))
    if not moves:
        return decision
    waypoints = as_array(vehicle.state.place for vehicle in problem.vehicles)
    locked_stops = [*decision.locks.locked_stops]
    for at, place in moves.items():
        waypoints[at], locked_stops[at] = place, (context.known_scenario.size + at,)
    locks = replace(decision.locks, locked_stops=tuple(locked_stops))
    return replace(decision, locks=locks, waypoints=waypoints)


def _may_move(problem: Problem, vehicle: Vehicle) -> bool:
    """It is free now, and neither a start, nor hours, nor a way home would add to the cost."""
    is_cheap = not (cost_to_use(vehicle) or vehicle.spec.per_hour or vehicle.spec.end)
    return is_cheap and vehicle.takes_work and problem.ready(vehicle) < problem.boundary


def _moves(
    context: Context, plan: Solution, orders: Sequence[Customer], free: Sequence[int]
) -> Iterator[tuple[int, Places]]:
    """Each free vehicle in turn goes to its best place, given where the others will be."""
    if not (orders and free):
        return
    problem, origins = context.problem, as_array(order.site.place for order in orders)
    ends, busy_for = _route_ends(context, plan)
    places, count = np.concatenate([origins, ends]), len(orders)
    tables = np.stack([profile.travel.table(places) for profile in problem.profiles], axis=1)
    kinds = np.array([vehicle.spec.profile for vehicle in problem.vehicles])
    metres, seconds = tables[:, kinds, count + np.arange(len(kinds)), :count]
    speeds = np.array([vehicle.spec.speed_factor for vehicle in problem.vehicles])
    away = busy_for[:, None] + seconds / speeds[:, None]
    leads = np.array([max(order.site.windows[0][0] - problem.now, 0) for order in orders])
    rates = np.array([order.wait_per_hour / HOUR for order in orders])
    for at in free:
        spec, drives = problem.vehicles[at].spec, seconds[at] / speeds[at]
        between = tables[1, spec.profile, :count, :count] / speeds[at]
        choices = np.vstack([away[at], _STILL_TO_DRIVE * drives[:, None] + between])
        staying, *moving = _waits(np.delete(away, at, axis=0), choices, leads) @ rates
        gains = _TRUST * (staying - np.array(moving)) - spec.per_km * metres[at] / KM
        gains -= spec.per_driving_hour * drives / HOUR
        gains[drives > _MOST_OF_SHIFT * (spec.shift_end - problem.now)] = 0
        if gains[best := int(gains.argmax())] > 0:
            away[at] = choices[1 + best]
            yield at, origins[best]


def _route_ends(context: Context, plan: Solution) -> tuple[Places, Floats]:
    """Where each vehicle's work ends, and in how many seconds."""
    problem, stops = context.problem, context.known_scenario.stops
    places = as_array(vehicle.state.place for vehicle in problem.vehicles)
    times = np.array(
        [problem.ready(v) if v.takes_work else np.inf for v in problem.vehicles], float
    )
    for at, route in enumerate(plan.routes):
        for last in route[-1:]:
            places[at], times[at] = stops.places[last], plan.starts[last] + stops.service[last]
    return places, times - problem.now


def _waits(others: Floats, choices: Floats, leads: Floats) -> Floats:
    """Each order's mean seconds of waiting, for each choice of one courier's seconds away."""
    count = len(_NEAREST_SHARES)
    others = np.sort(others, axis=0)[:count]
    beside = np.broadcast_to(others, (len(choices), *others.shape))
    nearest = np.sort(np.concatenate([beside, choices[:, None]], axis=1), axis=1)[:, :count]
    late = (np.minimum(nearest, HOUR)[..., None] - leads).clip(0).mean(axis=-1)
    return np.asarray(np.einsum("cno,n->co", late, _NEAREST_SHARES[: nearest.shape[1]]))
