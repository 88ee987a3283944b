"""Is this plan legal? It shares no logic with the engines or the scheduler."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from hedgeroute.solver.model.plan import Move, Plan, Route, Visit
from hedgeroute.solver.model.problem import Customer, Load, Problem, Site, Vehicle
from hedgeroute.solver.travel import NO_ROAD, as_array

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
        for rule in (_assignment, _carrying, _limits, _locking, _driving, _resting, _handover):
            found += [f"{route.vehicle.id}: {fault}" for fault in rule(problem, route)]
    return found


def _coverage(problem: Problem, plan: Plan) -> Iterator[str]:
    if tuple(route.vehicle for route in plan.routes) != problem.vehicles:
        yield "not one route a vehicle, in order"
    stops = (visit.stop for route in plan.routes for visit in _visits(route))
    answers = Counter(stop.customer for stop in stops if stop.kind == "visit")
    answers.update(entry.customer for entry in plan.unserved)
    if answers != Counter(problem.customers):
        yield "a customer is lost, doubled or made up"
    on_board = {name for vehicle in problem.vehicles for name in vehicle.on_board}
    for own in (entry.customer for entry in plan.unserved if entry.reason == "not_worth_it"):
        if own.value is None or own.promised or own.id in on_board:
            yield f"{own.id} may not be declined"


def _visits(route: Route) -> tuple[Visit, ...]:
    return route.locked + route.tentative


def _legs(route: Route) -> list[Visit | Move]:
    legs = (*route.locked, route.reposition, *route.tentative, route.home)
    return [leg for leg in legs if leg]


def _site(problem: Problem, visit: Visit) -> Site | None:
    """Where the request says that the stop is."""
    customer = visit.stop.customer
    if customer is None:
        return problem.depot
    if customer.dropoff and visit.stop.kind == "visit":
        return customer.dropoff
    return Site(customer.place, customer.service, customer.windows)


def _is_owed(vehicle: Vehicle, customer: Customer | None) -> bool:
    return customer is not None and (customer.promised or customer.id in vehicle.on_board)


def _home_by(route: Route) -> int:
    vehicle = route.vehicle
    has_grace = any(_is_owed(vehicle, visit.stop.customer) for visit in _visits(route))
    return vehicle.shift_end + vehicle.max_overtime + vehicle.grace * has_grace


def _assignment(problem: Problem, route: Route) -> Iterator[str]:
    vehicle = route.vehicle
    if vehicle.status == "done" and _legs(route):
        yield "has gone home but moves"
    for visit in _visits(route):
        customer, site = visit.stop.customer, _site(problem, visit)
        name, max_late = (customer.id, customer.max_late) if customer else ("the depot", 0)
        max_late += customer.grace if customer and _is_owed(vehicle, customer) else 0
        if site is None or (site.place, site.service) != (visit.place, visit.finish - visit.start):
            yield f"does not serve {name} where, or for as long as, it should"
        elif not any(a <= visit.start <= b + max_late for a, b in site.windows):
            yield f"misses the window of {name}"
        if customer and (
            customer.skills - vehicle.skills or customer.vehicle not in (None, vehicle.id)
        ):
            yield f"may not serve {name}"
        if visit.start < visit.arrive:
            yield f"serves {name} before it arrives"
        if any(visit.start < taken.ready_at for taken in visit.stop.takes):
            yield "loads goods that are not ready"


class _Hold(NamedTuple):
    """What is on board."""

    pickups: Load
    goods: Load
    owners: frozenset[str]


def _plus(load: Load, *more: Load, sign: int = 1) -> Load:
    return tuple(held + sign * sum(own[at] for own in more if own) for at, held in enumerate(load))


def _goods(customer: Customer) -> Load:
    return customer.demand if customer.dropoff else customer.delivery


def _taken_on(visit: Visit) -> tuple[Customer, ...]:
    stop = visit.stop
    return (stop.customer,) if stop.customer and stop.kind == "collect" else stop.takes


def _holds(route: Route) -> list[_Hold]:
    """At the start, and after each stop."""
    vehicle, nothing = route.vehicle, (0,) * len(route.vehicle.load)
    pickups, goods = _plus(vehicle.load, vehicle.goods, sign=-1), _plus(nothing, vehicle.goods)
    holds = [_Hold(pickups, goods, frozenset(vehicle.on_board))]
    for visit in _visits(route):
        (pickups, goods, owners), customer = holds[-1], visit.stop.customer
        if customer is None:
            pickups = nothing
        elif visit.stop.kind == "visit":
            pickups = pickups if customer.dropoff else _plus(pickups, customer.demand)
            goods, owners = _plus(goods, _goods(customer), sign=-1), owners - {customer.id}
        taken = _taken_on(visit)
        holds.append(
            _Hold(pickups, _plus(goods, *map(_goods, taken)), owners | {c.id for c in taken})
        )
    return holds


def _carrying(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, holds = route.vehicle, _holds(route)
    had = {name for own in problem.vehicles for name in own.on_board}
    for visit, (before, after) in zip(_visits(route), pairwise(holds), strict=True):
        customer, taken = visit.stop.customer, _taken_on(visit)
        for own in taken:
            if own.id in had or not (own.dropoff if customer else own.delivery):
                yield f"cannot take on the goods of {own.id}"
            had.add(own.id)
        hands_over = customer is not None and visit.stop.kind == "visit" and bool(_goods(customer))
        if customer and hands_over and customer.id not in before.owners:
            yield f"does not have the goods of {customer.id}"
        # One that is overloaded may still hand over and unload, but takes on no more of that kind.
        gained = _plus(after.pickups, before.pickups, sign=-1) if customer else after.pickups
        gained = _plus(gained, *map(_goods, taken))
        loads = zip(_plus(after.pickups, after.goods), vehicle.capacity, gained, strict=True)
        lightens = hands_over or customer is None
        if any(held > limit and (more > 0 or not lightens) for held, limit, more in loads):
            yield "is overloaded"
    if not holds[-1].owners <= holds[0].owners:
        yield "takes on goods that it never hands over"


def _reloads(vehicle: Vehicle, visits: tuple[Visit, ...]) -> int:
    at_depot = [not vehicle.away, *(visit.stop.kind == "depot" for visit in visits)]
    return sum(now and not before for before, now in pairwise(at_depot))


def _stops(visits: tuple[Visit, ...]) -> int:
    return sum(visit.stop.kind != "depot" for visit in visits)


def _limits(problem: Problem, route: Route) -> Iterator[str]:
    """One that has passed a limit may still go home."""
    vehicle, visits, legs = route.vehicle, _visits(route), _legs(route)
    if _reloads(vehicle, visits) > max(vehicle.reloads_left, 0):
        yield "reloads too often"
    if _stops(visits) > max(vehicle.stops_left, 0):
        yield "makes too many stops"
    if not legs:
        return
    if sum(_lengths(problem, route)[0]) != route.metres:
        yield "misstates its distance"
    if len(legs) > 1 and route.metres > vehicle.metres_left:
        yield "drives too far"
    started_at = legs[0].depart if vehicle.started_at is None else vehicle.started_at
    at_once = len(legs) == 1 and legs[0].depart <= max(problem.now, vehicle.available_at)
    if legs[-1].arrive - started_at > vehicle.max_duration and not at_once:
        yield "is out for too long"


def _lengths(problem: Problem, route: Route) -> tuple[list[int], list[int]]:
    """The metres and seconds of each leg. A day that ends anywhere has no way home."""
    places = [route.vehicle.place, *(leg.place for leg in _legs(route))]
    metres, seconds = (own.diagonal(1).tolist() for own in problem.travel.table(as_array(places)))
    if route.home and route.vehicle.end is None and places[-1] == places[-2]:
        metres[-1] = seconds[-1] = 0
    return metres, seconds


def _locking(problem: Problem, route: Route) -> Iterator[str]:
    for leg in _legs(route):
        locked = leg.locked if isinstance(leg, Move) else leg in route.locked
        if locked != (leg.depart < problem.now + problem.interval):
            yield f"the leg that departs at {leg.depart} is wrongly locked or left open"


def _driving(problem: Problem, route: Route) -> Iterator[str]:
    vehicle, legs = route.vehicle, _legs(route)
    if not legs and vehicle.status != "out":
        return
    free = ready = max(problem.now, vehicle.available_at)
    for leg, seconds in zip(legs, _lengths(problem, route)[1], strict=True):
        if leg.depart < free:
            yield f"departs at {leg.depart}, before it is free"
        needed = seconds / vehicle.speed_factor
        if seconds >= NO_ROAD or _free_flow_covered(problem, leg) < needed - _TOLERANCE:
            yield f"cannot make the drive that departs at {leg.depart}"
        free = leg.finish if isinstance(leg, Visit) else leg.arrive
    if route.home is None:
        ends = as_array([vehicle.place, vehicle.base])
        if legs or problem.travel.table(ends).seconds[0, 1] < NO_ROAD * min(
            vehicle.speed_factor, 1
        ):
            yield "has no way home"
    elif route.home.place != (vehicle.end or [vehicle, *legs][-2].place):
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
    hold = _holds(route)[len(route.locked)]
    load, place = _plus(hold.pickups, hold.goods), done[-1].place if done else vehicle.place
    ends = [leg.finish if isinstance(leg, Visit) else leg.arrive for leg in done]
    ends += [rest.finish for rest in route.rests if rest.locked]
    in_time = after.available_at >= max(ends, default=vehicle.available_at)
    if (after.status, after.load, after.place) != (status, load, place) or not in_time:
        yield "next_state does not follow from the locked part"
    if frozenset(after.on_board) != hold.owners:
        yield "next_state does not say whose goods it has"
    if vehicle.reloads_left - after.reloads_left != _reloads(vehicle, route.locked):
        yield "next_state miscounts its reloads"
