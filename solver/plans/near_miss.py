"""By how much a customer is missed, and which tolerance would let it be served."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.model.problem import Customer, Problem, Vehicle
from hedgeroute.solver.model.stops import (
    Stop,
    fits_in,
    loads_along,
    reloads_along,
    stops_at_customers,
)
from hedgeroute.solver.plans.prospects import lone_stops
from hedgeroute.solver.plans.schedule import Itinerary, schedule

Attempt = tuple[Vehicle, Sequence[Stop]]

_ANY_DELAY = 10**12
_MOST_VISITS_TIMED = 3000  # for one customer: a few hundredths of a second


def near_miss(problem: Problem, attempts: Iterable[Attempt]) -> str:
    """A sentence on the least late of these routes, after a space. Empty if there is none."""
    timed = ((own, _timed_anyway(problem, *own)) for own in attempts)
    misses = [_miss(own, route) for own, route in timed if route]
    return min(misses)[1] if misses else ""


def in_each_window(vehicle: Vehicle, stops: Sequence[Stop]) -> Iterator[Attempt]:
    """The route with each window of its last stop alone, since any may be the nearest miss."""
    last = stops[-1]
    for window in last.site.windows:
        yield vehicle, [*stops[:-1], replace(last, site=replace(last.site, windows=(window,)))]


def insertions(problem: Problem, routes: Sequence[Route], customer: Customer) -> Iterator[Attempt]:
    """The customer at each place of those routes that have room for it, as far as time allows."""
    own = lone_stops(
        problem, customer, bool(customer.delivery) and customer.id not in problem.carriers
    )
    for route in routes:
        others = [visit.stop for visit in route.visits]
        orders = ([*others[:at], *own, *others[at:]] for at in range(len(others) + 1))
        most = _MOST_VISITS_TIMED // (len(routes) * (len(others) + 1))
        attempts = ((route.vehicle, order) for order in islice(orders, most))
        yield from (attempt for attempt in attempts if _fits_but_for_time(*attempt))


def _fits_but_for_time(vehicle: Vehicle, stops: Sequence[Stop]) -> bool:
    return (
        reloads_along(vehicle, stops)[0] <= max(vehicle.reloads_left, 0)
        and stops_at_customers(stops) <= vehicle.stops_left
        and all(fits_in(load, vehicle.capacity) for load in loads_along(vehicle, stops))
    )


def _timed_anyway(problem: Problem, vehicle: Vehicle, work: Sequence[Stop]) -> Route | None:
    lenient = tuple(replace(stop, max_late=_ANY_DELAY) if stop.customer else stop for stop in work)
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
