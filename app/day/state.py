"""What a day's log adds up to. Times are in seconds, and all else is as the caller writes it.

A vehicle's legs are the one record of who serves an order and where its goods are. Times, loads
and statuses are worked out from them when they are asked for, so a late event has little to undo.
"""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from hedgeroute.app.day.opening import Opening, seconds
from hedgeroute.app.day.ruler import Ruler
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.fleet import PlannedStop
from hedgeroute.app.schemas.kept_days import LegKind, Outcome
from hedgeroute.app.schemas.response import Moment, PlanResponse
from hedgeroute.app.schemas.values import Load, Location
from hedgeroute.app.translate.amounts import largest_amount
from hedgeroute.solver.model import Measure

Spans = tuple[tuple[float, float], ...]


def is_delivery(customer: Json) -> bool:
    """It has goods from a depot."""
    return largest_amount(customer.get("delivery", 0)) > 0


@dataclass(frozen=True, slots=True)
class Leg:
    """A committed drive and the stop at its end, with the times that its plan gave them."""

    number: int  # in the order in which the vehicle's legs were committed
    kind: LegKind
    to: Location
    depart: float
    arrive: float
    start: float
    finish: float
    not_before: float  # `depart`, or sooner where a stop before it was dropped
    opens: float = -math.inf  # the stop cannot start before this
    metres: float = 0
    customer: str | None = None
    depot: str | None = None
    takes: tuple[str, ...] = ()
    goes_on: bool = True  # a customer's stop was to follow, which makes one at a depot a reload
    on_time: float = 1
    eta: tuple[float, float] = (0, 0)  # from `start`
    pauses: Spans = ()  # the breaks in the middle of the drive
    is_rerouted: bool = False  # it now sets off from another place than planned
    finished_at: float | None = None  # only an event sets it
    has_failed: bool = False

    @property
    def driving(self) -> float:
        """Its planned seconds at the wheel."""
        paused = sum(ends - begins for begins, ends in self.pauses) if self.pauses else 0
        return self.arrive - self.depart - paused

    def loads(self, name: str) -> bool:
        """That order's goods come on board here."""
        is_collected = self.kind == "collect" and self.customer == name and not self.has_failed
        return is_collected or name in self.takes


class Rest(NamedTuple):
    """A committed break. Those of a vehicle with flexible breaks belong to one of its legs."""

    id: str
    start: float
    finish: float
    after: Measure | None = None  # what makes it recur
    leg: int | None = None  # its number
    part: Literal["before", "during", "there"] = "before"  # of that leg's drive
    depart: float = 0  # of that leg, when the break was timed

    @property
    def duration(self) -> float:
        """In seconds."""
        return self.finish - self.start


class Report(NamedTuple):
    """An event that names no stop. Which leg it is about is settled when times are worked out."""

    type: str
    at: float
    legs_known: int  # it cannot be about a leg that was committed after it came in
    seconds: float = 0
    location: Location | None = None


class RoadTotals(NamedTuple):
    """Of the drives that OSRM has measured for one vehicle."""

    straight_metres: float = 0
    metres: float = 0
    seconds: float = 0


class Withdrawn(NamedTuple):
    """A loading that was called off. A late event may yet show that it was done before."""

    leg: Leg
    at: float


@dataclass(frozen=True, slots=True)
class Vehicle:
    """Its fields, its state when it joined, and everything since."""

    fields: Json
    first_state: Json
    legs: tuple[Leg, ...] = ()
    legs_made: int = 0
    on_roads: RoadTotals = field(default_factory=RoadTotals)
    rests: tuple[Rest, ...] = ()
    withdrawn: tuple[Withdrawn, ...] = ()
    planned: Sequence[PlannedStop] = ()
    pins: Sequence[PlannedStop] = ()
    drives: tuple[Report, ...] = ()  # departures and arrivals, by time
    delays: tuple[Report, ...] = ()  # by time
    position: Report | None = None
    habits: frozenset[str] = frozenset()  # the types of event by which it has told its progress
    progress_at: float = -math.inf  # the time of the latest of those
    broke_at: float | None = None
    retimed: int = 0  # the version at which its flexible breaks were last laid out again
    first_planned: float | None = None  # the `now` of the first plan that had it
    revision: int = 0  # the version at which it last changed in a way that outdates a plan
    changed_at: Mapping[str, float] = field(default_factory=dict)

    @property
    def id(self) -> str:
        """The caller's."""
        return str(self.fields["id"])

    @property
    def is_done(self) -> bool:
        """It takes no more work."""
        goes_home = any(leg.kind == "home" for leg in self.legs)
        return goes_home or self.broke_at is not None or self.first_state.get("status") == "done"

    def has_loaded(self, name: str) -> bool:
        """It has taken that order's goods on, or is committed to."""
        from_the_start = name in self.first_state.get("on_board", ())
        return from_the_start or any(leg.loads(name) for leg in self.legs)


@dataclass(frozen=True, slots=True)
class Order:
    """Its fields, and how it ended."""

    fields: Json
    called_at: float
    vehicles: tuple[str, ...] = ()  # all that were ever committed to it, the latest last
    assigned: str | None = None
    slots: Mapping[str, list[Moment]] = field(default_factory=dict)  # told, by the kind of stop
    was_left_out: bool = False  # by a plan, after it was told a slot
    outcome: Outcome | None = None
    closed_at: float = math.inf
    revision: int = 0  # as for a vehicle
    changed_at: Mapping[str, float] = field(default_factory=dict)

    @property
    def id(self) -> str:
        """The caller's."""
        return str(self.fields["id"])

    @property
    def is_shipment(self) -> bool:
        """It has a drop-off."""
        return "dropoff" in self.fields

    @property
    def has_goods(self) -> bool:
        """It is a shipment or a delivery."""
        return self.is_shipment or is_delivery(self.fields)

    @property
    def goods(self) -> Load:
        """What a vehicle carries for it until its visit."""
        load: Load = self.fields.get("demand" if self.is_shipment else "delivery", 0)
        return load

    @property
    def pickup(self) -> Load:
        """What its visit sends to a depot."""
        load: Load = self.site("visit").get("demand", 0)
        return load

    def site(self, kind: str) -> Json:
        """The place, windows and durations of its `visit`, or of its `collect`."""
        site: Json = self.fields["dropoff"] if kind == "visit" and self.is_shipment else self.fields
        return site

    def told_site(self, kind: str) -> Json:
        """The same, with the slot that it was told as its window."""
        if kind not in self.slots:
            return self.site(kind)
        site = {key: value for key, value in self.site(kind).items() if key != "windows"}
        return site | {"window": self.slots[kind]}


@dataclass
class Day:
    """Events change a copy, so a day that has been handed out never changes."""

    opening: Opening
    latest: float  # the latest time that an event or a plan has named
    orders: dict[str, Order] = field(default_factory=dict)
    vehicles: dict[str, Vehicle] = field(default_factory=dict)
    # The ids of all orders that were ever in each group, and that ever came `after` each id.
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    followers: dict[str, tuple[str, ...]] = field(default_factory=dict)
    version: int = 0
    calls: int = 0
    coordinates: Location | None = None  # the first that were given; they settle the form of all
    fleet_version: int = 0  # at which a vehicle's fields last changed
    news_version: int = 0  # of the last event that calls for a new plan
    decision_version: int = 0  # of the last plan or booking
    plan: PlanResponse | None = None
    plan_basis: int = -1  # the version from which that plan was made
    before_plan: "Day | None" = None  # what it was made from, while nothing else has happened

    def copy(self) -> "Day":
        """To which the next entries of the log can be applied."""
        draft = copy.copy(self)
        draft.orders, draft.vehicles = self.orders.copy(), self.vehicles.copy()
        draft.groups, draft.followers = self.groups.copy(), self.followers.copy()
        draft.before_plan = None
        return draft

    @property
    def planned_at(self) -> float:
        """The latest plan's `now`."""
        return seconds(self.plan["interval"]["start"]) if self.plan else -math.inf

    @property
    def has_relations(self) -> bool:
        """Some order has had a `group` or an `after`."""
        return bool(self.groups or self.followers)

    def ruler_of(self, vehicle: Vehicle) -> Ruler:
        """That of its profile."""
        return self.opening.rulers[vehicle.fields.get("profile")]

    def change_order(self, name: str, **changes: Any) -> Order:
        """Replace those attributes, and give the new order."""
        self.orders[name] = order = replace(self.orders[name], **changes)
        return order

    def change_vehicle(self, name: str, **changes: Any) -> Vehicle:
        """Replace those attributes, and give the new vehicle."""
        self.vehicles[name] = vehicle = replace(self.vehicles[name], **changes)
        return vehicle

    def involve(self, name: str, vehicle: str) -> None:
        """Make this the latest of that order's vehicles."""
        others = (other for other in self.orders[name].vehicles if other != vehicle)
        self.change_order(name, vehicles=(*others, vehicle))

    def vehicles_of(self, order: Order) -> Iterator[Vehicle]:
        """The latest first."""
        return (self.vehicles[name] for name in reversed(order.vehicles))

    def carrier_of(self, order: Order) -> Vehicle | None:
        """The one that holds its goods, once all that is committed is done."""
        return next((v for v in self.vehicles_of(order) if v.has_loaded(order.id)), None)

    def assignee_of(self, order: Order) -> str | None:
        """The dispatcher's choice, for as long as that vehicle takes work."""
        return None if order.assigned and self.vehicles[order.assigned].is_done else order.assigned

    def is_locked(self, order: Order) -> bool:
        """A vehicle is committed to its visit."""
        return any(
            leg.customer == order.id and leg.kind == "visit" and leg.finished_at is None
            for vehicle in self.vehicles_of(order)
            for leg in vehicle.legs
        )

    def to_plan(self) -> list[Order]:
        """The orders that are neither closed nor locked."""
        return [o for o in self.orders.values() if o.outcome is None and not self.is_locked(o)]

    def place_of_stop(self, order: Order, kind: str) -> Location:
        """Goods that are on a vehicle whose day is over are collected from there."""
        carrier = self.carrier_of(order) if kind == "collect" else None
        place: Location = order.site(kind)["location"]
        return self.last_place_of(carrier) if carrier and carrier.is_done else place

    def start_of(self, vehicle: Vehicle) -> Location:
        """Where it was when it joined."""
        given = vehicle.first_state.get("location") or vehicle.fields.get("start")
        start: Location = given or self.opening.base_of(vehicle.fields)["location"]
        return start

    def last_place_of(self, vehicle: Vehicle) -> Location:
        """Where its committed work ends."""
        return vehicle.legs[-1].to if vehicle.legs else self.start_of(vehicle)
