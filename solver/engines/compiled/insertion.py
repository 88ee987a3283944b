"""Where one stop fits into the routes, and what it adds there, in constant time a position."""

import math

import numpy as np

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import (
    NEVER,
    NONE,
    Approach,
    Instance,
    Records,
    State,
)
from hedgeroute.solver.engines.compiled.chance import uniform
from hedgeroute.solver.engines.compiled.labels import drive_seconds, drive_seconds_in
from hedgeroute.solver.engines.compiled.route_cost import duration, overflow_risk
from hedgeroute.solver.engines.compiled.routes import has_room, leave_by_with, straight_from
from hedgeroute.solver.engines.compiled.timing import expected_excess
from hedgeroute.solver.model.problem import UNLIMITED
from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import NO_ROAD


@inline
def cheapest_position(
    instance: Instance, state: State, stop: int, nearby: bool, blink_rate: float
) -> tuple[int, int]:
    """The vehicle and the rank to put a pickup after, or -1 if leaving it out is no worse."""
    node, tally = instance.nodes[stop], state.tally[0]
    inward, outward = instance.metres_in[node.place], instance.metres[node.place]
    cheapest = np.inf if node.priority_weight > 0 else float(node.penalty)
    chosen = chosen_rank = last_empty = -1
    for vehicle in range(len(state.heads)):
        head, slots, own = state.heads[vehicle], state.slots[vehicle], instance.vehicles[vehicle]
        is_free = head.size == 0 and vehicle == tally.favoured
        if head.size == 0:
            if own.vehicle_class == last_empty and not is_free:
                continue
        elif nearby and head.mark != tally.mark:
            continue
        if not has_room(instance, state, vehicle, stop):
            continue
        last_empty = own.vehicle_class if head.size == 0 else last_empty
        base = _cost_anywhere(instance, state, vehicle, stop)
        longest = (
            NEVER if is_free else longest_detour(instance, state, vehicle, stop, cheapest - base)
        )
        for rank in range(head.pinned, head.size + 1):
            slot = slots[rank]
            detour = inward[slot.place] + outward[slots[rank + 1].place] - slot.leg
            if detour > longest:
                continue
            if slot.free > node.closes:
                break
            added = base + own.per_metre * detour
            most = np.inf if is_free else cheapest - added
            approach = straight_from(state, vehicle, rank)
            added += added_time_cost(instance, state, vehicle, rank, stop, approach, most)
            if is_free and added < np.inf:
                added = 0.0
            if added < cheapest and uniform(state) >= blink_rate:
                cheapest, chosen, chosen_rank = added, vehicle, rank
                longest = longest_detour(instance, state, vehicle, stop, cheapest - base)
    return chosen, chosen_rank


@inline
def cost_to_start(instance: Instance, state: State, vehicle: int) -> float:
    """What a route's first stop adds, beside its driving."""
    own = instance.vehicles[vehicle]
    return float(own.fixed_cost - own.stranded_cost) if state.heads[vehicle].size == 0 else 0.0


@inline
def _cost_anywhere(instance: Instance, state: State, vehicle: int, stop: int) -> float:
    """What the stop adds to this route, at whichever rank."""
    cost = cost_to_start(instance, state, vehicle)
    if instance.risk.load_variance > 0:
        cost += overflow_risk(instance, state, vehicle, stop)
        cost -= overflow_risk(instance, state, vehicle, NONE)
    return cost


@inline
def longest_detour(instance: Instance, state: State, vehicle: int, stop: int, most: float) -> int:
    """In metres: any longer one costs more than `most`, in driving and in hours alone."""
    own, longest = instance.vehicles[vehicle], float(NEVER)
    if own.per_metre > 0:
        longest = min(longest, most / own.per_metre)
    rate = own.per_metre + own.per_second * instance.pace / own.speed_factor
    if own.per_second > 0 and rate > 0 and state.heads[vehicle].size > 0:
        idle = state.heads[vehicle].duration - state.slots[vehicle, 0].work
        paid_service = own.per_second * (instance.nodes[stop].service - idle)
        longest = min(longest, (most - paid_service) / rate)
    return int(max(longest, -NEVER))


@inline
def added_time_cost(
    instance: Instance,
    state: State,
    vehicle: int,
    rank: int,
    stop: int,
    approach: Approach,
    most: float,
) -> float:
    """About what the stop adds after `rank`, beside the distance. Infinite if it does not fit, and
    maybe if it is above `most`.
    """
    head, slots, own = state.heads[vehicle], state.slots[vehicle], instance.vehicles[vehicle]
    before, after = slots[rank], slots[rank + 1]
    node, following = instance.nodes[stop], instance.nodes[after.node]
    there = drive_seconds_in(instance, vehicle, approach.place, node.place)
    onward = drive_seconds(instance, vehicle, node.place, after.place)
    depart = max(approach.free, node.release)
    start = max(depart + there, node.opens)
    leave = max(start + node.service, following.release)
    if leave + onward > after.latest or start > node.closes:
        return np.inf
    if depart > node.depart_by or leave > following.depart_by or max(there, onward) >= NO_ROAD:
        return np.inf
    arrive, later, cost = depart + there, leave + onward, 0.0  # at the stop, and at the next
    home = slots[head.size + 1].free
    later_home = max(home, later + after.work) if rank < head.size else later
    work = slots[0].work + approach.work + there + node.service + onward - before.drive
    if own.max_duration < UNLIMITED:
        last_leave = min(after.latest, node.closes + node.service + onward) + after.work - work
        last_leave = min(last_leave, slots[1].latest - slots[0].drive)
        if max(work, later_home - last_leave) > own.max_duration:
            return np.inf
    if own.per_second > 0:
        last_drive = slots[head.size].drive if rank < head.size else onward
        leave_by = leave_by_with(instance, state, vehicle, rank, stop, approach)
        paid = duration(instance, state, vehicle, later_home, last_drive, work, leave_by)
        cost = own.per_second * (paid - head.duration)
    if cost >= most:
        return np.inf
    lost, from_slot = 0, approach.place == before.place  # slack that the quick times overlook
    if instance.complex_timing and from_slot:
        exact_start, slack = labels.exact_fit(instance, state, vehicle, rank, stop)
        if slack < 0:
            return np.inf
        lost = max(after.latest - later - slack, 0)
        if exact_start > start:
            arrive = start = exact_start
    if not instance.timed:
        return cost
    earlier = max(approach.free if from_slot else before.free, following.release) + before.drive
    push = max(later - earlier, 0)
    cost += delay_cost(instance, stop, there, arrive, start)
    cost += push_cost(instance, after, after.punctual - later - lost, push, there)
    # The first of the later stops feels the whole push, and the last what waiting leaves of it.
    return cost + after.wait_rate * (push + max(later_home - home, 0)) / 2  # type: ignore[no-any-return]


@inline
def _spread(instance: Instance, drive: int) -> float:
    odds = instance.risk
    return math.sqrt(odds.usual_spread**2 + (odds.drive_variance + odds.day_variance) * drive**2)


@inline
def delay_cost(instance: Instance, stop: int, drive: int, arrive: int, start: int) -> float:
    """About what a new stop's own lateness and waiting cost."""
    if not instance.timed:
        return 0.0
    node, spread = instance.nodes[stop], _spread(instance, drive)
    late = expected_excess(node.due - arrive - instance.risk.lag_spreads * spread, spread)
    return node.late_rate * late + node.wait_rate * (start - node.waits_from)  # type: ignore[no-any-return]


@inline
def push_cost(instance: Instance, slot: Records, slack: int, push: int, drive: int) -> float:
    """About what lateness it adds from this slot on to be pushed so far, to so much slack."""
    odds, spread = instance.risk, _spread(instance, drive)
    left = slack - odds.lag_spreads * spread
    growth = expected_excess(left, spread) - expected_excess(left + push, spread)
    return odds.tail_weight * slot.late_rate * growth  # type: ignore[no-any-return]
