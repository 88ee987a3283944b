"""What the scenarios' plans have in common."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median_low

import numpy as np

from hedgeroute.solver.array_types import Integers
from hedgeroute.solver.scenarios import Routes, Scenario, Solution
from hedgeroute.solver.scenarios.stops import NOBODY

_CHANGE_WEIGHT = 1.0


def support_in(scenario: Scenario, plans: Sequence[Solution]) -> dict[int, float]:
    """For each known customer's stop, the share of plans that set off for it in this interval."""
    votes = Counter(stop for plan in plans for stops in plan.this_interval for stop in stops)
    return {stop: votes[stop] / len(plans) for stop in sorted(votes) if stop not in scenario.depots}


def starts_in(scenario: Scenario, plans: Sequence[Solution], first: int = 0) -> Integers:
    """When each plan starts the known stops, beginning with the plan at that index."""
    ordered = (*plans[first:], *plans[:first])
    return np.stack([plan.starts[: scenario.known_count] for plan in ordered])


def most_typical_first(scenario: Scenario, plans: Sequence[Routes]) -> list[int]:
    """Indices of the plans, starting with the one whose legs the others share most."""
    legs = [[*_legs(scenario, plan)] for plan in plans]
    shared = Counter(leg for driven in legs for leg in driven)
    agreement = [sum(2 * shared[leg] - len(plans) for leg in driven) for driven in legs]
    return sorted(range(len(plans)), key=lambda index: -agreement[index])


def steadiest(scenario: Scenario, plans: Sequence[Solution]) -> int:
    """The index of the plan whose lists to publish. Most changes suit one future alone, so it is
    the one that makes the fewest now, and leaves the fewest for the other futures to make.
    """
    routes = [plan.routes for plan in plans]
    ranked = most_typical_first(scenario, routes)
    if not scenario.steering.per_change or _CHANGE_WEIGHT < 0:
        return ranked[0]
    served_by = np.full((len(plans), scenario.known_count), NOBODY)
    for row, plan in zip(served_by, routes, strict=True):
        for kind, route in zip(scenario.vehicle_class, scenario.known_only(plan), strict=True):
            row[list(route)] = kind
    listed_on = scenario.stops.listed_on[: scenario.known_count]
    served_by = served_by[:, scenario.stops.is_order[: scenario.known_count]]
    listed_on = listed_on[scenario.stops.is_order[: scenario.known_count]]
    now = ((served_by != listed_on) & (listed_on != NOBODY)).sum(axis=1)
    later = (served_by[:, None] != served_by).sum(axis=2).mean(axis=1)
    return (
        min(ranked, key=lambda at: _CHANGE_WEIGHT * now[at] + later[at])
        if (listed_on != NOBODY).any()
        else ranked[0]
    )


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
