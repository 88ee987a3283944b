"""The matrices that a request brings."""

from collections.abc import Mapping, Sequence

import numpy as np

from hedgeroute.app.errors import refusal
from hedgeroute.app.schemas.validation import path_of
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.vroom.model import HOUR, Tables, Task, Vehicle
from hedgeroute.app.vroom.request import LARGEST, VroomRequest
from hedgeroute.solver.array_types import Integers

Matrices = Mapping[tuple[str, str], tuple[FieldPath, Integers]]  # by profile and key


def given_matrices(request: VroomRequest) -> Matrices:
    """All of them, if they are square."""
    listed = {
        (profile, key): (FieldPath(("matrices", profile, key)), rows)
        for profile, of in request.matrices.items()
        for key, rows in zip(
            Tables._fields, (of.get("durations"), of.get("distances"), of.get("costs")), strict=True
        )
        if rows
    }
    if request.matrix:
        listed["car", "durations"] = FieldPath(("matrix",)), request.matrix
    for path, rows in listed.values():
        for at, row in enumerate(rows):
            if len(row) != len(rows):
                rule = f"of length {len(row)}, but must be as long as the matrix, {len(rows)}"
                raise path.at(at).wrong("matrix_shape", row, rule)
    return {name: (path, np.array(rows, np.int64)) for name, (path, rows) in listed.items()}


def tables_in_use(
    matrices: Matrices, vehicles: Sequence[Vehicle], tasks: Sequence[Task]
) -> dict[str, Tables]:
    """Those of the vehicles' profiles, cut off after the last row in use."""
    indices = [(task.place.row, task.path.at("location_index")) for task in tasks]
    for vehicle in vehicles:
        ends = {"start_index": vehicle.start, "end_index": vehicle.end}
        indices += [(place.row, vehicle.path.at(key)) for key, place in ends.items() if place]
        if (vehicle.profile, "costs") in matrices and vehicle.prices.per_hour != HOUR:
            rule = "but its profile has a matrix of costs, which replaces that price"
            raise vehicle.path.at("costs", "per_hour").wrong(
                "conflict", vehicle.prices.per_hour, rule
            )
    last, where = max(indices, key=lambda index: index[0])
    tables = {}
    for profile in dict.fromkeys(vehicle.profile for vehicle in vehicles):
        _require_distances_of_all_or_none(matrices, profile)
        own = {key: matrix for (name, key), matrix in matrices.items() if name == profile}
        for path, table in own.values():
            if last >= len(table):
                rule = f"but {path_of(path.steps)} has rows 0 to {len(table) - 1}"
                raise where.wrong("index_out_of_range", last, rule)
        if priced := own.get("costs") or own.get("durations"):
            _require_countable(*priced, vehicles, tasks)
        tables[profile] = Tables(**{k: t[: last + 1, : last + 1] for k, (_, t) in own.items()})
    return tables


def _require_distances_of_all_or_none(matrices: Matrices, profile: str) -> None:
    path = FieldPath(("matrices", profile))
    if (profile, "distances") not in matrices:
        if any(key == "distances" for _, key in matrices):
            raise path.at("distances").missing("since another profile has distances")
    elif (profile, "durations") not in matrices:
        raise path.at("durations").missing("beside distances")


def _require_countable(
    path: FieldPath, table: Integers, vehicles: Sequence[Vehicle], tasks: Sequence[Task]
) -> None:
    """A cost in VROOM's answer has 32 bits, which even the dearest plan must fit."""
    starts = [vehicle.start.row for vehicle in vehicles if vehicle.start]
    ends = [vehicle.end.row for vehicle in vehicles if vehicle.end]
    stops = [task.place.row for task in tasks]
    used = sorted({*starts, *ends, *stops})
    leaving, reaching = table[:, used].max(axis=1), table[used].max(axis=0)
    most = max(leaving[stops].sum(), reaching[stops].sum())
    if (most := most + leaving[starts].sum() + reaching[ends].sum()) > LARGEST:
        message = (
            f"{path_of(path.steps)} has entries up to {leaving[used].max()}, so a plan could cost "
            f"{most}. The most that VROOM's format holds is {LARGEST}."
        )
        raise refusal("invalid_value", message, path_of(path.steps))
