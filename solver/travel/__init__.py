"""How far apart places are, and how long the drive takes."""

from solver.travel.matrix import Matrix
from solver.travel.places import NO_ROAD, Place, Places, Table, Travel, as_array, as_place
from solver.travel.slowdown import Slowdown
from solver.travel.straight import StraightLine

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
