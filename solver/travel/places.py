"""Places, one at a time and in bulk, and what a way of travelling must tell about them."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Floats, Integers

NO_ROAD = 2**30
EARTH_RADIUS = 6_371_008.8
METRES_PER_DEGREE = EARTH_RADIUS * np.pi / 180
NO_INDEX = -1
UNKNOWN = float("inf")  # a coordinate that was not given; unlike NaN, it equals itself


class Place(NamedTuple):
    """Metres, or longitude as `x` and latitude as `y`. `row` is an index into a matrix."""

    x: float
    y: float
    row: int = NO_INDEX

    def is_at(self, other: "Place") -> bool:
        """They have the same coordinates, or the same row."""
        return self.row == other.row != NO_INDEX or (self.x != UNKNOWN and self[:2] == other[:2])


Places = NDArray[np.float64]  # one `Place` a line


class Table(NamedTuple):
    """Every leg between some places. Both hold `NO_ROAD` where there is none."""

    metres: NDArray[np.int32]
    seconds: NDArray[np.int32]


class Travel(Protocol):
    """A way to measure legs."""

    @property
    def geographic(self) -> bool:
        """Coordinates are degrees."""

    @property
    def metric(self) -> bool:
        """Legs are symmetric, and no detour is quicker than the direct leg."""

    @property
    def pace(self) -> float:
        """Seconds a metre, if that is the same on every leg, and else 0."""

    def table(self, places: Places) -> Table:
        """Every leg between these places."""

    @property
    def usual_toll(self) -> float:
        """The mean of the legs that have one, or 0."""

    def tolls_between(self, places: Places) -> Floats | None:
        """What each of those legs costs on top of a vehicle's prices, if any does."""

    def settle(self, places: Places, customers: Places) -> Places:
        """Move sampled places to where `table` can measure them, such as at these customers."""


def as_array(places: Iterable[Place]) -> Places:
    """Places as the lines of an array."""
    return np.array(list(places), dtype=np.float64).reshape(-1, 3)


def as_place(line: Places) -> Place:
    """One line of such an array as a place."""
    return Place(float(line[0]), float(line[1]), int(line[2]))


def distinct(places: Places) -> tuple[Places, Integers]:
    """Each place once, and which of those each line is. `np.unique` is far slower on lines."""
    order = np.lexsort(places.T[::-1])
    ranked, is_new = places[order], np.ones(len(places), dtype=np.bool_)
    is_new[1:] = (ranked[1:] != ranked[:-1]).any(axis=1)
    which = np.empty(len(places), dtype=np.int64)
    which[order] = np.cumsum(is_new) - 1
    return ranked[is_new], which


def near_ones_together(places: Places) -> Integers:
    """An order of the places along a Z-shaped curve that fills the plane."""
    cells = [np.argsort(np.argsort(places[:, axis])) * 256 // len(places) for axis in (0, 1)]
    key = sum((cells[axis] >> bit & 1) << (2 * bit + axis) for axis in (0, 1) for bit in range(8))
    return np.argsort(key, kind="stable")


def scatter(places: Places, offsets: Floats, geographic: bool) -> Places:
    """Shift each place by its offset in metres. One that moves leaves its matrix row behind."""
    moves = offsets.any(axis=1) & np.isfinite(places[:, 0])
    moved, shift = places[moves], offsets[moves]
    if geographic:
        shift = shift / METRES_PER_DEGREE
        shift[:, 0] /= np.maximum(np.cos(np.radians(moved[:, 1])), 0.01)
        moved[:, 0] = (moved[:, 0] + shift[:, 0] + 180) % 360 - 180
        moved[:, 1] = np.clip(moved[:, 1] + shift[:, 1], -90, 90)
    else:
        moved[:, :2] += shift
    moved[:, 2] = NO_INDEX
    result = places.copy()
    result[moves] = moved
    return result


def nearest(places: Places, anchors: Places, geographic: bool) -> Integers:
    """The index of the anchor closest to each place, as the crow flies."""
    squeeze = np.cos(np.radians(anchors[:, 1].mean())) if geographic else 1.0
    found = np.empty(len(places), dtype=np.int64)
    for first in range(0, len(places), 256):  # in blocks, to bound memory
        block = places[first : first + 256, None, :]
        east, north = (block[..., 0] - anchors[:, 0]) * squeeze, block[..., 1] - anchors[:, 1]
        found[first : first + 256] = (east * east + north * north).argmin(axis=1)
    return found
