"""A scenario's stops, as columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Flags, Floats, Integers
from hedgeroute.solver.forecast import ANY_DEPOT, LONG_AGO
from hedgeroute.solver.model.cost import NO_VALUE
from hedgeroute.solver.travel import Places

NOBODY = -1


class Kind(IntEnum):
    """What happens at a stop."""

    PICKUP = 0
    DELIVERY = 1  # of goods from a depot, maybe with a pickup
    COLLECT = 2
    DROPOFF = 3
    DEPOT = 4  # one line stands for every visit to a depot, so routes may hold it many times
    WAYPOINT = 5  # a place to wait at; a route holds one only where it is locked


class Stops(NamedTuple):
    """One stop a line."""

    kind: Integers
    customer: Integers  # an index into the problem's customers, or `NOBODY`
    sampled: Flags
    partner: Integers  # how many lines on a shipment's other stop is, or 0
    carrier: Integers  # the vehicle that has its goods on board, or `NOBODY`
    listed_on: Integers  # the vehicle whose list had the order that it finishes, or `NOBODY`
    depot: Integers  # the index of the one that it is, or that its order names
    places: Places
    doors: Places  # the same, before a sampled call is moved to where legs are known
    demand: Integers  # what is taken on here
    delivery: Integers  # what is handed over here
    setup: Integers
    service: Integers
    windows: Integers  # stop, window, end; the last window repeats as padding
    release: Integers  # no vehicle sets off for the stop, or loads its goods, before this
    ready_at: Integers  # when its goods are at its depot
    priority_weight: Integers  # what leaving its order out counts against a plan
    value: Integers  # what that costs if it has no weight, or `NO_VALUE`
    barred: NDArray[np.int32]  # stop, vehicle: each `Rule` that keeps the two apart
    max_late: Integers
    late_rate: Floats  # in search units a second
    wait_rate: Floats

    @classmethod
    def of(cls, **columns: Any) -> Stops:
        """From the columns that matter. One value stands for all lines, but in tables."""
        count = len(columns["places"])
        given = _USUAL | {"delivery": 0 * columns["demand"], "doors": columns["places"]} | columns
        return cls._make(
            np.full(count, given[name]) if np.ndim(given[name]) == 0 else given[name]
            for name in cls._fields
        )

    @property
    def is_order(self) -> Flags:
        """Which stops finish an order, and so stand for it."""
        return np.asarray((self.kind <= Kind.DROPOFF) & (self.kind != Kind.COLLECT))

    @property
    def is_valued(self) -> Flags:
        """Which stops are served only if they cost less than their value."""
        return np.asarray((self.value != NO_VALUE) & (self.priority_weight == 0) & self.is_order)

    @property
    def at_depot(self) -> Flags:
        """Which stops' goods have yet to be loaded."""
        return np.asarray((self.kind == Kind.DELIVERY) & (self.carrier == NOBODY))

    def pick(self, which: NDArray[Any] | slice) -> Stops:
        """Some of the lines. A shipment's two must stay as far apart as they are."""
        return Stops._make(column[which] for column in self)

    def followed_by(self, others: Stops) -> Stops:
        """These stops and then the others, which have one window each."""
        padded = np.repeat(others.windows[:, :1], self.windows.shape[1], axis=1)
        return Stops.join([self, others._replace(windows=padded)])

    @classmethod
    def join(cls, parts: Iterable[Sequence[Any]]) -> Stops:
        """All the parts' lines, end to end."""
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))


_USUAL: dict[str, Any] = {
    "customer": NOBODY,
    "sampled": False,
    "partner": 0,
    "carrier": NOBODY,
    "listed_on": NOBODY,
    "depot": ANY_DEPOT,
    "setup": 0,
    "service": 0,
    "ready_at": LONG_AGO,
    "priority_weight": 0,
    "value": NO_VALUE,
    "max_late": 0,
    "late_rate": 0.0,
    "wait_rate": 0.0,
}
