"""What is fixed for this interval."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from hedgeroute.solver.array_types import Integers
from hedgeroute.solver.model import HedgeWay
from hedgeroute.solver.travel import Places
from .scenario import Routes


@dataclass(frozen=True)
class Locks:
    """The constraints that tie a scenario to a decision.

    `locked_stops` are first-visit constraints, and `forced_stops` are forced-visit constraints.
    """

    locked_stops: Routes = ()  # each vehicle starts with these, setting off in this interval
    forced_stops: frozenset[int] = frozenset()  # some vehicle sets off for each in this interval
    others_wait: bool = False  # nobody sets off for any other stop, or home, before the boundary
    homeward: frozenset[int] = frozenset()  # these vehicles go home after their locked stops
    # For each vehicle, all else that its locked visits to depots take. Without this table, such
    # a visit takes whatever its trip delivers.
    loaded: Routes = ()
    returning: frozenset[int] = frozenset()  # these end at a depot, and load after the boundary
    forced_loads: frozenset[int] = frozenset()  # some vehicle loads each of these in this interval
    held_loads: frozenset[int] = frozenset()  # and none loads these

    def of(self, vehicle: int) -> tuple[int, ...]:
        """The stops that this vehicle starts with."""
        return self.locked_stops[vehicle] if self.locked_stops else ()

    def loaded_on(self, vehicle: int) -> tuple[int, ...]:
        """The deliveries that this vehicle has loaded by then, and has yet to serve."""
        return self.loaded[vehicle] if self.loaded else ()

    def seals(self, vehicle: int) -> bool:
        """They say all that its locked visits to depots take."""
        return bool(self.loaded) and vehicle not in self.returning

    def freeing(self, vehicle: int) -> "Locks":
        """These locks, but none for that vehicle's stops."""
        stops = (*self.locked_stops[:vehicle], (), *self.locked_stops[vehicle + 1 :])
        return replace(self, locked_stops=stops, returning=self.returning - {vehicle})

    @property
    def bound(self) -> Routes:
        """For each vehicle, the stops that no other may take."""
        return tuple(self.of(v) + self.loaded_on(v) for v in range(len(self.locked_stops)))

    @cached_property
    def all_stops(self) -> frozenset[int]:
        """The locked stops and the forced ones."""
        return self.forced_stops.union(*self.locked_stops)


NO_LOCKS = Locks()


@dataclass(frozen=True)
class Decision:
    """What a policy chose for this interval."""

    locks: Locks  # a vehicle's last locked stop may be a waypoint
    routes: Routes  # how the other known customers could follow
    support: Mapping[int, float] | None = None
    waypoints: Places | None = None
    way: HedgeWay | None = None
    chose_homeward: bool = False  # else that is left to the rules of `plans/homeward.py`
    departures: Mapping[int, int] = field(default_factory=dict)  # of vehicles that start now
    patient: bool = False  # the tentative visits will be put off for as long as is safe
    will_hedge: bool = False  # the routes are driven at once, but later plans will wait for calls
    # By scenario, the `starts` of the known stops. The first is the most like these routes.
    starts: Integers | None = field(default=None, compare=False)
