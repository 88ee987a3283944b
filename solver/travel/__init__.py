"""How far apart places are, and how long the drive takes."""

from .matrix import Matrix
from .places import NO_ROAD, Place, Places, Table, Travel, as_array, as_place
from .profile import Profile
from .slowdown import Slowdown
from .straight import StraightLine
