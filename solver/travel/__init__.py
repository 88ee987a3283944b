"""How far apart places are, and how long the drive takes."""

from hedgeroute.solver.travel.matrix import Matrix
from hedgeroute.solver.travel.places import (
    NO_ROAD,
    Place,
    Places,
    Table,
    Travel,
    as_array,
    as_place,
)
from hedgeroute.solver.travel.slowdown import Slowdown
from hedgeroute.solver.travel.straight import StraightLine

__all__ = [
    "NO_ROAD",
    "Matrix",
    "Place",
    "Places",
    "Slowdown",
    "StraightLine",
    "Table",
    "Travel",
    "as_array",
    "as_place",
]
