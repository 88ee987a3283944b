"""One vehicle as it really fares, and as a dispatcher sees it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from hedgeroute.solver.model import (
    Customer,
    Move,
    Problem,
    Route,
    Stop,
    TimedBreak,
    Vehicle,
    Visit,
    Window,
    fits_in,
)
from hedgeroute.solver.travel import Place, as_array
from hedgeroute.solver.travel.slowdown import arrival, covered
from .luck import Luck


@dataclass(frozen=True)
class DrivenLeg:
    """A locked drive as it really went, and the visit at its end, if any."""

    vehicle: str
    origin: Place
    destination: Place
    metres: int
    depart: int
    arrive: int
    start: int
    finish: int
    stop: Stop | None = None  # with its customer's true load
    left_standing: bool = False  # the load that it came for did not fit
    still_to_do: Customer | None = None  # what a visit that left a load leaves of its order
    toll: float = 0.0
    at_the_wheel: int = 0  # seconds, so without its breaks

    @property
    def served(self) -> Customer | None:
        """The customer whose order this finished, if any."""
        finishes = self.stop is not None and self.stop.kind == "visit" and not self.left_standing
        return self.stop.customer if self.stop and finishes else None


def _only_pickup(order: Customer) -> Customer:
    site = order.dropoff or order.site
    return replace(order, site=site, demand=order.pickup, delivery=(), dropoff=None)


class _Activity(NamedTuple):
    """A drive, a service or a break."""

    not_before: int
    planned_seconds: int
    true_end: int
    planned_stop: Stop | None = None
    true_stop: Stop | None = None  # what was really done there


class Driver:
    """Does the locked work in order, never setting off before the planned time, and serves a
    customer however late.
    """

    def __init__(self, morning: Problem, vehicle: Vehicle, luck: Luck) -> None:
        self._luck, self._vehicle = luck, vehicle
        self._free, self._cargo = morning.ready(vehicle), vehicle.state.cargo
        self._seen_free, self._seen_cargo = self._free, self._cargo
        self._profile, self._depot_visits = morning.profile_of(vehicle), 0
        self._unseen: list[_Activity] = []

    def carry_out(self, route: Route, orders: Mapping[str, Customer]) -> list[DrivenLeg]:
        """The route's locked part. `orders` are the customers as they really are."""
        legs, vehicle = route.locked_legs, self._vehicle
        places = [vehicle.state.place, *(leg.place for leg in legs)]
        seconds = self._profile.travel.table(as_array(places)).seconds.diagonal(1).tolist()
        rests, driven = [rest for rest in route.rests if rest.locked], []
        for rank, leg in enumerate(legs):
            is_there = leg is route.home and vehicle.spec.end is None
            needed = 0 if is_there else vehicle.drive_seconds(seconds[rank])
            needed = round(needed * self._luck.drive(self._subject(leg)))
            stints = [*self._drive(route.stints(leg), needed, rests)]
            depart, arrive = stints[0][0], stints[-1][1]
            at_the_wheel = sum(ends - begins for begins, ends in stints)
            way = places[rank], leg.place, leg.metres
            drive = DrivenLeg(vehicle.id, *way, depart, arrive, arrive, arrive)
            drive = replace(drive, toll=leg.toll, at_the_wheel=at_the_wheel)
            if isinstance(leg, Visit):
                self._rest(rests, leg.start)
                drive = self._serve(drive, leg, orders)
            driven.append(drive)
        self._rest(rests, math.inf)
        self._vehicle = route.next_state
        return driven

    def as_seen(self, now: int) -> Vehicle:
        """Its state from what is over by now, and the planned figures for the rest."""
        while self._unseen and self._unseen[0].true_end <= now:
            over = self._unseen.pop(0)
            self._seen_free = over.true_end
            self._seen_cargo = self._seen_cargo.after(filter(None, [over.true_stop]))
        free = self._seen_free
        for activity in self._unseen:
            free = max(max(free, activity.not_before) + activity.planned_seconds, now)
        expected = filter(None, (activity.planned_stop for activity in self._unseen))
        state = replace(self._vehicle.state, cargo=self._seen_cargo.after(expected))
        return replace(self._vehicle, state=replace(state, available_at=max(free, now)))

    def _subject(self, leg: Visit | Move) -> object:
        """What its luck hangs on: the same under every policy, as far as that can be."""
        if isinstance(leg, Move):
            return leg.place, self._vehicle.id
        if leg.stop.customer is None:
            return "depot", self._vehicle.id, self._depot_visits
        name = leg.stop.customer.id
        return ("collect", name) if leg.stop.kind == "collect" else name

    def _drive(self, planned: list[Window], left: int, rests: list[TimedBreak]) -> Iterator[Window]:
        """The true stints. The driver stops for a break after as long at the wheel as planned."""
        for rank, (begins, ends) in enumerate(planned):
            self._rest(rests, begins)
            depart = max(self._free, begins)
            self._free = arrival(self._profile.slowdown, depart, left)
            if rank + 1 < len(planned):
                self._free = min(self._free, depart + ends - begins)
                left = max(left - covered(self._profile.slowdown, depart, self._free), 0)
            self._unseen.append(_Activity(begins, ends - begins, self._free))
            yield depart, self._free

    def _serve(self, leg: DrivenLeg, visit: Visit, orders: Mapping[str, Customer]) -> DrivenLeg:
        planned = stop = visit.stop
        if planned.customer and planned.kind == "visit":  # only its pickup can differ
            true_load = orders[planned.customer.id].pickup
            stop = replace(planned, customer=planned.customer.with_pickup(true_load))
        opens = max([planned.window_at(visit.start)[0], *(c.ready_at for c in planned.takes)])
        stay = visit.finish - visit.start
        start = max(self._free, opens)
        self._free = start + round(stay * self._luck.service(self._subject(visit)))
        self._depot_visits += stop.kind == "depot"
        done = self._as_far_as_fits(stop)
        self._cargo = self._cargo.after(filter(None, [done]))
        self._unseen.append(_Activity(opens, stay, self._free, planned, done))
        leg = replace(leg, start=start, finish=self._free, stop=stop, left_standing=done != stop)
        if leg.left_standing and stop.customer and stop.kind == "visit":
            return replace(leg, still_to_do=_only_pickup(stop.customer) if done else stop.customer)
        return leg

    def _as_far_as_fits(self, stop: Stop) -> Stop | None:
        """What is really done. A load that does not fit is left standing, and a shipment that was
        left standing cannot be dropped off.
        """
        customer = stop.customer
        if customer is None:
            return stop
        is_visit = stop.kind == "visit"
        if customer.dropoff and is_visit and customer.id not in self._cargo.on_board:
            return None
        taken = customer.pickup if is_visit else customer.goods
        load = self._cargo.after([stop]).load
        if not any(taken) or fits_in(load, self._vehicle.spec.capacity):
            return stop
        handed_over = customer.with_pickup((0,) * len(taken))
        return replace(stop, customer=handed_over) if is_visit and customer.goods else None

    def _rest(self, rests: list[TimedBreak], before: float) -> None:
        """Take, and strike off, the breaks that were planned to be over by then."""
        while rests and rests[0].finish <= before:
            rest = rests.pop(0)
            self._free = max(self._free, rest.start) + rest.taken.duration
            self._unseen.append(_Activity(rest.start, rest.taken.duration, self._free))
