"""Legs that OSRM has already measured."""

import threading
import time
from collections import OrderedDict
from collections.abc import Hashable, Sequence

import numpy as np

from hedgeroute.solver.array_types import Floats

NOT_FETCHED = -1.0  # NaN means no road


class LegCache:
    """The legs between the points used most recently, in a table of fixed size."""

    def __init__(self, size: int, lifetime: float) -> None:
        self._size, self._lifetime, self._emptied = size, lifetime, time.monotonic()
        self._legs = np.empty((2, size, size))
        self._snapped = np.empty(size)
        self._slots: OrderedDict[Hashable, int] = OrderedDict()
        self._lock = threading.Lock()

    def read(self, points: Sequence[Hashable]) -> tuple[Floats, Floats]:
        """The legs, with `NOT_FETCHED` where missing, and how far each point is from a road."""
        legs, snapped = np.full((2, len(points), len(points)), NOT_FETCHED), np.zeros(len(points))
        with self._lock:
            if time.monotonic() - self._emptied > self._lifetime:  # the map may have changed
                self._slots, self._emptied = OrderedDict(), time.monotonic()
            held = np.flatnonzero([point in self._slots for point in points])
            slots = np.array([self._slots[points[index]] for index in held.tolist()], dtype=np.intp)
            legs[:, held[:, None], held] = self._legs[:, slots[:, None], slots]
            snapped[held] = self._snapped[slots]
        return legs, snapped

    def write(self, points: Sequence[Hashable], legs: Floats, snapped: Floats) -> None:
        """Keep these points' legs, in place of those used longest ago."""
        kept = points[: self._size]
        with self._lock:
            for point in filter(self._slots.__contains__, kept):
                self._slots.move_to_end(point)
            slots, count = np.array([self._slot(point) for point in kept]), len(kept)
            self._legs[:, slots[:, None], slots] = legs[:, :count, :count]
            self._snapped[slots] = snapped[:count]

    def _slot(self, point: Hashable) -> int:
        if point not in self._slots:
            full = len(self._slots) == self._size
            slot = self._slots.popitem(last=False)[1] if full else len(self._slots)
            self._legs[:, slot, :] = self._legs[:, :, slot] = NOT_FETCHED
            self._slots[point] = slot
        return self._slots[point]
