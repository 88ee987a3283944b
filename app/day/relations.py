"""Which orders share a vehicle or wait for others, and the vehicles that they are bound to."""

from collections.abc import Collection, Iterable, Iterator

from hedgeroute.app.day.state import Day, Leg, Order, Vehicle
from hedgeroute.app.files.json_text import Json

_SERVED, _COLLECTED, _COMMITTED = range(3)  # claims on a group, the strongest first


def note_relations(day: Day, order: Order) -> None:
    """List it under its group and under all that it waits for."""
    fields = order.fields
    if "group" in fields and order.id not in day.groups.get(fields["group"], ()):
        day.groups[fields["group"]] = (*day.groups.get(fields["group"], ()), order.id)
    for first in fields.get("after", ()):
        if order.id not in day.followers.get(first, ()):
            day.followers[first] = (*day.followers.get(first, ()), order.id)


def related_orders(day: Day) -> list[str]:
    """The ids of the orders still to serve that have a `group` or an `after`."""
    orders = (order for order in day.orders.values() if order.outcome is None)
    return [order.id for order in orders if order.fields.keys() & {"group", "after"}]


def members_of(day: Day, group: str | None) -> list[Order]:
    """Closed ones too."""
    orders = (day.orders[name] for name in day.groups.get(group or "", ()))
    return [order for order in orders if order.fields.get("group") == group]


def followers_of(day: Day, name: str) -> list[Order]:
    """The orders that come directly after that one."""
    orders = (day.orders[other] for other in day.followers.get(name, ()))
    return [order for order in orders if name in order.fields.get("after", ())]


def awaited_by(day: Day, fields: Json) -> list[Order]:
    """The orders that it still waits for. A closed one holds nobody up, nor does an unknown id."""
    orders = (day.orders.get(name) for name in fields.get("after", ()))
    return [order for order in orders if order and order.outcome is None]


def with_awaited(day: Day, orders: Iterable[Order]) -> list[Order]:
    """These and all that they wait for, directly or not, each behind those that it waits for."""
    found, seen = list[Order](), set[str]()
    stack = [(order, False) for order in orders][::-1]
    while stack:
        order, is_ready = stack.pop()
        if is_ready:
            found.append(order)
        elif order.id not in seen:
            seen.add(order.id)
            stack += [(order, True), *((o, False) for o in awaited_by(day, order.fields)[::-1])]
    return found


def tied_to(day: Day, order: Order) -> list[Order]:
    """It and the orders still to serve that must share its vehicle, in an order that is allowed."""
    tied, groups, stack = {order.id: order}, set[str | None](), [order]
    while stack:
        each = stack.pop()
        group = each.fields.get("group")
        members = [] if group in groups else members_of(day, group)
        groups.add(group)
        for other in (*members, *awaited_by(day, each.fields), *followers_of(day, each.id)):
            if other.outcome is None and other.id not in tied:
                tied[other.id] = other
                stack.append(other)
    return with_awaited(day, tied.values())


def stops_of(day: Day, order: Order) -> Iterator[tuple[Vehicle, Leg]]:
    """Those that are made or committed. A failed one and a broken-down vehicle bind nothing."""
    for vehicle in day.vehicles_of(order) if order.outcome in (None, "served") else ():
        for leg in vehicle.legs if vehicle.broke_at is None else ():
            if leg.customer == order.id and not leg.has_failed:
                yield vehicle, leg


def finishers_of(day: Day, name: str) -> set[str]:
    """The vehicles that have served that order, or are committed to."""
    stops = stops_of(day, day.orders[name]) if name in day.orders else ()
    return {vehicle.id for vehicle, leg in stops if leg.kind == "visit"} or _came_with(
        day, "finished", name
    )


def holders_of(day: Day, group: str, is_reported: bool = False) -> set[str]:
    """The vehicles that have begun it, or else the one that was committed to it first.

    Only drivers who served it against the plan make that more than one.
    """
    claims = [(_SERVED, 0, name) for name in _came_with(day, "groups", group)]
    for order in members_of(day, group):
        for vehicle, leg in stops_of(day, order):
            made = _SERVED if leg.kind == "visit" else _COLLECTED
            claim = _COMMITTED if leg.finished_at is None else made
            # Goods that went home on a vehicle must be free for another to fetch.
            if (leg.kind == "visit" or not vehicle.is_done) and (claim == made or not is_reported):
                claims.append((claim, order.revision, vehicle.id))
    servers = {name for claim, _, name in claims if claim == _SERVED}
    return servers or {name for *_, name in sorted(claims)[:1]}


def _came_with(day: Day, key: str, name: str) -> set[str]:
    fleet = (vehicle for vehicle in day.vehicles.values() if vehicle.broke_at is None)
    return {vehicle.id for vehicle in fleet if name in vehicle.first_state.get(key, ())}


def bonds(day: Day, customers: Collection[Json]) -> dict[str, Json]:
    """By vehicle, the `groups` and `finished` of its state that bind any of these customers."""
    states: dict[str, Json] = {}
    groups = dict.fromkeys(customer["group"] for customer in customers if "group" in customer)
    firsts = dict.fromkeys(name for customer in customers for name in customer.get("after", ()))
    for key, names, vehicles in (
        ("groups", groups, holders_of),
        ("finished", firsts, finishers_of),
    ):
        for name in names:
            for vehicle in vehicles(day, name):
                states.setdefault(vehicle, {}).setdefault(key, []).append(name)
    return states
