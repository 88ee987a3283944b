"""What must come before an order's own stop in a mixed route, and the room that the order needs."""

from hedgeroute.solver.engines.compiled.arrays import (
    DEPOT,
    NEVER,
    NO,
    NONE,
    Approach,
    Instance,
    State,
)
from hedgeroute.solver.engines.compiled.insertion import delay_cost, push_cost
from hedgeroute.solver.engines.compiled.labels import drive_seconds
from hedgeroute.solver.engines.compiled.routes import straight_from
from hedgeroute.solver.engines.compiled.trips import is_at_depot
from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import NO_ROAD


@inline
def has_room_at(
    instance: Instance,
    state: State,
    vehicle: int,
    rank: int,
    stop: int,
    unloaded_at: int,
    for_pickup: bool,
) -> bool:
    """Is there room after `rank` for the stop's goods, or from there on for its pickup?

    `unloaded_at` is the rank that a new visit to the depot follows on this trip, if any.
    """
    loads, on_board = state.loads[vehicle], instance.nodes[stop].carrier >= 0
    fits = True
    for dimension in range(len(loads)):
        load, goods = loads[dimension, rank], instance.delivery[stop, dimension]
        freed = loads[dimension, unloaded_at].pickups if unloaded_at >= 0 else 0
        if for_pickup:
            needed = instance.demand[stop, dimension]
            fits &= needed == 0 or needed <= load.least_room + freed + on_board * goods
        else:
            fits &= on_board or goods == 0 or goods <= load.room + freed
    return fits


@inline
def has_room_to_spare(instance: Instance, state: State, vehicle: int, rank: int, stop: int) -> bool:
    """The stop's goods would fit all the way from `rank` to the end of that trip."""
    loads, fits = state.loads[vehicle], True
    for dimension in range(len(loads) if is_at_depot(instance.nodes[stop]) else 0):
        fits &= instance.delivery[stop, dimension] <= loads[dimension, rank].least_room
    return fits


@inline
def may_need_depot(instance: Instance, state: State, vehicle: int, stop: int) -> bool:
    """The stop's goods are there, or the route is somewhere too full for its load."""
    node = instance.nodes[stop]
    taking, needs = node.partner if node.partner >= 0 else stop, is_at_depot(node)
    for dimension in range(instance.demand.shape[1]):
        needs |= state.room[vehicle, dimension] < instance.demand[taking, dimension]
    return needs


@inline
def approach_via(
    instance: Instance, state: State, vehicle: int, first: int, stop: int, new_depot: bool
) -> Approach:
    """The vehicle after the slot `first` and the stop's lead. It is never free if the lead does not
    fit, or is of no use.
    """
    node, approach = instance.nodes[stop], straight_from(state, vehicle, first)
    never = Approach(NEVER, approach.place, 0, 0, 0, 0.0)
    if not has_room_at(instance, state, vehicle, first, stop, first if new_depot else NONE, NO):
        return never
    if new_depot:
        if not _helps(instance, state, vehicle, first, stop):
            return never
        approach = _via(instance, state, vehicle, first, approach, instance.depot, stop)
    elif is_at_depot(node):
        return Approach(
            _loaded_at(instance, state, vehicle, first, stop),
            approach.place,
            0,
            approach.leave_by,
            0,
            0.0,
        )
    if node.partner >= 0 and approach.free < NEVER:
        approach = _via(instance, state, vehicle, first, approach, node.partner, stop)
    return approach


@inline
def note_least_detours(
    instance: Instance, state: State, vehicle: int, stop: int, lowest: int
) -> None:
    """For each rank, the least that the stop alone would add there or later."""
    slots, size, place = state.slots[vehicle], state.heads[vehicle].size, instance.nodes[stop].place
    inward, outward = instance.metres_in[place], instance.metres[place]
    least = state.least_detours[size + 1] = NEVER
    for rank in range(size, lowest, -1):
        slot = slots[rank]
        least = min(least, inward[slot.place] + outward[slots[rank + 1].place] - slot.leg)
        state.least_detours[rank] = least


@inline
def has_time_for_lead(
    instance: Instance, state: State, vehicle: int, first: int, stop: int, new_depot: bool
) -> bool:
    """A quick first test: the rest of the route could bear the lead's services."""
    slot, node = state.slots[vehicle, first], instance.nodes[stop]
    arrive = slot.free + slot.drive * instance.metric
    if new_depot:
        arrive += instance.nodes[instance.depot].service
    if node.partner >= 0:
        collect = instance.nodes[node.partner]
        arrive = max(arrive, collect.opens) + collect.service
    return bool(arrive <= state.slots[vehicle, first + 1].latest)


@inline
def least_detour(
    instance: Instance, state: State, vehicle: int, first: int, stop: int, new_depot: bool
) -> int:
    """The least that the order adds with its lead after `first`, from those notes."""
    slot, node, metres = state.slots[vehicle, first], instance.nodes[stop], instance.metres
    place, onward, lead = slot.place, state.slots[vehicle, first + 1].place, 0
    if new_depot:
        place = instance.nodes[instance.depot].place
        lead += instance.metres_in[place, slot.place]
    if node.partner >= 0:
        lead += instance.metres_in[instance.nodes[node.partner].place, place]
        place = instance.nodes[node.partner].place
    adjacent = instance.metres_in[node.place, place] + metres[node.place, onward]
    apart = metres[place, onward] + state.least_detours[first + 1]
    return lead + min(adjacent, apart) - slot.leg  # type: ignore[no-any-return]


@inline
def _helps(instance: Instance, state: State, vehicle: int, first: int, stop: int) -> bool:
    """A new visit to the depot loads the stop's goods, or makes room that it lacks."""
    if instance.nodes[state.slots[vehicle, first].node].kind == DEPOT:
        return False
    node, loads = instance.nodes[stop], state.loads[vehicle]
    taking = node.partner if node.partner >= 0 else stop
    helps = is_at_depot(node)
    for dimension in range(len(loads)):
        load = loads[dimension, first]
        helps |= load.pickups > 0 and load.least_room < instance.demand[taking, dimension]
    return helps


@inline
def _loaded_at(instance: Instance, state: State, vehicle: int, rank: int, stop: int) -> int:
    """When the slot's visit to the depot would end, if it also took the stop's goods."""
    slots, node = state.slots[vehicle], instance.nodes[stop]
    depot = instance.nodes[slots[rank].node]
    if depot.kind != DEPOT or depot.carrier >= 0:
        return NEVER
    start = max(slots[rank].free - depot.service, node.ready_at)
    if instance.blind:
        if rank <= state.heads[vehicle].pinned:
            return NEVER
        start = max(start, node.release + slots[rank - 1].drive)
    return start + depot.service if start <= min(slots[rank].latest, node.load_by) else NEVER


@inline
def _via(
    instance: Instance,
    state: State,
    vehicle: int,
    first: int,
    approach: Approach,
    lead: int,
    stop: int,
) -> Approach:
    """The approach after one more stop of the lead."""
    node, order, slots = instance.nodes[lead], instance.nodes[stop], state.slots[vehicle]
    release, opens, closes = node.release, node.opens, node.closes
    if node.kind == DEPOT and is_at_depot(order):
        release = max(release, order.release) if instance.blind else release
        opens, closes = max(opens, order.ready_at), min(closes, order.load_by)
    drive = drive_seconds(instance, vehicle, approach.place, node.place)
    depart = max(approach.free, release)
    start = max(depart + drive, opens)
    fits = start <= closes and depart <= node.depart_by and drive < NO_ROAD
    work_before = slots[0].work - slots[first + 1].work - slots[first].drive + approach.work
    return Approach(
        start + node.service if fits else NEVER,
        node.place,
        approach.work + drive + node.service,
        min(approach.leave_by, min(max(node.due - drive, depart), node.depart_by) - work_before),
        approach.metres + instance.metres[approach.place, node.place],
        approach.cost + delay_cost(instance, lead, drive, depart + drive, start),
    )


@inline
def moved_on(
    instance: Instance, state: State, vehicle: int, rank: int, approach: Approach, from_lead: bool
) -> Approach:
    """The approach once the route's own slot at `rank` is served too."""
    before, slot = state.slots[vehicle, rank - 1], state.slots[vehicle, rank]
    free, (_, _, work, leave_by, metres, cost) = slot.free, approach
    if from_lead or approach.free > before.free:
        node = instance.nodes[slot.node]
        drive = drive_seconds(instance, vehicle, approach.place, slot.place)
        depart = max(approach.free, node.release)
        fits = depart + drive <= slot.latest and depart <= node.depart_by and drive < NO_ROAD
        free = max(depart + drive, node.opens) + node.service if fits else NEVER
        if from_lead:
            work += drive - before.drive
            metres += instance.metres[approach.place, slot.place] - before.leg
        if from_lead and instance.timed:
            work_before = state.slots[vehicle, 0].work - slot.work + work
            leave_by = min(leave_by, max(slot.punctual, depart + drive) - work_before)
            push = depart + drive - max(before.free, node.release) - before.drive
            cost += push_cost(instance, slot, slot.punctual - depart - drive, push, drive)
    return Approach(free, slot.place, work, leave_by, metres, cost)
