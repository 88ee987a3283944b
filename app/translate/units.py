"""How one request writes its times, loads and locations."""

from dataclasses import dataclass

from app.translate.clock import Clock
from app.translate.loads import Loads
from app.translate.locations import Locations


@dataclass(frozen=True)
class Units:
    clock: Clock
    loads: Loads
    locations: Locations
