"""The places that vehicles stop at: customers and depots."""

from dataclasses import dataclass, replace

from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.travel import Place

Window = tuple[int, int]
Load = tuple[int, ...]


def added(load: Load, more: Load, times: int = 1) -> Load:
    """The sum of two loads, of which the second may be empty."""
    return tuple(a + times * b for a, b in zip(load, more, strict=True)) if more else load


def fits_in(load: Load, capacity: Load) -> bool:
    """In every dimension."""
    return all(held <= most for held, most in zip(load, capacity, strict=True))


@dataclass(frozen=True)
class Site:
    """Where a vehicle stops, for how long, and when it may start."""

    place: Place
    service: int
    windows: tuple[Window, ...]  # sorted and disjoint
    setup: int = 0  # before the service, unless the vehicle is at that door already
    by_type: tuple[tuple[str, int, int], ...] = ()  # other set-ups and services, for some vehicles

    def stay_of(self, vehicle_type: str | None) -> tuple[int, int]:
        """The set-up and the service, for a vehicle of that type."""
        own = (stay[1:] for stay in self.by_type if stay[0] == vehicle_type)
        return next(own, (self.setup, self.service))


@dataclass(frozen=True)
class Depot:
    """Where deliveries are loaded and pickups come off. Everything else names it by its index."""

    site: Site
    id: str | None = None  # a request's one `depot` has none


@dataclass(frozen=True)
class Customer:
    """A known order whose last stop no vehicle has set off for yet."""

    id: str
    site: Site  # its only one, or where a shipment is collected
    demand: Load
    promised: bool = False
    priority: int = 0
    skills: frozenset[str] = frozenset()
    vehicle: str | None = None
    depot: int | None = None  # where its delivery lies and its pickup goes, if not at any
    off_road: str = ""  # why no road leads to it, in words, if none does
    max_late: int = 0
    grace: int = 0  # how late it may be, with no `max_late`, if it is owed and cannot be on time
    late_per_hour: float = 0.0
    wait_per_hour: float = 0.0
    delivery: Load = ()  # brought from a depot; empty if there is none
    ready_at: int = LONG_AGO  # when the delivery can be taken on
    dropoff: Site | None = None  # a shipment's `demand` goes there, and not to a depot
    dropoff_demand: Load = ()  # picked up there
    value: float | None = None  # what serving it earns
    slot_width: int = 0  # of the slot that it is to be told, if any
    group: str | None = None  # those that share one are served by one vehicle
    after: tuple[str, ...] = ()  # ids of the orders that its vehicle must have finished first

    @property
    def goods(self) -> Load:
        """What a vehicle carries for it until its visit. Empty for a plain pickup."""
        return self.demand if self.dropoff else self.delivery

    @property
    def pickup(self) -> Load:
        """What its visit sends to a depot."""
        return self.dropoff_demand if self.dropoff else self.demand

    def told(self, slot: Window, is_collect: bool) -> "Customer":
        """The same order, with that as the window of its visit, or of its collection."""
        if self.dropoff and not is_collect:
            return replace(self, dropoff=replace(self.dropoff, windows=(slot,)))
        return replace(self, site=replace(self.site, windows=(slot,)))

    def with_pickup(self, load: Load) -> "Customer":
        """The same order, with that in place of its pickup."""
        return replace(self, dropoff_demand=load) if self.dropoff else replace(self, demand=load)
