"""Public instances, written as requests in VROOM's format."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import vrplib

from benchmarks.static import Static, read_folder
from hedgeroute.app.files.json_text import Json

_DEPOTS_SCALE = 1000


def requests_in(folder: Path) -> Iterator[tuple[str, Json]]:
    """Each with its name. The folder is one that `static.py` or `depots.py` reads."""
    paths = sorted(folder.glob("*.vrp"))
    if paths and "VEHICLES_DEPOT" in paths[0].read_text():
        return ((path.stem, _with_depots(vrplib.read_instance(path))) for path in paths)
    return ((static.name, from_static(static)) for static in read_folder(folder))


def from_static(static: Static) -> Json:
    if static.reloads:
        raise ValueError(f"{static.name} has reloads, which VROOM's format lacks")

    def task(node: int) -> Json:
        times = {"service": static.service[node], "time_windows": [static.windows[node]]}
        return {"id": node, "location_index": node, **times}

    vehicle = _vehicle(0, static.capacity, static.windows[0]) | {
        "costs": {"fixed": static.fixed_cost}
    }
    return {
        "vehicles": [vehicle | {"id": number} for number in range(static.vehicles)],
        "jobs": [
            task(node) | {"pickup": [static.pickup[node]], "delivery": [static.delivery[node]]}
            for node in static.singles
        ],
        "shipments": [
            {"pickup": task(first), "delivery": task(second), "amount": [static.pickup[first]]}
            for first, second in static.dropoffs.items()
        ],
        "matrices": {"car": {"durations": static.legs.tolist()}},
    }


def _with_depots(instance: dict[str, Any]) -> Json:
    """Without the limit on a route's duration, which VROOM's format lacks."""
    points, loads = instance["node_coord"], instance["demand"].tolist()
    legs, windows, services = (
        np.rint(_DEPOTS_SCALE * values).astype(int).tolist()
        for values in (
            np.linalg.norm(points[:, None] - points, axis=2),
            instance["time_window"],
            instance["service_time"],
        )
    )
    return {
        "vehicles": [
            _vehicle(base - 1, instance["capacity"], windows[base - 1]) | {"id": number}
            for number, base in enumerate(instance["vehicles_depot"].tolist())
        ],
        "jobs": [
            {"id": node, "location_index": node, "delivery": [loads[node]]}
            | {"service": services[node], "time_windows": [windows[node]]}
            for node in range(len(instance["depot"]), len(points))
        ],
        "matrices": {"car": {"durations": legs}},
    }


def _vehicle(row: int, capacity: int, shift: list[int]) -> Json:
    return {"start_index": row, "end_index": row, "capacity": [capacity], "time_window": shift}
