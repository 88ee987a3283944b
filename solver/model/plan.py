"""The answer: timed routes, and who is left out."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.travel import Place
from .breaks import AnyBreak
from .options import HedgeWay, PolicyName
from .orders import Customer, Window
from .stops import Stop
from .vehicles import Vehicle
from .violations import Violation

Reason = Literal[
    "capacity",
    "time_window",
    "skills",
    "depot",
    "unreachable",
    "no_vehicle",
    "limits",
    "relation",
    "fleet_full",
    "not_worth_it",
    "not_planned",
]


@dataclass(frozen=True)
class Visit:
    """The drive to one stop, and the service there."""

    stop: Stop
    metres: int
    depart: int
    arrive: int
    start: int
    finish: int
    support: float | None = None
    on_time: float = 1.0  # the chance that service starts within the slot, or else the window
    eta: Window = (0, 0)  # holds the true start 8 times in 10
    slot: Window | None = None  # to tell the customer
    toll: float = 0.0

    @property
    def place(self) -> Place:
        """Where it drives to."""
        return self.stop.site.place

    @property
    def late(self) -> int:
        """Seconds after its window's end, as planned."""
        return max(self.start - self.stop.window_at(self.start)[1], 0)


@dataclass(frozen=True)
class Move:
    """An empty drive, to a better place to wait or home."""

    place: Place
    metres: int
    depart: int
    arrive: int
    locked: bool = True
    on_time: float = 1.0  # for the way home, the chance that it is within the shift and limits
    toll: float = 0.0


@dataclass(frozen=True)
class TimedBreak:
    """A break at its place in a route."""

    taken: AnyBreak
    start: int
    locked: bool

    @property
    def finish(self) -> int:
        """When the break ends."""
        return self.start + self.taken.duration


@dataclass(frozen=True)
class Route:
    """One vehicle's rest of the day, and its state once the locked part is done."""

    vehicle: Vehicle
    next_state: Vehicle
    locked: tuple[Visit, ...] = ()
    reposition: Move | None = None
    tentative: tuple[Visit, ...] = ()
    home: Move | None = None
    rests: tuple[TimedBreak, ...] = ()

    @property
    def visits(self) -> tuple[Visit, ...]:
        """The locked visits, then the tentative ones."""
        return self.locked + self.tentative

    @property
    def stops(self) -> list[Stop]:
        """Those of its visits."""
        return [visit.stop for visit in self.visits]

    @property
    def served(self) -> list[Customer]:
        """Those whose orders it finishes."""
        return [stop.customer for stop in self.stops if stop.customer and stop.kind == "visit"]

    @property
    def legs(self) -> list[Visit | Move]:
        """Every drive, in order."""
        return [leg for leg in (*self.locked, self.reposition, *self.tentative, self.home) if leg]

    @property
    def locked_legs(self) -> list[Visit | Move]:
        """Those that set off in this interval."""
        moves = (move for move in (self.reposition, self.home) if move and move.locked)
        return [*self.locked, *moves]

    @property
    def metres(self) -> int:
        """Of all its legs."""
        return sum(leg.metres for leg in self.legs)

    def rests_during(self, leg: Visit | Move) -> list[TimedBreak]:
        """Those in the middle of that drive."""
        return [rest for rest in self.rests if leg.depart < rest.start < leg.arrive]

    def stints(self, leg: Visit | Move) -> list[Window]:
        """The times at the wheel on that drive, between its breaks."""
        rests = self.rests_during(leg)
        begins, ends = [rest.finish for rest in rests], [rest.start for rest in rests]
        return [*zip([leg.depart, *begins], [*ends, leg.arrive], strict=True)]

    @property
    def driving_seconds(self) -> int:
        """Of all its legs."""
        return sum(ends - begins for leg in self.legs for begins, ends in self.stints(leg))

    @property
    def ends_at(self) -> int:
        """When it is home, and a required break that was left until then is over."""
        return max([self.home.arrive if self.home else LONG_AGO, *(r.finish for r in self.rests)])

    @property
    def overtime(self) -> int:
        """Seconds after its shift's end at which its day is over, as planned."""
        return max(self.ends_at - self.vehicle.spec.shift_end, 0) if self.home else 0


@dataclass(frozen=True)
class Unserved:
    """A customer that is in no route, and why."""

    customer: Customer
    reason: Reason
    detail: str


@dataclass(frozen=True)
class Notice:
    """A warning for the dispatcher."""

    code: str
    message: str
    vehicle: str | None = None
    customer: str | None = None


class Change(NamedTuple):
    """An order that has another vehicle than it was listed on. All three are ids."""

    customer: str
    before: str
    after: str


@dataclass(frozen=True)
class Plan:
    """A route for each vehicle, and how the plan was made."""

    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]
    notices: tuple[Notice, ...] = ()
    changes: tuple[Change, ...] = ()
    policy: PolicyName = "myopic"  # the one that ran, which may not be the one asked for
    decided_by: HedgeWay | None = None
    scenarios: int = 0
    solves: int = 0
    timed_out: bool = False
    judged: bool = False  # OR-Tools has accepted these routes
    refusals: int = 0  # of scenarios' routes, or of the plan's own, by OR-Tools
    violations: tuple[Violation, ...] = ()  # only routes that the caller gave can have any
