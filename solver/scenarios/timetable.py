"""One given route, and what an engine works out about it: its times, and the rules it breaks."""

from collections.abc import Sequence
from typing import NamedTuple

from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model import UNLIMITED, Rule


class Errand(NamedTuple):
    """A stop of the scenario, and the terms on which this route makes it."""

    stop: int
    not_before: int = LONG_AGO  # the vehicle sets off for it no sooner
    depart_by: int = UNLIMITED
    opens: int = LONG_AGO  # and starts no sooner
    closes: int = UNLIMITED
    sealed: bool = False  # a sealed visit to a depot takes sealed deliveries, and no others
    kept: bool = False  # a visit to a depot that stands even if it has nothing to do
    waits: bool = False  # it is made to wait for a reload, and counts as one
    passes: bool = False  # the vehicle only drives there


class Leg(NamedTuple):
    """The drive to a stop, or home. Its times are the earliest, and then come three *paces*."""

    metres: int
    drive: int  # seconds, in free-flowing traffic
    depart: int
    arrive: int
    start: int
    finish: int
    loading: int  # for a delivery, the rank of the visit that takes its goods, or else -1
    prompt: int  # it sets off as soon as is any use
    patient: int  # as late as is safe, unless that keeps a paid driver waiting
    last: int  # as late as is safe


class Breach(NamedTuple):
    """A broken rule."""

    rule: Rule
    rank: int  # of the leg at which it shows
    amount: int  # past the limit
    which: int  # the index of a load's dimension, a break, a depot or a stop, if the rule has one


class Rest(NamedTuple):
    """A break that is taken."""

    which: int  # an index into the vehicle's `all_breaks`
    start: int


class Timetable(NamedTuple):
    """A leg for each stop and for the way home, and the breaks in their order."""

    legs: list[Leg]
    rests: list[Rest]
    breaches: list[Breach]


def due_count(departures: Sequence[int], boundary: int) -> int:
    """How many of a route's stops are set off for in this interval."""
    return max((rank + 1 for rank, time in enumerate(departures) if time < boundary), default=0)
