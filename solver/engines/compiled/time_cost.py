"""What a route's times cost: the driver's hours, customers' waiting, and expected lateness.

The variance of a delay is carried along the route. It grows with work and shrinks with waiting.
"""

import math

from hedgeroute.solver.runtime.compiling import inline
from .layout import Record, Route, Search, kernel
from .loads import expected_excess
from .slots import size_of
from .timeline import find_last_departures, lay_out_times

LAG_SPREADS = 0.5  # a driver who is early waits for the planned time, so only delays add up
_FADING = 1 / 1800  # of a delay, in a second of work, as later plans make up for it


@kernel
def time_cost(search: Search, route: Route) -> float:
    """Time a legal route, choose its `departure`, and say what that costs."""
    vehicle, count = search.vehicles[route.vehicle], size_of(route) + 1
    lay_out_times(search, route)
    cost, home = _price_delays(search, route), search.times[count]
    route.departure = route.leaves
    if count == 1 and not route.started:
        return 0.0
    home_at = home.start
    if vehicle.stays_until > home.depart:  # a stay adds hours, but ends in good time
        home_at += max(min(vehicle.stays_until - home.depart, home.safe - home.arrive), 0)
    limit_binds = route.ready + vehicle.max_duration < search.slots[route.end].closes
    if not route.started and (vehicle.per_second > 0 or limit_binds):
        cost += _set_off_later(search, route, home_at)
    return cost + vehicle.per_second * (home_at - route.departure)  # type: ignore[no-any-return]


@kernel
def _set_off_later(search: Search, route: Route, home_at: int) -> float:
    """As much as saves waiting and keeps every margin. It gives the cost of longer waits."""
    per_second, wait_rates, cost = search.vehicles[route.vehicle].per_second, 0.0, 0.0
    for at in range(route.start + 1, route.end + 1):
        times = search.times[at - route.start]
        wait_rates += search.nodes[search.slots[at].stop].wait_rate
        # Once so many customers would wait longer, a later departure costs more than it saves.
        times.limit = min(times.safe, times.start) if wait_rates >= per_second > 0 else times.safe
    home = search.times[route.end - route.start]
    home.limit = min(home.safe, home_at)
    find_last_departures(search, route)
    route.departure = search.times[1].last
    for at in range(route.start + 1, route.end if search.prices_waiting else 0):
        slot = search.slots[at]
        start = route.departure + search.slots[route.start].work - slot.work - slot.stay
        longer = max(start - search.times[at - route.start].start, 0)
        cost += search.nodes[slot.stop].wait_rate * longer
    return cost


@kernel
def _price_delays(search: Search, route: Route) -> float:
    """The cost of lateness and waiting. Each stop also gets its margin."""
    vehicle, cost, driven = search.vehicles[route.vehicle], 0.0, 0.0
    # Waiting absorbs delays, but a later departure would remove it. So margins do not count on it.
    variance = unabsorbed = vehicle.ready_variance
    for at in range(route.start + 1, route.end + 1):
        slot, times = search.slots[at], search.times[at - route.start]
        node, drive = search.nodes[slot.stop], float(times.arrive - times.depart - times.paused)
        opens, due = node.waits_from, min(node.due, slot.closes)
        if slot.window_count > 1:
            opens, due = _window_used(search, route, slot, times.start)
        step = drive * (search.drive_variance * drive + search.day_variance * (2 * driven + drive))
        variance = _absorbed(variance, times.depart - times.rested) + step
        unabsorbed = unabsorbed + step
        spread = math.sqrt(variance)
        cost += node.late_rate * expected_excess(due - times.there - LAG_SPREADS * spread, spread)
        cost += node.wait_rate * (times.start - opens)
        times.margin = math.ceil(vehicle.margin_spreads * math.sqrt(unabsorbed))
        times.safe = max(due, times.there) - times.margin
        fade = max(1 - _FADING * (drive + slot.stay), 0.0)
        step = search.service_variance * float(slot.stay) ** 2
        variance = fade * _absorbed(variance, times.start - times.there) + step
        unabsorbed, driven = fade * unabsorbed + step, fade * (driven + drive)
    return cost


@inline
def _absorbed(variance: float, wait: int) -> float:
    """What is left of a delay's variance after a planned wait."""
    return variance * variance / (variance + float(wait) ** 2) if wait > 0 else variance


@inline
def _window_used(search: Search, route: Route, slot: Record, start: int) -> tuple[int, int]:
    """When the wait is priced from, and when the stop is late."""
    node, windows, used = search.nodes[slot.stop], search.windows[slot.stop], slot.window_count - 1
    while used > 0 and windows[used].opens > start:
        used -= 1
    due = windows[used].closes - (node.closes - node.due)
    has_next = used + 1 < slot.window_count
    if start > due and has_next and windows[used + 1].opens + slot.stay <= slot.latest:
        # The plan may wait for the next window, so the lateness costs no more than that.
        wait_cost = search.vehicles[route.vehicle].per_second * (windows[used + 1].opens - start)
        due = int(max(due, start - wait_cost / max(node.late_rate, 1e-9)))
    return max(windows[used].opens, node.waits_from), due
