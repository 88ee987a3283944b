"""From a request's `travel` to the profiles that its vehicles use."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hedgeroute.app.errors import some_of
from hedgeroute.app.schemas import request as wire
from hedgeroute.app.schemas.validation import path_of
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.translate.locations import Locations
from hedgeroute.solver.travel import Matrix, Profile, Slowdown, StraightLine, Travel

_TRAVEL = FieldPath(("travel",))


def profiles_in_use(spec: wire.DaySpec) -> dict[str | None, wire.TravelProfile]:
    """By name, in the order of a problem's `profiles`. None is the request's own `travel`."""
    known = _all_profiles(spec)
    for index, vehicle in enumerate(spec.vehicles):
        if vehicle.profile not in known:
            path = FieldPath(("vehicles", index)).of("vehicle", vehicle.id).at("profile")
            has = f"has only {some_of([*known][1:])}" if spec.travel.profiles else "is not given"
            raise path.wrong("unknown_profile", vehicle.profile, f"but travel.profiles {has}")
    used = {vehicle.profile for vehicle in spec.vehicles}
    return {name: travel for name, travel in known.items() if name in used}


def profile_path(name: str | None) -> FieldPath:
    """Where that profile stands in a request."""
    return _TRAVEL if name is None else _TRAVEL.at("profiles", name)


def locations_of(spec: wire.DaySpec) -> Locations:
    """They need an index if any vehicle has a matrix, and coordinates if any has none."""
    given = _all_profiles(spec)
    sizes = {name: _matrix_size(travel, profile_path(name)) for name, travel in given.items()}
    used = [sizes[name] for name in profiles_in_use(spec)]
    size = min(filter(None, used), default=max(sizes.values()))
    return Locations(size, needs_coordinates=not all(used))


def to_profiles(spec: wire.DaySpec, locations: Locations, clock: Clock) -> tuple[Profile, ...]:
    """Once every location is read."""
    return tuple(
        Profile(
            _travel(travel, locations),
            _slowdown(travel.slowdown, profile_path(name).at("slowdown"), clock),
            name,
        )
        for name, travel in profiles_in_use(spec).items()
    )


def _all_profiles(spec: wire.DaySpec) -> dict[str | None, wire.TravelProfile]:
    return dict([(None, spec.travel), *spec.travel.profiles.items()])


def _matrix_size(travel: wire.TravelProfile, where: FieldPath) -> int:
    if travel.matrix is None:
        return 0
    if travel.roads:
        rule = f"but {path_of(where.at('matrix').steps)} is given too"
        raise where.at("roads").wrong("conflict", True, rule)
    size = len(travel.matrix.distances)
    for name, rows in travel.matrix:
        path = where.at("matrix", name)
        if rows is not None and len(rows) != size:
            rule = f"with {len(rows)} rows, but distances has {size}"
            raise path.wrong("matrix_shape", rows, rule)
        for index, row in enumerate(() if rows is None else rows):
            if len(row) != size:
                rule = f"of length {len(row)}, but the matrix has {size} rows and must be square"
                raise path.at(index).wrong("matrix_shape", row, rule)
    return size


def _travel(travel: wire.TravelProfile, locations: Locations) -> Travel:
    if (matrix := travel.matrix) is None:
        return StraightLine(travel.speed_kmh, locations.geographic)
    metres, seconds = (np.array(rows, np.float64) for rows in (matrix.distances, matrix.durations))
    for legs in (metres, seconds):  # staying put needs no road
        np.fill_diagonal(legs, np.nan_to_num(legs.diagonal()))
    tolls = None if matrix.tolls is None else np.nan_to_num(np.array(matrix.tolls, np.float64))
    return Matrix.rounded(metres, seconds, locations.anchors, locations.geographic, tolls)


def _slowdown(spans: Sequence[wire.Slowdown], where: FieldPath, clock: Clock) -> Slowdown:
    paths = [where.at(index, "between") for index in range(len(spans))]
    timed = sorted((*clock.span(s.between, paths[i]), s.factor, i) for i, s in enumerate(spans))
    timed = [span for span in timed if span[0] < span[1]]
    for earlier, later in pairwise(timed):
        if later[0] < earlier[1]:
            rule = f"which overlaps {path_of(where.at(earlier[3]).steps)}"
            raise paths[later[3]].wrong("overlap", spans[later[3]].between, rule)
    return tuple((begins, ends, factor) for begins, ends, factor, _ in timed if factor > 1)
