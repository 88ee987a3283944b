"""The checker's account of a driver's breaks."""

import math
from collections.abc import Iterator
from itertools import pairwise

from hedgeroute.solver.model import (
    MEASURES,
    Break,
    Measure,
    Move,
    Problem,
    RecurringBreak,
    Route,
    TimedBreak,
    Visit,
    Window,
)
from .check_loads import holds_along


def at_the_wheel(route: Route, leg: Visit | Move) -> list[Window]:
    """The parts of a drive that lie outside all breaks."""
    edges = [leg.depart]
    for rest in route.rests:
        if leg.depart < rest.start and rest.finish < leg.arrive:
            edges += [rest.start, rest.finish]
    return [*zip(edges[::2], [*edges[1::2], leg.arrive], strict=True)]


def seconds_at_the_wheel(route: Route, since: float = -math.inf, until: float = math.inf) -> float:
    """Between those times."""
    parts = (part for leg in route.legs for part in at_the_wheel(route, leg))
    return sum(max(min(ends, until) - max(begins, since), 0) for begins, ends in parts)


def resting(problem: Problem, route: Route) -> Iterator[str]:
    """Each fault in its breaks. One that only goes home, and cannot rest, still goes."""
    vehicle, rests = route.vehicle, route.rests
    ready = max(problem.now, vehicle.state.available_at)
    if any(later.start < earlier.finish for earlier, later in pairwise(rests)):
        yield "takes two breaks at once"
    for rest in rests:
        yield from (f"{fault} break {rest.taken.id}" for fault in _of_one(problem, route, rest))
        if rest.start < ready:
            yield f"takes break {rest.taken.id} before it is free"
    still_due = [b for b in vehicle.spec.breaks if b.id not in vehicle.state.breaks_taken]
    taken = [rest.taken for rest in rests if isinstance(rest.taken, Break)]
    if taken != still_due[: len(taken)]:
        yield "skips a break"
    if route.home is None or len(route.legs) == 1:
        return
    home_at = route.home.arrive
    if any(b.required or b.windows[-1][1] < home_at for b in still_due[len(taken) :]):
        yield "skips a break"
    for measure in MEASURES:
        yield from _between_breaks(route, measure, ready, home_at)


def _of_one(problem: Problem, route: Route, rest: TimedBreak) -> Iterator[str]:
    pause, spec = rest.taken, route.vehicle.spec
    busy = [(visit.start, visit.finish) for visit in route.visits]
    for leg in route.legs:
        busy += at_the_wheel(route, leg) if pause.mid_drive else [(leg.depart, leg.arrive)]
    if any(rest.start < ends and begins < rest.finish for begins, ends in busy):
        yield "works during"
    if rest.start < problem.now + problem.interval and not rest.locked:
        yield "does not lock"
    if pause not in (*spec.breaks, *spec.recurring_breaks):
        yield "has no"
    is_owed = any(other.required for other in spec.breaks)
    if route.home and rest.start > route.home.arrive and not is_owed:
        yield "is home before"
    if isinstance(pause, RecurringBreak):
        return
    if not any(opens <= rest.start <= closes for opens, closes in pause.windows):
        yield "misses the window of"
    if pause.max_load and route.legs:
        # Stops that take no time leave it open whether the break came before them.
        first = sum(visit.start < rest.start for visit in route.visits)
        last = sum(visit.finish <= rest.start for visit in route.visits)
        loads = [hold.load for hold in holds_along(route)[min(first, last) : last + 1]]
        if not any(all(map(int.__le__, load, pause.max_load)) for load in loads):
            yield "carries too much for"


def _between_breaks(route: Route, measure: Measure, ready: int, home_at: int) -> Iterator[str]:
    """A driver who was overdue already may go no further."""
    state, recurring = route.vehicle.state, route.vehicle.spec.recurring_breaks
    if not (listed := [pause for pause in recurring if pause.after == measure]):
        return
    longest, taken = max(pause.duration for pause in listed), set(state.breaks_taken)
    began = route.legs[0].depart if state.working_since is None else state.working_since
    since, before = (began, 0) if measure == "work" else (ready, state.driven_since_break)
    overdue = ready - began if measure == "work" else before
    for rest in (*route.rests, None):
        pause, until = (rest.taken, min(rest.start, home_at)) if rest else (None, home_at)
        is_another = isinstance(pause, RecurringBreak) and pause.after != measure
        if pause and is_another and pause.duration < longest:
            continue
        due = next((each for each in listed if each.id not in taken), listed[-1])
        used = until - since if measure == "work" else seconds_at_the_wheel(route, since, until)
        if before + used > max(due.limit, overdue):
            yield f"is too long at {measure} before break {due.id}"
        if rest:
            since, before, overdue = max(rest.finish, since), 0, 0
            taken.add(rest.taken.id)
