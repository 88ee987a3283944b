"""When a vehicle that has finished its known work goes home."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from hedgeroute.solver.model import Load, Problem, Stop, Vehicle, fits_in
from hedgeroute.solver.travel.slowdown import Slowdown, arrival, latest_departure

# How long it waits for more calls: not at all, until the next boundary, or as long as is safe.
Stay = Literal["none", "interval", "long"]

_CALLS_WORTH_A_JAM = 0.5  # expected ones: with fewer, the wait is more likely in vain than not
_FUTURES_TO_TELL_FULL = 8
_MARGIN_SPREADS = 3.0  # on the way home; wide, since a driver without work loses little by it


def stay_of(
    problem: Problem, vehicle: Vehicle, work: Sequence[Stop], sent_home: bool
) -> tuple[Stay, int | None]:
    """An unpaid driver waits for any call that could come. A paid one waits unless `sent_home`.

    One that would go home but for its reloads waits at its depot there, whose index comes second.
    """
    served = sum(stop.customer is not None for stop in work)
    away = [vehicle.state.away, *(stop.customer is not None for stop in work)]
    may_reload = vehicle.reloads_left > sum(was and not now for was, now in pairwise(away))
    is_used_up = vehicle.stops_left <= served or min(vehicle.metres_left, vehicle.driving_left) <= 0
    no_more_calls = problem.forecast is not None and problem.expected_calls == 0
    load = vehicle.state.cargo.after(work).load
    is_full = not fits_in(load, vehicle.spec.capacity) or _is_full(problem, vehicle, load)
    depot = None
    if no_more_calls or is_used_up or is_full:
        depot = next(iter(problem.home_depots(vehicle)), None)
        waits_for_free = vehicle.spec.per_hour == 0 and depot is not None
        if is_used_up or not may_reload or (no_more_calls and not waits_for_free):
            return "none", None
    return "long" if vehicle.spec.per_hour == 0 else "none" if sent_home else "interval", depot


def can_spare_vehicles(problem: Problem, routes: Sequence[Sequence[int]]) -> bool:
    """For a policy that samples nothing: would later calls still find a vehicle, if paid drivers
    without work went home?
    """
    return problem.expected_calls == 0 or any(
        vehicle.state.status == "idle" and not route and problem.boundary < vehicle.spec.shift_end
        for vehicle, route in zip(problem.vehicles, routes, strict=True)
    )


def home_departure(
    problem: Problem, spans: Slowdown, due: int, free: int, seconds: int, stay: Stay
) -> int:
    """When to set off on a way home of so many free-flowing seconds, to be there when `due`."""
    if stay == "none":
        return free
    spread = math.hypot(problem.uncertainty.drive, problem.uncertainty.day)
    delayed = math.ceil(seconds * (1 + _MARGIN_SPREADS * spread))
    last = max(latest_departure(spans, due, delayed), free)
    if stay == "interval":
        return max(min(problem.boundary, last), free)
    quickest = _quickest_departure(spans, free, last, seconds)
    if quickest == last or problem.forecast is None:
        return quickest
    # A call is first planned at the boundary after it.
    calls = problem.forecast.expected(max(quickest - problem.interval, problem.now))
    return last if calls >= _CALLS_WORTH_A_JAM else quickest


def _quickest_departure(spans: Slowdown, first: int, last: int, seconds: int) -> int:
    """The latest of those that keep out of the rush hours as far as any can."""
    edges = [latest_departure(spans, math.floor(begins), seconds) for begins, _, _ in spans]
    edges += [math.ceil(ends) for _, ends, _ in spans]
    options = (time for time in (first, last, *edges) if first <= time <= last)
    return min(options, key=lambda time: (arrival(spans, time, seconds) - time, -time))


def _is_full(problem: Problem, vehicle: Vehicle, load: Load) -> bool:
    """With this on board it has no room for some kind of load, which every order has."""
    loads = np.array(load)
    used_up = (loads >= vehicle.spec.capacity) & (loads > 0)
    if not used_up.any():
        return False
    known = [customer.delivery or customer.demand for customer in problem.customers]
    orders = [np.array(known).reshape(-1, len(loads))]
    if problem.forecast:
        rng = np.random.default_rng(0)
        futures = problem.forecast.sample(problem.now, _FUTURES_TO_TELL_FULL, rng)
        orders += [calls.demand + calls.goods.delivery for calls in futures]
    return bool(np.concatenate(orders)[:, used_up].any(axis=1).all())
