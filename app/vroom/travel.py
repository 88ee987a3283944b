"""The `travel` and the locations of a converted request."""

from typing import Any

import numpy as np

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.vroom.model import Place, Problem, Tables, Vehicle
from hedgeroute.solver.array_types import Integers

LONGEST_LEG = 10**9  # a larger entry stands for no road, as it must in a request of ours


class Travel:
    """The request's own rows, and after them one for each start that cannot be one of those.

    A vehicle without a start is 0 s from everywhere. One whose start is some way from itself would
    be charged that for loading there. No road leads to either kind of row.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._size = problem, problem.rows[-1] + 1
        self._on_roads = any(tables.durations is None for tables in problem.tables.values())
        starts = (self._row_of(v) for v in problem.vehicles if not self._starts_plainly(v))
        self._added = {row: self._size + at for at, row in enumerate(dict.fromkeys(starts))}
        # On roads, a profile's name picks its server, and a request's own travel is by car.
        is_alone = len(problem.tables) == 1 and not self._on_roads
        self.main_profile = next(iter(problem.tables)) if is_alone else "car"
        # Places with equal coordinates would share a set-up, which in VROOM only equal rows do.
        self._rows_by_point = {
            place.point: place.row
            for _, place in reversed(problem.places)
            if place.point and place.is_on_earth
        }

    def location(self, place: Place) -> Json:
        """With its coordinates, where those are degrees and its own."""
        location: Json = {} if self._on_roads else {"index": place.row}
        if place.point and self._rows_by_point.get(place.point) == place.row:
            location |= {"lat": place.point[1], "lon": place.point[0]}
        return location

    def start_of(self, vehicle: Vehicle) -> tuple[int, Json]:
        """Its row, and its location."""
        if vehicle.start and self._starts_plainly(vehicle):
            return vehicle.start.row, self.location(vehicle.start)
        row = self._added[self._row_of(vehicle)]
        return row, {"index": row}

    def as_json(self) -> Json:
        """One profile is the request's own travel, and the others are its `profiles`."""
        travels = {name: self._travel(tables) for name, tables in self._problem.tables.items()}
        main = travels.pop(self.main_profile, {})
        return main | ({"profiles": travels} if travels else {})

    def _travel(self, tables: Tables) -> Json:
        if tables.durations is None:
            return {"roads": True}
        unknown = np.zeros_like(tables.durations)
        named = {
            "durations": tables.durations,
            "distances": unknown if tables.distances is None else tables.distances,
            "tolls": tables.costs,
        }
        return {"matrix": {k: self._rows(t) for k, t in named.items() if t is not None}}

    def _rows(self, table: Integers) -> Any:
        if self._added:
            table = np.pad(table, (0, len(self._added)), constant_values=LONGEST_LEG + 1)
            for copied, row in self._added.items():
                table[row, : self._size] = 0 if copied is None else table[copied, : self._size]
                table[row, row] = 0
        gaps = table > LONGEST_LEG
        rows = table.tolist()
        for row, column in np.argwhere(gaps).tolist():
            rows[row][column] = LONGEST_LEG if row == column else None  # there, null would be 0
        return rows

    def _starts_plainly(self, vehicle: Vehicle) -> bool:
        row, tables = self._row_of(vehicle), self._problem.tables[vehicle.profile]
        return row is not None and not any(t[row, row] for t in tables if t is not None)

    @staticmethod
    def _row_of(vehicle: Vehicle) -> int | None:
        return vehicle.start.row if vehicle.start else None
