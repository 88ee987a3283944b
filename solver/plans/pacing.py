"""From routes to the times at which their vehicles would really go."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.cost import route_cost
from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.model.problem import Problem, Vehicle
from hedgeroute.solver.plans.homeward import can_spare_vehicles, stay_of
from hedgeroute.solver.plans.schedule import Itinerary, late_home, schedule
from hedgeroute.solver.scenarios.building import planned_routes
from hedgeroute.solver.scenarios.locks import Decision, Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import Timetable, due_count
from hedgeroute.solver.travel import as_place

_DEPARTURES_TRIED = 4  # halving the delay each time, where breaks or rush hours spoil it


@dataclass(frozen=True)
class _Duty:
    """One vehicle's part of a decision."""

    stops: tuple[int, ...]
    locked: int
    timetable: Timetable
    patient: bool
    departure: int | None
    sent_home: bool


def timed_routes(problem: Problem, engine: CompiledEngine, decision: Decision) -> list[Route]:
    """The decision's routes, which must be legal under its locks, with all their times."""
    routes, scenario = decision.routes, engine.scenario
    timetables = engine.timetables(routes, Locks(decision.locked_stops))
    if timetables is None:
        raise ValueError("the routes are not legal under their locks")
    spare = can_spare_vehicles(problem, routes)
    duties = [
        _Duty(
            stops=routes[index],
            locked=len(decision.locked_stops[index]),
            timetable=timetables[index],
            patient=decision.patient,
            departure=decision.departures.get(index),
            sent_home=spare if decision.homeward is None else index in decision.homeward,
        )
        for index in range(len(routes))
    ]
    holders = scenario.holders(routes, _as_last_planned(problem, scenario, routes))
    return [
        _timed_route(problem, scenario, vehicle, duties[holder])
        for vehicle, holder in zip(problem.vehicles, holders, strict=True)
    ]


def _as_last_planned(problem: Problem, scenario: Scenario, routes: Routes) -> Routes:
    """Within a vehicle class, hand out routes as last planned, or else in the customers' order."""
    queues: dict[int, list[tuple[int, ...]]] = {}
    for kind, route in zip(scenario.vehicle_class, routes, strict=True):
        queues.setdefault(kind, []).append(route)
    for queue in queues.values():
        queue.sort(key=lambda route: min(route, default=scenario.size), reverse=True)
    in_order = tuple(queues[kind].pop() for kind in scenario.vehicle_class)
    return scenario.aligned(in_order, planned_routes(problem))


def _timed_route(problem: Problem, scenario: Scenario, vehicle: Vehicle, duty: _Duty) -> Route:
    for itinerary in _itineraries(problem, scenario, vehicle, duty):
        if hurried := schedule(problem, vehicle, itinerary):
            itinerary, hurried = _in_better_windows(problem, itinerary, hurried)
            return _unhurried(problem, itinerary, hurried, duty)
    return late_home(problem, vehicle)  # if it had customers, the checker will miss them


def _itineraries(
    problem: Problem, scenario: Scenario, vehicle: Vehicle, duty: _Duty
) -> Iterator[Itinerary]:
    """Lock the duty's stops, and as many more as cannot safely wait for the next boundary."""
    known_count, locked = scenario.known_count, duty.locked
    customers = tuple(problem.customers[stop] for stop in duty.stops if stop < known_count)
    stay = stay_of(problem, vehicle, customers, duty.sent_home)
    waypoint = next((stop for stop in duty.stops if stop >= known_count), None)
    if waypoint is not None:
        locked -= 1
        place = as_place(scenario.stops.places[waypoint])
        yield Itinerary(customers[:locked], place, customers[locked:], stay=stay)
    pressing = due_count(_of_customers(duty.timetable.last, duty, known_count), problem.boundary)
    locked = max(locked, pressing)
    for count in (*range(locked, len(customers) + 1), *reversed(range(locked))):
        yield Itinerary(customers[:count], None, customers[count:], stay=stay)


def _of_customers(times: Sequence[int], duty: _Duty, known_count: int) -> list[int]:
    return [time for time, stop in zip(times, duty.stops, strict=True) if stop < known_count]


def _in_better_windows(
    problem: Problem, itinerary: Itinerary, route: Route
) -> tuple[Itinerary, Route]:
    """A visit that would be late for one window waits for the next, if that is no dearer."""
    for rank in range(len(route.visits)):
        visit = route.visits[rank]
        customer = visit.customer
        begun = sum(opens <= visit.start for opens, _ in customer.windows)
        if not visit.late or begun == len(customer.windows):
            continue
        skipped = {**itinerary.windows_skipped, customer.id: begun}
        waiting = replace(itinerary, windows_skipped=skipped)
        other = schedule(problem, route.vehicle, waiting)
        if other and _cost(problem, other) <= _cost(problem, route):
            itinerary, route = waiting, other
    return itinerary, route


def _unhurried(problem: Problem, itinerary: Itinerary, hurried: Route, duty: _Duty) -> Route:
    """The route with its departures put off as the timetable says, as far as that does no harm."""
    vehicle, known_count = hurried.vehicle, len(problem.customers)
    times = duty.timetable.patient if duty.patient else duty.timetable.prompt
    times = times if itinerary.reposition else tuple(_of_customers(times, duty, known_count))
    committed = len(itinerary.locked) + bool(itinerary.reposition)
    # A drive that is due is locked at the boundary before it, and then sets off at once.
    holds = [time - (time - problem.now) % problem.interval for time in times]
    holds[:committed] = [problem.now] * committed
    if holds and vehicle.per_hour and vehicle.status == "idle":
        holds[0] = duty.departure if committed and duty.departure is not None else times[0]
    plain = [leg.depart for leg in hurried.legs]
    for _ in range(_DEPARTURES_TRIED):
        if all(hold <= depart for hold, depart in zip(holds, plain, strict=False)):
            break
        route = schedule(problem, vehicle, replace(itinerary, holds=tuple(holds)))
        if route and _is_no_worse(problem, route, hurried, duty.patient):
            return route
        holds = [(hold + depart) // 2 for hold, depart in zip(holds, plain, strict=False)]
    return hurried


def _is_no_worse(problem: Problem, route: Route, hurried: Route, patient: bool) -> bool:
    """Nobody is later, and it costs no more, but for the waiting that patience allows."""
    own, other = route_cost(route, problem.now), route_cost(hurried, problem.now)
    pairs = zip(route.visits, hurried.visits, strict=True)
    later = route.overtime > hurried.overtime or any(a.late > b.late for a, b in pairs)
    dearer = own.hours > other.hours if patient else own.total > other.total
    return not later and not dearer


def _cost(problem: Problem, route: Route) -> float:
    return route_cost(route, problem.now).total
