"""Where one stop fits into the routes, and what it adds there, in constant time a position."""

import math

import numpy as np

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import NEVER, NONE, Instance, State
from hedgeroute.solver.engines.compiled.chance import uniform
from hedgeroute.solver.engines.compiled.route_cost import duration, overflow_risk
from hedgeroute.solver.engines.compiled.routes import has_room, leave_by_with
from hedgeroute.solver.engines.compiled.timing import expected_excess
from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import NO_ROAD


@inline
def cheapest_position(
    instance: Instance, state: State, stop: int, nearby: bool, blink_rate: float
) -> tuple[int, int]:
    """The vehicle and the rank to insert after, or -1 if leaving the stop out is no worse."""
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
            NEVER if is_free else _longest_detour(instance, state, vehicle, stop, cheapest - base)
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
            added += _added_time_cost(instance, state, vehicle, rank, stop, most)
            if is_free and added < np.inf:
                added = 0.0
            if added < cheapest and uniform(state) >= blink_rate:
                cheapest, chosen, chosen_rank = added, vehicle, rank
                longest = _longest_detour(instance, state, vehicle, stop, cheapest - base)
    return chosen, chosen_rank


@inline
def _cost_anywhere(instance: Instance, state: State, vehicle: int, stop: int) -> float:
    """What the stop adds to this route, at whichever rank."""
    own = instance.vehicles[vehicle]
    cost = float(own.fixed_cost - own.stranded_cost) if state.heads[vehicle].size == 0 else 0.0
    if instance.risk.load_variance > 0:
        cost += overflow_risk(instance, state, vehicle, stop)
        cost -= overflow_risk(instance, state, vehicle, NONE)
    return cost


@inline
def _longest_detour(instance: Instance, state: State, vehicle: int, stop: int, most: float) -> int:
    """In metres: any longer one costs more than `most`, in driving and in hours alone."""
    own, longest = instance.vehicles[vehicle], float(NEVER)
    if own.per_metre > 0:
        longest = min(longest, most / own.per_metre)
    rate = own.per_metre + own.per_second * instance.pace
    if own.per_second > 0 and rate > 0 and state.heads[vehicle].size > 0:
        idle = state.heads[vehicle].duration - state.slots[vehicle, 0].work
        paid_service = own.per_second * (instance.nodes[stop].service - idle)
        longest = min(longest, (most - paid_service) / rate)
    return int(max(longest, -NEVER))


@inline
def _added_time_cost(
    instance: Instance, state: State, vehicle: int, rank: int, stop: int, most: float
) -> float:
    """About what the stop adds after `rank`, beside the distance. Infinite if it does not fit, and
    maybe if it is above `most`.
    """
    before, after = state.slots[vehicle, rank], state.slots[vehicle, rank + 1]
    node, following = instance.nodes[stop], instance.nodes[after.node]
    there = instance.seconds_in[node.place, before.place]
    onward = instance.seconds[node.place, after.place]
    depart = max(before.free, node.release)
    start = max(depart + there, node.opens)
    leave = max(start + node.service, following.release)
    if leave + onward > after.latest or start > node.closes:
        return np.inf
    if depart > node.depart_by or leave > following.depart_by or max(there, onward) >= NO_ROAD:
        return np.inf
    head, own, cost = state.heads[vehicle], instance.vehicles[vehicle], 0.0
    arrive, later = depart + there, leave + onward  # at the stop, and at the one after it
    earlier = max(before.free, following.release) + before.drive
    home = state.slots[vehicle, head.size + 1].free
    later_home = max(home, later + after.work) if rank < head.size else later
    if own.per_second > 0:
        work = state.slots[vehicle, 0].work + there + node.service + onward - before.drive
        last_drive = state.slots[vehicle, head.size].drive if rank < head.size else onward
        leave_by = leave_by_with(instance, state, vehicle, rank, stop)
        paid = duration(instance, state, vehicle, later_home, last_drive, work, leave_by)
        cost = own.per_second * (paid - head.duration)
    if cost >= most:
        return np.inf
    lost = 0  # of the later stops' slack, to what the quick times leave out
    if instance.complex_timing:
        exact_start, slack = labels.exact_fit(instance, state, vehicle, rank, stop)
        if slack < 0:
            return np.inf
        lost = max(after.latest - later - slack, 0)
        if exact_start > start:
            arrive = start = exact_start
    if not instance.timed:
        return cost
    odds, push = instance.risk, max(later - earlier, 0)
    spread = math.sqrt(odds.usual_spread**2 + (odds.drive_variance + odds.day_variance) * there**2)
    cost += node.late_rate * expected_excess(node.due - arrive - odds.lag_spreads * spread, spread)
    slack_left = after.punctual - later - lost - odds.lag_spreads * spread
    growth = expected_excess(slack_left, spread) - expected_excess(slack_left + push, spread)
    cost += odds.tail_weight * after.late_rate * growth
    # The first of the later stops feels the whole push, and the last what waiting leaves of it.
    waits = after.wait_rate * (push + max(later_home - home, 0)) / 2
    return cost + waits + node.wait_rate * (start - node.waits_from)  # type: ignore[no-any-return]
