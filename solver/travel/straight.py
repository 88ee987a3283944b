"""Travel along the straight line, on a plane or on the globe."""

import math
from dataclasses import dataclass

import numpy as np

from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.runtime.compiling import entry
from .places import EARTH_RADIUS, NO_ROAD, Places, Table

_FLOAT_NOISE = 1e-9


@dataclass(frozen=True)
class StraightLine:
    """As the crow flies, at one speed."""

    speed_kmh: float = 30.0
    geographic: bool = False

    @property
    def metric(self) -> bool:
        """No detour is quicker than a straight line."""
        return True

    @property
    def pace(self) -> float:
        """Seconds a metre."""
        return 3.6 / self.speed_kmh

    def table(self, places: Places) -> Table:
        """Every leg between these places."""
        size = (len(places), len(places))
        table = Table(np.empty(size, dtype=np.int32), np.empty(size, dtype=np.int32))
        _measure(self._in_space(places), self.geographic, self.pace, table)
        return table

    @property
    def usual_toll(self) -> float:
        """Crows pay none."""
        return 0.0

    def tolls_between(self, places: Places) -> None:
        """There are none."""

    def settle(self, places: Places, customers: Places) -> Places:
        """Any place can be measured where it is."""
        return places

    def _in_space(self, places: Places) -> Floats:
        """The x, y and z of every place, in metres, one axis a line."""
        if not self.geographic:
            return np.array([places[:, 0], places[:, 1], np.zeros(len(places))])
        lon, lat = np.radians(places[:, 0]), np.radians(places[:, 1])
        unit = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return np.asarray(EARTH_RADIUS * unit)


@entry
def _measure(axes: Floats, geographic: bool, pace: float, table: Table) -> None:
    x, y, z = axes[0], axes[1], axes[2]
    for a in range(len(x)):
        for b in range(len(x)):
            length = math.sqrt((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2)
            if geographic:  # from the chord to the arc
                length = 2 * EARTH_RADIUS * math.asin(min(length / (2 * EARTH_RADIUS), 1.0))
            table.metres[a, b] = min(length + 0.5, NO_ROAD)
            table.seconds[a, b] = min(np.ceil(length * pace - _FLOAT_NOISE), NO_ROAD)
