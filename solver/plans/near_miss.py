"""By how much a customer is missed, and which tolerance would let it be served."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.plans.schedule import Itinerary, schedule

Attempt = tuple[Vehicle, Sequence[Customer]]

_ANY_DELAY = 10**12
_MOST_VISITS_TIMED = 3000  # for one customer: a few hundredths of a second


def near_miss(problem: Problem, attempts: Iterable[Attempt]) -> str:
    """A sentence on the least late of these routes, after a space. Empty if there is none."""
    timed = ((own, _timed_anyway(problem, *own)) for own in attempts)
    misses = [_miss(own, route) for own, route in timed if route]
    return min(misses)[1] if misses else ""


def insertions(routes: Sequence[Route], customer: Customer) -> Iterator[Attempt]:
    """The customer at each place of those routes that have room for it, as far as time allows."""
    for route in routes:
        others = [visit.customer for visit in route.visits]
        loads = zip(route.vehicle.room, *(own.demand for own in (*others, customer)), strict=True)
        if all(room >= sum(demands) for room, *demands in loads):
            orders = ([*others[:at], customer, *others[at:]] for at in range(len(others) + 1))
            most = _MOST_VISITS_TIMED // (len(routes) * (len(others) + 1))
            yield from ((route.vehicle, order) for order in islice(orders, most))


def _timed_anyway(problem: Problem, vehicle: Vehicle, work: Sequence[Customer]) -> Route | None:
    lenient = tuple(replace(customer, max_late=_ANY_DELAY) for customer in work)
    anytime = replace(vehicle, max_overtime=_ANY_DELAY)
    return schedule(replace(problem, interval=0), anytime, Itinerary(tentative=lenient))


def _miss(attempt: Attempt, route: Route) -> tuple[int, str]:
    """Seconds beyond the tolerances, and the words."""
    vehicle, work = attempt
    pairs = zip(route.visits, work, strict=True)
    late = max((visit.late for visit, own in pairs if visit.late > own.max_late), default=0)
    overtime = route.overtime if route.overtime > vehicle.max_overtime else 0
    parts = [
        (late, f"start {late} s after a window", f"max_late {late}"),
        (overtime, f"be home {overtime} s after its shift", f"max_overtime {overtime}"),
    ]
    delays = " and ".join(delay for seconds, delay, _ in parts if seconds)
    fields = " and ".join(field for seconds, _, field in parts if seconds)
    words = f" At best, {vehicle.id!r} would {delays}, which needs {fields}."
    return late + overtime, words if late or overtime else ""
