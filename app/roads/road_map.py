"""Whole tables of legs, put together from tiles that agree on where each point is.

OSRM snaps a point to a small, separate road network, such as an island's, only if every point of
the request is on that network. Otherwise it snaps to the main one. A tile that happened to hold
only an island's points would so disagree with all the others.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.roads.cache import NOT_FETCHED, LegCache
from hedgeroute.app.roads.osrm import OsrmClient, Point
from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.runtime.deadline import Deadline

Indices = NDArray[np.intp]

_LEAST_PATIENCE = 0.3  # seconds; fits in the half second that every time limit allows on top
_MOST_POINTS_PROBED = 20  # each takes a request, and a misplaced file can have thousands


class RoadTable(NamedTuple):
    """The legs between some points, as the fleet can drive them."""

    metres: Floats  # NaN means no road
    seconds: Floats
    off_road: dict[int, str]  # for each point that no road leads to, why not


class RoadMap:
    """Fetches legs from OSRM, and remembers them."""

    def __init__(self, osrm: OsrmClient) -> None:
        self.settings, self._osrm = osrm.settings, osrm
        self._cache = LegCache(osrm.settings.osrm_cache_places, osrm.settings.osrm_cache_seconds)

    def table(
        self, points: Sequence[Point], homes: Sequence[Point], deadline: Deadline
    ) -> RoadTable:
        """`homes` are where the vehicles end, and are among the points."""
        if 0 < deadline.left < _LEAST_PATIENCE:
            deadline = Deadline.after(_LEAST_PATIENCE)
        limit = self.settings.osrm_snap_metres
        legs, snapped = self._measure(points, homes[0], "main", deadline)
        for home in homes[:_MOST_POINTS_PROBED]:
            if snapped[points.index(home)] > limit >= self._snap(home, home, deadline):
                # This part of the fleet lives on a small network, and serves the points on it.
                members = np.flatnonzero([self._is_with(home, point, deadline) for point in points])
                island, snapped[members] = self._measure(
                    [points[at] for at in members.tolist()], home, "island", deadline
                )
                legs[:, members, :] = legs[:, :, members] = np.nan
                legs[:, members[:, None], members] = island
        far = np.flatnonzero(snapped > limit)
        legs[:, far, :] = legs[:, :, far] = np.nan
        off_road = {
            at: self._why_off_road(points[at], snapped[at], rank < _MOST_POINTS_PROBED, deadline)
            for rank, at in enumerate(far.tolist())
        }
        return RoadTable(legs[0], legs[1], off_road)

    def _measure(
        self, points: Sequence[Point], home: Point, network: str, deadline: Deadline
    ) -> tuple[Floats, Floats]:
        """Every tile holds the home too, so legs are remembered as seen from that home."""
        keys = [(network, home, point) for point in points]
        legs, snapped = self._cache.read(keys)
        try:
            for rows, columns in _tiles(legs[0] == NOT_FETCHED, self._osrm.tile_side(points)):
                sources, destinations = ([points[at] for at in part] for part in (rows, columns))
                tile = self._osrm.tile(sources, destinations, [home], deadline)
                legs[:, rows[:, None], columns] = tile.legs
                # If the home is itself on a small network, tiles may still differ. The main
                # network is the farther one.
                np.maximum.at(snapped, np.append(rows, columns), tile.snapped)
        finally:  # what came before a failure spares the next call that much
            self._cache.write(keys, legs, snapped)
        return legs, snapped

    def _snap(self, point: Point, beside: Point, deadline: Deadline) -> float:
        """How far the point is moved in a request of just these two."""
        return float(self._measure([point], beside, "pair", deadline)[1][0])

    def _is_with(self, home: Point, point: Point, deadline: Deadline) -> bool:
        """Only a point on the home's own small network leaves the home where it is."""
        return self._snap(home, point, deadline) <= self.settings.osrm_snap_metres

    def _why_off_road(self, point: Point, snapped: float, probe: bool, deadline: Deadline) -> str:
        if not probe or deadline.left < _LEAST_PATIENCE:
            return f"It is at least {snapped:.0f} m from any road that the fleet can reach."
        nearest = self._snap(point, point, deadline)
        if nearest > self.settings.osrm_snap_metres:
            return f"The nearest road is {nearest:.0f} m from its location."
        return f"Its road is not connected to the main road network, which is {snapped:.0f} m away."


def _tiles(missing: NDArray[np.bool_], side: int) -> Iterator[tuple[Indices, Indices]]:
    """Blocks that cover the missing legs. New points go together, so known legs are spared."""
    new = missing.diagonal()
    groups = [np.flatnonzero(new), np.flatnonzero(~new)]
    blocks = [group[at : at + side] for group in groups for at in range(0, len(group), side)]
    for rows in blocks:
        for columns in blocks:
            block = missing[rows[:, None], columns]
            if block.any():
                yield rows[block.any(axis=1)], columns[block.any(axis=0)]
