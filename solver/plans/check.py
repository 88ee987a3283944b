"""Is this plan legal? It shares no logic with the engines or the scheduler."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from hedgeroute.solver.model.plan import Move, Plan, Route, Visit
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.travel import NO_ROAD, Place, as_array

_TOLERANCE = 1e-6


class IllegalPlan(RuntimeError):
    """A bug in Hedgeroute: the plan breaks a rule, so it is not returned."""


def require_legal(problem: Problem, plan: Plan) -> None:
    """Raise `IllegalPlan` if the plan breaks any rule."""
    if found := violations(problem, plan):
        raise IllegalPlan("; ".join(found[:5]))


def violations(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks, in words."""
    found = list(_coverage(problem, plan))
    for route in plan.routes:
        for rule in (_assignment, _locking, _driving, _resting, _handover):
            found += [f"{route.vehicle.id}: {fault}" for fault in rule(problem, route)]
    return found


def _coverage(problem: Problem, plan: Plan) -> Iterator[str]:
    if tuple(route.vehicle for route in plan.routes) != problem.vehicles:
        yield "not one route a vehicle, in order"
    answers = Counter(visit.customer for route in plan.routes for visit in _visits(route))
    answers.update(entry.customer for entry in plan.unserved)
    if answers != Counter(problem.customers):
        yield "a customer is lost, doubled or made up"


def _visits(route: Route) -> tuple[Visit, ...]:
    return route.locked + route.tentative


def _legs(route: Route) -> list[Visit | Move]:
    legs = (*route.locked, route.reposition, *route.tentative, route.home)
    return [leg for leg in legs if leg]


def _place(leg: Visit | Move) -> Place:
    return leg.customer.place if isinstance(leg, Visit) else leg.place


def _assignment(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, visits = route.vehicle, _visits(route)
    if vehicle.status == "done" and _legs(route):
        yield "has gone home but moves"
    for dimension, limit in enumerate(vehicle.capacity):
        added = sum(visit.customer.demand[dimension] for visit in visits)
        if visits and vehicle.load[dimension] + added > limit:
            yield "is overloaded"
    for visit in visits:
        customer = visit.customer
        if customer.skills - vehicle.skills or customer.vehicle not in (None, vehicle.id):
            yield f"may not serve {customer.id}"
        if not any(a <= visit.start <= b + customer.max_late for a, b in customer.windows):
            yield f"misses the window of {customer.id}"
        if visit.start < visit.arrive:
            yield f"serves {customer.id} before it arrives"


def _locking(problem: Problem, route: Route) -> Iterator[str]:
    for leg in _legs(route):
        locked = leg.locked if isinstance(leg, Move) else leg in route.locked
        if locked != (leg.depart < problem.now + problem.interval):
            yield f"the leg that departs at {leg.depart} is wrongly locked or left open"


def _driving(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, legs = route.vehicle, _legs(route)
    if not legs and vehicle.status != "out":
        return
    places = [vehicle.place, *map(_place, legs), vehicle.end]
    seconds = problem.travel.table(as_array(places)).seconds
    free = ready = max(problem.now, vehicle.available_at)
    for rank, leg in enumerate(legs):
        needed = int(seconds[rank, rank + 1])
        if leg.depart < free:
            yield f"departs at {leg.depart}, before it is free"
        if needed >= NO_ROAD or _free_flow_covered(problem, leg) < needed - _TOLERANCE:
            yield f"cannot make the drive that departs at {leg.depart}"
        free = leg.start + leg.customer.service if isinstance(leg, Visit) else leg.arrive
    if route.home is None:
        if legs or seconds[0, -1] < NO_ROAD:
            yield "has no way home"
    elif route.home.place != vehicle.end:
        yield "ends in the wrong place"
    elif route.home.arrive > vehicle.shift_end + vehicle.max_overtime and (
        len(legs) > 1 or route.home.depart > ready
    ):
        yield "is home late, and need not be so late"


def _free_flow_covered(problem: Problem, leg: Visit | Move) -> float:
    lost = sum(
        max(min(ends, leg.arrive) - max(begins, leg.depart), 0) * (1 - 1 / factor)
        for begins, ends, factor in problem.slowdown
    )
    return leg.arrive - leg.depart - lost


def _resting(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, rests = route.vehicle, route.rests
    owed = vehicle.breaks if _visits(route) or route.reposition else vehicle.breaks[: len(rests)]
    if tuple(rest.taken for rest in rests) != owed:
        yield "skips a break"
    if any(later.start < earlier.finish for earlier, later in pairwise(rests)):
        yield "takes two breaks at once"
    busy = [(leg.depart, leg.arrive) for leg in _legs(route)]
    busy += [(visit.start, visit.finish) for visit in _visits(route)]
    for rest in rests:
        opens, closes = rest.taken.window
        if not max(opens, problem.now, vehicle.available_at) <= rest.start <= closes:
            yield f"misses the window of break {rest.taken.id}"
        if any(rest.start < ends and begins < rest.finish for begins, ends in busy):
            yield f"works during break {rest.taken.id}"
        if rest.start < problem.now + problem.interval and not rest.locked:
            yield f"leaves break {rest.taken.id} open"


def _handover(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, after = route.vehicle, route.next_state
    done = [leg for leg in _legs(route) if leg.depart < problem.now + problem.interval]
    status = "done" if route.home in done else "out" if done else vehicle.status
    load = tuple(
        held + sum(visit.customer.demand[dimension] for visit in route.locked)
        for dimension, held in enumerate(vehicle.load)
    )
    place = _place(done[-1]) if done else vehicle.place
    ends = [leg.finish if isinstance(leg, Visit) else leg.arrive for leg in done]
    ends += [rest.finish for rest in route.rests if rest.locked]
    in_time = after.available_at >= max(ends, default=vehicle.available_at)
    if (after.status, after.load, after.place) != (status, load, place) or not in_time:
        yield "next_state does not follow from the locked part"
