"""Late is better than never, for an order that is promised or on board.

The searches know only hard limits. So the lateness that such orders need is found first, and just
that much is allowed. No other order can then add to it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from hedgeroute.solver.engines import Engine, engine_for_known
from hedgeroute.solver.model import Problem, Route, Stop, StopName, Vehicle, Visit
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import NO_LOCKS, Errand, Routes, Scenario, SearchJob
from hedgeroute.solver.scenarios.naming import planned_routes, stop_at, with_planned
from .routes import with_next_state

_FITTING_ITERATIONS = 1500  # before an order is given up, as for a quote's no
_SPARING_ITERATIONS = 100  # around one late customer or vehicle
_SPARING_TEMPERATURE = 0.1  # in average legs; low, so that the other routes keep their shape
_MOST_FOR_OTHERS = 900  # seconds late to spare someone, so that the next delay still has grace
_MOST_SPARED = 12  # tried one by one, each on a scenario of its own


class _Party(NamedTuple):
    """Someone who may be late."""

    kind: Literal["customer", "vehicle"]
    id: str


_Delays = Mapping[_Party, int]


def with_grace(
    problem: Problem, engine: Engine, on_time: Routes, seed: int, deadline: Deadline
) -> Problem:
    """The problem with the lateness that its owed orders need, and routes for them as `planned`.

    `on_time` are the best routes without any. If they will do, it is the same problem.
    """
    scenario = engine.scenario
    owed = {at for at, customer in enumerate(problem.customers) if problem.owes(customer)}
    served = owed & scenario.orders_in(on_time)
    if served == owed or not (grace := _all_grace(problem)):
        return problem
    lenient = _engine(problem, grace)
    routes = _fullest(problem, lenient, on_time, seed, deadline)
    if len(owed & scenario.orders_in(routes)) <= len(served):
        return problem
    routes, delays = _fewest_late(problem, lenient, routes, seed, deadline)
    if before := engine.without(_not_owed(problem)).repaired(on_time):
        # A vehicle whose owed orders did not change keeps its other ones too.
        trios = zip(on_time, before.routes, routes, strict=True)
        routes = tuple(whole if old == new else new for whole, old, new in trios)
    return _allowing_only(with_planned(problem, scenario, routes), delays)


def with_all_grace(problem: Problem) -> Problem:
    """The problem in which every owed order, and every vehicle, may be as late as it ever could."""
    return _allowing(problem, _all_grace(problem))


def with_grace_along(problem: Problem, lists: Sequence[Sequence[StopName]]) -> Problem:
    """The same, but a vehicle has its grace only if its list has an owed order."""
    owed = {customer.id for customer in problem.customers if problem.owes(customer)}
    pairs = zip(problem.vehicles, lists, strict=True)
    strict = {_Party("vehicle", vehicle.id) for vehicle, names in pairs if owed.isdisjoint(names)}
    grace = {party: by for party, by in _all_grace(problem).items() if party not in strict}
    return _allowing(problem, grace)


def with_grace_needed(
    problem: Problem, lenient: Problem, engine: Engine, routes: Routes
) -> Problem:
    """The problem with just the lateness of these routes, which are the lenient problem's."""
    return _allowing_only(problem, dict(_delays(lenient, engine, routes, _all_grace(problem))))


def as_asked(problem: Problem, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Routes that were made on other terms, with the problem's own vehicles and customers."""
    customers = {customer.id: customer for customer in problem.customers}

    def restored(visit: Visit) -> Visit:
        stop = visit.stop
        if stop.customer:
            return replace(visit, stop=Stop.of(stop.kind, customers[stop.customer.id]))
        return replace(visit, stop=replace(stop, takes=tuple(customers[c.id] for c in stop.takes)))

    def whole(route: Route, vehicle: Vehicle) -> Route:
        locked, tentative = (tuple(map(restored, part)) for part in (route.locked, route.tentative))
        route = replace(route, vehicle=vehicle, locked=locked, tentative=tentative)
        return with_next_state(problem, route)

    return tuple(map(whole, routes, problem.vehicles))


def _all_grace(problem: Problem) -> _Delays:
    owed = filter(problem.owes, problem.customers)
    of_vehicles = {_Party("vehicle", v.id): v.spec.grace for v in problem.vehicles if v.spec.grace}
    return {_Party("customer", c.id): c.grace for c in owed if c.grace} | of_vehicles


def _allowing(problem: Problem, delays: _Delays) -> Problem:
    customers, vehicles = list(problem.customers), list(problem.vehicles)
    for at, customer in enumerate(customers):
        if (late := delays.get(_Party("customer", customer.id), 0)) > customer.max_late:
            customers[at] = replace(customer, max_late=late)
    for at, vehicle in enumerate(vehicles):
        if (late := delays.get(_Party("vehicle", vehicle.id), 0)) > vehicle.spec.max_overtime:
            vehicles[at] = vehicle.allowed_overtime(late)
    return replace(problem, customers=tuple(customers), vehicles=tuple(vehicles))


def _engine(problem: Problem, delays: _Delays) -> Engine:
    return engine_for_known(_allowing(problem, delays)).without(_not_owed(problem))


def _not_owed(problem: Problem) -> list[int]:
    needed = problem.with_earlier(c.id for c in problem.customers if problem.owes(c))
    return [at for at, customer in enumerate(problem.customers) if customer.id not in needed]


def _fullest(
    problem: Problem, engine: Engine, on_time: Routes, seed: int, deadline: Deadline
) -> Routes:
    """Only put the missing orders in, if that will do: a search would buy savings with lateness."""
    found = engine.search(SearchJob(0, start=on_time), deadline)
    if found.unserved_weight:
        resume = SearchJob(0, start=planned_routes(problem, engine.scenario))
        resumed = engine.search(resume, deadline)
        found = min(found, resumed, key=lambda solution: solution.unserved_weight)
    if found.unserved_weight:
        fuller = engine.fit_more(SearchJob(_FITTING_ITERATIONS, seed, found.routes), deadline)
        found = min(found, fuller, key=lambda solution: solution.unserved_weight)
    return found.routes


def _fewest_late(
    problem: Problem,
    lenient: Engine,
    routes: Routes,
    seed: int,
    deadline: Deadline,
) -> tuple[Routes, _Delays]:
    """Spare each late party in turn, the least late first, if the same orders are still served."""
    scenario, grace = lenient.scenario, _all_grace(problem)
    orders, delays = scenario.orders_in(routes), dict(_delays(problem, lenient, routes, grace))
    for party in sorted(delays, key=delays.__getitem__)[:_MOST_SPARED]:
        if party not in delays or deadline.cuts_short():
            continue
        still_late = {other: max(by, _MOST_FOR_OTHERS) for other, by in delays.items()}
        del still_late[party]
        focus = _route_of(party, problem, scenario, routes)
        job = SearchJob(_SPARING_ITERATIONS, seed, routes, NO_LOCKS, _SPARING_TEMPERATURE, focus)
        stricter = _engine(problem, still_late)
        found = stricter.solve(job, deadline)
        if found and orders <= scenario.orders_in(found.routes):
            routes = found.routes
            delays = dict(_delays(problem, stricter, routes, still_late))
    return routes, delays


def _route_of(
    party: _Party, problem: Problem, scenario: Scenario, routes: Routes
) -> tuple[int, ...]:
    """The orders on the vehicle, or on the one that serves the customer."""
    orders = [tuple(stop for stop in route if stop < len(problem.customers)) for route in routes]
    if party.kind == "vehicle":
        return orders[[vehicle.id for vehicle in problem.vehicles].index(party.id)]
    order = [customer.id for customer in problem.customers].index(party.id)
    return next(route for route in orders if order in route)


def _delays(
    problem: Problem, engine: Engine, routes: Routes, grace: _Delays
) -> Iterator[tuple[_Party, int]]:
    """Of those with grace, who is late if every vehicle sets off at once, and by how much."""
    for index, (vehicle, stops) in enumerate(zip(problem.vehicles, routes, strict=True)):
        if not stops:
            continue
        *legs, home = engine.evaluate(index, [*map(Errand, stops)]).legs
        late = {_Party("vehicle", vehicle.id): home.start - vehicle.spec.shift_end}
        for at, leg in zip(stops, legs, strict=True):
            stop = stop_at(problem, engine.scenario, at)
            if stop.customer:  # a shipment counts at its worse stop
                party = _Party("customer", stop.customer.id)
                late[party] = max(leg.start - stop.window_at(leg.start)[1], late.get(party, 0))
        yield from ((party, by) for party, by in late.items() if by > 0 and party in grace)


def _allowing_only(problem: Problem, delays: _Delays) -> Problem:
    """A vehicle must not hand on the orders that it gets overtime for, and use that for others."""
    late = (vehicle for vehicle in problem.vehicles if _Party("vehicle", vehicle.id) in delays)
    holder = {name: vehicle.id for vehicle in late for name in vehicle.commitment.planned}
    customers = (
        replace(c, vehicle=holder[c.id]) if c.id in holder and problem.owes(c) else c
        for c in problem.customers
    )
    return _allowing(replace(problem, customers=tuple(customers)), delays)
