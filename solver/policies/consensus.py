"""What the scenarios' plans have in common."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median_low

from hedgeroute.solver.scenarios import Routes, Scenario, Solution


def support_in(scenario: Scenario, plans: Sequence[Solution]) -> dict[int, float]:
    """For each known customer's stop, the share of plans that set off for it in this interval."""
    votes = Counter(stop for plan in plans for stops in plan.this_interval for stop in stops)
    return {stop: votes[stop] / len(plans) for stop in sorted(votes) if stop not in scenario.depots}


def most_typical_first(scenario: Scenario, plans: Sequence[Routes]) -> list[int]:
    """Indices of the plans, starting with the one whose legs the others share most."""
    legs = [[*_legs(scenario, plan)] for plan in plans]
    shared = Counter(leg for driven in legs for leg in driven)
    agreement = [sum(2 * shared[leg] - len(plans) for leg in driven) for driven in legs]
    return sorted(range(len(plans)), key=lambda index: -agreement[index])


def _legs(scenario: Scenario, plan: Routes) -> Iterator[tuple[int, int]]:
    for kind, route in zip(scenario.vehicle_class, scenario.known_only(plan), strict=True):
        yield from pairwise((-1 - kind, *route))


def voted_homeward(plans: Sequence[Solution], threshold: float) -> frozenset[int]:
    """The paid vehicles that at least this share of the plans send home in this interval."""
    votes = Counter(vehicle for plan in plans for vehicle in plan.homeward)
    return frozenset(vehicle for vehicle, count in votes.items() if count >= threshold * len(plans))


def usual_departures(plans: Sequence[Solution], locked_stops: Routes) -> dict[int, int]:
    """When each vehicle with locks sets off, in plans that keep those locks."""
    moving = (vehicle for vehicle, stops in enumerate(locked_stops) if stops)
    return {vehicle: median_low(plan.departures[vehicle] for plan in plans) for vehicle in moving}
