"""From a problem to the scenario of its known customers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model.cost import SearchUnit
from hedgeroute.solver.model.problem import Customer, Load, Problem, Site, Vehicle
from hedgeroute.solver.model.stops import Cargo, added
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.stops import NOBODY, Kind, Stops
from hedgeroute.solver.travel import Places, as_array, as_place

_MOST_WEIGHT = 2**50  # leaves room in 64 bits for forced stops, which outrank all others
_NEVER_OPEN = ((LONG_AGO, LONG_AGO),)


def build_known_scenario(problem: Problem) -> Scenario:
    """The future in which nobody else calls."""
    customers, unit = problem.customers, SearchUnit.of(problem)
    stops = _order_stops(problem, unit)
    if problem.depot and problem.uses_depot:
        stops = stops.followed_by(
            _open_to_all(problem.vehicles, problem.now, Kind.DEPOT, [problem.depot])
        )
    vehicles = tuple(replace(v, available_at=problem.ready(v)) for v in problem.vehicles)
    return Scenario(
        now=problem.now,
        boundary=problem.boundary,
        vehicles=vehicles,
        vehicle_class=_vehicle_classes(vehicles, {customer.vehicle for customer in customers}),
        ready_spreads=tuple(map(problem.ready_spread, vehicles)),
        travel=problem.travel,
        slowdown=problem.slowdown,
        uncertainty=problem.uncertainty,
        unit=unit,
        priced_times=problem.priced_times,
        mixed=problem.mixed,
        stops=stops,
        known_count=len(stops.kind),
        depot=len(stops.kind) - 1 if problem.uses_depot else None,
    )


def _order_stops(problem: Problem, unit: SearchUnit) -> Stops:
    """Each customer's visit, in their order, and then the shipments' first stops."""
    customers, carriers, count = problem.customers, problem.carriers, len(problem.customers)
    to_collect = [at for at, c in enumerate(customers) if c.dropoff and c.id not in carriers]
    owner = np.array([*range(count), *to_collect], dtype=np.int64)
    sites = [c.dropoff or c.site for c in customers] + [customers[at].site for at in to_collect]
    width = max((len(site.windows) for site in sites), default=1) or 1
    windows = [_padded(site.windows or _NEVER_OPEN, width) for site in sites]
    pickups = _loads(problem, [customer.pickup for customer in customers])
    goods = _loads(problem, [customer.goods for customer in customers])
    carrier = np.array([carriers.get(c.id, NOBODY) for c in customers], dtype=np.int64)
    partner = np.zeros(len(owner), dtype=np.int64)
    partner[count:] = owner[count:] - np.arange(count, len(owner))
    partner[to_collect] = -partner[count:]
    to_take_on = np.maximum(pickups, goods * (carrier == NOBODY)[:, None])
    fits = has_room(problem, to_take_on)
    fits[(carrier != NOBODY) & ~pickups.any(axis=1)] = [takes_work(v) for v in problem.vehicles]
    values = np.array([c.value if problem.may_decline(c) else None for c in customers], np.float64)
    stops = Stops.of(
        kind=np.array([*map(_kind, customers), *[Kind.COLLECT] * len(to_collect)], dtype=np.int64),
        customer=owner,
        partner=partner,
        carrier=carrier[owner],
        places=as_array(site.place for site in sites),
        demand=np.concatenate([pickups, goods[to_collect]]),
        delivery=np.concatenate([goods, 0 * goods[to_collect]]),
        service=np.array([site.service for site in sites], dtype=np.int64),
        windows=np.array(windows, dtype=np.int64).reshape(-1, width, 2),
        release=problem.now,
        ready_at=np.array([customer.ready_at for customer in customers], dtype=np.int64)[owner],
        priority_weight=np.append(_priority_weights(problem), 0 * owner[count:]),
        value=unit.values(values)[owner],
        allowed=(fits & _may_serve(problem))[owner],
        max_late=np.array([customer.max_late for customer in customers], dtype=np.int64)[owner],
        late_rate=unit.per_second([customer.late_per_hour for customer in customers])[owner],
        wait_rate=unit.per_second([customer.wait_per_hour for customer in customers])[owner],
    )
    closed = np.flatnonzero(stops.windows[:, -1, 1] + stops.max_late < problem.now)
    stops.allowed[closed] = stops.allowed[closed + partner[closed]] = False
    return stops


def _kind(customer: Customer) -> Kind:
    return Kind.DROPOFF if customer.dropoff else Kind.DELIVERY if customer.delivery else Kind.PICKUP


def _loads(problem: Problem, loads: Sequence[Load]) -> NDArray[np.int64]:
    nothing = (0,) * _dimensions(problem)
    return np.array([load or nothing for load in loads], dtype=np.int64).reshape(-1, len(nothing))


def _open_to_all(fleet: Sequence[Vehicle], now: int, kind: Kind, sites: Sequence[Site]) -> Stops:
    """Stops that belong to no order."""
    return Stops.of(
        kind=kind,
        places=as_array(site.place for site in sites),
        demand=np.zeros((len(sites), len(fleet[0].capacity)), dtype=np.int64),
        service=np.array([site.service for site in sites], dtype=np.int64),
        windows=np.array([site.windows or _NEVER_OPEN for site in sites], dtype=np.int64),
        release=now,
        allowed=np.tile([takes_work(vehicle) for vehicle in fleet], (len(sites), 1)),
    )


def planned_routes(problem: Problem, scenario: Scenario) -> Routes:
    """The last tentative routes, as far as their customers are still waiting."""
    unclaimed: dict[str | None, list[int]] = {}  # a shipment's first stop is claimed first
    for stop, customer in enumerate(scenario.stops.customer.tolist()):
        if customer != NOBODY:
            unclaimed.setdefault(problem.customers[customer].id, []).append(stop)
    routes = []
    for vehicle in problem.vehicles:
        route: list[int] = []
        for name in vehicle.planned:
            if name is None and scenario.depot is not None:
                route.append(scenario.depot)
            elif unclaimed.get(name):
                route.append(unclaimed[name].pop())
        routes.append(tuple(route))
    return tuple(routes)


def with_planned(problem: Problem, scenario: Scenario, routes: Routes) -> Problem:
    """The problem in which these routes of its scenario are the last planned ones."""
    names = [None if at == NOBODY else problem.customers[at].id for at in scenario.stops.customer]
    fleet = (
        replace(vehicle, planned=tuple(names[stop] for stop in route))
        for vehicle, route in zip(problem.vehicles, routes, strict=True)
    )
    return replace(problem, vehicles=tuple(fleet))


def with_waypoints(scenario: Scenario, places: Places) -> Scenario:
    """The scenario with these places added as stops at which a vehicle may wait."""
    all_day = ((scenario.now, max(vehicle.home_by for vehicle in scenario.vehicles)),)
    sites = [Site(as_place(place), 0, all_day) for place in places]
    waypoints = _open_to_all(scenario.vehicles, scenario.now, Kind.WAYPOINT, sites)
    return replace(scenario, stops=scenario.stops.followed_by(waypoints))


def takes_work(vehicle: Vehicle) -> bool:
    """It has not gone home, and is not overloaded for good."""
    may_lighten = bool(vehicle.on_board) or vehicle.may_load
    return vehicle.status != "done" and (may_lighten or not vehicle.overloaded)


def most_room(vehicle: Vehicle, unloads: bool) -> Load:
    """What it could take on once its goods are handed over, and maybe its pickups unloaded."""
    return vehicle.capacity if unloads else added(vehicle.capacity, Cargo.of(vehicle).pickups, -1)


def _dimensions(problem: Problem) -> int:
    loads = [v.capacity for v in problem.vehicles[:1]] + [c.demand for c in problem.customers[:1]]
    return len(loads[0]) if loads else 1


def _padded(windows: tuple[tuple[int, int], ...], width: int) -> tuple[tuple[int, int], ...]:
    return windows + windows[-1:] * (width - len(windows))


def has_room(problem: Problem, demand: NDArray[np.int64]) -> NDArray[np.bool_]:
    """For each demand and vehicle, whether the vehicle could take that load on."""
    fits = np.zeros((len(demand), len(problem.vehicles)), dtype=np.bool_)
    for index, vehicle in enumerate(problem.vehicles):
        if takes_work(vehicle):
            room = most_room(vehicle, problem.uses_depot and vehicle.may_load)
            fits[:, index] = (demand <= room).all(axis=1)
    return fits


def _may_serve(problem: Problem) -> NDArray[np.bool_]:
    vehicles = problem.vehicles
    by_needs: dict[tuple[frozenset[str], str | None], list[bool]] = {}
    for customer in problem.customers:
        if (needs := (customer.skills, customer.vehicle)) not in by_needs:
            by_needs[needs] = [needs[0] <= v.skills and needs[1] in (None, v.id) for v in vehicles]
    lines = [by_needs[customer.skills, customer.vehicle] for customer in problem.customers]
    may = np.array(lines, dtype=np.bool_).reshape(len(lines), len(vehicles))
    for index, customer in enumerate(problem.customers):
        if customer.id in problem.carriers:
            may[index] &= np.arange(len(vehicles)) == problem.carriers[customer.id]
    for index, vehicle in enumerate(vehicles):
        if problem.now >= vehicle.home_by:  # at closing time, only what was already planned
            may[:, index] &= np.array([c.id in vehicle.planned for c in problem.customers], bool)
    return may


def _priority_weights(problem: Problem) -> NDArray[np.int64]:
    """Weights under which one customer outweighs all those of a lower rank together.

    With so many ranks that this overflows, a priority outweighs only a few of the next lower one.
    A promise always outweighs everyone without one, and then goods on board all others. Within a
    priority, those that may be declined come last.
    """
    customers = problem.customers
    own_ranks = [
        (2 * c.promised + (c.id in problem.carriers), 2 * c.priority - problem.may_decline(c))
        for c in customers
    ]
    ranks = Counter(own_ranks)
    for growth in (len(customers) + 1, 16, 4, 2, 1.5, 1.2, 1.1, 1):
        weights: dict[tuple[int, int], int] = {}
        total, previous = 0, None
        for rank in sorted(ranks):
            weights[rank] = total + 1
            if previous and previous[0] == rank[0]:
                weights[rank] = min(total, int(weights[previous] * growth)) + 1
            total, previous = total + weights[rank] * ranks[rank], rank
        if total <= _MOST_WEIGHT:
            break
    return np.array([weights[rank] for rank in own_ranks], dtype=np.int64)


def _vehicle_classes(vehicles: Sequence[Vehicle], asked_for: set[str | None]) -> tuple[int, ...]:
    first: dict[Vehicle, int] = {}
    classes = []
    for index, vehicle in enumerate(vehicles):
        name = vehicle.id if vehicle.id in asked_for else ""
        breaks = tuple(replace(pause, id="") for pause in vehicle.breaks)
        classes.append(
            first.setdefault(replace(vehicle, id=name, planned=(), breaks=breaks), index)
        )
    return tuple(classes)
