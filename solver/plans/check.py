"""Is this plan legal? It shares no logic with the engines or the scheduler."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from hedgeroute.solver.model import Customer, Move, Plan, Problem, Route, Site, Vehicle, Visit
from hedgeroute.solver.travel import NO_ROAD, as_array
from .check_loads import carrying, holds_along

_TOLERANCE = 1e-6


class IllegalPlan(RuntimeError):
    """A bug in Hedgeroute: the plan breaks a rule, so it is not returned."""


def require_legal(problem: Problem, plan: Plan) -> None:
    """Raise `IllegalPlan` if the plan breaks any rule."""
    if found := faults_of(problem, plan):
        raise IllegalPlan("; ".join(found[:5]))


def faults_of(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks, in words."""
    found = list(_coverage(problem, plan))
    for route in plan.routes:
        for rule in _RULES:
            found += [f"{route.vehicle.id}: {fault}" for fault in rule(problem, route)]
    return found


def _coverage(problem: Problem, plan: Plan) -> Iterator[str]:
    if tuple(route.vehicle for route in plan.routes) != problem.vehicles:
        yield "not one route a vehicle, in order"
    stops = (stop for route in plan.routes for stop in route.stops)
    answers = Counter(stop.customer for stop in stops if stop.kind == "visit")
    answers.update(entry.customer for entry in plan.unserved)
    if answers != Counter(problem.customers):
        yield "a customer is lost, doubled or made up"
    for customer in (entry.customer for entry in plan.unserved if entry.reason == "not_worth_it"):
        if customer.value is None or problem.owes(customer):
            yield f"{customer.id} may not be declined"


def _site(problem: Problem, visit: Visit) -> Site:
    """Where the request says that the stop is."""
    customer = visit.stop.customer
    if customer is None:
        return problem.depots[visit.stop.depot].site
    return customer.dropoff if customer.dropoff and visit.stop.kind == "visit" else customer.site


def _is_owed(vehicle: Vehicle, customer: Customer | None) -> bool:
    """At a depot, the pickups that it had at the start are."""
    if customer is None:
        return bool(vehicle.state.cargo.pickups)
    return customer.promised or customer.id in vehicle.state.cargo.on_board


def _home_by(route: Route) -> int:
    spec = route.vehicle.spec
    has_grace = any(_is_owed(route.vehicle, visit.stop.customer) for visit in route.visits)
    return spec.shift_end + spec.max_overtime + spec.grace * has_grace


def _assignment(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, pinned = route.vehicle, route.vehicle.commitment.pinned
    if vehicle.is_done and route.legs:
        yield "has gone home but moves"
    if tuple(stop.name for stop in route.stops[:pinned]) != vehicle.commitment.pins:
        yield "does not begin with its pins"
    on_board = vehicle.state.cargo.on_board
    for stop in route.stops:
        if (customer := stop.customer) is None:
            if stop.depot not in vehicle.spec.depots:
                yield "stops at a depot that is not its own"
        elif customer.skills - vehicle.spec.skills or customer.vehicle not in (None, vehicle.id):
            yield f"may not serve {customer.id}"
        elif customer.depot not in (None, *vehicle.spec.depots) and customer.id not in on_board:
            yield f"does not use the depot of {customer.id}"


def _staying(problem: Problem, route: Route) -> Iterator[str]:
    vehicle = route.vehicle
    door = vehicle.state.place if vehicle.state.at_door else None
    for leg in route.legs:
        if isinstance(leg, Move):
            door = None
            continue
        customer, site = leg.stop.customer, _site(problem, leg)
        name, max_late = (customer.id, customer.max_late) if customer else ("the depot", 0)
        max_late += customer.grace if customer and _is_owed(vehicle, customer) else 0
        stay = site.service + (0 if door and door.is_at(site.place) else site.setup)
        if (site.place, stay) != (leg.place, leg.finish - leg.start):
            yield f"does not serve {name} where, or for as long as, it should"
        elif not any(opens <= leg.start <= closes + max_late for opens, closes in site.windows):
            yield f"misses the window of {name}"
        if leg.start < leg.arrive:
            yield f"serves {name} before it arrives"
        if any(leg.start < taken.ready_at for taken in leg.stop.takes):
            yield "loads goods that are not ready"
        door = site.place if customer else None


def _reloads(route: Route, count: int) -> int:
    """Among its first so many stops. A return is one only if a customer comes later."""
    state, serves = route.vehicle.state, [visit.stop.kind != "depot" for visit in route.visits]
    pairs = enumerate(pairwise([state.away, *serves]))
    returns = (at for at, (was, now) in pairs if was and not now)
    was_due = state.reload_due and count > 0 and any(serves)
    return was_due + sum(at < count and any(serves[at:]) for at in returns)


def _limits(problem: Problem, route: Route) -> Iterator[str]:
    """One that has passed a limit may still go home."""
    spec, state, legs = route.vehicle.spec, route.vehicle.state, route.legs
    if _reloads(route, len(route.visits)) > max(spec.reloads - state.reloads_made, 0):
        yield "reloads too often"
    stops = sum(stop.kind != "depot" for stop in route.stops)
    if stops > max(spec.max_stops - state.stops_made, 0):
        yield "makes too many stops"
    if not legs:
        return
    if _lengths(problem, route)[0] != [leg.metres for leg in legs]:
        yield "misstates its distance"
    if len(legs) > 1 and state.metres_driven + route.metres > spec.max_distance + _TOLERANCE:
        yield "drives too far"
    started_at = legs[0].depart if state.started_at is None else state.started_at
    at_once = len(legs) == 1 and legs[0].depart <= max(problem.now, state.available_at)
    if legs[-1].arrive - started_at > spec.max_duration and not at_once:
        yield "is out for too long"


def _lengths(problem: Problem, route: Route) -> tuple[list[int], list[int]]:
    """The metres and seconds of each leg. A day that ends anywhere has no way home."""
    places = [route.vehicle.state.place, *(leg.place for leg in route.legs)]
    metres, seconds = (legs.diagonal(1).tolist() for legs in problem.travel.table(as_array(places)))
    if route.home and route.vehicle.spec.end is None and places[-1] == places[-2]:
        metres[-1] = seconds[-1] = 0
    return metres, seconds


def _locking(problem: Problem, route: Route) -> Iterator[str]:
    for leg in route.legs:
        locked = leg.locked if isinstance(leg, Move) else leg in route.locked
        if locked != (leg.depart < problem.now + problem.interval):
            yield f"the leg that departs at {leg.depart} is wrongly locked or left open"


def _driving(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, legs = route.vehicle, route.legs
    if not legs and not vehicle.is_out:
        return
    free = ready = max(problem.now, vehicle.state.available_at)
    for leg, seconds in zip(legs, _lengths(problem, route)[1], strict=True):
        if leg.depart < free:
            yield f"departs at {leg.depart}, before it is free"
        needed = seconds / vehicle.spec.speed_factor
        if seconds >= NO_ROAD or _free_flow_covered(problem, leg) < needed - _TOLERANCE:
            yield f"cannot make the drive that departs at {leg.depart}"
        free = leg.finish if isinstance(leg, Visit) else leg.arrive
    if route.home is None:
        ends = as_array([vehicle.state.place, vehicle.home])
        no_road = NO_ROAD * min(vehicle.spec.speed_factor, 1)
        if legs or problem.travel.table(ends).seconds[0, 1] < no_road:
            yield "has no way home"
    elif route.home.place != (vehicle.spec.end or [vehicle.state, *legs][-2].place):
        yield "ends in the wrong place"
    elif route.home.arrive > _home_by(route) and (len(legs) > 1 or route.home.depart > ready):
        yield "is home late, and need not be so late"


def _free_flow_covered(problem: Problem, leg: Visit | Move) -> float:
    lost = sum(
        max(min(ends, leg.arrive) - max(begins, leg.depart), 0) * (1 - 1 / factor)
        for begins, ends, factor in problem.slowdown
    )
    return leg.arrive - leg.depart - lost


def _resting(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, rests = route.vehicle, route.rests
    still_due = [b for b in vehicle.spec.breaks if b.id not in vehicle.state.breaks_taken]
    home_at = route.home.arrive if route.home and len(route.legs) > 1 else -math.inf
    is_skipped = any(pause.window[1] < home_at for pause in still_due[len(rests) :])
    if is_skipped or [rest.taken for rest in rests] != still_due[: len(rests)]:
        yield "skips a break"
    if route.home and any(rest.start > route.home.arrive for rest in rests):
        yield "takes a break after its day"
    if any(later.start < earlier.finish for earlier, later in pairwise(rests)):
        yield "takes two breaks at once"
    busy = [(leg.depart, leg.arrive) for leg in route.legs]
    busy += [(visit.start, visit.finish) for visit in route.visits]
    for rest in rests:
        opens, closes = rest.taken.window
        if not max(opens, problem.now, vehicle.state.available_at) <= rest.start <= closes:
            yield f"misses the window of break {rest.taken.id}"
        if any(rest.start < ends and begins < rest.finish for begins, ends in busy):
            yield f"works during break {rest.taken.id}"
        if rest.start < problem.now + problem.interval and not rest.locked:
            yield f"leaves break {rest.taken.id} open"


def _handover(problem: Problem, route: Route) -> Iterator[str]:
    before, after = route.vehicle.state, route.next_state.state
    done = [leg for leg in route.legs if leg.depart < problem.now + problem.interval]
    status = "done" if route.home in done else "out" if done else before.status
    hold, place = holds_along(route)[len(route.locked)], done[-1].place if done else before.place
    ends = [leg.finish if isinstance(leg, Visit) else leg.arrive for leg in done]
    ends += [rest.finish for rest in route.rests if rest.locked]
    in_time = after.available_at >= max(ends, default=before.available_at)
    if (after.status, after.cargo.load, after.place) != (status, hold.load, place) or not in_time:
        yield "next_state does not follow from the locked part"
    if frozenset(after.cargo.on_board) != hold.owners:
        yield "next_state does not say whose goods it has"
    if after.reloads_made - before.reloads_made != _reloads(route, len(route.locked)):
        yield "next_state miscounts its reloads"


_RULES = (_assignment, _staying, carrying, _limits, _locking, _driving, _resting, _handover)
