"""From a timetable to a plan's route, and the state that its locked part leaves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.model import Move, Problem, Route, Stop, TimedBreak, Vehicle, Visit
from hedgeroute.solver.scenarios import Errand, Scenario, Timetable
from hedgeroute.solver.scenarios.naming import stop_at
from hedgeroute.solver.travel import as_array, as_place


def stops_of(
    problem: Problem, scenario: Scenario, errands: Sequence[Errand], timetable: Timetable
) -> dict[int, Stop]:
    """By rank, each with what it takes. An empty move is no stop."""
    made = (rank for rank, errand in enumerate(errands) if not errand.passes)
    stops = {rank: stop_at(problem, scenario, errands[rank].stop) for rank in made}
    takes: dict[int, list[int]] = {}
    for errand, leg in zip(errands, timetable.legs, strict=False):
        if leg.loading in stops:
            takes.setdefault(leg.loading, []).append(errand.stop)
    for rank, orders in takes.items():
        stops[rank] = replace(stops[rank], takes=tuple(problem.customers[at] for at in orders))
    return stops


def route_of(
    problem: Problem,
    scenario: Scenario,
    vehicle: Vehicle,
    errands: Sequence[Errand],
    timetable: Timetable,
) -> Route:
    """What sets off before the problem's boundary is locked."""
    stops, legs, move = stops_of(problem, scenario, errands, timetable), timetable.legs, None
    tolls = _tolls(problem, scenario, vehicle, errands)
    visits = [Visit(stops[at], legs[at].metres, *legs[at][2:6], toll=tolls[at]) for at in stops]
    place = visits[-1].place if visits else vehicle.state.place
    for errand, leg, toll in zip(errands, legs, tolls, strict=False):
        if errand.passes:
            there = as_place(scenario.stops.places[errand.stop])
            move = Move(there, leg.metres, leg.depart, leg.arrive, toll=toll)
            place = move.place if errand is errands[-1] else place
    last, locked = legs[-1], [visit for visit in visits if visit.depart < problem.boundary]
    end, goes_home = vehicle.spec.end or place, last.depart < problem.boundary
    home = Move(end, last.metres, last.depart, last.arrive, goes_home, toll=tolls[-1])
    finishes = (leg.finish for leg in legs if leg.depart < problem.boundary)
    busy_until = max([problem.boundary, *finishes])
    rests = (
        TimedBreak(vehicle.all_breaks[which], start, home.locked or start < busy_until)
        for which, start in timetable.rests
    )
    route = Route(vehicle, vehicle, (*locked,), move, (*visits[len(locked) :],), home, (*rests,))
    return with_next_state(problem, route)


def _tolls(
    problem: Problem, scenario: Scenario, vehicle: Vehicle, errands: Sequence[Errand]
) -> list[float]:
    """For each leg. An open end has no leg to pay for."""
    travel, tolls = problem.profile_of(vehicle).travel, None
    if travel.usual_toll:
        ends = as_array([vehicle.state.place, vehicle.home])
        stops = scenario.stops.places[[errand.stop for errand in errands]]
        tolls = travel.tolls_between(np.concatenate([ends[:1], stops, ends[1:]]))
    if tolls is None:
        return [0.0] * (len(errands) + 1)
    *on_the_way, home = tolls.diagonal(1).tolist()
    return [*on_the_way, home if vehicle.spec.end else 0.0]


def parked(problem: Problem, vehicle: Vehicle) -> Route:
    """A vehicle that does not move. Its driver takes a break when the last chance comes."""
    free, rests = problem.ready(vehicle), []
    for pause in () if vehicle.is_done else vehicle.breaks:
        if pause.window[1] >= problem.boundary:
            break
        rests.append(TimedBreak(pause, pause.first_start(free), locked=True))
        free = rests[-1].finish
    return with_next_state(problem, Route(vehicle, vehicle, rests=tuple(rests)))


def with_next_state(problem: Problem, route: Route) -> Route:
    """Each locked event in turn, applied to the vehicle's state."""
    vehicle, state = route.vehicle, route.vehicle.state
    served = max((rank for rank, stop in enumerate(route.stops) if stop.customer), default=-1)
    rests = [rest for rest in route.rests if rest.locked]
    for rank, leg in enumerate(route.locked_legs):
        for begins, ends in route.stints(leg):
            while rests and rests[0].finish <= begins:
                state = state.after_break(vehicle.spec, rests[0].taken, rests.pop(0).finish)
            state = state.after_stint(begins, ends)
        state = state.after_drive(leg.place, leg.metres, leg.depart, leg.arrive)
        if isinstance(leg, Visit):
            state = state.after_stop(leg.stop, leg.finish, goes_on=rank < served)
    for rest in rests:
        state = state.after_break(vehicle.spec, rest.taken, rest.finish)
    if state.finished or problem.awaited:
        done = (visit.stop.customer_id for visit in route.locked if visit.stop.kind == "visit")
        finished = dict.fromkeys(name for name in (*state.finished, *done) if name)
        state = replace(state, finished=tuple(filter(problem.awaited.__contains__, finished)))
    if route.home and route.home.locked:
        state = replace(state, status="done")
    elif not route.locked_legs:
        state = state.not_before(max(problem.ready(vehicle), problem.boundary))
    planned = (visit.stop.name for visit in route.tentative)
    pinned = max(vehicle.commitment.pinned - len(route.locked), 0)
    return replace(route, next_state=replace(vehicle, state=state).committed_to(planned, pinned))
