"""What a vehicle could load, given its locked stops."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hedgeroute.solver.scenarios import Locks, Scenario, Solution, VehicleLocks, stops_in
from hedgeroute.solver.scenarios.loading import depot_visits, takes_along


def with_loads(
    scenario: Scenario,
    locks: Locks,
    vehicle: int,
    stops: tuple[int, ...],
    plans: Sequence[Solution],
) -> Iterator[Locks]:
    """The locks with these stops for the vehicle, and each load that is worth pricing with them."""
    if not (visits := depot_visits(scenario, stops)):
        yield locks.with_part(vehicle, VehicleLocks(stops))
        return
    before = locks.part(vehicle)
    if visits == depot_visits(scenario, before.stops) and not before.returns:
        loaded = {*before.loaded, *scenario.at_depot.intersection(before.stops)}
    else:
        loaded = _usual_load(scenario, vehicle, visits, plans)
    elsewhere = stops_in((*locks.bound[:vehicle], *locks.bound[vehicle + 1 :]))
    yield locks.with_part(
        vehicle, VehicleLocks(stops, tuple(sorted(loaded - elsewhere - set(stops))))
    )
    if stops[-1] in scenario.depots:
        yield locks.with_part(vehicle, VehicleLocks(stops, returns=True))


def _usual_load(
    scenario: Scenario, vehicle: int, visits: int, plans: Sequence[Solution]
) -> set[int]:
    """What most plans have the vehicle take at so many first visits to depots."""
    routes = scenario.known_only(tuple(plan.routes[vehicle] for plan in plans))
    trips = [[*takes_along(scenario, route).values()] for route in routes]
    loads = [takes[:visits] for takes in trips if len(takes) >= visits]
    votes = Counter(stop for load in loads for takes in load for stop in takes)
    return {stop for stop, count in votes.items() if 2 * count >= len(loads)}
