"""A vehicle: what it is, where it stands, and what it is committed to."""

import math
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from hedgeroute.solver.travel import Place
from hedgeroute.solver.travel.speed import at_speed
from .breaks import MEASURES, AnyBreak, Break, Measure, RecurringBreak
from .orders import Load, added
from .stops import Cargo, Stop, StopName

Status = Literal["idle", "out", "done"]

UNLIMITED = 2**58


@dataclass(frozen=True)
class Spec:
    """What holds for a vehicle all day."""

    capacity: Load
    end: Place | None  # None if its day ends at its last stop
    shift_end: int
    depots: tuple[int, ...] = (0,)  # those at which it may load and unload
    skills: frozenset[str] = frozenset()
    speed_factor: float = 1.0
    profile: int = 0  # an index into the problem's
    type: str | None = None
    breaks: tuple[Break, ...] = ()  # in the order in which they are taken
    recurring_breaks: tuple[RecurringBreak, ...] = ()  # likewise, within each measure
    reloads: int = 0
    max_stops: int = UNLIMITED
    max_distance: float = UNLIMITED
    max_duration: int = UNLIMITED
    max_driving: int = UNLIMITED
    max_overtime: int = 0
    grace: int = 0  # the overtime that it may work for what it owes, with no `max_overtime`
    fixed_cost: float = 0.0
    per_km: float = 1000.0
    per_hour: float = 0.0
    per_driving_hour: float = 0.0
    per_service_hour: float = 0.0
    overtime_per_hour: float = 0.0

    def restarts(self, pause: AnyBreak, measure: Measure) -> bool:
        """After that break, the measure counts from 0. A short recurring break must not stand in
        for a longer one of the other measure, or a plan would never take that.
        """
        if isinstance(pause, Break) or pause.after == measure:
            return True
        others = (other for other in self.recurring_breaks if other.after == measure)
        return all(other.duration <= pause.duration for other in others)


@dataclass(frozen=True)
class State:
    """Where a vehicle is next free, and what it has used up by then. Events give the next state."""

    place: Place
    available_at: int  # allows for the start of its shift
    cargo: Cargo
    status: Status = "idle"
    at_door: bool = False  # its last stop was a customer's, here
    away: bool = False  # it has served a stop since it was last at a depot
    reload_due: bool = False  # it has unloaded to end its day, so going on takes a reload
    reloads_made: int = 0
    stops_made: int = 0
    metres_driven: float = 0
    started_at: int | None = None
    breaks_taken: tuple[str, ...] = ()
    seconds_driven: int = 0
    driven_since_break: int = 0
    working_since: int | None = None  # its first departure, or the end of its last break
    groups: tuple[str, ...] = ()  # those of the orders that it has stopped for
    finished: tuple[str, ...] = ()  # ids of its orders that others wait for

    @property
    def seconds_out(self) -> int:
        """From its first departure until it is next free."""
        return 0 if self.started_at is None else max(self.available_at - self.started_at, 0)

    def after_drive(self, place: Place, metres: int, depart: int, arrive: int) -> "State":
        """It has driven there."""
        return replace(
            self,
            status="out",
            place=place,
            available_at=arrive,
            at_door=False,
            metres_driven=self.metres_driven + metres,
            started_at=depart if self.started_at is None else self.started_at,
        )

    def after_stint(self, begins: int, ends: int) -> "State":
        """Its driver has been at the wheel for that time."""
        return replace(
            self,
            seconds_driven=self.seconds_driven + ends - begins,
            driven_since_break=self.driven_since_break + ends - begins,
            working_since=begins if self.working_since is None else self.working_since,
        )

    def after_stop(self, stop: Stop, finish: int, goes_on: bool = True) -> "State":
        """It has done that stop. One at a depot is a reload only if it `goes_on` to a customer."""
        is_customer = stop.customer is not None
        is_back = self.reload_due or (self.away and not is_customer)
        counts = is_back and (goes_on or is_customer)
        group = stop.customer and stop.customer.group
        return replace(
            self,
            available_at=finish,
            cargo=self.cargo.after([stop]),
            at_door=is_customer,
            away=is_customer,
            reload_due=is_back and not counts,
            reloads_made=self.reloads_made + counts,
            stops_made=self.stops_made + is_customer,
            groups=(*self.groups, group) if group and group not in self.groups else self.groups,
        )

    def after_break(self, spec: Spec, taken: AnyBreak, finish: int) -> "State":
        """Its driver has rested."""
        works_anew = self.working_since is not None and spec.restarts(taken, "work")
        return replace(
            self.not_before(finish),
            breaks_taken=tuple(dict.fromkeys((*self.breaks_taken, taken.id))),
            driven_since_break=0 if spec.restarts(taken, "driving") else self.driven_since_break,
            working_since=finish if works_anew else self.working_since,
        )

    def not_before(self, time: int) -> "State":
        """It has waited until then, if it was free sooner."""
        return self if time <= self.available_at else replace(self, available_at=time)


@dataclass(frozen=True)
class Commitment:
    """The stops that a vehicle was last planned to make. The first `pinned` must be its next."""

    planned: tuple[StopName, ...] = ()
    pinned: int = 0

    @property
    def pins(self) -> tuple[StopName, ...]:
        """Those first ones."""
        return self.planned[: self.pinned]


@dataclass(frozen=True)
class Vehicle:
    """The three together, and what follows from them."""

    id: str
    spec: Spec
    state: State
    commitment: Commitment = Commitment()

    @property
    def is_out(self) -> bool:
        """It has set off, and has not gone home."""
        return self.state.status == "out"

    @property
    def is_done(self) -> bool:
        """It has gone home for good."""
        return self.state.status == "done"

    @property
    def home(self) -> Place:
        """Where it ends, or else where it is."""
        return self.spec.end or self.state.place

    @property
    def home_by(self) -> int:
        """The last moment at which its shift lets it come home."""
        return self.spec.shift_end + self.spec.max_overtime

    @property
    def duration_ends(self) -> int:
        """When its `max_duration` runs out, if it has started."""
        started_at = UNLIMITED if self.state.started_at is None else self.state.started_at
        return min(started_at + self.spec.max_duration, UNLIMITED)

    def due_home(self, leaves: int) -> int:
        """To keep both its shift and its `max_duration`, if it next sets off then."""
        duration_ends = self.duration_ends if self.is_out else leaves + self.spec.max_duration
        return min(self.spec.shift_end, duration_ends)

    @cached_property
    def breaks(self) -> tuple[Break, ...]:
        """Those with windows that are still to take."""
        return tuple(pause for pause in self.spec.breaks if pause.id not in self.state.breaks_taken)

    def recurring(self, measure: Measure) -> list[RecurringBreak]:
        """Those of that measure from the next one on. The last comes again and again."""
        listed = [pause for pause in self.spec.recurring_breaks if pause.after == measure]
        return [p for p in listed[:-1] if p.id not in self.state.breaks_taken] + listed[-1:]

    @cached_property
    def all_breaks(self) -> tuple[AnyBreak, ...]:
        """Those of both kinds. An engine names each by its index here."""
        return (*self.breaks, *(pause for m in MEASURES for pause in self.recurring(m)))

    @property
    def has_flexible_breaks(self) -> bool:
        """Some are more than a plain break at a stop."""
        return bool(self.spec.recurring_breaks) or not all(pause.is_plain for pause in self.breaks)

    def without_breaks(self, gone: Container[AnyBreak]) -> "Vehicle":
        """The same vehicle, whose driver need not take those."""
        breaks = tuple(pause for pause in self.spec.breaks if pause not in gone)
        recurring = tuple(pause for pause in self.spec.recurring_breaks if pause not in gone)
        return replace(self, spec=replace(self.spec, breaks=breaks, recurring_breaks=recurring))

    @property
    def reloads_left(self) -> int:
        """Beyond one that is due."""
        return max(self.spec.reloads - self.state.reloads_made - self.state.reload_due, 0)

    @property
    def stops_left(self) -> int:
        """How many more it may make at customers."""
        return max(self.spec.max_stops - self.state.stops_made, 0)

    @property
    def metres_left(self) -> int:
        """Negative once the limit is passed."""
        return math.floor(self.spec.max_distance - self.state.metres_driven)

    @property
    def driving_left(self) -> int:
        """In seconds. Negative once the limit is passed."""
        return self.spec.max_driving - self.state.seconds_driven

    @property
    def may_load(self) -> bool:
        """It may still stop at a depot and go on."""
        return bool(self.spec.depots) and (self.reloads_left > 0 or not self.state.away)

    @property
    def room(self) -> Load:
        """What it can still take on. Negative where it is overloaded."""
        return added(self.spec.capacity, self.state.cargo.load, -1)

    @property
    def overloaded(self) -> bool:
        """It carries more than its capacity, of some kind of load."""
        return min(self.room) < 0

    @property
    def takes_work(self) -> bool:
        """It has not gone home, and is not overloaded for good."""
        may_lighten = bool(self.state.cargo.on_board) or self.may_load
        return not self.is_done and (may_lighten or not self.overloaded)

    def drive_seconds(self, usual: int) -> int:
        """What a free-flowing leg takes it."""
        return at_speed(usual, self.spec.speed_factor)

    def committed_to(self, planned: Iterable[StopName], pinned: int = 0) -> "Vehicle":
        """The same vehicle with those stops planned."""
        return replace(self, commitment=Commitment(tuple(planned), pinned))

    def allowed_overtime(self, seconds: int) -> "Vehicle":
        """The same vehicle with that `max_overtime`."""
        return replace(self, spec=replace(self.spec, max_overtime=seconds))
