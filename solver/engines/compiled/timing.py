"""What a route's times cost: the driver's hours, customers' waiting, and expected lateness.

One pass forward times the route as early as it can run, and carries along the variance of its
delay, which grows with work and shrinks with waiting. One pass back sums up what lies behind each
slot, so that `added_time_cost` takes constant time. A slot's fields are:

- `busy`: seconds of driving and service from the first departure until it is finished.
- `slack` and `spread`: how long before its due time the arrival is expected, give or take.
- `safe_arrival`: the last that keeps this stop's `margin`, and those of all later stops.
- `safe_departure`: the last first departure that keeps the margins as far as this stop.
- `tail_*`: this stop and the later ones, as if they were one.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import NEVER, Instance, State
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.model import risk
from hedgeroute.solver.runtime.compiling import inline, kernel
from hedgeroute.solver.travel import NO_ROAD

Departures = NDArray[np.float64]

expected_excess = inline(risk.expected_excess)


@kernel
def time_cost(instance: Instance, state: State, vehicle: int) -> float:
    """Time a legal route, choose when it sets off, and say what that costs."""
    cost = _forward(instance, state, vehicle)
    _backward(instance, state, vehicle)
    head, timings, own = state.heads[vehicle], state.timings[vehicle], instance.vehicles[vehicle]
    home, head.departure = timings[head.size + 1], head.ready
    if head.size == 0 and not head.started:
        head.duration, head.idle = 0.0, -home.busy
        return 0.0
    busy = home.busy
    if own.per_second > 0 and not head.started:
        if own.breaks:
            busy += _paid_breaks(instance, vehicle, home.start - busy, home.start)
        last = _departure_for(instance, state, vehicle, 1, timings[1].safe_arrival)
        head.departure = max(min(home.start - busy, last), head.ready)
        if instance.prices_waiting:
            cost += _longer_waits(instance, state, vehicle)
    head.duration = home.start - head.departure
    head.idle = head.duration - home.busy
    return cost + own.per_second * head.duration  # type: ignore[no-any-return]


@inline
def _forward(instance: Instance, state: State, vehicle: int) -> float:
    head, slots, timings = state.heads[vehicle], state.slots[vehicle], state.timings[vehicle]
    own, odds, first = instance.vehicles[vehicle], instance.risk, timings[0]
    finish, busy, driven, wait_rates, cost = float(head.ready), 0.0, 0.0, 0.0, 0.0
    # Waiting absorbs delays, but a later departure would remove it. So margins do not count on it.
    variance = unabsorbed = own.ready_variance
    safe_departure = finish if head.started else float(NEVER)
    first.finish, first.busy, first.variance = finish, busy, variance
    first.safe_departure, first.margin = safe_departure, 0.0
    for rank in range(1, head.size + 2):
        node, timing = instance.nodes[slots[rank].node], timings[rank]
        drive = float(slots[rank - 1].drive if slots[rank - 1].drive < NO_ROAD else 0)
        depart = max(finish, node.release)
        arrive = depart + drive
        start, opens, due, last = max(arrive, node.opens), node.waits_from, node.due, float(NEVER)
        if instance.complex_timing:
            drive, arrive, start, opens, due, last = _exact(instance, state, vehicle, rank, depart)
        step = drive * (odds.drive_variance * drive + odds.day_variance * (2 * driven + drive))
        variance, unabsorbed = _absorbed(variance, depart - finish) + step, unabsorbed + step
        spread, margin = math.sqrt(variance), odds.margin_spreads * math.sqrt(unabsorbed)
        timing.slack, timing.spread = due - arrive - odds.lag_spreads * spread, spread
        timing.risk = expected_excess(timing.slack, spread)
        cost += node.late_rate * timing.risk + node.wait_rate * (start - opens)
        if rank > head.size:  # a stay adds hours, but ends in good time
            stay = max(min(own.stays_until - depart, due - margin - arrive), 0.0)
            depart, arrive, start = depart + stay, arrive + stay, start + stay
        busy += drive
        safe = min(max(min(due, last), arrive) - margin, node.depart_by + drive)
        wait_rates += node.wait_rate
        if wait_rates >= own.per_second > 0:  # a later departure costs more than it saves
            safe = min(safe, start)
        safe_departure = min(safe_departure, safe - busy)
        service = float(node.service)
        fade = max(1 - odds.fading * (drive + service), 0.0)
        step = odds.service_variance * service * service
        variance = fade * _absorbed(variance, start - arrive) + step
        unabsorbed, driven = fade * unabsorbed + step, fade * (driven + drive)
        finish, busy = start + service, busy + service
        timing.depart, timing.arrive, timing.start, timing.finish = depart, arrive, start, finish
        timing.busy, timing.variance, timing.margin = busy, variance, margin
        timing.safe_arrival, timing.safe_departure = safe, safe_departure
    return cost


@inline
def _absorbed(variance: float, wait: float) -> float:
    """What is left of a delay's variance after a planned wait."""
    return variance * variance / (variance + wait * wait) if wait > 0 else variance


@kernel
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
        return drive, float(arrive), float(arrive), node.waits_from, node.due, float(NEVER)
    used = len(windows) - 1
    while used > 0 and windows[used, 0] > start:
        used -= 1
    opens, due = windows[used, 0], windows[used, 1] - (node.closes - node.due)
    if start > opens:  # a break holds it up, and not the window
        arrive = start
    if start > due and used + 1 < len(windows) and start < windows[used + 1, 0] <= last:
        due = max(
            due, start - _late_or_later(instance, vehicle, stop, windows[used + 1, 0] - start)
        )
    return drive, float(arrive), float(start), max(opens, node.waits_from), due, float(last)


@inline
def _late_or_later(instance: Instance, vehicle: int, stop: int, wait: int) -> float:
    """The lateness that costs as much as waiting for the next window, which the schedule may do."""
    late_rate = instance.nodes[stop].late_rate
    return instance.vehicles[vehicle].per_second * wait / late_rate if late_rate > 0 else 0.0  # type: ignore[no-any-return]


@inline
def _backward(instance: Instance, state: State, vehicle: int) -> None:
    head, slots, timings = state.heads[vehicle], state.slots[vehicle], state.timings[vehicle]
    gap = wait = wait_rate = slack = spread = rate = 0.0
    for rank in range(head.size + 1, 0, -1):
        node, timing = instance.nodes[slots[rank].node], timings[rank]
        if rank <= head.size:
            after = timings[rank + 1]
            leave = _departure_for(instance, state, vehicle, rank + 1, after.safe_arrival)
            timing.safe_arrival = min(timing.safe_arrival, leave - node.service)
            gap = after.depart - timing.finish
            wait_rate *= max(1 - (gap + after.start - after.arrive) / SEARCH.usual_push, 0.0)
        gap += timing.start - timing.arrive
        wait, wait_rate, slack = wait + gap, wait_rate + node.wait_rate, slack + gap
        # The tightest stop stands for all. The others count for less, the more room they have.
        own_slack = max(timing.slack, 0.0)
        near = SEARCH.usual_push / (SEARCH.usual_push + abs(own_slack - slack))
        near *= near
        if rate == 0 or (own_slack <= slack and node.late_rate > 0):
            slack, spread, rate = own_slack, timing.spread, node.late_rate + rate * near * near
            timing.tail_risk = timing.risk - (own_slack - timing.slack)
        else:
            rate += node.late_rate * near * near
            timing.tail_risk = (
                timings[rank + 1].tail_risk if gap == 0 else expected_excess(slack, spread)
            )
        timing.tail_wait, timing.tail_wait_rate = wait, wait_rate
        timing.tail_slack, timing.tail_spread, timing.tail_rate = slack, spread, rate


@inline
def _departure_for(
    instance: Instance, state: State, vehicle: int, rank: int, arrive: float
) -> float:
    """When to set off for `rank`, to be there then."""
    seconds = state.slots[vehicle, rank - 1].drive
    if instance.complex_timing and len(instance.slowdown) > 0:
        return float(labels.latest_departure(instance.slowdown, math.floor(arrive), seconds))
    return arrive - seconds  # type: ignore[no-any-return]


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
        cost += node.wait_rate * max(head.departure + timing.busy - timing.finish, 0.0)
    return cost


@inline
def added_time_cost(
    instance: Instance, state: State, vehicle: int, rank: int, stop: int, there: int, onward: int
) -> float:
    """About what the stop would add after `rank`. Hours are exact without complex timing."""
    before, after = state.timings[vehicle, rank], state.timings[vehicle, rank + 1]
    head, node, odds = state.heads[vehicle], instance.nodes[stop], instance.risk
    depart = max(before.finish, node.release)
    arrive = depart + there
    start = max(arrive, node.opens)
    if instance.complex_timing:
        start = min(labels.first_start(instance, stop, int(arrive)), max(arrive, node.closes))
    following = instance.nodes[state.slots[vehicle, rank + 1].node]
    push = max(max(start + node.service, following.release) + onward - after.arrive, 0.0)
    variance = _absorbed(before.variance, depart - before.finish)
    spread = math.sqrt(variance + (odds.drive_variance + odds.day_variance) * there * there)
    cost = (
        node.late_rate * expected_excess(node.due - arrive - odds.lag_spreads * spread, spread)
        + after.tail_rate
        * (expected_excess(after.tail_slack - push, after.tail_spread) - after.tail_risk)
        + node.wait_rate * (start - node.waits_from)
        + after.tail_wait_rate * max(push - (after.start - after.arrive), 0.0)
    )
    per_second = instance.vehicles[vehicle].per_second
    if per_second > 0:
        home = state.timings[vehicle, head.size + 1]
        reach = before.busy + there
        safe_arrival = max(node.due, arrive) - max(before.margin, odds.margin_spreads * spread)
        last_departure = min(
            before.safe_departure,
            min(safe_arrival, after.safe_arrival - onward - node.service) - reach,
        )
        extra = there + node.service + onward - (after.busy - following.service - before.busy)
        end = home.start + max(push - after.tail_wait, 0.0)
        duration = max(home.busy + extra, end - max(last_departure, head.ready))
        cost += per_second * max(duration - head.duration, 0.0)
    return cost  # type: ignore[no-any-return]


@inline
def prompt_departure(instance: Instance, state: State, vehicle: int, rank: int) -> float:
    """When the vehicle sets off for `rank`, if it goes early but waits on arrival only for safety."""
    head, timing = state.heads[vehicle], state.timings[vehicle, rank]
    earliest = max(timing.depart, head.departure + state.timings[vehicle, rank - 1].busy)
    arrive = min(timing.start, timing.safe_arrival)
    return max(_departure_for(instance, state, vehicle, rank, arrive), earliest)  # type: ignore[no-any-return]


@kernel
def last_departures(
    instance: Instance, state: State, vehicle: int, patience_cost: float, departures: Departures
) -> None:
    """For each stop, the last moment to set off that keeps all margins, and keeps no customer
    waiting for longer than costs `patience_cost`.
    """
    arrive = float(NEVER)
    for rank in range(state.heads[vehicle].size, 0, -1):
        node, timing = instance.nodes[state.slots[vehicle, rank].node], state.timings[vehicle, rank]
        arrive = min(arrive - node.service, timing.safe_arrival)
        if node.wait_rate > 0:
            arrive = min(arrive, timing.start + patience_cost / node.wait_rate)
        arrive = _departure_for(instance, state, vehicle, rank, arrive)
        departures[rank - 1] = max(arrive, prompt_departure(instance, state, vehicle, rank))
