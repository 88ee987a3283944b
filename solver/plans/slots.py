"""The slots to tell customers.

Those of a route lie around one timetable that it can keep, so they can all be kept together. That
follows a scenario's plan, which leaves the time between them that its calls took.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine
from hedgeroute.solver.model import Customer, Problem, Route, Visit, Window
from hedgeroute.solver.model.stops import StopKind
from hedgeroute.solver.scenarios import Decision, Errand, Leg
from hedgeroute.solver.scenarios.naming import numbered

Slots = Mapping[tuple[str | None, StopKind], Window]  # by a stop's `key`

# The share of a slot that lies before the start. Where that start allows for no later calls, they
# will mostly put it off.
_SHARE_BEFORE, _SHARE_BEFORE_CALLS = 0.5, 0.25


def chosen_slots(
    problem: Problem, engine: Engine, decision: Decision, routes: Sequence[Route]
) -> Slots:
    """For those visits of the decision's timed routes that are to get one."""
    stops = numbered(problem, engine.scenario, ([s.name for s in r.stops] for r in routes), True)
    slots: dict[tuple[str | None, StopKind], Window] = {}
    for index, (route, numbers) in enumerate(zip(routes, stops, strict=True)):
        if not any(_slot(visit, visit.start, 0) for visit in route.visits):
            continue
        pairs = [*zip(route.visits, numbers, strict=True)]
        errands = [Errand(stop, visit.depart, kept=True) for visit, stop in pairs]
        starts, share = [visit.start for visit in route.visits], _SHARE_BEFORE
        if decision.starts is not None:
            wanted = decision.starts[0, list(numbers), 0].tolist()
            legs = engine.evaluate(index, [Errand(stop, kept=True) for stop in numbers]).legs
            starts = [*_nearest_timetable(route, legs, wanted)]
        elif not decision.patient:
            share = _SHARE_BEFORE_CALLS
        found = [
            _slot(visit, start, share) for visit, start in zip(route.visits, starts, strict=True)
        ]
        waiting = [
            e._replace(opens=slot[0]) if slot else e for e, slot in zip(errands, found, strict=True)
        ]
        if engine.evaluate(index, waiting).breaches:  # the waits break a limit or a break
            found = [_slot(visit, visit.start, share) for visit in route.visits]
        slots |= {v.stop.key: slot for v, slot in zip(route.visits, found, strict=True) if slot}
    return slots


def _nearest_timetable(route: Route, legs: Sequence[Leg], wanted: Sequence[int]) -> Iterator[int]:
    """Each start as wanted, as far as the earlier stops let it and the later ones can wait."""
    delay = 0
    for rank, (visit, leg, start) in enumerate(zip(route.visits, legs, wanted, strict=False)):
        delay = max(delay - (leg.start - leg.arrive), 0)
        latest = leg.last + leg.arrive - leg.depart
        start = visit.start if rank < len(route.locked) else min(start, latest)
        delay = max(delay, start - leg.start)
        yield leg.start + delay


def _slot(visit: Visit, start: int, share_before: float) -> Window | None:
    """Around that start, and inside the window that it counts under."""
    width, (opens, closes) = (
        visit.stop.customer.slot_width if visit.stop.customer else 0,
        visit.stop.window_at(start),
    )
    if not 0 < width < closes - opens:
        return None
    step = 300 if width >= 3600 else 60 if width >= 600 else 1  # times that can be said
    first = step * round((start - share_before * width) / step)
    first = max(min(first, closes - width), opens)
    return first, first + width


def told(problem: Problem, slots: Slots) -> Problem:
    """The problem in which those slots are the windows."""
    customers: dict[str | None, Customer] = {
        customer.id: customer for customer in problem.customers
    }
    for (name, kind), slot in slots.items():
        customers[name] = customers[name].told(slot, kind == "collect")
    return replace(problem, customers=tuple(customers.values()))


def with_slots(route: Route, slots: Slots) -> Route:
    """Each of its visits with its own."""
    locked, tentative = (
        tuple(replace(visit, slot=slots.get(visit.stop.key)) for visit in part)
        for part in (route.locked, route.tentative)
    )
    return replace(route, locked=locked, tentative=tentative)
