"""The checker's account of what a vehicle carries."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from hedgeroute.solver.model import Customer, Load, Problem, Route, Visit


class Hold(NamedTuple):
    """What is on board. Each pickup has its depot, if it names one, and says if it is new."""

    pickups: tuple[tuple[int | None, Load, bool], ...]
    goods: Load
    owners: frozenset[str]

    @property
    def load(self) -> Load:
        """All of it."""
        return _plus(self.goods, *(load for _, load, _ in self.pickups))


def _plus(load: Load, *more: Load, sign: int = 1) -> Load:
    given = [each for each in more if each]
    return tuple(held + sign * sum(each[at] for each in given) for at, held in enumerate(load))


def _goods(customer: Customer) -> Load:
    return customer.demand if customer.dropoff else customer.delivery


def _taken_on(visit: Visit) -> tuple[Customer, ...]:
    stop = visit.stop
    return (stop.customer,) if stop.customer and stop.kind == "collect" else stop.takes


def holds_along(route: Route) -> list[Hold]:
    """At the start, and after each stop."""
    cargo = route.vehicle.state.cargo
    had = tuple((*lot, False) for lot in cargo.pickups)
    holds = [Hold(had, cargo.goods, frozenset(cargo.on_board))]
    for visit in route.visits:
        (pickups, goods, owners), customer, taken = holds[-1], visit.stop.customer, _taken_on(visit)
        if customer is None:
            pickups = tuple(lot for lot in pickups if lot[0] not in (None, visit.stop.depot))
        elif visit.stop.kind == "visit":
            goods, owners = _plus(goods, _goods(customer), sign=-1), owners - {customer.id}
            if any(customer.pickup):
                same = [load for to, load, is_new in pickups if is_new and to == customer.depot]
                others = (lot for lot in pickups if not lot[2] or lot[0] != customer.depot)
                pickups = (*others, (customer.depot, _plus(customer.pickup, *same), True))
        goods, owners = _plus(goods, *map(_goods, taken)), owners | {c.id for c in taken}
        holds.append(Hold(pickups, goods, owners))
    return holds


def carrying(problem: Problem, route: Route) -> Iterator[str]:
    """Each fault in its loads. What it had at the start may have to stay on board."""
    spec, holds, had = route.vehicle.spec, holds_along(route), set[str]()
    for visit, (before, after) in zip(route.visits, pairwise(holds), strict=True):
        customer, taken = visit.stop.customer, _taken_on(visit)
        for order in taken:
            lies_here = order.delivery and order.depot in (None, visit.stop.depot)
            is_there = order.dropoff if customer else lies_here
            if order.id in had or order.id in problem.carriers or not is_there:
                yield f"cannot take on the goods of {order.id}"
            had.add(order.id)
        hands_over = customer is not None and visit.stop.kind == "visit" and bool(_goods(customer))
        if customer and hands_over and customer.id not in before.owners:
            yield f"does not have the goods of {customer.id}"
        # One that is overloaded may still hand over and unload, but takes on no more of that kind.
        pickup = customer.pickup if customer and visit.stop.kind == "visit" else ()
        gained = _plus((0,) * len(spec.capacity), *map(_goods, taken), pickup)
        loads = zip(after.load, spec.capacity, gained, strict=True)
        lightens = hands_over or customer is None
        if any(held > limit and (more > 0 or not lightens) for held, limit, more in loads):
            yield "is overloaded"
    if not holds[-1].owners <= holds[0].owners:
        yield "takes on goods that it never hands over"
    places = {at: problem.depots[at].site.place for at in spec.depots}
    at_home = {at for at, place in places.items() if spec.end and place.is_at(spec.end)}
    takes_any = bool(at_home) or not (spec.reloads and spec.depots)
    for depot, _, is_new in holds[-1].pickups:
        may_stay = takes_any if depot is None else depot in at_home
        if is_new and not may_stay:
            yield "does not bring its pickups to their depot"
