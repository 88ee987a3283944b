"""The legs between places, as one vehicle drives them.

A leg's *length* is what the search prices it by: its metres, unless the vehicle also pays for the
time at the wheel, or for tolls. Each table has a block of rows for each kind of vehicle.
"""

from hedgeroute.solver.runtime.compiling import inline
from hedgeroute.solver.travel import speed
from .layout import Record, Search

_at_speed = inline(speed.at_speed)


@inline
def lengths_from(search: Search, vehicle: Record, place: int) -> Record:
    """To each place."""
    return search.lengths[vehicle.first_length_row + place]


@inline
def lengths_to(search: Search, vehicle: Record, place: int) -> Record:
    """From each place."""
    return search.lengths_in[vehicle.first_length_row + place]


@inline
def metres_between(search: Search, vehicle: Record, origin: int, target: int) -> int:
    """Whatever their price."""
    return search.metres[vehicle.first_row + origin][target]  # type: ignore[no-any-return]


@inline
def drive_from(search: Search, vehicle: Record, origin: int, target: int) -> int:
    """Seconds, in free-flowing traffic. This is the quicker where many share their origin."""
    return _at_speed(search.seconds[vehicle.first_row + origin][target], vehicle.speed_factor)


@inline
def drive_to(search: Search, vehicle: Record, origin: int, target: int) -> int:
    """The same, where many share their target."""
    return _at_speed(search.seconds_in[vehicle.first_row + target][origin], vehicle.speed_factor)
