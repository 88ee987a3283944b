"""A forecast's locations, which need no index into a matrix."""

import numpy as np

from hedgeroute.app.schemas.values import Location
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.locations import Locations
from hedgeroute.app.translate.rows import Rows, once_each
from hedgeroute.solver.travel import Places
from hedgeroute.solver.travel.places import NO_INDEX, UNKNOWN


class PlaceReader:
    """Reads columns of locations, and remembers those without an index."""

    def __init__(self, locations: Locations) -> None:
        self._locations = locations
        self._unindexed: list[tuple[Location, FieldPath]] = []

    def read(self, stops: Rows) -> Places:
        """Each stop's `location`. The first of each form and index is checked for them all."""
        rows = stops.inside("location")
        forms = zip(map(tuple, rows.entries), rows.column("index"), strict=True)
        index = once_each(
            forms, lambda row: self._index(stops.entries[row]["location"], rows.path(row))
        )
        axes = ("lon", "lat") if self._locations.geographic else ("x", "y")
        return np.column_stack([*(rows.numbers(axis, UNKNOWN) for axis in axes), index])

    def require_anchors(self) -> None:
        """With a matrix, a call without an index stands at the nearest place that has one."""
        if self._unindexed and not self._locations.has_indexed_coordinates:
            # The path's first three steps lead to a row of the history, or to a source.
            location, path = min(self._unindexed, key=lambda found: found[1].steps[:3])
            self._locations.place(location, path, needs_index=True)

    def _index(self, location: Location, path: FieldPath) -> int:
        index = self._locations.place(location, path, needs_index=False).row
        if index == NO_INDEX:
            self._unindexed.append((location, path))
        return index
