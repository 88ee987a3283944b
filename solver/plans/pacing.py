"""From routes to the times at which their vehicles would really go."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.cost import route_cost
from hedgeroute.solver.model.plan import Route
from hedgeroute.solver.model.problem import Problem, Vehicle
from hedgeroute.solver.model.stops import Stop, fits_in, loads_along
from hedgeroute.solver.plans.homeward import can_spare_vehicles, stay_of, waits_at_depot
from hedgeroute.solver.plans.schedule import Itinerary, late_home, schedule
from hedgeroute.solver.scenarios.building import planned_routes
from hedgeroute.solver.scenarios.loading import takes_along
from hedgeroute.solver.scenarios.locks import NO_LOCKS, Decision, Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import Solution, Timetable, due_count
from hedgeroute.solver.scenarios.stops import Kind
from hedgeroute.solver.travel import Place, as_place

_DEPARTURES_TRIED = 4  # halving the delay each time, where breaks or rush hours spoil it


@dataclass(frozen=True)
class _Duty:
    """One vehicle's part of a decision."""

    stops: tuple[Stop, ...]
    locked: int
    timetable: Timetable
    waypoint: tuple[Place, Timetable] | None  # after the locked stops, and the times by way of it
    returns: bool  # its last locked stop is only a drive to the depot
    patient: bool
    departure: int | None
    sent_home: bool


def timed_routes(problem: Problem, engine: CompiledEngine, decision: Decision) -> list[Route]:
    """The decision's routes, which must be legal under its locks, with all their times."""
    routes, scenario = decision.routes, engine.scenario
    timetables = engine.timetables(routes, replace(decision.locks, homeward=frozenset()))
    if timetables is None:
        raise ValueError("the routes are not legal under their locks")
    spare = can_spare_vehicles(problem, routes)
    duties = [
        _duty(problem, scenario, decision, index, timetables[index], spare)
        for index in range(len(routes))
    ]
    holders = scenario.holders(routes, _as_last_planned(problem, scenario, routes))
    return [
        _timed_route(problem, vehicle, duties[holder])
        for vehicle, holder in zip(problem.vehicles, holders, strict=True)
    ]


def prompt_decision(engine: CompiledEngine, plan: Solution) -> Decision:
    """Lock all that the plan sets off for in this interval, if those locks hold together.

    With breaks and a `max_duration` they may not. Pacing then locks only what cannot wait.
    """
    locks = Locks(plan.this_interval)
    return Decision(locks if engine.measure(plan.routes, locks) else NO_LOCKS, plan.routes)


def order_stop(problem: Problem, scenario: Scenario, stop: int) -> Stop:
    """The plan's stop for one of the scenario's that belongs to a known customer."""
    customer = problem.customers[scenario.stops.customer[stop]]
    collects = scenario.stops.kind[stop] == Kind.COLLECT
    return Stop.collect(customer) if collects else Stop.visit(customer)


def stops_along(
    problem: Problem,
    scenario: Scenario,
    route: tuple[int, ...],
    locked_count: int = 0,
    loaded: tuple[int, ...] = (),
) -> tuple[Stop, ...]:
    """The plan's stops for a route of known ones. The last two are as for `takes_along`."""
    takes, stops = takes_along(scenario, route, locked_count, loaded), []
    for rank, stop in enumerate(route):
        if problem.depot and rank in takes:
            goods = [problem.customers[at] for at in scenario.stops.customer[takes[rank]]]
            stops.append(Stop.depot(problem.depot, goods))
        else:
            stops.append(order_stop(problem, scenario, stop))
    return tuple(stops)


def _duty(
    problem: Problem,
    scenario: Scenario,
    decision: Decision,
    vehicle: int,
    times: Timetable,
    spare: bool,
) -> _Duty:
    route, locks = decision.routes[vehicle], decision.locks
    locked, waypoint = len(locks.of(vehicle)), None
    if locked and route[locked - 1] in scenario.waypoints:
        locked -= 1
        waypoint = as_place(scenario.stops.places[route[locked]]), times
        route, times = (*route[:locked], *route[locked + 1 :]), times.without(locked)
    return _Duty(
        stops=stops_along(problem, scenario, route, locked, locks.loaded_on(vehicle)),
        locked=locked,
        timetable=times,
        waypoint=waypoint,
        returns=vehicle in locks.returning,
        patient=decision.patient,
        departure=decision.departures.get(vehicle),
        sent_home=vehicle in locks.homeward if decision.chose_homeward else spare,
    )


def _as_last_planned(problem: Problem, scenario: Scenario, routes: Routes) -> Routes:
    """Within a vehicle class, hand out routes as last planned, or else in the customers' order."""
    queues: dict[int, list[tuple[int, ...]]] = {}
    for kind, route in zip(scenario.vehicle_class, routes, strict=True):
        queues.setdefault(kind, []).append(route)
    for queue in queues.values():
        queue.sort(key=lambda route: min(route, default=scenario.size), reverse=True)
    in_order = tuple(queues[kind].pop() for kind in scenario.vehicle_class)
    return scenario.aligned(in_order, planned_routes(problem, scenario))


def _timed_route(problem: Problem, vehicle: Vehicle, duty: _Duty) -> Route:
    for itinerary, timetable in _itineraries(problem, vehicle, duty):
        if hurried := schedule(problem, vehicle, itinerary):
            itinerary, hurried = _in_better_windows(problem, itinerary, hurried)
            route = _unhurried(problem, itinerary, hurried, replace(duty, timetable=timetable))
            return _by_way_of_depot(problem, itinerary, route)
    return late_home(problem, vehicle)  # if it had customers, the checker will miss them


def _itineraries(
    problem: Problem, vehicle: Vehicle, duty: _Duty
) -> Iterator[tuple[Itinerary, Timetable]]:
    """Lock the duty's stops, and as many more as cannot safely wait for the next boundary."""
    stops, locked, times = duty.stops, duty.locked, duty.timetable
    stay = stay_of(problem, vehicle, stops, duty.sent_home)
    if duty.waypoint:
        place, by_way_of_it = duty.waypoint
        yield Itinerary(stops[:locked], place, stops[locked:], stay=stay), by_way_of_it
    if duty.returns:
        locked -= 1
        depot, before = stops[locked].site.place, stops[:locked]
        if _is_idle(vehicle, stops, locked):
            stops, times = (*before, *stops[locked + 1 :]), times.without(locked)
        if _place_after(vehicle, before) != depot:
            waiting = times.with_stop(locked, problem.now)
            yield Itinerary(before, depot, stops[locked:], stay=stay), waiting
    locked = max(locked, due_count(times.last, problem.boundary))
    for count in (*range(locked, len(stops) + 1), *reversed(range(locked))):
        yield Itinerary(stops[:count], None, stops[count:], stay=stay), times
    if duty.returns:  # where a matrix makes the depot the only way on
        yield from _itineraries(problem, vehicle, replace(duty, returns=False))


def _is_idle(vehicle: Vehicle, stops: Sequence[Stop], rank: int) -> bool:
    """A stop at the depot that loads nothing, and unloads nothing that is in a later stop's way."""
    loads = loads_along(vehicle, (*stops[:rank], *stops[rank + 1 :]))[rank:]
    return not stops[rank].takes and all(fits_in(load, vehicle.capacity) for load in loads)


def _place_after(vehicle: Vehicle, stops: Sequence[Stop]) -> Place:
    return stops[-1].site.place if stops else vehicle.place


def _by_way_of_depot(problem: Problem, itinerary: Itinerary, route: Route) -> Route:
    """Only drive to the depot, if that keeps the vehicle open to later calls at no cost: what it
    will load there after the boundary need not be settled yet, and nor need the end of its day.
    """
    vehicle, locked, tentative = route.vehicle, itinerary.locked, itinerary.tentative
    if problem.depot is None or route.reposition or route.home is None or route.home.locked:
        return route
    holds = [leg.depart for leg in route.visits]
    last = route.locked[-1] if locked else None
    if last and last.stop.kind == "depot" and problem.expects_deliveries:
        if last.start < problem.boundary:
            return route
        holds.insert(len(locked), problem.now)
        locked, tentative = locked[:-1], (last.stop, *tentative)
    elif tentative or not waits_at_depot(problem, vehicle, locked):
        return route
    if _place_after(vehicle, locked) == problem.depot.place:
        return route
    waiting = replace(
        itinerary,
        locked=locked,
        reposition=problem.depot.place,
        tentative=tentative,
        holds=(*holds,),
    )
    return schedule(problem, vehicle, waiting) or route


def _in_better_windows(
    problem: Problem, itinerary: Itinerary, route: Route
) -> tuple[Itinerary, Route]:
    """A visit that would be late for one window waits for the next, if that is no dearer."""
    for rank in range(len(route.visits)):
        visit = route.visits[rank]
        windows = visit.stop.site.windows
        begun = sum(opens <= visit.start for opens, _ in windows)
        if not visit.late or begun == len(windows):
            continue
        skipped = {**itinerary.windows_skipped, visit.stop: begun}
        waiting = replace(itinerary, windows_skipped=skipped)
        other = schedule(problem, route.vehicle, waiting)
        if other and _cost(problem, other) <= _cost(problem, route):
            itinerary, route = waiting, other
    return itinerary, route


def _unhurried(problem: Problem, itinerary: Itinerary, hurried: Route, duty: _Duty) -> Route:
    """The route with its departures put off as the timetable says, as far as that does no harm."""
    vehicle = hurried.vehicle
    times = duty.timetable.patient if duty.patient else duty.timetable.prompt
    committed = len(itinerary.locked) + bool(itinerary.reposition)
    # A drive that is due is locked at the boundary before it, and then sets off at once.
    holds = [time - (time - problem.now) % problem.interval for time in times]
    holds[:committed] = [problem.now] * committed
    if holds and vehicle.per_hour and vehicle.status == "idle":
        holds[0] = _paid_start(problem, hurried, duty, times[0]) if committed else times[0]
    plain = [leg.depart for leg in hurried.legs]
    for _ in range(_DEPARTURES_TRIED):
        if all(hold <= depart for hold, depart in zip(holds, plain, strict=False)):
            break
        route = schedule(problem, vehicle, replace(itinerary, holds=tuple(holds)))
        if route and _is_no_worse(problem, route, hurried, duty.patient):
            return route
        holds = [(hold + depart) // 2 for hold, depart in zip(holds, plain, strict=False)]
    return hurried


def _paid_start(problem: Problem, hurried: Route, duty: _Duty, paced: int) -> int:
    """When a paid vehicle first sets off, in the interval in which that is locked."""
    if duty.departure is not None:
        return duty.departure
    if duty.locked or not hurried.locked or not hurried.tentative:
        return paced
    # Only what cannot wait is locked, so an early start would idle on pay until the boundary.
    busy = hurried.locked[-1].finish - hurried.locked[0].depart
    return max(paced, min(problem.boundary - max(busy, 1), duty.timetable.patient[0]))


def _is_no_worse(problem: Problem, route: Route, hurried: Route, patient: bool) -> bool:
    """Nobody is later, and it costs no more, but for the waiting that patience allows."""
    own, other = route_cost(route, problem.now), route_cost(hurried, problem.now)
    pairs = zip(route.visits, hurried.visits, strict=True)
    later = route.overtime > hurried.overtime or any(a.late > b.late for a, b in pairs)
    dearer = own.hours > other.hours if patient else own.total > other.total
    return not later and not dearer


def _cost(problem: Problem, route: Route) -> float:
    return route_cost(route, problem.now).total
