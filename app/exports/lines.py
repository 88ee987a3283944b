"""Lines on a map, as lists of GeoJSON's positions."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np
import polyline

Position = list[float]
Line = list[Position]

_PRECISION = 5


def legs_of(geometry: str, places: Sequence[Position]) -> Iterator[Line]:
    """The line from each place to the next: its part of a route's `geometry`, or else straight."""
    points, at = polyline.decode(geometry, _PRECISION, geojson=True), 0
    for origin, end in pairwise(places):
        lon, lat = (round(degrees, _PRECISION) for degrees in end)
        try:
            first, at = at, points.index((lon, lat), at)
        except ValueError:
            first = at
        yield [origin, *map(list, points[first + 1 : at]), end]


def along(line: Line, share: float, geographic: bool) -> Position:
    """The position after that share of its length."""
    x, y = np.array(line, dtype=np.float64).T
    x, squeeze = (np.unwrap(x, period=360), math.cos(math.radians(y[0]))) if geographic else (x, 1)
    lengths = [0, *accumulate(np.hypot(squeeze * np.diff(x), np.diff(y)))]
    east, north = (float(np.interp(share * lengths[-1], lengths, axis)) for axis in (x, y))
    return [round((east + 180) % 360 - 180 if geographic else east, 6), round(north, 6)]


def cut_at_date_line(line: Line) -> list[Line]:
    """Each step goes the short way, and begins a new part if it crosses, as RFC 7946 advises."""
    parts: list[Line] = []
    for step in pairwise(line):
        for origin, end in _cut(*step):
            if parts and parts[-1][-1] == origin:
                parts[-1].append(end)
            else:
                parts.append([origin, end])
    return parts


def _cut(origin: Position, end: Position) -> list[Line]:
    (lon, lat), (end_lon, end_lat) = origin, end
    if abs(end_lon - lon) <= 180:
        return [[origin, end]]
    edge = math.copysign(180, lon)
    before, after = abs(edge - lon), abs(edge + end_lon)
    if not before:  # an end that lies on the line is written on the other one's side
        return [[[-edge, lat], end]]
    if not after:
        return [[origin, [edge, end_lat]]]
    crossing = round(lat + (end_lat - lat) * before / (before + after), 9)
    return [[origin, [edge, crossing]], [[-edge, crossing], end]]
