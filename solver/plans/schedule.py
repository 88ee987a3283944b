"""Exact times along one route: its visits, its breaks and the way home."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hedgeroute.solver.model.plan import Move, Route, TimedBreak, Visit
from hedgeroute.solver.model.problem import DEPARTURES_TRIED, UNLIMITED, Problem, Site, Vehicle
from hedgeroute.solver.model.stops import Cargo, Stop, reloads_along, stops_at_customers
from hedgeroute.solver.plans.homeward import Stay, home_departure
from hedgeroute.solver.travel import NO_ROAD, Place, as_array
from hedgeroute.solver.travel.slowdown import arrival


class _Progress(NamedTuple):
    """One way to have got this far."""

    free: int
    legs: tuple[tuple[int, int, int], ...] = ()  # depart, arrive, start
    rests: tuple[int, ...] = ()  # the start of each break taken

    @property
    def arrival(self) -> int:
        """At the end of its last leg."""
        return self.legs[-1][1]


_Ways = dict[int, _Progress]  # the quickest, for each number of breaks taken


@dataclass(frozen=True)
class Itinerary:
    """What one vehicle is asked to do, in order."""

    locked: tuple[Stop, ...] = ()
    reposition: Place | None = None
    tentative: tuple[Stop, ...] = ()
    holds: tuple[int, ...] = ()  # it sets off for each stop no earlier
    stay: Stay = "none"
    windows_skipped: Mapping[Stop, int] = field(default_factory=dict)  # how many


def schedule(problem: Problem, vehicle: Vehicle, itinerary: Itinerary) -> Route | None:
    """The timed route, or None if it cannot be in time, or is too long for the vehicle."""
    waypoint = [_waypoint(vehicle, itinerary.reposition)] if itinerary.reposition else []
    stops = [*itinerary.locked, *waypoint, *itinerary.tentative]
    if vehicle.status != "out" and not stops:
        return parked(problem, vehicle)
    places = [vehicle.place, *(stop.site.place for stop in stops)]
    metres, seconds = legs_home(problem, vehicle, places)
    if max(seconds) >= NO_ROAD or (stops and sum(metres) > vehicle.metres_left):
        return None
    committed = len(itinerary.locked) + len(waypoint)
    holds = [*itinerary.holds, *[problem.now] * (len(stops) + 1 - len(itinerary.holds))]
    holds[0] = max(holds[0], problem.ready(vehicle), problem.now if committed else problem.boundary)
    for _ in range(DEPARTURES_TRIED):
        ways: _Ways = {0: _Progress(problem.ready(vehicle))}
        for rank, stop in enumerate(stops):
            asked = _without_windows(stop, itinerary.windows_skipped)
            ways = _visit(
                problem, vehicle, ways, asked, seconds[rank], rank < committed, holds[rank]
            )
        is_out = vehicle.status == "out"
        back_by = vehicle.duration_ends if is_out else holds[0] + vehicle.max_duration
        homeward = _ways_home(problem, vehicle, ways, seconds[-1], itinerary.stay, back_by)
        if in_time := [way for way in homeward if way.arrival <= back_by]:
            best = min(in_time, key=lambda way: max(way.arrival, vehicle.shift_end))
            return _route(problem, vehicle, itinerary, best, metres)
        if is_out or not homeward:
            break
        holds[0] = min(way.arrival for way in homeward) - vehicle.max_duration
    return None


def legs_along(
    problem: Problem, vehicle: Vehicle, places: Sequence[Place]
) -> tuple[list[int], list[int]]:
    """The metres, and the vehicle's free-flowing seconds, from each place to the next."""
    metres, seconds = (
        np.diagonal(own, 1).tolist() for own in problem.travel.table(as_array(places))
    )
    return metres, [vehicle.drive_seconds(leg) for leg in seconds]


def legs_home(
    problem: Problem, vehicle: Vehicle, places: Sequence[Place]
) -> tuple[list[int], list[int]]:
    """The same, and on to its end. One that ends anywhere is home already."""
    if vehicle.end:
        return legs_along(problem, vehicle, [*places, vehicle.end])
    metres, seconds = legs_along(problem, vehicle, places)
    return [*metres, 0], [*seconds, 0]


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
    metres, seconds = legs_home(problem, vehicle, [vehicle.place])
    if seconds[0] >= NO_ROAD:
        return parked(problem, vehicle)
    depart = problem.ready(vehicle)
    arrive = arrival(problem.slowdown, depart, seconds[0])
    progress = _Progress(arrive, ((depart, arrive, arrive),))
    return _route(problem, vehicle, Itinerary(), progress, metres)


def _waypoint(vehicle: Vehicle, place: Place) -> Stop:
    return Stop("visit", Site(place, 0, ((vehicle.available_at, vehicle.home_by),)))


def _without_windows(stop: Stop, skipped: Mapping[Stop, int]) -> Stop:
    if not skipped or stop not in skipped:
        return stop
    return replace(stop, site=replace(stop.site, windows=stop.site.windows[skipped[stop] :]))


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
    stop: Stop,
    seconds: int,
    locked: bool,
    hold: int,
) -> _Ways:
    served: _Ways = {}
    service = stop.site.service
    # Most breaks first, so that a tie goes to the break taken before setting off.
    for taken, way in sorted(_with_rests(vehicle, ways).items(), reverse=True):
        depart = max(way.free, hold, problem.now if locked else problem.boundary)
        if locked and depart >= problem.boundary:
            continue
        arrive = arrival(problem.slowdown, depart, seconds)
        for rested, there in _with_rests(vehicle, {taken: way._replace(free=arrive)}).items():
            start = _first_start(stop, there.free)
            if start is None or (rested in served and served[rested].free <= start + service):
                continue
            legs = (*way.legs, (depart, arrive, start))
            served[rested] = _Progress(start + service, legs, there.rests)
    return served


def _first_start(stop: Stop, arrive: int) -> int | None:
    in_time = (opens for opens, closes in stop.site.windows if arrive <= closes + stop.max_late)
    return next((max(arrive, opens) for opens in in_time), None)


def _ways_home(
    problem: Problem, vehicle: Vehicle, ways: _Ways, seconds: int, stay: Stay, back_by: int
) -> list[_Progress]:
    """The preferred first. Breaks that do not fit before the last drive are taken after it."""
    due = min(vehicle.shift_end, back_by)
    rested = sorted(_with_rests(vehicle, ways).items(), reverse=stay == "long")
    found = []
    for own_stay in dict.fromkeys((stay, "none")):
        for taken, way in rested:
            depart = home_departure(problem, due, way.free, seconds, own_stay)
            arrive = arrival(problem.slowdown, depart, seconds)
            home = _Progress(arrive, (*way.legs, (depart, arrive, arrive)), way.rests)
            finished = _with_rests(vehicle, {taken: home}).get(len(vehicle.breaks))
            if finished and finished.free <= vehicle.home_by:
                found.append(finished)
    return found


def _route(
    problem: Problem, vehicle: Vehicle, itinerary: Itinerary, progress: _Progress, metres: list[int]
) -> Route:
    legs = iter(progress.legs)
    locked = tuple(Visit(stop, *next(legs)) for stop in itinerary.locked)
    reposition = Move(itinerary.reposition, *next(legs)[:2]) if itinerary.reposition else None
    tentative = tuple(Visit(stop, *next(legs)) for stop in itinerary.tentative)
    depart, arrive, _ = next(legs)
    last_place = [vehicle.place, *(leg.place for leg in (*locked, reposition, *tentative) if leg)][
        -1
    ]
    home = Move(vehicle.end or last_place, depart, arrive, locked=depart < problem.boundary)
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
    after = replace(
        _having_done(vehicle, route),
        available_at=max([busy_until, *(rest.finish for rest in taken)]),
        breaks=vehicle.breaks[len(taken) :],
        planned=tuple(visit.stop.customer_id for visit in route.tentative),
    )
    if route.home and route.home.locked:
        return replace(after, status="done", place=route.home.place)
    if route.reposition:
        return replace(after, status="out", place=route.reposition.place)
    if route.locked:
        return replace(after, status="out", place=route.locked[-1].place)
    return replace(after, available_at=max(after.available_at, problem.boundary))


def _having_done(vehicle: Vehicle, route: Route) -> Vehicle:
    """Its cargo, and what is left of its limits, after the route's locked part."""
    stops = [visit.stop for visit in route.locked]
    cargo, (reloads, away) = Cargo.of(vehicle).after(stops), reloads_along(vehicle, stops)
    served, started_at = stops_at_customers(stops), vehicle.started_at
    if started_at is None and vehicle.max_duration < UNLIMITED and (stops or route.reposition):
        started_at = route.legs[0].depart
    return replace(
        cargo.on(vehicle),
        away=away,
        reloads_left=vehicle.reloads_left - reloads,
        stops_left=_less(vehicle.stops_left, served),
        metres_left=_less(vehicle.metres_left, route.locked_metres),
        started_at=started_at,
    )


def _less(left: int, used: int) -> int:
    return left if left == UNLIMITED else left - used
