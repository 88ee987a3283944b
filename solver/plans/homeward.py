"""When a vehicle that has finished its known work goes home."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from hedgeroute.solver.model.problem import Load, Problem, Vehicle
from hedgeroute.solver.model.risk import RISK
from hedgeroute.solver.model.stops import Cargo, Stop, fits_in, reloads_along, stops_at_customers
from hedgeroute.solver.travel.slowdown import arrival, latest_departure

# How long it waits for more calls: not at all, until the next boundary, or as long as is safe.
Stay = Literal["none", "interval", "long"]

_CALLS_WORTH_A_JAM = 0.5  # expected ones: with fewer, the wait is more likely in vain than not
_FUTURES_TO_TELL_FULL = 8


def stay_of(problem: Problem, vehicle: Vehicle, work: Sequence[Stop], sent_home: bool) -> Stay:
    """An unpaid driver waits for any call that could come. A paid one waits unless `sent_home`."""
    if _is_finished(problem, vehicle, work) and not _could_go_again(problem, vehicle, work):
        return "none"
    if vehicle.per_hour == 0:
        return "long"
    return "none" if sent_home else "interval"


def waits_at_depot(problem: Problem, vehicle: Vehicle, work: Sequence[Stop]) -> bool:
    """It would go home but for its reloads, so it drives there and stays on call."""
    return (
        _could_go_again(problem, vehicle, work)
        and _ends_at_depot(problem, vehicle)
        and _is_finished(problem, vehicle, work)
    )


def _is_finished(problem: Problem, vehicle: Vehicle, work: Sequence[Stop]) -> bool:
    """After this work, its trip will take no more calls."""
    load = Cargo.of(vehicle).after(work).load
    return (
        _no_more_calls(problem)
        or not fits_in(load, vehicle.capacity)
        or _is_used_up(vehicle, work)
        or _is_full(problem, vehicle, load)
    )


def _could_go_again(problem: Problem, vehicle: Vehicle, work: Sequence[Stop]) -> bool:
    """It has a reload left, and waiting for a call is worth what it costs."""
    reloads, _ = reloads_along(vehicle, work)
    is_free = vehicle.per_hour == 0 and _ends_at_depot(problem, vehicle)
    worth_waiting = is_free or not _no_more_calls(problem)
    return vehicle.reloads_left > reloads and worth_waiting and not _is_used_up(vehicle, work)


def _no_more_calls(problem: Problem) -> bool:
    return problem.forecast is not None and problem.expected_calls == 0


def _ends_at_depot(problem: Problem, vehicle: Vehicle) -> bool:
    return problem.depot is not None and problem.depot.place == vehicle.end


def _is_used_up(vehicle: Vehicle, work: Sequence[Stop]) -> bool:
    return vehicle.stops_left <= stops_at_customers(work) or vehicle.metres_left <= 0


def can_spare_vehicles(problem: Problem, routes: Sequence[Sequence[int]]) -> bool:
    """For a policy that samples nothing: would later calls still find a vehicle, if paid drivers
    without work went home?
    """
    return problem.expected_calls == 0 or any(
        vehicle.status == "idle" and not route and problem.boundary < vehicle.shift_end
        for vehicle, route in zip(problem.vehicles, routes, strict=True)
    )


def home_departure(problem: Problem, due: int, free: int, seconds: int, stay: Stay) -> int:
    """When to set off on a way home of so many free-flowing seconds, to be there when `due`."""
    if stay == "none":
        return free
    spread = math.hypot(problem.uncertainty.drive, problem.uncertainty.day)
    delayed = math.ceil(seconds * (1 + RISK.home_margin_spreads * spread))
    last = max(latest_departure(problem.slowdown, due, delayed), free)
    if stay == "interval":
        return max(min(problem.boundary, last), free)
    quickest = _quickest_departure(problem, free, last, seconds)
    if quickest == last or problem.forecast is None:
        return quickest
    # A call is first planned at the boundary after it.
    calls = problem.forecast.expected(max(quickest - problem.interval, problem.now))
    return last if calls >= _CALLS_WORTH_A_JAM else quickest


def _quickest_departure(problem: Problem, first: int, last: int, seconds: int) -> int:
    """The latest of those that keep out of the rush hours as far as any can."""
    spans = problem.slowdown
    edges = [latest_departure(spans, math.floor(begins), seconds) for begins, _, _ in spans]
    edges += [math.ceil(ends) for _, ends, _ in spans]
    options = (time for time in (first, last, *edges) if first <= time <= last)
    return min(options, key=lambda time: (arrival(spans, time, seconds) - time, -time))


def _is_full(problem: Problem, vehicle: Vehicle, load: Load) -> bool:
    """With this on board it has no room for some kind of load, which every order has."""
    loads = np.array(load)
    used_up = (loads >= vehicle.capacity) & (loads > 0)
    if not used_up.any():
        return False
    orders = [
        np.array([c.delivery if c.delivery else c.demand for c in problem.customers]).reshape(
            -1, len(loads)
        )
    ]
    if problem.forecast:
        rng = np.random.default_rng(0)
        futures = problem.forecast.sample(problem.now, _FUTURES_TO_TELL_FULL, rng)
        orders += [calls.demand + calls.goods.delivery for calls in futures]
    return bool(np.concatenate(orders)[:, used_up].any(axis=1).all())
