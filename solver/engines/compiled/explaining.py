"""Routes that may break rules: a given one, and each order's on a vehicle of its own."""

from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.runtime.compiling import inline
from .layout import DEPOT, NEVER, NONE, WAYPOINT, Node, Record, Route, Search, kernel
from .readout import read_route
from .rules import is_legal
from .slots import fill_errand, is_at_depot, put_after, report, size_of
from .starting import begin_route
from .timeline import lay_out_times
from .trips import is_depot_for

_TIME_WINDOW, _SHIFT, _NOT_LOADED = int(Rule.TIME_WINDOW), int(Rule.SHIFT), int(Rule.NOT_LOADED)
_MAX_DURATION, _CAPACITY = int(Rule.MAX_DURATION), int(Rule.CAPACITY)
_MAX_DRIVING = int(Rule.MAX_DRIVING)


@kernel
def _explain(search: Search, route: Route, adds_last_visits: int) -> None:
    """List all that the route breaks in `breaches`."""
    search.explains = 1
    is_legal(search, route, adds_last_visits)
    lay_out_times(search, route)
    driving = 0
    for at in range(route.start + 1, route.end + 1):
        slot, times = search.slots[at], search.times[at - route.start]
        driving += times.arrive - times.depart - times.paused
        late = times.start - search.nodes[slot.stop].closes
        if late > 0 and slot.kind != WAYPOINT and at < route.end:
            report(search, _TIME_WINDOW, at, late, 0)
    home, vehicle = search.times[route.end - route.start].start, search.vehicles[route.vehicle]
    if home > vehicle.home_by:
        report(search, _SHIFT, route.end, home - vehicle.home_by, 0)
    if home > vehicle.duration_ends:
        report(search, _MAX_DURATION, route.end, home - vehicle.duration_ends, 0)
    if driving > vehicle.driving_left and size_of(route):
        report(search, _MAX_DRIVING, route.end, driving - vehicle.driving_left, 0)
    search.explains = 0


@kernel
def evaluate(search: Search, vehicle: int) -> None:
    """The vehicle's route, which is all the `errands`. The last is the way home."""
    route, count = search.routes[vehicle], len(search.errands) - 1
    begin_route(search, route.vehicle, 0, count)
    fill_errand(search, route.end, count)
    _explain(search, route, 0)
    read_route(search, route, 0)
    for index in range(search.breach_count):
        search.breaches[index].rank -= route.start + 1


@kernel
def find_prospects(search: Search) -> None:
    """Each of the `given` orders alone, on each `chosen` vehicle, until one could serve it."""
    for line in range(len(search.prospects)):
        node = search.nodes[search.given[line]]
        for column in range(len(search.chosen)):
            prospect, vehicle = search.prospects[line][column], search.chosen[column]
            prospect.distance = NEVER
            _try_each_way(search, search.routes[vehicle], node, prospect)
            if prospect.rules == 0:
                break


@inline
def _try_each_way(search: Search, route: Route, node: Node, prospect: Record) -> None:
    """Straight there, or by way of each depot, and in each window: any may be the nearest miss."""
    for choice in range(-1, search.vehicles[route.vehicle].depot_count):
        depot = NONE if choice < 0 else search.depots[route.vehicle][choice]
        unloads = not is_at_depot(node) and prospect.rules & _CAPACITY > 0
        loads = is_at_depot(node) and choice >= 0 and is_depot_for(search, depot, node.depot)
        if choice >= 0 and not (loads or unloads):
            continue
        for window in range(node.window_count):
            begin_route(search, route.vehicle, 0, 0)
            for stop in (node.stop, node.partner, depot):
                if stop != NONE:
                    put_after(search, route, route.start, stop)
            slot, closes = search.slots[route.end - 1], node.closes
            if node.window_count > 1:
                span = search.windows[node.stop][window]
                slot.opens, slot.closes, slot.window_count = span.opens, span.closes, 1
                node.closes = span.closes
            _explain(search, route, 1)
            node.closes = closes
            _keep_if_nearer(search, prospect)


@inline
def _keep_if_nearer(search: Search, prospect: Record) -> None:
    """Goods that are not loaded are the farthest miss, then a load that does not fit."""
    late = overtime = at_depot = 0
    for index in range(search.breach_count):
        breach = search.breaches[index]
        if breach.rule == _TIME_WINDOW:
            late = max(late, breach.amount)
            at_depot = at_depot | (search.slots[breach.rank].kind == DEPOT)
        overtime = breach.amount if breach.rule == _SHIFT else overtime
    distance = late + overtime + (search.violated > 0)
    for rule in (_NOT_LOADED, _CAPACITY):
        distance += (search.violated & rule) << 40
    if distance < prospect.distance:
        prospect.rules, prospect.distance = search.violated, distance
        prospect.late, prospect.overtime = NONE if at_depot else late, overtime
