"""The slots to tell customers.

Those of a route lie around one timetable that it can keep, so they can all be kept together. That
follows a scenario's plan, which leaves the time between them that its calls took.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine
from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model import UNLIMITED, Customer, Problem, Route, Stop, Window
from hedgeroute.solver.model.stops import StopKind
from hedgeroute.solver.scenarios import Decision, Errand, Leg

Slots = dict[tuple[str | None, StopKind], Window]  # by a stop's `key`

# The share of a slot that lies before the start. Where that start allows for no later calls, they
# will mostly put it off.
_SHARE_BEFORE, _SHARE_BEFORE_CALLS = 0.5, 0.25
_ROUND_TIMES = ((3600, 300), (600, 60), (0, 1))  # a slot so wide begins at a multiple of this


def chosen_slots(
    engine: Engine, decision: Decision, index: int, route: Route, stops: Sequence[int]
) -> Slots:
    """For the timed route at that index, whose visits are these stops of the scenario."""
    visits, allows_for_calls = route.visits, decision.starts is not None or decision.patient
    share = _SHARE_BEFORE if allows_for_calls or decision.will_hedge else _SHARE_BEFORE_CALLS

    def around(starts: Iterable[int]) -> list[Window | None]:
        pairs = zip(visits, starts, strict=True)
        return [_slot(visit.stop, start, share, engine.scenario.now) for visit, start in pairs]

    slots = around(visit.start for visit in visits)
    if any(slots) and decision.starts is not None:
        errands = [Errand(stop, kept=True) for stop in stops]
        legs, wanted = engine.evaluate(index, errands).legs, decision.starts[0, list(stops)]
        later = around(_nearest_timetable(route, legs, wanted.tolist()))
        for rank, (visit, slot) in enumerate(zip(visits, later, strict=True)):
            opens, closes = (slot[0], slot[1] + visit.late) if slot else (LONG_AGO, UNLIMITED)
            errands[rank] = errands[rank]._replace(
                not_before=visit.depart, opens=opens, closes=closes
            )
        slots = slots if engine.evaluate(index, errands).breaches else later
    return {visit.stop.key: slot for visit, slot in zip(visits, slots, strict=True) if slot}


def _nearest_timetable(route: Route, legs: Sequence[Leg], wanted: Sequence[int]) -> Iterator[int]:
    """Each start as wanted, as far as the earlier stops let it and the later ones can wait."""
    delay = 0
    for rank, (visit, leg, start) in enumerate(zip(route.visits, legs, wanted, strict=False)):
        delay = max(delay - (leg.start - leg.arrive), 0)
        latest = leg.last + leg.arrive - leg.depart
        start = visit.start if rank < len(route.locked) else min(start, latest)
        delay = max(delay, start - leg.start)
        yield leg.start + delay


def _slot(stop: Stop, start: int, share_before: float, now: int) -> Window | None:
    """Around that start, and inside the window that it counts under. The past is of no use."""
    width, (opens, closes) = stop.customer.slot_width if stop.customer else 0, stop.window_at(start)
    if not 0 < width < closes - opens:
        return None
    step = next(step for least, step in _ROUND_TIMES if width >= least)
    first = step * max(round((start - share_before * width) / step), now // step)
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
