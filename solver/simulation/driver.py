"""One vehicle as it really fares, and as a dispatcher sees it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from hedgeroute.solver.model.plan import Move, Route, TimedBreak, Visit
from hedgeroute.solver.model.problem import Customer, Load, Problem, Vehicle
from hedgeroute.solver.plans.schedule import legs_along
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
    customer: Customer | None = None  # with its true load
    left_standing: bool = False  # the load did not fit


class _Activity(NamedTuple):
    """A drive, a service or a break."""

    not_before: int
    planned_seconds: int
    true_end: int
    planned_load: Load = ()
    true_load: Load = ()


class Driver:
    """Does the locked work in order, never setting off before the planned time, and serves a
    customer however late.
    """

    def __init__(self, morning: Problem, vehicle: Vehicle, luck: Luck) -> None:
        self._morning, self._luck, self._state = morning, luck, vehicle
        self._free, self._load = morning.ready(vehicle), vehicle.load
        self._seen_free, self._seen_load = self._free, vehicle.load
        self._unseen: list[_Activity] = []

    def carry_out(self, route: Route, orders: Mapping[str, Customer]) -> list[DrivenLeg]:
        """The route's locked part. `orders` are the customers as they really are."""
        moves = [move for move in (route.reposition, route.home) if move and move.locked]
        legs: list[Visit | Move] = [*route.locked, *moves]
        places = [self._state.place]
        places += [leg.customer.place if isinstance(leg, Visit) else leg.place for leg in legs]
        metres, seconds = legs_along(self._morning, places) if legs else ([], [])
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
                own = self._serve(own, leg, orders[leg.customer.id])
            driven.append(own)
        self._rest(rests, math.inf)
        after = route.next_state
        self._state = replace(
            self._state,
            status=after.status,
            place=after.place,
            breaks=after.breaks,
            planned=after.planned,
        )
        return driven

    def as_seen(self, now: int) -> Vehicle:
        """Its state from what is over by now, and the planned figures for the rest."""
        while self._unseen and self._unseen[0].true_end <= now:
            over = self._unseen.pop(0)
            self._seen_free = over.true_end
            self._seen_load = _added(self._seen_load, over.true_load)
        free, load = self._seen_free, self._seen_load
        for activity in self._unseen:
            free = max(max(free, activity.not_before) + activity.planned_seconds, now)
            load = _added(load, activity.planned_load)
        return replace(self._state, available_at=max(free, now), load=load)

    def _drive(self, leg: Visit | Move, seconds: int) -> tuple[int, int]:
        to = leg.customer.id if isinstance(leg, Visit) else (leg.place, self._state.id)
        depart, needed = max(self._free, leg.depart), round(seconds * self._luck.drive(to))
        self._free = arrival(self._morning.slowdown, depart, needed)
        self._unseen.append(_Activity(leg.depart, leg.arrive - leg.depart, self._free))
        return depart, self._free

    def _serve(self, leg: DrivenLeg, visit: Visit, order: Customer) -> DrivenLeg:
        opens = order.window_at(visit.start)[0]
        start = max(self._free, opens)
        self._free = start + round(order.service * self._luck.service(order.id))
        loaded = _added(self._load, order.demand)
        fits = all(held <= most for held, most in zip(loaded, self._state.capacity, strict=True))
        self._load, taken = (loaded, order.demand) if fits else (self._load, ())
        planned = visit.customer
        self._unseen.append(_Activity(opens, planned.service, self._free, planned.demand, taken))
        return replace(leg, start=start, finish=self._free, customer=order, left_standing=not fits)

    def _rest(self, rests: list[TimedBreak], before: float) -> None:
        """Take, and strike off, the breaks that were planned to be over by then."""
        while rests and rests[0].finish <= before:
            rest = rests.pop(0)
            self._free = max(self._free, rest.start) + rest.taken.duration
            self._unseen.append(_Activity(rest.start, rest.taken.duration, self._free))


def _added(load: Load, more: Load) -> Load:
    return tuple(map(sum, zip(load, more, strict=True))) if more else load
