"""The arrays that the compiled search works on.

A *node* is a stop, a vehicle's start or end, or one of its visits to the depot. A route is a line
of *slots*: its start at rank 0, its stops, then its end.
"""

import math
import mmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hedgeroute.solver.scenarios.stops import Kind

NEVER = 2**60
# Numba would compile a function a second time for a literal argument, but not for these.
NONE: int = np.int64(-1)  # type: ignore[assignment]
NO: bool = np.bool_(False)  # type: ignore[assignment]
YES: bool = np.bool_(True)  # type: ignore[assignment]
ABSENT = -1  # `route_of` a stop that is wanted and not in a route
IGNORED = -2  # `route_of` a stop that takes no part, or comes and goes with its partner

DELIVERY, COLLECT, DROPOFF = int(Kind.DELIVERY), int(Kind.COLLECT), int(Kind.DROPOFF)
DEPOT, WAYPOINT = int(Kind.DEPOT), int(Kind.WAYPOINT)
PICKUPS, LOADED = 0, 1  # the lines of a vehicle's `cargo`

Records = Any  # a structured array; Numba reads its fields as attributes


def _record(*wide: str, real: tuple[str, ...] = (), **others: type) -> np.dtype[Any]:
    whole, fractions = ((name, np.int64) for name in wide), ((name, np.float64) for name in real)
    return np.dtype([*others.items(), *whole, *fractions], align=True)


# `opens` and `closes` span all of the node's windows, `max_late` included. It is late after `due`,
# and its wait is priced from `waits_from`. `penalty` is the cost of leaving it out. A delivery is
# loaded from `ready_at` until `load_by`, unless it has a `carrier`. A depot node has one if locks
# say what it takes, and `has_purpose` if that is anything, or if they send its vehicle to wait.
NODE = _record(
    "opens",
    "closes",
    "service",
    "release",
    "depart_by",
    "priority_weight",
    "penalty",
    "due",
    "waits_from",
    "ready_at",
    "load_by",
    real=("late_rate", "wait_rate"),
    place=np.uint32,
    partner=np.int32,
    carrier=np.int32,
    kind=np.int8,
    has_purpose=np.bool_,
)
# `fixed_cost` is paid if the vehicle has stops, and `stranded_cost` if it has none. It is paid for
# waiting until `stays_until`, if its work ends sooner. Each of its slots costs the `toll`.
VEHICLE = _record(
    *("start", "end", "ready", "fixed_cost", "stranded_cost", "vehicle_class", "breaks"),
    *("is_out", "stays_until", "away", "first_depot", "depot_count"),
    *("reloads_left", "stops_left", "metres_left", "max_duration", "duration_ends"),
    real=("per_metre", "per_second", "toll", "ready_variance", "margin_spreads", "speed_factor"),
)
BREAK = _record("opens", "closes", "duration")
# `free` is the earliest finish at the slot and `latest` the last arrival that keeps the rest in
# time. `leg` and `drive` are the metres and seconds that an insertion after the slot replaces.
# The others sum up the route from this slot on, and are kept only if the instance is `timed`:
# `punctual` is the last arrival that makes nobody late, `late_rate` the price of the stop which
# decides that, `work` the seconds of driving and service, and `wait_rate` the sum of those prices.
SLOT = _record(
    *("free", "latest", "punctual", "work"),
    node=np.uint32,
    place=np.uint32,
    leg=np.int32,
    drive=np.int32,
    late_rate=np.float32,
    wait_rate=np.float32,
)
# After a slot of a mixed route, in one dimension: the `room` left, the `least_room` from there to
# the end of its trip, the `pickups` on board, and what the trip loaded and has yet `to_deliver`.
LOAD = _record("room", "least_room", "pickups", "to_deliver")
# A slot's exact *timing* if the vehicle never dawdles. `busy` is the driving and service up to its
# finish, and `safe_arrival` the last that keeps the stop's margin.
TIMING = _record(real=("depart", "start", "busy", "safe_arrival"))
# A *head* sums one route up.
# The first `pinned` stops may not move. `*_count` count the slots whose labels are up to date.
# A vehicle that has not `started` must leave by `leave_by` to be punctual, and best leaves at
# `departure`. It is paid for `duration`. A `max_duration` may put off when it is `ready`.
HEAD = _record(
    *("size", "pinned", "cost", "saved_size", "saved_cost", "best_size"),
    *("early_count", "late_count", "mark", "metres"),
    *("ready", "started", "leave_by", "departure", "duration"),
    *("stops", "depots", "reloads", "refusals", "refused_at"),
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
    *("mark", "favoured", "pairing", "placing"),
    random=np.uint64,
    average_leg=np.float64,
)


class Risk(NamedTuple):
    """The request's uncertainty and `RiskParameters`, in the form that the search uses."""

    drive_variance: float  # for each second of driving, squared
    service_variance: float
    day_variance: float
    load_variance: float
    lag_spreads: float
    fading: float  # the share of a delay that is made up for in a second of work
    overflow_cost: float
    usual_spread: float  # of an arrival, for estimates
    tail_weight: float


class Approach(NamedTuple):
    """How a vehicle comes to a stop that is to be inserted, and what its lead has added so far."""

    free: int
    place: int
    work: int
    leave_by: int
    metres: int
    cost: float  # of lateness and waiting


class Instance(NamedTuple):
    """A scenario under its locks. `*_in` are the transposed tables, to read a column quickly."""

    nodes: Records
    vehicles: Records
    metres: NDArray[np.int32]
    metres_in: NDArray[np.int32]
    seconds: NDArray[np.int32]
    seconds_in: NDArray[np.int32]
    demand: NDArray[np.int64]
    delivery: NDArray[np.int64]
    capacity: NDArray[np.int64]  # the room that each vehicle starts with
    cargo: NDArray[np.int64]  # vehicle, `PICKUPS` at the start or `LOADED` under locks, dimension
    allowed: NDArray[np.bool_]
    neighbours: NDArray[np.uint32]
    windows: NDArray[np.int64]
    breaks: Records
    slowdown: Any
    risk: Risk
    pace: float  # seconds a metre, if that is the same on every leg, and else 0
    timed: bool  # a route's cost depends on its times
    prices_waiting: bool
    complex_timing: bool  # there are breaks, several windows or rush hours
    metric: bool  # legs are symmetric, and no detour is quicker
    mixed: bool  # `trips.py` keeps the routes' loads and limits
    has_pairs: bool
    reloads: bool  # some vehicle has any left
    depot: int  # the stop that stands for it, or -1
    blind: bool  # nobody sets off for the depot on account of a call that has not come


class State(NamedTuple):
    """The routes being searched, the last accepted ones and the best ones."""

    tally: Records
    heads: Records
    slots: Records
    timings: Records
    room: NDArray[np.int64]  # where the route is fullest
    load_squares: NDArray[np.float64]  # the sum of the squares of a route's demands
    loads: Records  # vehicle, dimension, rank; these five are for mixed routes only
    trip_ends: NDArray[np.int32]  # vehicle, rank: the last rank of the slot's trip
    least_detours: NDArray[np.int64]  # by rank, for the stop that is being placed
    listed: NDArray[np.int64]  # the vehicles to try for it
    pairing: NDArray[np.int64]  # marks that find a shipment's halves in one pass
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


_HUGE_PAGES_FROM = 2**22  # bytes


def new_state(instance: Instance) -> State:
    """Room for a search of this instance. `anneal.load` fills it."""
    stops, fleet = instance.allowed.shape
    # Until a changed route is mended, it may visit the depot before each stop, and then some.
    longest = stops if instance.depot < 0 else 2 * stops + 6
    labels = (fleet, longest + 2, instance.breaks.shape[1] + 1)
    mixed_ranks = longest + 2 if instance.mixed else 0
    return State(
        tally=np.zeros(1, TALLY),
        heads=np.zeros(fleet, HEAD),
        slots=_mostly_unused((fleet, longest + 2), SLOT),
        timings=_mostly_unused((fleet, longest + 2), TIMING),
        room=np.empty_like(instance.capacity),
        load_squares=np.empty(instance.capacity.shape),
        loads=_mostly_unused((fleet, instance.demand.shape[1], mixed_ranks), LOAD),
        trip_ends=_mostly_unused((fleet, mixed_ranks), np.int32),
        least_detours=np.empty(mixed_ranks, np.int64),
        listed=np.empty(fleet, np.int64),
        pairing=np.zeros(len(instance.nodes), np.int64),
        route_of=np.empty(stops, np.int64),
        absent=np.empty(stops, np.int64),
        saved_absent=np.empty(stops, np.int64),
        touched=np.empty(fleet, np.int64),
        saved=_mostly_unused((fleet, longest), np.uint32),
        best=_mostly_unused((fleet, longest), np.uint32),
        keys=np.empty(stops, np.float64),
        early=_mostly_unused(labels, np.int64),
        late=_mostly_unused(labels, np.int64),
        label=np.empty(labels[2], np.int64),
    )


def _mostly_unused(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Any one route may hold every stop, but all together hold each once. NumPy would ask for huge
    pages, and so fill gigabytes on a large day. Of these, only the pages that are used count.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size < _HUGE_PAGES_FROM:
        return np.empty(shape, dtype)
    return np.frombuffer(mmap.mmap(-1, size), dtype).reshape(shape)
