"""Ways to break a solution open. Each returns False if it broke a lock."""

from hedgeroute.solver.engines.compiled.arrays import DEPOT, NONE, Instance, State
from hedgeroute.solver.engines.compiled.chance import below, uniform
from hedgeroute.solver.engines.compiled.mending import make_legal
from hedgeroute.solver.engines.compiled.parameters import SEARCH
from hedgeroute.solver.engines.compiled.routes import rank_of, set_aside, touch
from hedgeroute.solver.runtime.compiling import inline, kernel
from hedgeroute.solver.travel import NO_ROAD


@inline
def _is_movable(state: State, stop: int) -> bool:
    vehicle = state.route_of[stop]
    return bool(vehicle >= 0 and rank_of(state, stop) > state.heads[vehicle].pinned)


@kernel
def remove_strings(instance: Instance, state: State, seed: int) -> bool:
    """Remove a string of stops from each of a few routes that pass near the seed."""
    stops = routes = 0
    for head in state.heads:
        stops += head.size - head.pinned
        routes += head.size > head.pinned
    longest = min(SEARCH.longest_string, max(stops / max(routes, 1), 2.0))
    strings = 1 + int(uniform(state) * (4 * SEARCH.average_removed / (1 + longest) - 1))
    tally = state.tally[0]
    tally.mark += 1
    for stop in instance.neighbours[seed]:
        vehicle = state.route_of[stop]
        if vehicle < 0 or state.heads[vehicle].mark == tally.mark or not _is_movable(state, stop):
            continue
        state.heads[vehicle].mark = tally.mark
        _remove_string(instance, state, vehicle, rank_of(state, stop), longest)
        if not make_legal(instance, state, vehicle):
            return False
        strings -= 1
        if strings == 0:
            break
    return True


@inline
def _remove_string(
    instance: Instance, state: State, vehicle: int, rank: int, longest: float
) -> None:
    touch(state, vehicle)
    head, slots = state.heads[vehicle], state.slots[vehicle]
    movable = head.size - head.pinned
    length, spared = 1 + int(uniform(state) * min(movable, longest)), 0
    if 1 < length < movable and uniform(state) < SEARCH.split_rate:
        spared = 1
        while length + spared < movable and uniform(state) < SEARCH.split_growth:
            spared += 1
    span = length + spared
    lowest, highest = max(head.pinned + 1, rank - span + 1), min(rank, head.size - span + 1)
    first = lowest + below(state, highest - lowest + 1)
    gap = first + 1 + below(state, length - 1)
    kept = first
    for at in range(first, head.size + 1):
        if at >= first + span or gap <= at < gap + spared or _stays(instance, state, vehicle, at):
            slots[kept].node = slots[at].node
            kept += 1
        else:
            set_aside(instance, state, slots[at].node)
    head.size = kept - 1


@inline
def _stays(instance: Instance, state: State, vehicle: int, rank: int) -> bool:
    """A visit to the depot mostly does, since its whole trip may depend on it."""
    if not instance.mixed or instance.nodes[state.slots[vehicle, rank].node].kind != DEPOT:
        return False
    return rank == 1 or uniform(state) > SEARCH.depot_removal_rate


@kernel
def empty_a_route(instance: Instance, state: State) -> bool:
    """Clear a short route whose vehicle need not start. Strings alone rarely save a vehicle."""
    chosen, shortest = NONE, 1e18
    for vehicle in range(len(state.heads)):
        head = state.heads[vehicle]
        length = head.size * uniform(state)
        saves = instance.vehicles[vehicle].fixed_cost > 0 and head.pinned == 0
        if saves and 0 < length < shortest:
            chosen, shortest = vehicle, length
    if chosen < 0:
        return True
    touch(state, chosen)
    for rank in range(1, state.heads[chosen].size + 1):
        set_aside(instance, state, state.slots[chosen, rank].node)
    state.heads[chosen].size = 0
    return make_legal(instance, state, chosen)


@kernel
def hand_over(instance: Instance, state: State, seed: int) -> bool:
    """Move the seed's whole trip to another vehicle, or to another time of its own day."""
    if not _is_movable(state, seed):
        return True
    giver, taker = state.route_of[seed], below(state, len(state.heads))
    for _ in range(len(state.heads)):  # one that has work, as an idle one would cost its start
        if state.heads[taker].size > 0:
            break
        taker = (taker + 1) % len(state.heads)
    head, slots = state.heads[giver], state.slots[giver]
    first = last = rank_of(state, seed)
    last = state.trip_ends[giver, last]
    while first > head.pinned + 1 and instance.nodes[slots[first].node].kind != DEPOT:
        first -= 1
    touch(state, giver)
    touch(state, taker)
    count = 0
    for rank in range(first, last + 1):
        if instance.nodes[slots[rank].node].kind != DEPOT:
            state.keys[count], count = slots[rank].node, count + 1
    for rank in range(last + 1, head.size + 1):
        slots[rank - (last + 1 - first)].node = slots[rank].node
    head.size -= last + 1 - first
    _put_between_trips(instance, state, taker, count)
    return make_legal(instance, state, giver) & make_legal(instance, state, taker)


@inline
def _put_between_trips(instance: Instance, state: State, vehicle: int, count: int) -> None:
    """A visit to the depot and the first `count` of `keys`, before any trip or after the last."""
    head, slots = state.heads[vehicle], state.slots[vehicle]
    cut, gaps = head.size, 1
    for rank in range(head.pinned, head.size):
        if rank == 0 or instance.nodes[slots[rank + 1].node].kind == DEPOT:
            gaps += 1
            cut = rank if below(state, gaps) == 0 else cut
    needs_depot = cut < head.size and instance.nodes[slots[cut + 1].node].kind != DEPOT
    added = 1 + count + needs_depot
    for rank in range(head.size, cut, -1):
        slots[rank + added].node = slots[rank].node
    slots[cut + 1].node = slots[cut + added].node = instance.depot
    for index in range(count):
        slots[cut + 2 + index].node = int(state.keys[index])
    head.size += added


@kernel
def cross_routes(instance: Instance, state: State, seed: int) -> bool:
    """Swap the tails of two routes, or turn part of one around: changes too long for strings."""
    reach = min(instance.neighbours.shape[1], SEARCH.cross_neighbours)
    other = instance.neighbours[seed, below(state, reach)]
    if not _is_movable(state, seed):
        return True
    vehicle, rank = state.route_of[seed], rank_of(state, seed)
    if other == seed or not _is_movable(state, other):
        partner = below(state, len(state.heads))
        cut, partner_cut = state.heads[vehicle].pinned, state.heads[partner].pinned
    else:
        partner, cut, partner_cut = state.route_of[other], rank, rank_of(state, other) - 1
    touch(state, vehicle)
    touch(state, partner)
    if partner == vehicle:
        first, last = min(cut, partner_cut + 1) + 1, max(cut, partner_cut + 1)
        _reverse(state, vehicle, first, state.heads[vehicle].size if cut == partner_cut else last)
        return make_legal(instance, state, vehicle)
    _swap_tails(state, vehicle, cut, partner, partner_cut)
    return make_legal(instance, state, vehicle) & make_legal(instance, state, partner)


@inline
def _reverse(state: State, vehicle: int, first: int, last: int) -> None:
    slots = state.slots[vehicle]
    while first < last:
        slots[first].node, slots[last].node = slots[last].node, slots[first].node
        first, last = first + 1, last - 1


@inline
def _swap_tails(state: State, one: int, one_cut: int, other: int, other_cut: int) -> None:
    one_tail, other_tail = state.heads[one].size - one_cut, state.heads[other].size - other_cut
    for step in range(1, max(one_tail, other_tail) + 1):
        here, there = state.slots[one, one_cut + step], state.slots[other, other_cut + step]
        here.node, there.node = there.node, here.node
    state.heads[one].size, state.heads[other].size = one_cut + other_tail, other_cut + one_tail


@kernel
def append_chain(instance: Instance, state: State) -> bool:
    """Add several absent stops in a row. On one-way roads none of them may fit alone."""
    vehicle, tally = below(state, len(state.heads)), state.tally[0]
    head, slots = state.heads[vehicle], state.slots[vehicle]
    touch(state, vehicle)
    place = slots[head.size].place
    if head.depots < instance.vehicles[vehicle].depot_count and uniform(state) < 0.5:
        head.size += 1
        slots[head.size].node, place = instance.depot, instance.nodes[instance.depot].place
    while tally.absent > 0:
        chosen, closest = -1, 1e18
        for index in range(tally.absent):
            seconds = instance.seconds[place, instance.nodes[state.absent[index]].place]
            blurred = (seconds + 1) * (0.2 + uniform(state))
            if seconds < NO_ROAD and blurred < closest:
                chosen, closest = index, blurred
        if chosen < 0:
            break
        node = instance.nodes[state.absent[chosen]]
        if node.partner >= 0:
            head.size += 1
            slots[head.size].node = node.partner
        head.size += 1
        tally.absent -= 1
        slots[head.size].node = state.absent[chosen]
        place = node.place
        state.absent[chosen] = state.absent[tally.absent]
    return make_legal(instance, state, vehicle)
