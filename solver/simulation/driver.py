"""One vehicle as it really fares, and as a dispatcher sees it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from hedgeroute.solver.model.plan import Move, Route, TimedBreak, Visit
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.model.stops import Cargo, Stop, fits_in
from hedgeroute.solver.plans.schedule import legs_along, legs_home
from hedgeroute.solver.simulation.luck import Luck
from hedgeroute.solver.travel import Place
from hedgeroute.solver.travel.slowdown import arrival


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

    @property
    def served(self) -> Customer | None:
        """The customer whose order this finished, if any."""
        finishes = self.stop is not None and self.stop.kind == "visit" and not self.left_standing
        return self.stop.customer if self.stop and finishes else None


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
        self._morning, self._luck, self._state = morning, luck, vehicle
        self._free, self._cargo = morning.ready(vehicle), Cargo.of(vehicle)
        self._seen_free, self._seen_cargo = self._free, self._cargo
        self._depot_visits = 0
        self._unseen: list[_Activity] = []

    def carry_out(self, route: Route, orders: Mapping[str, Customer]) -> list[DrivenLeg]:
        """The route's locked part. `orders` are the customers as they really are."""
        moves = [move for move in (route.reposition, route.home) if move and move.locked]
        legs: list[Visit | Move] = [*route.locked, *moves]
        places = [self._state.place, *(leg.place for leg in legs)]
        if route.home and route.home.locked:
            metres, seconds = legs_home(self._morning, self._state, places[:-1])
        else:
            metres, seconds = legs_along(self._morning, self._state, places)
        rests, driven = [rest for rest in route.rests if rest.locked], []
        for rank, leg in enumerate(legs):
            self._rest(rests, leg.depart)
            depart, arrive = self._drive(leg, seconds[rank])
            origin, to = places[rank : rank + 2]
            own = DrivenLeg(
                route.vehicle.id, origin, to, metres[rank], depart, arrive, arrive, arrive
            )
            if isinstance(leg, Visit):
                self._rest(rests, leg.start)
                own = self._serve(own, leg, orders)
            driven.append(own)
        self._rest(rests, math.inf)
        self._state = route.next_state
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
        cargo = self._seen_cargo.after(filter(None, (own.planned_stop for own in self._unseen)))
        return cargo.on(replace(self._state, available_at=max(free, now)))

    def _subject(self, leg: Visit | Move) -> object:
        """What its luck hangs on: the same under every policy, as far as that can be."""
        if isinstance(leg, Move):
            return leg.place, self._state.id
        if leg.stop.customer is None:
            return "depot", self._state.id, self._depot_visits
        name = leg.stop.customer.id
        return ("collect", name) if leg.stop.kind == "collect" else name

    def _drive(self, leg: Visit | Move, seconds: int) -> tuple[int, int]:
        depart = max(self._free, leg.depart)
        needed = round(seconds * self._luck.drive(self._subject(leg)))
        self._free = arrival(self._morning.slowdown, depart, needed)
        self._unseen.append(_Activity(leg.depart, leg.arrive - leg.depart, self._free))
        return depart, self._free

    def _serve(self, leg: DrivenLeg, visit: Visit, orders: Mapping[str, Customer]) -> DrivenLeg:
        planned = stop = visit.stop
        if planned.customer and planned.kind == "visit":  # only its pickup can differ
            stop = replace(
                planned,
                customer=replace(planned.customer, demand=orders[planned.customer.id].demand),
            )
        opens = planned.window_at(visit.start)[0]
        start = max(self._free, opens)
        self._free = start + round(stop.site.service * self._luck.service(self._subject(visit)))
        self._depot_visits += stop.kind == "depot"
        done = self._as_far_as_fits(stop)
        self._cargo = self._cargo.after(filter(None, [done]))
        self._unseen.append(_Activity(opens, stop.site.service, self._free, planned, done))
        return replace(leg, start=start, finish=self._free, stop=stop, left_standing=done != stop)

    def _as_far_as_fits(self, stop: Stop) -> Stop | None:
        """What is really done. A load that does not fit is left standing, and a shipment that was
        left standing cannot be dropped off.
        """
        customer = stop.customer
        if customer is None:
            return stop
        if customer.dropoff and stop.kind == "visit":
            return stop if customer.id in self._cargo.on_board else None
        if not any(customer.demand) or fits_in(
            self._cargo.after([stop]).load, self._state.capacity
        ):
            return stop
        handed_over = replace(customer, demand=(0,) * len(customer.demand))
        return replace(stop, customer=handed_over) if customer.delivery else None

    def _rest(self, rests: list[TimedBreak], before: float) -> None:
        """Take, and strike off, the breaks that were planned to be over by then."""
        while rests and rests[0].finish <= before:
            rest = rests.pop(0)
            self._free = max(self._free, rest.start) + rest.taken.duration
            self._unseen.append(_Activity(rest.start, rest.taken.duration, self._free))
