"""The one step that moves a vehicle past one stop, and the same step backwards.

It drives, waits for a window, and stays. A `stop` here is a node or a slot. What cannot be done
takes until `NEVER`, and every later step does too.
"""

from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import NO_ROAD, slowdown
from .layout import NEVER, Node, Record, Search, kernel

_arrival, _latest_departure = inline(slowdown.arrival), inline(slowdown.latest_departure)
_covered = inline(slowdown.covered)


@kernel
def _arrival_in_traffic(search: Search, vehicle: int, depart: int, drive: int) -> int:
    return _arrival(search.slowdown[vehicle], depart, drive)


@kernel
def _departure_in_traffic(search: Search, vehicle: int, arrive_by: int, drive: int) -> int:
    return _latest_departure(search.slowdown[vehicle], arrive_by, drive)


@inline
def covered(search: Search, vehicle: int, depart: int, until: int) -> int:
    """So many free-flowing seconds of a drive lie between those times."""
    return _covered(search.slowdown[vehicle], depart, until)


@kernel
def _out_of_gaps(search: Search, stop: int, time: int, goes_on: bool) -> int:
    """A time between two windows moves on to the later one, or back to the earlier one."""
    windows = search.windows[stop]
    for index in range(1, len(windows)):
        if windows[index - 1].closes < time < windows[index].opens:
            time = windows[index].opens if goes_on else windows[index - 1].closes
    return time


@inline
def _meets_rush(search: Search, depart: int, arrive: int) -> bool:
    return bool(depart < search.rush_ends and arrive > search.rush_begins)


@inline
def arrival_after(search: Search, vehicle: int, depart: int, drive: int) -> int:
    """Of a drive of so many free-flowing seconds."""
    if _meets_rush(search, depart, depart + drive):
        return _arrival_in_traffic(search, vehicle, depart, drive)
    return depart + drive


@inline
def arrival_at(search: Search, vehicle: int, stop: Record, free: int, drive: int) -> int:
    """By a vehicle that is free then."""
    depart: int = max(free, stop.release)
    if depart > stop.depart_by or drive >= NO_ROAD:
        return NEVER
    return arrival_after(search, vehicle, depart, drive)


@inline
def start_at(search: Search, stop: Record, arrive: int) -> int:
    """In the first of the stop's windows that is not over."""
    start: int = max(arrive, stop.opens)
    if stop.window_count > 1:
        start = _out_of_gaps(search, stop.stop, start, True)
    return start if start <= stop.closes else NEVER


@inline
def stay_at(search: Search, vehicle: int, previous: int, node: Node) -> int:
    """Its service, and its set-up unless the stop before was at the same door."""
    stay: int = node.service
    setup = node.setup
    if search.has_types:
        own = search.stays[node.stop][search.vehicles[vehicle].type]
        setup, stay = own.setup, own.service
    if setup:
        before = search.nodes[previous]
        same_spot = before.door_x == node.door_x and before.door_y == node.door_y
        stay += 0 if same_spot or before.door_row == node.door_row else setup
    return stay


@inline
def latest_start(search: Search, stop: Record, start_by: int) -> int:
    """The last moment up to `start_by` that lies in one of the stop's windows."""
    start: int = min(start_by, stop.closes)
    if stop.window_count > 1:
        start = _out_of_gaps(search, stop.stop, start, False)
    return start if start >= stop.opens else -NEVER


@inline
def latest_departure(search: Search, vehicle: int, stop: Record, arrive_by: int, drive: int) -> int:
    """The last moment to set off for the stop."""
    depart = arrive_by - drive
    if _meets_rush(search, depart, arrive_by):
        depart = _departure_in_traffic(search, vehicle, arrive_by, drive)
    depart = min(depart, stop.depart_by)
    return depart if depart >= stop.release else -NEVER
