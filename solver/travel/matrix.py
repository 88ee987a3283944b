"""Travel by a table of legs, which may be asymmetric, have gaps and reward detours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hedgeroute.solver.array_types import Floats
from .places import NO_INDEX, NO_ROAD, Places, Table, nearest


@dataclass(frozen=True, eq=False)
class Matrix:
    """Legs that the caller or OSRM measured."""

    legs: Table
    # Indexed places with coordinates. None is a customer's: in a day played from a file, that
    # would give away a call that has not come yet.
    anchors: Places
    geographic: bool = False
    tolls: Floats | None = None

    @classmethod
    def rounded(
        cls,
        metres: Floats,
        seconds: Floats,
        anchors: Places,
        geographic: bool,
        tolls: Floats | None = None,
    ) -> "Matrix":
        """From exact legs. NaN in either table means no road."""
        gap = np.isnan(metres) | np.isnan(seconds)
        whole = (np.where(gap, NO_ROAD, legs) for legs in (np.rint(metres), np.ceil(seconds)))
        return cls(Table(*(legs.astype(np.int32) for legs in whole)), anchors, geographic, tolls)

    @property
    def metric(self) -> bool:
        """A table promises neither symmetry nor that the direct leg is quickest."""
        return False

    @property
    def pace(self) -> float:
        """Each leg has its own."""
        return 0.0

    def table(self, places: Places) -> Table:
        """Every leg between these places."""
        rows = places[:, 2].astype(np.int64)
        return Table(*(legs.take(rows, axis=0).take(rows, axis=1) for legs in self.legs))

    @cached_property
    def usual_toll(self) -> float:
        """The mean of the legs that have one, or 0."""
        if self.tolls is None:
            return 0.0
        return float(self.tolls.sum() / max(np.count_nonzero(self.tolls), 1))

    def tolls_between(self, places: Places) -> Floats | None:
        """For every leg between these places."""
        rows = places[:, 2].astype(np.int64)
        return None if self.tolls is None else self.tolls[np.ix_(rows, rows)]

    def settle(self, places: Places, customers: Places) -> Places:
        """Move each place that has no row to the nearest anchor or customer."""
        loose = places[:, 2] == NO_INDEX
        if not loose.any():
            return places
        settled, known = places.copy(), np.concatenate([self.anchors, customers])
        if len(known):
            settled[loose] = known[nearest(places[loose], known, self.geographic)]
        else:  # nothing tells one row from another
            settled[loose, 2] = 0
        return settled
