"""From a problem to the scenario of its known customers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.array_types import Integers
from hedgeroute.solver.forecast import ANY_DEPOT, LONG_AGO
from hedgeroute.solver.model import Commitment, Customer, Load, Problem, Rule, Site, Vehicle, Window
from hedgeroute.solver.model.cost import HOUR, SearchUnit, balance_price
from hedgeroute.solver.travel import Places, as_array, as_place
from . import eligibility
from .naming import numbered
from .relations import relations_of
from .scenario import Scenario, Steering
from .stops import NOBODY, Kind, Stops

_MOST_WEIGHT = 2**50  # leaves room in 64 bits for forced stops, which outrank all others
_NEVER_OPEN = ((LONG_AGO, LONG_AGO),)


def build_known_scenario(problem: Problem) -> Scenario:
    """The future in which nobody else calls."""
    unit, depots = SearchUnit.of(problem), np.arange(len(problem.depots))
    vehicles = tuple(replace(v, state=v.state.not_before(problem.now)) for v in problem.vehicles)
    (orders, order_sites), sites = _order_stops(problem, unit), [at.site for at in problem.depots]
    stops = orders.followed_by(_without_orders(vehicles, problem.now, Kind.DEPOT, sites, depots))
    named = {customer.vehicle for customer in problem.customers}
    named.update(problem.listed_on.values() if problem.per_change else ())
    scenario = Scenario(
        now=problem.now,
        boundary=problem.boundary,
        vehicles=vehicles,
        vehicle_class=_vehicle_classes(vehicles, named),
        ready_spreads=tuple(map(problem.ready_spread, vehicles)),
        profiles=problem.profiles,
        uncertainty=problem.uncertainty,
        unit=unit,
        steering=Steering(
            per_change=unit.capped(problem.per_change),
            stops_squared=unit.capped(balance_price(problem, "stops")) / 2,
            seconds_squared=unit.capped(balance_price(problem, "hours")) / 2 / HOUR**2,
        ),
        priced_times=problem.priced_times,
        uses_depots=problem.uses_depots,
        pickups_only=problem.pickups_only,
        stops=stops,
        known_count=len(stops.kind),
        depots=range(len(orders.kind), len(stops.kind)),
        unloads_at_home=tuple(map(problem.unloads_at_home, vehicles)),
        relations=relations_of(problem, orders.customer.tolist()),
        typed_sites={stop: site for stop, site in enumerate(order_sites) if site.by_type},
        pins=(),
    )
    pins = [vehicle.commitment.pins for vehicle in vehicles]
    return replace(scenario, pins=numbered(problem, scenario, pins))


def _order_stops(problem: Problem, unit: SearchUnit) -> tuple[Stops, list[Site]]:
    """Each customer's visit, in their order, and then the shipments' first stops."""
    customers, carriers, count = problem.customers, problem.carriers, len(problem.customers)
    to_collect = [at for at, c in enumerate(customers) if c.dropoff and c.id not in carriers]
    owner = np.array([*range(count), *to_collect], dtype=np.int64)
    sites = [c.dropoff or c.site for c in customers] + [customers[at].site for at in to_collect]
    pickups = _loads(problem, [customer.pickup for customer in customers])
    goods = _loads(problem, [customer.goods for customer in customers])
    partner = np.zeros(len(owner), dtype=np.int64)
    partner[count:] = owner[count:] - np.arange(count, len(owner))
    partner[to_collect] = -partner[count:]
    kinds = [
        Kind.DROPOFF if c.dropoff else Kind.DELIVERY if c.delivery else Kind.PICKUP
        for c in customers
    ]
    values = np.array([c.value if problem.may_decline(c) else None for c in customers], np.float64)
    depots = _integers([ANY_DEPOT if c.depot is None else c.depot for c in customers])
    index_of = {vehicle.id: index for index, vehicle in enumerate(problem.vehicles)}
    listed_on = [index_of.get(problem.listed_on.get(c.id, ""), NOBODY) for c in customers]
    stops = Stops.of(
        **_site_columns(sites),
        kind=_integers([*kinds, *[Kind.COLLECT] * len(to_collect)]),
        customer=owner,
        partner=partner,
        carrier=_integers([carriers.get(customer.id, NOBODY) for customer in customers])[owner],
        listed_on=_integers([*listed_on, *[NOBODY] * len(to_collect)]),
        depot=depots[owner],
        demand=np.concatenate([pickups, goods[to_collect]]),
        delivery=np.concatenate([goods, 0 * goods[to_collect]]),
        release=problem.now,
        ready_at=_integers([customer.ready_at for customer in customers])[owner],
        priority_weight=np.append(_priority_weights(problem), 0 * owner[count:]),
        value=unit.values(values)[owner],
        barred=eligibility.for_customers(problem, pickups, goods, depots)[owner],
        max_late=_integers([customer.max_late for customer in customers])[owner],
        late_rate=unit.per_second([customer.late_per_hour for customer in customers])[owner],
        wait_rate=unit.per_second([customer.wait_per_hour for customer in customers])[owner],
    )
    closed = np.flatnonzero(stops.windows[:, -1, 1] + stops.max_late < problem.now)
    stops.barred[np.append(closed, closed + partner[closed])] |= np.int32(Rule.HOPELESS)
    return stops, sites


def _integers(values: Sequence[int]) -> Integers:
    return np.array(values, dtype=np.int64)


def _loads(problem: Problem, loads: Sequence[Load]) -> Integers:
    nothing = (0,) * len(problem.vehicles[0].spec.capacity)
    return np.array([load or nothing for load in loads], dtype=np.int64).reshape(-1, len(nothing))


def _site_columns(sites: Sequence[Site]) -> dict[str, Integers | Places]:
    width = max((len(site.windows) for site in sites), default=1) or 1

    def padded(windows: tuple[Window, ...]) -> tuple[Window, ...]:
        return windows + windows[-1:] * (width - len(windows))

    windows = np.array([padded(site.windows or _NEVER_OPEN) for site in sites], dtype=np.int64)
    return {
        "places": as_array(site.place for site in sites),
        "setup": _integers([site.setup for site in sites]),
        "service": _integers([site.service for site in sites]),
        "windows": windows.reshape(-1, width, 2),
    }


def _without_orders(
    fleet: Sequence[Vehicle], now: int, kind: Kind, sites: Sequence[Site], depots: Integers
) -> Stops:
    is_done = np.array([vehicle.is_done for vehicle in fleet])
    return Stops.of(
        **_site_columns(sites),
        kind=kind,
        depot=depots,
        demand=np.zeros((len(sites), len(fleet[0].spec.capacity)), dtype=np.int64),
        release=now,
        barred=eligibility.by_depot(fleet, depots) | eligibility.bar(Rule.OFF_DUTY, is_done),
    )


def with_waypoints(scenario: Scenario, places: Places) -> Scenario:
    """The scenario with these places added as stops at which a vehicle may wait."""
    all_day = ((scenario.now, max(vehicle.home_by for vehicle in scenario.vehicles)),)
    sites = [Site(as_place(place), 0, all_day) for place in places]
    depots = np.full(len(places), ANY_DEPOT)
    more = _without_orders(scenario.vehicles, scenario.now, Kind.WAYPOINT, sites, depots)
    return replace(scenario, stops=scenario.stops.followed_by(more))


def _priority_weights(problem: Problem) -> Integers:
    """Weights under which one customer outweighs all those of a lower rank together.

    With so many ranks that this overflows, a priority outweighs only a few of the next lower one.
    A promise always outweighs everyone without one, and then goods on board all others. Within a
    priority, those that may be declined come last.
    """
    if problem.sums_priorities:
        return _summed_weights(problem)
    customer_ranks = [
        (_how_owed(problem, c), 2 * c.priority - problem.may_decline(c)) for c in problem.customers
    ]
    ranks = Counter(customer_ranks)
    for growth in (len(customer_ranks) + 1, 16, 4, 2, 1.5, 1.2, 1.1, 1):
        weights: dict[tuple[int, int], int] = {}
        total, previous = 0, None
        for rank in sorted(ranks):
            weights[rank] = total + 1
            if previous and previous[0] == rank[0]:
                weights[rank] = min(total, int(weights[previous] * growth)) + 1
            total, previous = total + weights[rank] * ranks[rank], rank
        if total <= _MOST_WEIGHT:
            break
    return _integers([weights[rank] for rank in customer_ranks])


def _how_owed(problem: Problem, customer: Customer) -> int:
    return 2 * customer.promised + (customer.id in problem.carriers)


def _summed_weights(problem: Problem) -> Integers:
    """Each stop counts its priority, and a little more. What is owed still comes first."""
    customers = problem.customers
    stops = _integers([1 + (customer.dropoff is not None) for customer in customers])
    weights: Integers = stops * (1 + (stops.sum() + 1) * _integers([c.priority for c in customers]))
    owed = _integers([_how_owed(problem, customer) for customer in customers])
    for rank in np.unique(owed[owed > 0]):
        most = _MOST_WEIGHT // (4 * len(customers))
        weights[owed == rank] += min(int(weights[owed <= rank].sum()), most * int(rank))
    return weights


def _vehicle_classes(vehicles: Sequence[Vehicle], asked_for: set[str | None]) -> tuple[int, ...]:
    first: dict[Vehicle, int] = {}
    classes = []
    for index, vehicle in enumerate(vehicles):
        name = vehicle.id if vehicle.id in asked_for or vehicle.commitment.pinned else ""
        spec = replace(vehicle.spec, breaks=tuple(replace(b, id="") for b in vehicle.breaks))
        classes.append(first.setdefault(Vehicle(name, spec, vehicle.state, Commitment()), index))
    return tuple(classes)
