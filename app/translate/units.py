"""How one request writes its times, loads, locations and prices."""

from dataclasses import dataclass

from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.depots import Depots
from hedgeroute.app.translate.loads import Loads
from hedgeroute.app.translate.locations import Locations
from hedgeroute.app.translate.tariff import Tariff


@dataclass(frozen=True)
class Units:
    """What turns the solver's whole numbers back into the caller's terms."""

    clock: Clock
    loads: Loads
    locations: Locations
    tariff: Tariff
    depots: Depots
