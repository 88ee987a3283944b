"""Locked stops that would now split a group or come out of turn are open again."""

from collections.abc import Iterable

from hedgeroute.app.day import relations
from hedgeroute.app.day.rerouting import withdraw
from hedgeroute.app.day.state import Day, Order, Vehicle
from hedgeroute.app.day.timeline import timeline


def reopen_related(day: Day, names: Iterable[str], at: float) -> set[str]:
    """After something has happened to these orders. It gives the ids of those that lost a stop."""
    reopened, stack = set[str](), [*names]
    while stack:
        order = day.orders[stack.pop()]
        group = order.fields.get("group")
        holders = relations.holders_of(day, group) if group else set()
        for other in (
            order,
            *relations.members_of(day, group),
            *relations.followers_of(day, order.id),
        ):
            if other.outcome or other.id in reopened:
                continue
            allowed = holders if other.fields.get("group") == group else set()
            if any(_is_misplaced(day, other, v, allowed, at) for v in day.vehicles_of(other)):
                before = [vehicle.legs for vehicle in day.vehicles_of(other)]
                withdraw(day, other.id, at)
                if before != [vehicle.legs for vehicle in day.vehicles_of(other)]:
                    day.change_order(other.id, revision=day.version)
                    reopened.add(other.id)
                    stack.append(other.id)
    return reopened


def _is_misplaced(day: Day, order: Order, vehicle: Vehicle, holders: set[str], at: float) -> bool:
    """The vehicle has a stop for it that breaks a rule, and that was not over by then."""
    ranks = [
        rank
        for rank, leg in enumerate(vehicle.legs)
        if leg.finished_at is None and (leg.customer == order.id or order.id in leg.takes)
    ]
    if not ranks:
        return False
    served = (relations.finishers_of(day, name) for name in order.fields.get("after", ()))
    if all(vehicle.id in names for names in (holders, *served) if names):
        ranks = [rank for rank in ranks if _is_too_soon(day, order, vehicle, rank)]
    return bool(ranks) and timeline(day, vehicle, at).legs[ranks[-1]].finish >= at


def _is_too_soon(day: Day, order: Order, vehicle: Vehicle, rank: int) -> bool:
    """Goods may be loaded at a depot before the orders that they wait for are finished."""
    awaited = relations.awaited_by(day, order.fields) if vehicle.legs[rank].customer else []
    earlier = vehicle.legs[:rank] if awaited else ()
    done = {leg.customer for leg in earlier if leg.kind == "visit" and not leg.has_failed}
    return any(first.id not in done for first in awaited)
