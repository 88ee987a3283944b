"""Public instances with every order known, and what their tours cost by their own rules."""

import csv
from dataclasses import dataclass, field
from itertools import accumulate, groupby
from pathlib import Path

import numpy as np
import vrplib
from numpy.typing import NDArray

Tours = list[list[int]]  # of nodes; node 0 is the depot, and a reload within a tour

_ALL_DAY = 10**9
_LI_LIM_SCALE = 1000
_LI_LIM_VEHICLE = 3000  # more than any instance's whole distance, so that vehicles come first


@dataclass(frozen=True)
class Static:
    """In whole numbers, with each leg cut or rounded as its best known cost has it."""

    name: str
    legs: NDArray[np.int32]
    pickup: list[int]  # for each node, as are the next four
    delivery: list[int]
    windows: list[list[int]]
    service: list[int]
    ready: list[int]
    capacity: int
    vehicles: int
    best_known: float | None = None  # distance
    reloads: bool = False
    dropoffs: dict[int, int] = field(default_factory=dict)  # of each shipment's first node
    fixed_cost: int = 0

    @property
    def customers(self) -> range:
        return range(1, len(self.pickup))

    @property
    def singles(self) -> list[int]:
        """The nodes that are no half of a shipment."""
        return sorted({*self.customers} - {*self.dropoffs, *self.dropoffs.values()})

    def distance(self, tours: Tours) -> int | None:
        """None unless the tours are legal and serve everyone."""
        served = sorted(node for tour in tours for node in tour if node)
        if served != [*self.customers] or len(tours) > self.vehicles:
            return None
        if not all(self._is_legal(tour) for tour in tours):
            return None
        return sum(int(self.legs[[0, *tour], [*tour, 0]].sum(dtype=np.int64)) for tour in tours)

    def _is_legal(self, tour: list[int]) -> bool:
        trips = [list(trip) for is_trip, trip in groupby(tour, bool) if is_trip]
        clock, ends = 0, {*self.dropoffs.values()}
        for trip in trips:
            clock = max(clock, *(self.ready[node] for node in trip))
            for before, node in zip([0, *trip], [*trip, 0], strict=True):
                clock = max(clock + int(self.legs[before, node]), self.windows[node][0])
                if clock > self.windows[node][1]:
                    return False
                clock += self.service[node]
            start = sum(self.delivery[node] for node in trip if node not in ends)
            loads = accumulate((self.pickup[n] - self.delivery[n] for n in trip), initial=start)
            pairs = ((at, self.dropoffs[n]) for at, n in enumerate(trip) if n in self.dropoffs)
            if max(loads) > self.capacity or any(end not in trip[at:] for at, end in pairs):
                return False
        return self.reloads or len(trips) == 1


def read_folder(folder: Path) -> list[Static]:
    """VRPLIB's .vrp with their .sol, or Dethloff's or Li and Lim's files with a best-known.csv."""
    if not (table := folder / "best-known.csv").exists():
        return [_vrplib(path) for path in sorted(folder.glob("*.vrp"))]
    with table.open() as file:
        rows = list(csv.DictReader(file))
    if "bks" in rows[0]:
        return [_dethloff(folder / f"{r['instance']}.vrpspd", float(r["bks"])) for r in rows]
    return [_li_lim(folder / f"{r['instance']}.txt", float(r["distance"])) for r in rows]


def _vrplib(path: Path) -> Static:
    data, best = vrplib.read_instance(path), vrplib.read_solution(path.with_suffix(".sol"))["cost"]
    demand, reloads = data["demand"].tolist(), "release_time" in data
    nothing = [0] * len(demand)
    return Static(
        name=path.stem,
        legs=(10 * data["edge_weight"]).astype(np.int32),
        pickup=nothing if reloads else demand,
        delivery=demand if reloads else nothing,
        windows=(10 * data["time_window"]).tolist(),
        service=[0] + [int(10 * data["service_time"])] * (len(demand) - 1),
        ready=(10 * data["release_time"]).tolist() if reloads else nothing,
        capacity=data["capacity"],
        vehicles=data["vehicles"],
        best_known=best if reloads else 10 * best,
        reloads=reloads,
    )


def _dethloff(path: Path, best_known: float) -> Static:
    data = vrplib.read_instance(path)
    pickup, delivery = data["pickup_and_delivery"][:, -2:].T.tolist()
    return Static(
        name=path.stem,
        legs=data["edge_weight"].astype(np.int32),
        pickup=pickup,
        delivery=delivery,
        windows=[[0, _ALL_DAY]] * len(pickup),
        service=[0] * len(pickup),
        ready=[0] * len(pickup),
        capacity=data["capacity"],
        vehicles=data["vehicles"],
        best_known=10_000 * best_known,
    )


def _li_lim(path: Path, best_known: float) -> Static:
    vehicles, capacity = map(int, path.read_text().split()[:2])
    tasks = np.loadtxt(path, skiprows=1, dtype=np.int64)
    points, load = tasks[:, 1:3], tasks[:, 3]
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    return Static(
        name=path.stem,
        legs=np.rint(_LI_LIM_SCALE * lengths).astype(np.int32),
        pickup=np.maximum(load, 0).tolist(),
        delivery=np.maximum(-load, 0).tolist(),
        windows=(_LI_LIM_SCALE * tasks[:, 4:6]).tolist(),
        service=(_LI_LIM_SCALE * tasks[:, 6]).tolist(),
        ready=[0] * len(tasks),
        capacity=capacity,
        vehicles=vehicles,
        best_known=_LI_LIM_SCALE * best_known,
        dropoffs={first: second for first, second in tasks[:, [0, 8]].tolist() if second},
        fixed_cost=_LI_LIM_SCALE * _LI_LIM_VEHICLE,
    )


def made_up(stops: int = 15) -> Static:
    """With pickups, deliveries and one shipment."""
    points = np.random.default_rng(0).uniform(0, 500, (stops + 1, 2))
    return Static(
        name="made-up",
        legs=np.linalg.norm(points[:, None] - points, axis=2).astype(np.int32),
        pickup=[0, *(10 * (node % 2) for node in range(1, stops + 1))],
        delivery=[0, *(10 * (1 - node % 2) for node in range(1, stops + 1))],
        windows=[[0, 9000]] * (stops + 1),
        service=[0] + [100] * stops,
        ready=[0] * (stops + 1),
        capacity=60,
        vehicles=5,
        dropoffs={1: 2},
    )
