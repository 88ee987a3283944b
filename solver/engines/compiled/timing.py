"""What a route's times cost: the driver's hours, customers' waiting, and expected lateness.

One pass times the route as early as it can run, and carries along the variance of its delay, which
grows with work and shrinks with waiting. A vehicle that has not started then sets off as much later
as saves waiting and keeps every stop's margin.
"""

import math

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import NEVER, Instance, State
from hedgeroute.solver.model import risk
from hedgeroute.solver.runtime.compiling import inline, kernel
from hedgeroute.solver.travel import NO_ROAD

expected_excess = inline(risk.expected_excess)


@kernel
def time_cost(instance: Instance, state: State, vehicle: int) -> float:
    """Time a legal route, choose when it sets off, and say what that costs."""
    head, timings, own = state.heads[vehicle], state.timings[vehicle], instance.vehicles[vehicle]
    cost, safe_departure = _time_slots(instance, state, vehicle)
    home, head.departure = timings[head.size + 1], head.ready
    if head.size == 0 and not head.started:
        return 0.0
    if own.per_second > 0 and not head.started:
        busy = home.busy + _paid_breaks(instance, vehicle, home.start - home.busy, home.start)
        head.departure = max(math.floor(min(home.start - busy, safe_departure)), head.ready)
        if instance.prices_waiting:
            cost += _longer_waits(instance, state, vehicle)
    return cost + own.per_second * (home.start - head.departure)  # type: ignore[no-any-return]


@inline
def _time_slots(instance: Instance, state: State, vehicle: int) -> tuple[float, float]:
    """The cost of lateness and waiting, and the last first departure that keeps all margins."""
    head, slots, timings = state.heads[vehicle], state.slots[vehicle], state.timings[vehicle]
    own, odds = instance.vehicles[vehicle], instance.risk
    finish, safe_departure, early_enough = float(head.ready), float(NEVER), -float(NEVER)
    busy = driven = wait_rates = cost = timings[0].busy = 0.0
    # Waiting absorbs delays, but a later departure would remove it. So margins do not count on it.
    variance = unabsorbed = own.ready_variance
    for rank in range(1, head.size + 2):
        node, timing = instance.nodes[slots[rank].node], timings[rank]
        drive = float(slots[rank - 1].drive if slots[rank - 1].drive < NO_ROAD else 0)
        depart = max(finish, node.release)
        arrive, due, last = depart + drive, float(node.due), float(NEVER)
        start, opens = max(arrive, node.opens), float(node.waits_from)
        if instance.complex_timing:
            drive, arrive, start, opens, due, last = _exact(instance, state, vehicle, rank, depart)
        step = drive * (odds.drive_variance * drive + odds.day_variance * (2 * driven + drive))
        variance, unabsorbed = _absorbed(variance, depart - finish) + step, unabsorbed + step
        spread, margin = math.sqrt(variance), own.margin_spreads * math.sqrt(unabsorbed)
        cost += node.late_rate * expected_excess(due - arrive - odds.lag_spreads * spread, spread)
        cost += node.wait_rate * (start - opens)
        timing.depart = depart
        if rank > head.size:  # a stay adds hours, but ends in good time
            start += max(min(own.stays_until - depart, due - margin - arrive), 0.0)
        safe = min(max(min(due, last), arrive) - margin, node.depart_by + drive)
        busy, wait_rates = busy + drive, wait_rates + node.wait_rate
        # Once so many customers would wait longer, a later departure costs more than it saves.
        limit = min(safe, start) if wait_rates >= own.per_second else safe
        safe_departure = min(safe_departure, max(limit - busy, early_enough))
        # Leaving sooner than this only waits longer here, which is no help to any later stop.
        early_enough = max(early_enough, start - margin - busy)
        service = float(node.service)
        fade = max(1 - odds.fading * (drive + service), 0.0)
        step = odds.service_variance * service * service
        variance = fade * _absorbed(variance, start - arrive) + step
        unabsorbed, driven = fade * unabsorbed + step, fade * (driven + drive)
        finish, busy = start + service, busy + service
        timing.start, timing.busy, timing.safe_arrival = start, busy, safe
    return cost, safe_departure


@inline
def _absorbed(variance: float, wait: float) -> float:
    """What is left of a delay's variance after a planned wait."""
    return variance * variance / (variance + wait * wait) if wait > 0 else variance


@inline
def _exact(
    instance: Instance, state: State, vehicle: int, rank: int, depart: float
) -> tuple[float, float, float, float, float, float]:
    """With breaks, several windows and rush hours: the drive, the arrival, the start, the window
    that it falls in, and the last legal start.
    """
    stop, seconds = state.slots[vehicle, rank].node, state.slots[vehicle, rank - 1].drive
    node, windows = instance.nodes[stop], instance.windows[stop]
    arrive = labels.arrival(instance.slowdown, int(depart), seconds if seconds < NO_ROAD else 0)
    drive = arrive - depart
    start, last = labels.start_range(instance, state, vehicle, rank)
    if start > last:  # a vehicle without work, which is late whatever it does
        start, last = arrive, NEVER
    used = len(windows) - 1
    while used > 0 and windows[used, 0] > start:
        used -= 1
    opens, due = windows[used, 0], float(windows[used, 1] - (node.closes - node.due))
    if start > opens:  # then a break holds it up, and not the window
        arrive = start
    if start > due and used + 1 < len(windows) and windows[used + 1, 0] <= last:
        # The schedule may wait for the next window, so the lateness costs no more than that.
        wait_cost = instance.vehicles[vehicle].per_second * (windows[used + 1, 0] - start)
        due = max(due, start - wait_cost / max(node.late_rate, 1e-9))
    return drive, float(arrive), float(start), float(max(opens, node.waits_from)), due, float(last)


@inline
def _paid_breaks(instance: Instance, vehicle: int, departure: float, home: float) -> int:
    """The length of those that fit neither before the route nor after it."""
    seconds = 0
    for taken in range(instance.vehicles[vehicle].breaks):
        pause = instance.breaks[vehicle, taken]
        if pause.opens + pause.duration > departure and pause.closes < home:
            seconds += pause.duration
    return seconds


@inline
def _longer_waits(instance: Instance, state: State, vehicle: int) -> float:
    """What it costs the customers that the vehicle sets off later than it could."""
    head, cost = state.heads[vehicle], 0.0
    for rank in range(1, head.size + 1):
        node, timing = instance.nodes[state.slots[vehicle, rank].node], state.timings[vehicle, rank]
        cost += node.wait_rate * max(head.departure + timing.busy - node.service - timing.start, 0)
    return cost
