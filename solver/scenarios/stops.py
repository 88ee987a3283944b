"""A scenario's stops, as columns."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model.cost import NO_VALUE
from hedgeroute.solver.travel import Places

NOBODY = -1


class Kind(IntEnum):
    """What happens at a stop."""

    PICKUP = 0
    DELIVERY = 1  # of goods from the depot, maybe with a pickup
    COLLECT = 2
    DROPOFF = 3
    DEPOT = 4  # one line stands for every visit to it, so routes may hold it many times
    WAYPOINT = 5  # a place to wait at; a route holds one only where it is locked


class Stops(NamedTuple):
    """One stop a line."""

    kind: NDArray[np.int64]
    customer: NDArray[np.int64]  # an index into the problem's customers, or `NOBODY`
    sampled: NDArray[np.bool_]
    partner: NDArray[np.int64]  # how many lines on a shipment's other stop is, or 0
    carrier: NDArray[np.int64]  # the vehicle that has its goods on board, or `NOBODY`
    places: Places
    demand: NDArray[np.int64]  # what is taken on here
    delivery: NDArray[np.int64]  # what is handed over here
    service: NDArray[np.int64]
    windows: NDArray[np.int64]  # stop, window, end; the last window repeats as padding
    release: NDArray[np.int64]  # no vehicle sets off for the stop, or loads its goods, before this
    ready_at: NDArray[np.int64]  # when its goods are at the depot
    priority_weight: NDArray[np.int64]  # what leaving its order out counts against a plan
    value: NDArray[np.int64]  # what that costs if it has no weight, or `NO_VALUE`
    allowed: NDArray[np.bool_]  # stop, vehicle
    max_late: NDArray[np.int64]
    late_rate: NDArray[np.float64]  # in search units a second
    wait_rate: NDArray[np.float64]

    @classmethod
    def of(cls, **columns: Any) -> Stops:
        """From the columns that matter. One value stands for all lines, but in the four tables."""
        count = len(columns["places"])
        given = _USUAL | {"delivery": np.zeros_like(columns["demand"])} | columns
        return cls._make(
            np.full(count, given[name]) if np.ndim(given[name]) == 0 else given[name]
            for name in cls._fields
        )

    @property
    def is_order(self) -> NDArray[np.bool_]:
        """Which stops finish an order, and so stand for it."""
        return np.asarray((self.kind <= Kind.DROPOFF) & (self.kind != Kind.COLLECT))

    @property
    def is_valued(self) -> NDArray[np.bool_]:
        """Which stops are served only if they cost less than their value."""
        return np.asarray((self.value != NO_VALUE) & (self.priority_weight == 0) & self.is_order)

    @property
    def at_depot(self) -> NDArray[np.bool_]:
        """Which stops' goods have yet to be loaded."""
        return np.asarray((self.kind == Kind.DELIVERY) & (self.carrier == NOBODY))

    def pick(self, which: NDArray[Any] | slice) -> Stops:
        """Some of the lines. A shipment's two must stay as far apart as they are."""
        return Stops._make(column[which] for column in self)

    def followed_by(self, others: Stops) -> Stops:
        """These stops and then the others, which have one window each."""
        padded = np.repeat(others.windows[:, :1], self.windows.shape[1], axis=1)
        pairs = zip(self, others._replace(windows=padded), strict=True)
        return Stops._make(np.concatenate(pair) for pair in pairs)


_USUAL: dict[str, Any] = {
    "customer": NOBODY,
    "sampled": False,
    "partner": 0,
    "carrier": NOBODY,
    "service": 0,
    "ready_at": LONG_AGO,
    "priority_weight": 0,
    "value": NO_VALUE,
    "max_late": 0,
    "late_rate": 0.0,
    "wait_rate": 0.0,
}
