"""The one step that moves a vehicle past one stop, and the same step backwards.

It drives, waits for a window, and stays. A `stop` here is a node or a slot. What cannot be done
takes until `NEVER`, and every later step does too.
"""

from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import NO_ROAD, slowdown, speed
from .layout import NEVER, Node, Record, Search, kernel

at_speed = inline(speed.at_speed)
_arrival, _latest_departure = inline(slowdown.arrival), inline(slowdown.latest_departure)


@kernel
def _arrival_in_traffic(search: Search, depart: int, drive: int) -> int:
    return _arrival(search.slowdown, depart, drive)


@kernel
def _departure_in_traffic(search: Search, arrive_by: int, drive: int) -> int:
    return _latest_departure(search.slowdown, arrive_by, drive)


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
def arrival_at(search: Search, stop: Record, free: int, drive: int) -> int:
    """After a drive of so many free-flowing seconds, by a vehicle that is free then."""
    depart: int = max(free, stop.release)
    if depart > stop.depart_by or drive >= NO_ROAD:
        return NEVER
    if _meets_rush(search, depart, depart + drive):
        return _arrival_in_traffic(search, depart, drive)
    return depart + drive


@inline
def start_at(search: Search, stop: Record, arrive: int) -> int:
    """In the first of the stop's windows that is not over."""
    start: int = max(arrive, stop.opens)
    if stop.window_count > 1:
        start = _out_of_gaps(search, stop.stop, start, True)
    return start if start <= stop.closes else NEVER


@inline
def stay_at(search: Search, previous: int, node: Node) -> int:
    """Its service, and its set-up unless the stop before was at the same door."""
    stay: int = node.service
    if node.setup:
        before = search.nodes[previous]
        same_spot = before.door_x == node.door_x and before.door_y == node.door_y
        stay += 0 if same_spot or before.door_row == node.door_row else node.setup
    return stay


@inline
def latest_start(search: Search, stop: Record, start_by: int) -> int:
    """The last moment up to `start_by` that lies in one of the stop's windows."""
    start: int = min(start_by, stop.closes)
    if stop.window_count > 1:
        start = _out_of_gaps(search, stop.stop, start, False)
    return start if start >= stop.opens else -NEVER


@inline
def latest_departure(search: Search, stop: Record, arrive_by: int, drive: int) -> int:
    """The last moment to set off for the stop."""
    depart = arrive_by - drive
    if _meets_rush(search, depart, arrive_by):
        depart = _departure_in_traffic(search, arrive_by, drive)
    depart = min(depart, stop.depart_by)
    return depart if depart >= stop.release else -NEVER
