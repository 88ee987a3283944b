"""The drives that no plan has timed, such as the one past a cancelled stop."""

import math

import numpy as np

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.request import Travel
from hedgeroute.app.schemas.values import Location
from hedgeroute.solver.array_types import Floats
from hedgeroute.solver.travel import Slowdown
from hedgeroute.solver.travel.places import METRES_PER_DEGREE

Tables = dict[str, Floats]


class Ruler:
    """By one profile's matrix, or else as the crow flies. An event never waits for OSRM."""

    def __init__(self, travel: Json, slowdown: Slowdown, needs_index: bool) -> None:
        self.slowdown, self.is_on_roads = slowdown, bool(travel.get("roads"))
        self._pace = 3.6 / travel.get("speed_kmh", Travel().speed_kmh)
        self._needs_index = needs_index  # as every location does once any profile has a matrix
        matrix = {name: rows for name, rows in (travel.get("matrix") or {}).items() if rows}
        self.matrix_size = len(matrix.get("distances", ()))
        self.tables = {name: np.array(rows, dtype=np.float64) for name, rows in matrix.items()}

    def measure(self, origin: Location, destination: Location) -> tuple[float, float] | None:
        """Metres and free-flowing seconds. None if there is no road."""
        if self.matrix_size:
            row, column = origin["index"], destination["index"]
            metres = self.tables["distances"].item(row, column)
            seconds = self.tables["durations"].item(row, column)
            if math.isnan(metres + seconds):
                return (0, 0) if row == column else None
            return metres, seconds
        metres = math.hypot(*_offset(origin, destination))
        return metres, metres * self._pace

    def metres(self, origin: Location, destination: Location) -> float:
        """Infinite if there is no road."""
        return (self.measure(origin, destination) or (math.inf,))[0]

    def between(self, origin: Location, destination: Location, share: float) -> Location | None:
        """So far along a drive. None with a matrix or on roads, where that point may be nowhere."""
        if self._needs_index or self.is_on_roads:
            return None
        if "x" in origin:
            x = origin["x"] + share * (destination["x"] - origin["x"])
            y = origin["y"] + share * (destination["y"] - origin["y"])
            return Location(x=round(x), y=round(y))
        lat = origin["lat"] + share * (destination["lat"] - origin["lat"])
        lon = origin["lon"] + share * _within_half_turn(destination["lon"] - origin["lon"])
        return Location(lat=round(lat, 6), lon=round(_within_half_turn(lon), 6))


def _offset(origin: Location, destination: Location) -> tuple[float, float]:
    """Metres east and north."""
    if "x" in origin:
        return destination["x"] - origin["x"], destination["y"] - origin["y"]
    narrowing = math.cos(math.radians((origin["lat"] + destination["lat"]) / 2))
    east = _within_half_turn(destination["lon"] - origin["lon"]) * narrowing
    return east * METRES_PER_DEGREE, (destination["lat"] - origin["lat"]) * METRES_PER_DEGREE


def _within_half_turn(degrees: float) -> float:
    return (degrees + 180) % 360 - 180
