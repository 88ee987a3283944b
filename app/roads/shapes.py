"""The way that legs take along the roads of one OSRM server."""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import polyline

from hedgeroute.app.roads.osrm import OsrmClient, OsrmFailure, Point
from hedgeroute.solver.runtime.deadline import Deadline

Leg = tuple[Point, Point]

_PRECISION = 5
_LEGS_A_REQUEST = 48  # under 100 points, a fifth of OSRM's default --max-viaroute-size
_ENTRY_BYTES = 400  # what a cached leg takes besides its shape
_NO_ROAD = ("NoRoute", "NoSegment")


def encoded(points: Sequence[Point]) -> str:
    """As a polyline, with no point twice in a row but for a line that has only one."""
    rounded = ((round(lon, _PRECISION), round(lat, _PRECISION)) for lon, lat in points)
    line = [point for point, _ in groupby(rounded)]
    return str(polyline.encode(line if line[1:] else line * 2, _PRECISION, geojson=True))


def decoded(shape: str) -> list[Point]:
    """The points of a polyline."""
    return [(lon, lat) for lon, lat in polyline.decode(shape, _PRECISION, geojson=True)]


def joined(legs: Sequence[Leg], shapes: Sequence[str]) -> str:
    """One polyline. Each holds steps from its first point, so only that point has to go."""
    firsts = (encoded([origin]).removesuffix("??") for origin, _ in legs)  # ?? is a step of 0
    tails = [shape.removeprefix(first) for shape, first in zip(shapes, firsts, strict=True)]
    return "".join([*shapes[:1], *tails[1:]])


class Shapes:
    """Fetches the shapes of legs, and remembers those used most recently."""

    def __init__(self, osrm: OsrmClient) -> None:
        self._osrm, self._settings = osrm, osrm.settings
        self._cache: OrderedDict[Leg, str] = OrderedDict()
        self._bytes, self._emptied, self._lock = 0, time.monotonic(), threading.Lock()

    def known(self, legs: Sequence[Leg]) -> dict[Leg, str]:
        """Those of these legs that need no request."""
        with self._lock:
            if time.monotonic() - self._emptied > self._settings.osrm_cache_seconds:
                self._cache, self._bytes, self._emptied = OrderedDict(), 0, time.monotonic()
            found = {leg: self._cache[leg] for leg in legs if leg in self._cache}
            for leg in found:
                self._cache.move_to_end(leg)
        return found

    def fetch(
        self, legs: Sequence[Leg], home: Point, deadline: Deadline
    ) -> Iterator[tuple[Leg, str]]:
        """Each of one vehicle's legs that has a road, from door to door. Raises `OsrmFailure`."""
        for first in range(0, len(legs), _LEGS_A_REQUEST):
            # As in a table, the home keeps a few points on a small network from snapping to that.
            part = legs[first : first + _LEGS_A_REQUEST]
            for leg, shape in self._chain(part, [home], deadline):
                self._keep(leg, shape)
                yield leg, shape

    def _chain(
        self, legs: Sequence[Leg], beside: Sequence[Point], deadline: Deadline
    ) -> Iterator[tuple[Leg, str]]:
        """One leg without a road fails a whole request, so it is found by halving."""
        points = [point for point, _ in groupby(point for leg in legs for point in leg)]
        extra = [point for point in beside if point not in points]
        try:
            ways, snapped = self._osrm.route([*points, *extra], deadline)
        except OsrmFailure as failure:
            if failure.code not in (*_NO_ROAD, "TooBig"):
                raise
            if half := len(legs) // 2:
                yield from self._chain(legs[:half], beside, deadline)
                yield from self._chain(legs[half:], beside, deadline)
            elif extra:
                yield from self._chain(legs, [], deadline)
            elif failure.code not in _NO_ROAD:
                raise
            return
        for leg, way, moved in zip(pairwise(points), ways, pairwise(snapped), strict=False):
            if leg in legs and max(moved) <= self._settings.osrm_snap_metres and deadline.left > 0:
                yield leg, encoded([leg[0], *way, leg[1]])
        if deadline.left <= 0:
            raise OsrmFailure("the time limit ran out")

    def _keep(self, leg: Leg, shape: str) -> None:
        with self._lock:
            if leg not in self._cache:
                self._cache[leg] = shape
                self._bytes += len(shape) + _ENTRY_BYTES
            while self._bytes > self._settings.osrm_cache_shape_bytes:
                self._bytes -= len(self._cache.popitem(last=False)[1]) + _ENTRY_BYTES
