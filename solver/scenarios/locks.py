"""What is fixed for this interval."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hedgeroute.solver.model.options import HedgeWay
from hedgeroute.solver.scenarios.scenario import Routes
from hedgeroute.solver.travel import Places


@dataclass(frozen=True)
class Locks:
    """The constraints that tie a scenario to a decision.

    `locked_stops` are first-visit constraints, and `forced_stops` are forced-visit constraints.
    """

    locked_stops: Routes = ()  # each vehicle starts with these, setting off in this interval
    forced_stops: frozenset[int] = frozenset()  # some vehicle sets off for each in this interval
    others_wait: bool = False  # nobody sets off for any other stop, or home, before the boundary
    homeward: frozenset[int] = frozenset()  # these vehicles go home after their locked stops

    def of(self, vehicle: int) -> tuple[int, ...]:
        """The stops that this vehicle starts with."""
        return self.locked_stops[vehicle] if self.locked_stops else ()

    @property
    def all_stops(self) -> frozenset[int]:
        """The locked stops and the forced ones."""
        return self.forced_stops.union(*self.locked_stops)


NO_LOCKS = Locks()


@dataclass(frozen=True)
class Decision:
    """What a policy chose for this interval."""

    locked_stops: Routes  # a vehicle's last may be a waypoint
    routes: Routes  # how the other known customers could follow
    support: Mapping[int, float] | None = None
    waypoints: Places | None = None
    way: HedgeWay | None = None
    homeward: frozenset[int] | None = None  # None leaves it to the rules of `plans/homeward.py`
    departures: Mapping[int, int] = field(default_factory=dict)  # of vehicles that start now
    patient: bool = False  # the tentative visits will be put off for as long as is safe
