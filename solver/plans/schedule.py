"""Exact times along one route: its visits, its breaks and the way home."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.model.plan import Move, Route, TimedBreak, Visit
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.plans.homeward import Stay, home_departure
from hedgeroute.solver.travel import NO_ROAD, Place, as_array
from hedgeroute.solver.travel.slowdown import arrival


class _Progress(NamedTuple):
    """One way to have got this far."""

    free: int
    legs: tuple[tuple[int, int, int], ...] = ()  # depart, arrive, start
    rests: tuple[int, ...] = ()  # the start of each break taken


_Ways = dict[int, _Progress]  # the quickest, for each number of breaks taken


@dataclass(frozen=True)
class Itinerary:
    """What one vehicle is asked to do, in order."""

    locked: tuple[Customer, ...] = ()
    reposition: Place | None = None
    tentative: tuple[Customer, ...] = ()
    holds: tuple[int, ...] = ()  # it sets off for each stop no earlier
    stay: Stay = "none"
    windows_skipped: Mapping[str, int] = field(default_factory=dict)  # how many, by customer id


def schedule(problem: Problem, vehicle: Vehicle, itinerary: Itinerary) -> Route | None:
    """The timed route, or None if it cannot be in time."""
    waypoint = [_waypoint(vehicle, itinerary.reposition)] if itinerary.reposition else []
    stops = [*itinerary.locked, *waypoint, *itinerary.tentative]
    if vehicle.status != "out" and not stops:
        return parked(problem, vehicle)
    places = [vehicle.place, *(stop.place for stop in stops), vehicle.end]
    metres, seconds = legs_along(problem, places)
    if max(seconds) >= NO_ROAD:
        return None
    ways: _Ways = {0: _Progress(problem.ready(vehicle))}
    committed = len(itinerary.locked) + len(waypoint)
    for rank, stop in enumerate(stops):
        hold = itinerary.holds[rank] if rank < len(itinerary.holds) else problem.now
        asked = _without_windows(stop, itinerary.windows_skipped.get(stop.id, 0))
        ways = _visit(problem, vehicle, ways, asked, seconds[rank], rank < committed, hold)
    progress = _go_home(problem, vehicle, ways, seconds[-1], itinerary.stay)
    return _route(problem, vehicle, itinerary, progress, metres) if progress else None


def legs_along(problem: Problem, places: Sequence[Place]) -> tuple[list[int], list[int]]:
    """The metres and the free-flowing seconds from each place to the next."""
    metres, seconds = problem.travel.table(as_array(places))
    return np.diagonal(metres, 1).tolist(), np.diagonal(seconds, 1).tolist()


def parked(problem: Problem, vehicle: Vehicle) -> Route:
    """A vehicle that does not move. Its driver takes a break when the last chance comes."""
    free, rests = problem.ready(vehicle), []
    for pause in vehicle.breaks if vehicle.status != "done" else ():
        if pause.window[1] >= problem.boundary or free > pause.window[1]:
            break
        rests.append(TimedBreak(pause, max(free, pause.window[0]), locked=True))
        free = rests[-1].finish
    after = replace(
        vehicle,
        available_at=max(free, problem.boundary),
        breaks=vehicle.breaks[len(rests) :],
        planned=(),
    )
    return Route(vehicle, after, rests=tuple(rests))


def late_home(problem: Problem, vehicle: Vehicle) -> Route:
    """The route of a vehicle that cannot be home in time: it leaves at once, if there is a road."""
    metres, seconds = legs_along(problem, [vehicle.place, vehicle.end])
    if seconds[0] >= NO_ROAD:
        return parked(problem, vehicle)
    depart = problem.ready(vehicle)
    arrive = arrival(problem.slowdown, depart, seconds[0])
    progress = _Progress(arrive, ((depart, arrive, arrive),))
    return _route(problem, vehicle, Itinerary(), progress, metres)


def _waypoint(vehicle: Vehicle, place: Place) -> Customer:
    return Customer("", place, (), 0, ((vehicle.available_at, vehicle.home_by),))


def _without_windows(stop: Customer, skipped: int) -> Customer:
    return replace(stop, windows=stop.windows[skipped:]) if skipped else stop


def _with_rests(vehicle: Vehicle, ways: _Ways) -> _Ways:
    ways = dict(ways)
    for taken, pause in enumerate(vehicle.breaks):
        way = ways.get(taken)
        if way and way.free <= pause.window[1]:
            start = max(way.free, pause.window[0])
            rested = _Progress(start + pause.duration, way.legs, (*way.rests, start))
            if taken + 1 not in ways or rested.free <= ways[taken + 1].free:
                ways[taken + 1] = rested
    return ways


def _visit(
    problem: Problem,
    vehicle: Vehicle,
    ways: _Ways,
    stop: Customer,
    seconds: int,
    locked: bool,
    hold: int,
) -> _Ways:
    served: _Ways = {}
    # Most breaks first, so that a tie goes to the break taken before setting off.
    for taken, way in sorted(_with_rests(vehicle, ways).items(), reverse=True):
        depart = max(way.free, hold, problem.now if locked else problem.boundary)
        if locked and depart >= problem.boundary:
            continue
        arrive = arrival(problem.slowdown, depart, seconds)
        for rested, there in _with_rests(vehicle, {taken: way._replace(free=arrive)}).items():
            start = _first_start(stop, there.free)
            if start is None or (rested in served and served[rested].free <= start + stop.service):
                continue
            legs = (*way.legs, (depart, arrive, start))
            served[rested] = _Progress(start + stop.service, legs, there.rests)
    return served


def _first_start(stop: Customer, arrive: int) -> int | None:
    in_time = (opens for opens, closes in stop.windows if arrive <= closes + stop.max_late)
    return next((max(arrive, opens) for opens in in_time), None)


def _go_home(
    problem: Problem, vehicle: Vehicle, ways: _Ways, seconds: int, stay: Stay
) -> _Progress | None:
    """Breaks that do not fit before the last drive are taken after it."""
    rested = sorted(_with_rests(vehicle, ways).items(), reverse=stay == "long")
    found = []
    for own_stay in dict.fromkeys((stay, "none")):
        for taken, way in rested:
            depart = home_departure(problem, vehicle, way.free, seconds, own_stay)
            arrive = arrival(problem.slowdown, depart, seconds)
            home = _Progress(arrive, (*way.legs, (depart, arrive, arrive)), way.rests)
            finished = _with_rests(vehicle, {taken: home}).get(len(vehicle.breaks))
            if finished and finished.free <= vehicle.home_by:
                found.append(finished)
    return min(found, key=lambda way: max(way.legs[-1][1], vehicle.shift_end), default=None)


def _route(
    problem: Problem, vehicle: Vehicle, itinerary: Itinerary, progress: _Progress, metres: list[int]
) -> Route:
    legs = iter(progress.legs)
    locked = tuple(Visit(customer, *next(legs)) for customer in itinerary.locked)
    reposition = Move(itinerary.reposition, *next(legs)[:2]) if itinerary.reposition else None
    tentative = tuple(Visit(customer, *next(legs)) for customer in itinerary.tentative)
    depart, arrive, _ = next(legs)
    home = Move(vehicle.end, depart, arrive, locked=depart < problem.boundary)
    driven = len(locked) + bool(reposition) + home.locked
    busy_until = locked[-1].finish if locked else problem.ready(vehicle)
    busy_until = arrive if home.locked else reposition.arrive if reposition else busy_until
    rests = tuple(
        TimedBreak(pause, start, locked=home.locked or start < max(problem.boundary, busy_until))
        for pause, start in zip(vehicle.breaks, progress.rests, strict=False)
    )
    route = Route(
        vehicle,
        vehicle,
        locked,
        reposition,
        tentative,
        home,
        rests,
        sum(metres[:driven]),
        sum(metres),
    )
    return replace(route, next_state=_next_state(problem, route, busy_until))


def _next_state(problem: Problem, route: Route, busy_until: int) -> Vehicle:
    vehicle, taken = route.vehicle, [rest for rest in route.rests if rest.locked]
    demands = (visit.customer.demand for visit in route.locked)
    after = replace(
        vehicle,
        load=tuple(map(sum, zip(vehicle.load, *demands, strict=True))),
        available_at=max([busy_until, *(rest.finish for rest in taken)]),
        breaks=vehicle.breaks[len(taken) :],
        planned=tuple(visit.customer.id for visit in route.tentative),
    )
    if route.home and route.home.locked:
        return replace(after, status="done", place=vehicle.end)
    if route.reposition:
        return replace(after, status="out", place=route.reposition.place)
    if route.locked:
        return replace(after, status="out", place=route.locked[-1].customer.place)
    return replace(after, available_at=max(after.available_at, problem.boundary))
