"""Which calls a rehearsed dispatcher turns down, to keep time and room for better ones.

A call with a value is taken if that covers its cost and a price on what it uses up. The prices
rise as the fleet's time and room run short of the calls still to come.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.engines.compiled.arrays import Instance, State
from hedgeroute.solver.runtime.compiling import inline


class Choosiness(NamedTuple):
    """The first four have a line for each stop."""

    losses: NDArray[np.int64]  # what missing it costs
    is_valued: NDArray[np.bool_]
    calls_left: NDArray[np.float64]  # from its release on, in an average future
    service: NDArray[np.int64]  # of a shipment's two stops together
    usual_service: float
    usual_load: NDArray[np.float64]  # in each dimension
    seconds_per_cost: float  # how long a drive takes that costs one unit
    paid_share: float  # of a second's service, how much that counts already
    allowance: float  # a call is allowed the usual, and this many even shares of what is spare
    time_price: float  # of the time that a call is allowed
    room_price: float  # of the room, likewise


@inline
def most_cost(instance: Instance, state: State, choosiness: Choosiness, stop: int) -> int:
    """The most that the call may add to the routes' cost."""
    most = float(choosiness.losses[stop])
    if not choosiness.is_valued[stop]:
        return choosiness.losses[stop]  # type: ignore[no-any-return]
    share = choosiness.allowance / choosiness.calls_left[stop]
    for dimension in range(len(choosiness.usual_load) if choosiness.room_price > 0 else 0):
        allowed = choosiness.usual_load[dimension] + share * _spare_room(
            instance, state, stop, dimension
        )
        load = max(instance.demand[stop, dimension], instance.delivery[stop, dimension])
        most -= choosiness.room_price * load / (allowed + 1)
    if choosiness.time_price > 0:
        allowed = choosiness.usual_service + share * _spare_time(instance, state, stop)
        per_second = choosiness.time_price / (allowed + 1)
        most -= per_second * choosiness.service[stop] * (1 - choosiness.paid_share)
        most /= 1 + per_second * choosiness.seconds_per_cost
    return int(most)


@inline
def _spare_room(instance: Instance, state: State, stop: int, dimension: int) -> float:
    room = 0.0
    for vehicle in range(len(state.heads)):
        room += instance.allowed[stop, vehicle] * max(state.room[vehicle, dimension], 0)
    return room


@inline
def _spare_time(instance: Instance, state: State, stop: int) -> float:
    """How much sooner than they must the vehicles that may take the call could be home."""
    seconds, now = 0.0, instance.nodes[stop].release
    for vehicle in range(len(state.heads)):
        size, slots = state.heads[vehicle].size, state.slots[vehicle]
        home = max(slots[size + 1].free, now + slots[size].drive)
        seconds += instance.allowed[stop, vehicle] * max(slots[size + 1].latest - home, 0)
    return seconds
