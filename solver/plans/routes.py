"""From a timetable to a plan's route, and the state that its locked part leaves."""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.model import Move, Problem, Route, Stop, TimedBreak, Vehicle, Visit
from hedgeroute.solver.scenarios import Errand, Scenario, Timetable
from hedgeroute.solver.scenarios.naming import stop_at
from hedgeroute.solver.travel import as_place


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
    visits = [Visit(stops[at], leg.metres, *leg[2:6]) for at, leg in enumerate(legs) if at in stops]
    place = visits[-1].place if visits else vehicle.state.place
    for errand, leg in zip(errands, legs, strict=False):
        if errand.passes:
            there = as_place(scenario.stops.places[errand.stop])
            move = Move(there, leg.metres, leg.depart, leg.arrive)
            place = move.place if errand is errands[-1] else place
    last, locked = legs[-1], [visit for visit in visits if visit.depart < problem.boundary]
    goes_home = last.depart < problem.boundary
    home = Move(vehicle.spec.end or place, last.metres, last.depart, last.arrive, goes_home)
    finishes = (leg.finish for leg in legs if leg.depart < problem.boundary)
    busy_until = max([problem.boundary, *finishes])
    rests = (
        TimedBreak(pause, start, home.locked or start < busy_until)
        for pause, start in zip(vehicle.breaks, timetable.rests, strict=False)
    )
    route = Route(vehicle, vehicle, (*locked,), move, (*visits[len(locked) :],), home, (*rests,))
    return with_next_state(problem, route)


def parked(problem: Problem, vehicle: Vehicle) -> Route:
    """A vehicle that does not move. Its driver takes a break when the last chance comes."""
    free, rests = problem.ready(vehicle), []
    for pause in () if vehicle.is_done else vehicle.breaks:
        if pause.window[1] >= problem.boundary:
            break
        rests.append(TimedBreak(pause, max(free, pause.window[0]), locked=True))
        free = rests[-1].finish
    return with_next_state(problem, Route(vehicle, vehicle, rests=tuple(rests)))


def with_next_state(problem: Problem, route: Route) -> Route:
    """Each locked event in turn, applied to the vehicle's state."""
    vehicle, state = route.vehicle, route.vehicle.state
    served = max((rank for rank, stop in enumerate(route.stops) if stop.customer), default=-1)
    for rank, leg in enumerate(route.locked_legs):
        state = state.after_drive(leg.place, leg.metres, leg.depart, leg.arrive)
        if isinstance(leg, Visit):
            state = state.after_stop(leg.stop, leg.finish, goes_on=rank < served)
    for rest in route.rests:
        state = state.after_break(rest.taken, rest.finish) if rest.locked else state
    if route.home and route.home.locked:
        state = replace(state, status="done")
    elif not route.locked_legs:
        state = state.not_before(max(problem.ready(vehicle), problem.boundary))
    planned = (visit.stop.name for visit in route.tentative)
    pinned = max(vehicle.commitment.pinned - len(route.locked), 0)
    return replace(route, next_state=replace(vehicle, state=state).committed_to(planned, pinned))
