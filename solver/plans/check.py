"""Is this plan legal? It shares no logic with the engines or the scheduler."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from hedgeroute.solver.model import (
    Customer,
    Move,
    Plan,
    Problem,
    RecurringBreak,
    Route,
    Site,
    Vehicle,
    Visit,
)
from hedgeroute.solver.travel import NO_ROAD, as_array
from .check_breaks import at_the_wheel, resting, seconds_at_the_wheel
from .check_loads import carrying, holds_along
from .check_relations import relating

_TOLERANCE = 1e-6


class IllegalPlan(RuntimeError):
    """A bug in Hedgeroute: the plan breaks a rule, so it is not returned."""


def require_legal(problem: Problem, plan: Plan) -> None:
    """Raise `IllegalPlan` if the plan breaks any rule."""
    if found := faults_of(problem, plan):
        raise IllegalPlan("; ".join(found[:5]))


def faults_of(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks, in words."""
    found = [*_coverage(problem, plan), *relating(problem, plan)]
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
        setup, service = site.stay_of(vehicle.spec.type)
        stay = service + (0 if door and door.is_at(site.place) else setup)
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
    if len(legs) > 1 and state.seconds_driven + seconds_at_the_wheel(route) > spec.max_driving:
        yield "drives for too long"
    started_at = legs[0].depart if state.started_at is None else state.started_at
    if _day_ends(route) - started_at > spec.max_duration and not _goes_home_at_once(problem, route):
        yield "is out for too long"


def _day_ends(route: Route) -> int:
    return max([route.legs[-1].arrive, *(rest.finish for rest in route.rests)])


def _goes_home_at_once(problem: Problem, route: Route) -> bool:
    """Or after a break that was due."""
    ready, depart = max(problem.now, route.vehicle.state.available_at), route.legs[0].depart
    rested = (r.finish for r in route.rests if isinstance(r.taken, RecurringBreak))
    return len(route.legs) == 1 and (depart <= ready or depart in rested)


def _lengths(problem: Problem, route: Route) -> tuple[list[int], list[int]]:
    """The metres and seconds of each leg. A day that ends anywhere has no way home."""
    places = [route.vehicle.state.place, *(leg.place for leg in route.legs)]
    table = problem.profile_of(route.vehicle).travel.table(as_array(places))
    metres, seconds = (legs.diagonal(1).tolist() for legs in table)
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
    free = max(problem.now, vehicle.state.available_at)
    for leg, seconds in zip(legs, _lengths(problem, route)[1], strict=True):
        if leg.depart < free:
            yield f"departs at {leg.depart}, before it is free"
        needed = seconds / vehicle.spec.speed_factor
        if seconds >= NO_ROAD or _free_flow_covered(problem, route, leg) < needed - _TOLERANCE:
            yield f"cannot make the drive that departs at {leg.depart}"
        free = leg.finish if isinstance(leg, Visit) else leg.arrive
    if route.home is None:
        ends = as_array([vehicle.state.place, vehicle.home])
        no_road = NO_ROAD * min(vehicle.spec.speed_factor, 1)
        if legs or problem.profile_of(vehicle).travel.table(ends).seconds[0, 1] < no_road:
            yield "has no way home"
    elif route.home.place != (vehicle.spec.end or [vehicle.state, *legs][-2].place):
        yield "ends in the wrong place"
    elif _day_ends(route) > _home_by(route) and not _goes_home_at_once(problem, route):
        yield "is home late, and need not be so late"


def _free_flow_covered(problem: Problem, route: Route, leg: Visit | Move) -> float:
    parts = at_the_wheel(route, leg)
    lost = sum(
        max(min(ends, stops) - max(begins, sets_off), 0) * (1 - 1 / factor)
        for begins, ends, factor in problem.profile_of(route.vehicle).slowdown
        for sets_off, stops in parts
    )
    return sum(stops - sets_off for sets_off, stops in parts) - lost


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


_RULES = (_assignment, _staying, carrying, _limits, _locking, _driving, resting, _handover)
