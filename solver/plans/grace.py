"""Late is better than never, for an order that is promised or on board.

The searches know only hard limits. So the lateness that such orders need is found first, and just
that much is allowed. No other order can then add to it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.plan import Route, Visit
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.plans.pacing import stops_along
from hedgeroute.solver.plans.schedule import Itinerary, schedule
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import build_known_scenario, planned_routes, with_planned
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob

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
    problem: Problem, engine: CompiledEngine, on_time: Routes, seed: int, deadline: Deadline
) -> Problem:
    """The problem with the lateness that its owed orders need, and routes for them as `planned`.

    `on_time` are the best routes without any. If they will do, it is the same problem.
    """
    scenario, grace = engine.scenario, _all_grace(problem)
    owed = {at for at, customer in enumerate(problem.customers) if problem.owes(customer)}
    served = owed & scenario.orders_in(on_time)
    if served == owed or not grace:
        return problem
    others = [at for at in range(len(problem.customers)) if at not in owed]
    before = engine.without(others).mended(on_time)
    routes = _fullest(problem, _engine(problem, grace, others), on_time, seed, deadline)
    if len(scenario.orders_in(routes)) <= len(served):
        return problem
    routes, delays = _fewest_late(problem, scenario, routes, others, seed, deadline)
    if before:  # a vehicle whose owed orders did not change keeps its other ones too
        trios = zip(on_time, before.routes, routes, strict=True)
        routes = tuple(whole if old == new else new for whole, old, new in trios)
    return _kept_to_their_vehicles(
        with_planned(_allowing(problem, delays), scenario, routes), delays
    )


def with_all_grace(problem: Problem) -> Problem:
    """The problem in which every owed order, and every vehicle, may be as late as it ever could."""
    return _allowing(problem, _all_grace(problem))


def as_asked(problem: Problem, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Routes that were made with grace, with the problem's own vehicles and customers in them."""
    customers = {customer.id: customer for customer in problem.customers}

    def restored(visit: Visit) -> Visit:
        stop = visit.stop
        customer = stop.customer and customers[stop.customer.id]
        takes = tuple(customers[taken.id] for taken in stop.takes)
        return replace(visit, stop=replace(stop, customer=customer, takes=takes))

    return tuple(
        replace(
            route,
            vehicle=vehicle,
            next_state=replace(route.next_state, max_overtime=vehicle.max_overtime),
            locked=tuple(map(restored, route.locked)),
            tentative=tuple(map(restored, route.tentative)),
        )
        for vehicle, route in zip(problem.vehicles, routes, strict=True)
    )


def _all_grace(problem: Problem) -> _Delays:
    owed = filter(problem.owes, problem.customers)
    return {_Party("customer", c.id): c.grace for c in owed if c.grace} | {
        _Party("vehicle", v.id): v.grace for v in problem.vehicles if v.grace
    }


def _allowing(problem: Problem, delays: _Delays) -> Problem:
    customers = (
        replace(c, max_late=late) if (late := delays.get(_Party("customer", c.id))) else c
        for c in problem.customers
    )
    vehicles = (
        replace(v, max_overtime=late) if (late := delays.get(_Party("vehicle", v.id))) else v
        for v in problem.vehicles
    )
    return replace(problem, customers=tuple(customers), vehicles=tuple(vehicles))


def _engine(problem: Problem, delays: _Delays, left_out: Sequence[int]) -> CompiledEngine:
    return CompiledEngine(build_known_scenario(_allowing(problem, delays))).without(left_out)


def _fullest(
    problem: Problem, engine: CompiledEngine, on_time: Routes, seed: int, deadline: Deadline
) -> Routes:
    """Only put the missing orders in, if that will do: a search would buy savings with lateness."""
    found = engine.search(SearchJob(0, start=on_time), deadline)
    if found.unserved_weight:
        resumed = engine.search(
            SearchJob(0, start=planned_routes(problem, engine.scenario)), deadline
        )
        found = min(found, resumed, key=lambda solution: solution.unserved_weight)
    if found.unserved_weight:
        fuller = engine.fit_more(SearchJob(_FITTING_ITERATIONS, seed, found.routes), deadline)
        found = min(found, fuller, key=lambda solution: solution.unserved_weight)
    return found.routes


def _fewest_late(
    problem: Problem,
    scenario: Scenario,
    routes: Routes,
    left_out: Sequence[int],
    seed: int,
    deadline: Deadline,
) -> tuple[Routes, _Delays]:
    """Spare each late party in turn, the least late first, if the same orders are still served."""
    grace, orders = _all_grace(problem), scenario.orders_in(routes)
    lenient = replace(_allowing(problem, grace), interval=0)
    delays = dict(_delays(lenient, scenario, routes, grace))
    for party in sorted(delays, key=delays.__getitem__)[:_MOST_SPARED]:
        if party not in delays or deadline.cuts_short():
            continue
        still_late = {own: max(by, _MOST_FOR_OTHERS) for own, by in delays.items() if own != party}
        job = SearchJob(
            _SPARING_ITERATIONS,
            seed,
            routes,
            start_temperature=_SPARING_TEMPERATURE,
            focus=_route_of(party, problem, scenario, routes),
        )
        found = _engine(problem, still_late, left_out).search(job, deadline).routes
        if orders <= scenario.orders_in(found):
            stricter = replace(_allowing(problem, still_late), interval=0)
            routes, delays = found, dict(_delays(stricter, scenario, found, still_late))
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
    problem: Problem, scenario: Scenario, routes: Routes, grace: _Delays
) -> Iterator[tuple[_Party, int]]:
    """Of those with grace, who is late if every vehicle sets off at once, and by how much."""
    for vehicle, stops in zip(problem.vehicles, routes, strict=True):
        work = Itinerary(tentative=stops_along(problem, scenario, stops))
        route = schedule(problem, vehicle, work) if stops else None
        if route is None or route.home is None:
            continue
        day_ends = max([route.home.arrive, *(rest.finish for rest in route.rests)])
        late = {_Party("vehicle", vehicle.id): day_ends - vehicle.shift_end}
        for visit in sorted(route.visits, key=lambda visit: visit.late):  # a shipment's worse stop
            if customer := visit.stop.customer:
                late[_Party("customer", customer.id)] = visit.late
        yield from ((party, by) for party, by in late.items() if by > 0 and party in grace)


def _kept_to_their_vehicles(problem: Problem, delays: _Delays) -> Problem:
    """A vehicle must not hand on the orders that it gets overtime for, and use that for others."""
    late = (vehicle for vehicle in problem.vehicles if _Party("vehicle", vehicle.id) in delays)
    holder = {name: vehicle.id for vehicle in late for name in vehicle.planned}
    customers = (
        replace(c, vehicle=holder[c.id]) if c.id in holder and problem.owes(c) else c
        for c in problem.customers
    )
    return replace(problem, customers=tuple(customers))
