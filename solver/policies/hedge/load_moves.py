"""What a vehicle could load, given its locked stops."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hedgeroute.solver.policies.hedge.parameters import PRICING
from hedgeroute.solver.scenarios.loading import takes_along
from hedgeroute.solver.scenarios.locks import Locks, VehicleLocks
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.search import Solution


def with_loads(
    scenario: Scenario,
    locks: Locks,
    vehicle: int,
    stops: tuple[int, ...],
    plans: Sequence[Solution],
) -> Iterator[Locks]:
    """The locks with these stops for the vehicle, and each load that is worth pricing with them."""
    if scenario.depot is None or scenario.depot not in stops:
        yield locks.with_part(vehicle, VehicleLocks(stops))
        return
    before, visits = locks.part(vehicle), stops.count(scenario.depot)
    if visits == before.stops.count(scenario.depot) and not before.returns:
        trip = before.stops[len(before.stops) - before.stops[::-1].index(scenario.depot) :]
        loaded = {*before.loaded, *scenario.at_depot.intersection(trip)}
    else:
        loaded = _usual_load(scenario, vehicle, visits, plans)
    elsewhere = {stop for own, bound in enumerate(locks.bound) if own != vehicle for stop in bound}
    load = tuple(sorted(loaded - elsewhere - set(stops)))
    yield locks.with_part(vehicle, VehicleLocks(stops, load))
    if stops[-1] == scenario.depot:
        yield locks.with_part(vehicle, VehicleLocks(stops, returns=True))


def _usual_load(
    scenario: Scenario, vehicle: int, visits: int, plans: Sequence[Solution]
) -> set[int]:
    """What most plans have the vehicle take at that visit to the depot."""
    routes = scenario.known_only(tuple(plan.routes[vehicle] for plan in plans))
    trips = [takes_along(scenario, route) for route in routes]
    loads = [list(own.values())[visits - 1] for own in trips if len(own) >= visits]
    votes = Counter(stop for load in loads for stop in load)
    return {stop for stop, count in votes.items() if count >= PRICING.usual_load_share * len(loads)}
