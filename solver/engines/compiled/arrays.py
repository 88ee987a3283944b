"""The arrays that the compiled search works on.

A *node* is a stop, or the start or end of a vehicle. A route is a line of *slots*: its start at
rank 0, its stops, then its end.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

NEVER = 2**60
ABSENT = -1  # `route_of` a stop that is wanted and not in a route
IGNORED = -2  # `route_of` a stop that takes no part

Records = Any  # a structured array; Numba reads its fields as attributes


def _record(*wide: str, **others: type) -> np.dtype[Any]:
    return np.dtype([*others.items(), *((name, np.int64) for name in wide)], align=True)


# `opens` and `closes` span all of the node's windows. `penalty` is the cost of leaving it out.
NODE = _record(
    "opens",
    "closes",
    "service",
    "release",
    "depart_by",
    "priority_weight",
    "penalty",
    place=np.uint32,
)
# `empty_cost` is what the vehicle costs without stops. `fixed_cost` is added when it has any.
VEHICLE = _record("start", "end", "ready", "fixed_cost", "empty_cost", "vehicle_class", "breaks")
BREAK = _record("opens", "closes", "duration")
# `free` is the earliest finish at the slot and `latest` the last arrival that keeps the rest in
# time. `leg` is the cost that an insertion after the slot replaces.
SLOT = _record("free", "latest", "leg", node=np.uint32, place=np.uint32)
# A *head* sums one route up.
# The first `pinned` stops may not move. `*_count` count the slots whose labels are up to date.
HEAD = _record(
    "size", "pinned", "cost", "saved_size", "best_size", "early_count", "late_count", "mark"
)
# The *tally* sums the whole search up. `favoured` is an empty vehicle that is free to start.
TALLY = _record(
    *(
        "cost",
        "unserved_weight",
        "best_cost",
        "best_unserved_weight",
        "absent",
        "saved_absent",
        "touched",
    ),
    *("mark", "favoured"),
    random=np.uint64,
    average_leg=np.float64,
)


class Instance(NamedTuple):
    """A scenario under its locks. `*_in` are the transposed tables, to read a column quickly."""

    nodes: Records
    vehicles: Records
    metres: NDArray[np.int32]
    metres_in: NDArray[np.int32]
    seconds: NDArray[np.int32]
    seconds_in: NDArray[np.int32]
    demand: NDArray[np.int64]
    capacity: NDArray[np.int64]
    allowed: NDArray[np.bool_]
    neighbours: NDArray[np.uint32]
    windows: NDArray[np.int64]
    breaks: Records
    slowdown: Any
    complex_timing: bool  # there are breaks, several windows or rush hours
    metric: bool  # legs are symmetric, and no detour is quicker


class State(NamedTuple):
    """The routes being searched, the last accepted ones and the best ones."""

    tally: Records
    heads: Records
    slots: Records
    room: NDArray[np.int64]
    route_of: NDArray[np.int64]
    absent: NDArray[np.int64]
    saved_absent: NDArray[np.int64]
    touched: NDArray[np.int64]
    saved: NDArray[np.uint32]
    best: NDArray[np.uint32]
    keys: NDArray[np.float64]
    early: NDArray[np.int64]  # vehicle, rank, breaks taken: the earliest finish
    late: NDArray[np.int64]  # vehicle, rank from the end, breaks taken: the latest arrival
    label: NDArray[np.int64]


def new_state(instance: Instance) -> State:
    """Room for a search of this instance. `anneal.load` fills it."""
    stops, fleet = instance.allowed.shape
    labels = (fleet, stops + 2, instance.breaks.shape[1] + 1)
    return State(
        tally=np.zeros(1, TALLY),
        heads=np.zeros(fleet, HEAD),
        slots=np.empty((fleet, stops + 2), SLOT),
        room=np.empty_like(instance.capacity),
        route_of=np.empty(stops, np.int64),
        absent=np.empty(stops, np.int64),
        saved_absent=np.empty(stops, np.int64),
        touched=np.empty(fleet, np.int64),
        saved=np.empty((fleet, stops), np.uint32),
        best=np.empty((fleet, stops), np.uint32),
        keys=np.empty(stops, np.float64),
        early=np.empty(labels, np.int64),
        late=np.empty(labels, np.int64),
        label=np.empty(labels[2], np.int64),
    )
