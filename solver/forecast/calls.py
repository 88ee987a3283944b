"""Orders in bulk, and what a stream of future calls must offer."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Flags, Floats, Integers
from hedgeroute.solver.travel import Places

LONG_AGO = -(2**50)
ANY_DEPOT = -1


class Terms(NamedTuple):
    """What many calls have in common, as on a customer."""

    skills: frozenset[str] = frozenset()
    max_late: int = 0
    late_per_hour: float = 0.0
    wait_per_hour: float = 0.0


class Goods(NamedTuple):
    """What orders have beside a pickup, one order a line."""

    delivery: Integers  # a column for each load dimension
    ready_at: Integers
    is_shipment: Flags
    dropoff_places: Places  # these four mean nothing unless it is a shipment
    dropoff_setup: Integers
    dropoff_service: Integers
    dropoff_window: Integers


class Calls(NamedTuple):
    """One order a line."""

    places: Places
    called_at: Integers
    demand: Integers  # a column for each load dimension
    setup: Integers
    service: Integers
    value: Floats  # NaN for an order without one
    window: Integers  # opens, closes
    terms: Integers  # an index into `Forecast.terms`
    depot: Integers  # its index, or `ANY_DEPOT`
    goods: Goods

    @property
    def size(self) -> int:
        """The number of orders."""
        return len(self.called_at)

    def pick(self, which: NDArray[Any] | slice) -> "Calls":
        """The orders that an index, a mask or a slice selects."""
        goods = Goods._make(column[which] for column in self.goods)
        return Calls._make((*(column[which] for column in self[:-1]), goods))

    def moved(
        self, shift: Integers, moves_window: NDArray[Any], moves_dropoff: NDArray[Any]
    ) -> "Calls":
        """Each order called so many seconds later. Its windows follow where the masks say so."""
        window = self.window + (shift * moves_window)[:, None]
        dropoff_window = self.goods.dropoff_window + (shift * moves_dropoff)[:, None]
        goods = self.goods._replace(dropoff_window=dropoff_window)
        return self._replace(called_at=self.called_at + shift, window=window, goods=goods)

    @staticmethod
    def join(parts: Sequence["Calls"]) -> "Calls":
        """All the parts' orders, end to end."""
        *columns, goods = zip(*parts, strict=True)
        joined_goods = Goods._make(map(np.concatenate, zip(*goods, strict=True)))
        return Calls._make((*map(np.concatenate, columns), joined_goods))


Drawn = tuple[Calls, Integers]  # with the future that each call is in


class Stream(Protocol):
    """One origin of future calls: a history, or a list of sources."""

    def usual_so_far(self, now: int) -> float:
        """How many calls such a day has had by `now`, on average."""

    def given(self, now: int, calls_today: float | None) -> "Stream":
        """The stream as it looks at `now`, after so many calls, if that is known."""

    def expected(self, now: int, until: float = math.inf) -> float:
        """How many calls come after `now` and by `until`, on average."""

    def draw(self, now: int, futures: int, rng: np.random.Generator) -> Drawn:
        """The calls after `now` of several independent futures."""
