"""Mixed routes: their visits to the depot, the load at each slot, and their limits.

Each vehicle has a few depot nodes of its own. A route's k-th visit uses the k-th of them, which is
given the window that its trip's deliveries leave. All timing then treats it like any other stop.
"""

from hedgeroute.solver.engines.compiled import labels
from hedgeroute.solver.engines.compiled.arrays import (
    COLLECT,
    DELIVERY,
    DEPOT,
    LOADED,
    NEVER,
    NONE,
    PICKUPS,
    WAYPOINT,
    Instance,
    Records,
    State,
)
from hedgeroute.solver.engines.compiled.routes import refresh
from hedgeroute.solver.model.problem import DEPARTURES_TRIED
from hedgeroute.solver.runtime.compiling import inline, kernel
from hedgeroute.solver.travel import NO_ROAD


@inline
def is_at_depot(node: Records) -> bool:
    """Its goods are loaded by the visit to the depot that begins its trip."""
    return bool(node.kind == DELIVERY and node.carrier < 0)


@kernel
def first_fault(instance: Instance, state: State, vehicle: int) -> int:
    """Recompute everything from the route's nodes, and give the rank of a slot that breaks a rule.

    0 means that the route is legal. Otherwise its slots may be out of date.
    """
    head, own = state.heads[vehicle], instance.vehicles[vehicle]
    fault = _mark_trips(instance, state, vehicle)
    for dimension in range(instance.demand.shape[1]):
        fault = fault or _weigh(instance, state, vehicle, dimension)
    if fault:
        return fault
    first_ready = head.ready if head.started else own.ready
    end: int = head.size + 1
    head.ready = first_ready
    # Setting off later is the only way to shorten a route, and never brings it home sooner.
    for _ in range(DEPARTURES_TRIED):
        in_time = refresh(instance, state, vehicle)
        if head.size == 0:
            return 0
        home = state.slots[vehicle, end].free if in_time else NEVER
        if in_time and instance.complex_timing:
            home = labels.homecoming(instance, state, vehicle)
        if home >= NEVER:
            return end if head.ready > first_ready else _first_late(instance, state, vehicle)
        if home <= min(own.duration_ends, head.ready + own.max_duration):
            return end if head.metres > own.metres_left else 0
        if head.started:
            break
        head.ready = home - own.max_duration
    return end


@inline
def _mark_trips(instance: Instance, state: State, vehicle: int) -> int:
    """Count the stops and reloads, and give each visit to the depot its node and its window."""
    head, slots, own = state.heads[vehicle], state.slots[vehicle], instance.vehicles[vehicle]
    depots = reloads = stops = 0
    slots[0].node = own.start
    away, trip = bool(own.away), NONE
    for rank in range(1, head.size + 1):
        stop = slots[rank].node
        node = instance.nodes[stop]
        if node.kind == DEPOT:
            reloads, away = reloads + away, False
            if reloads > own.reloads_left or depots == own.depot_count:
                return rank
            slots[rank].node = trip = own.first_depot + depots
            depots += 1
            _open(instance, trip)
            continue
        state.route_of[stop] = vehicle
        stops += node.kind != WAYPOINT
        away |= node.kind != WAYPOINT
        if not instance.allowed[stop, vehicle] or stops > own.stops_left:
            return rank
        if is_at_depot(node):
            if trip < 0 or (instance.nodes[trip].carrier >= 0 and rank > head.pinned):
                return rank
            _load_there(instance, trip, stop)
    head.depots, head.reloads, head.stops, trip_end = depots, reloads, stops, head.size
    for rank in range(head.size, -1, -1):
        state.trip_ends[vehicle, rank] = trip_end
        trip_end = rank - 1 if slots[rank].node >= own.first_depot else trip_end
    return 0


@inline
def _open(instance: Instance, trip: int) -> None:
    depot = instance.nodes[trip]
    depot.opens, depot.closes, depot.due = depot.ready_at, depot.load_by, depot.load_by
    if instance.blind:
        depot.release = instance.nodes[instance.depot].release
    _write_window(instance, trip)


@inline
def _load_there(instance: Instance, trip: int, stop: int) -> None:
    depot, node = instance.nodes[trip], instance.nodes[stop]
    depot.opens = max(depot.opens, node.ready_at)
    depot.closes = depot.due = min(depot.closes, node.load_by)
    if instance.blind:
        depot.release = max(depot.release, node.release)
    _write_window(instance, trip)


@inline
def _write_window(instance: Instance, trip: int) -> None:
    for window in range(instance.windows.shape[1] if instance.complex_timing else 0):
        instance.windows[trip, window, 0] = instance.nodes[trip].opens
        instance.windows[trip, window, 1] = instance.nodes[trip].closes


@inline
def _weigh(instance: Instance, state: State, vehicle: int, dimension: int) -> int:
    """Forwards as if each trip ended at the slot, then backwards with its later deliveries.

    A vehicle that is overloaded may still hand over what it carries, and unload.
    """
    head, slots, loads = state.heads[vehicle], state.slots[vehicle], state.loads[vehicle, dimension]
    room = least = instance.capacity[vehicle, dimension]
    pickups = instance.cargo[vehicle, PICKUPS, dimension]
    loads[0].room, loads[0].pickups = room, pickups
    for rank in range(1, head.size + 1):
        stop = slots[rank].node
        node = instance.nodes[stop]
        if node.kind == DEPOT:
            loaded = instance.cargo[vehicle, LOADED, dimension] if node.carrier >= 0 else 0
            room, pickups = room + pickups - loaded, 0
            least, too_heavy = room, room < 0 < loaded
        else:
            on, off = instance.demand[stop, dimension], instance.delivery[stop, dimension]
            loaded = off if is_at_depot(node) else 0
            room, least = room + off - loaded - on, least - loaded
            pickups += 0 if node.kind == COLLECT else on
            too_heavy = least < 0 < loaded or (room < 0 and (on > 0 or node.carrier < 0))
            least = min(least, room)
        if too_heavy:
            return rank
        loads[rank].room, loads[rank].pickups = room, pickups
    later, least, least_of_all = 0, NEVER, NEVER
    for rank in range(head.size, -1, -1):
        stop, load = slots[rank].node, loads[rank]
        load.room -= later
        load.least_room = least = min(least, load.room)
        load.to_deliver, least_of_all = later, min(least_of_all, least)
        if instance.nodes[stop].kind == DEPOT:
            later, least = 0, NEVER
        elif is_at_depot(instance.nodes[stop]):
            later += instance.delivery[stop, dimension]
    state.room[vehicle, dimension] = least_of_all
    return 0


@inline
def _first_late(instance: Instance, state: State, vehicle: int) -> int:
    """The first slot that is missed. If it is pinned, rather the delivery that holds it up."""
    head, slots = state.heads[vehicle], state.slots[vehicle]
    late = 1
    while late <= head.size:
        before, node = slots[late - 1], instance.nodes[slots[late].node]
        if (
            max(before.free, node.release) > node.depart_by
            or slots[late].free - node.service > node.closes
            or before.drive >= NO_ROAD
            or (
                late < head.early_count and labels.earliest(instance, state, vehicle, late) >= NEVER
            )
        ):
            break
        late += 1
    if late > head.pinned:
        return late
    latest = instance.vehicles[vehicle].ready
    for rank in range(head.pinned + 1, head.size + 1):
        node = instance.nodes[slots[rank].node]
        if node.kind == DEPOT:
            break
        if is_at_depot(node) and node.ready_at > latest:
            late, latest = rank, node.ready_at
    return late


@inline
def rebuild(instance: Instance, state: State, vehicle: int) -> None:
    """Recompute everything for a route that is known to be legal."""
    if instance.mixed:
        first_fault(instance, state, vehicle)
    else:
        refresh(instance, state, vehicle)
