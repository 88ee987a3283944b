"""What the scenarios' plans have in common."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median_low

import numpy as np

from hedgeroute.solver.array_types import Integers
from hedgeroute.solver.scenarios import Routes, Scenario, Solution
from hedgeroute.solver.scenarios.stops import NOBODY

_CHANGE_NOW = 1.5  # in later changes, which may never be needed
# Later calls can fill one more vehicle with no change, but saving one takes its whole list's.
_CHANGES_A_START = 8
_PLANS_TO_TRUST = 30  # among fewer, a plan that saves a vehicle may only have a light future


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


def most_like(scenario: Scenario, plans: Sequence[Solution], routes: Routes) -> int:
    """The index of the plan that shares the most legs with these routes."""
    legs = set(_legs(scenario, routes))
    shared = [len(legs.intersection(_legs(scenario, plan.routes))) for plan in plans]
    return shared.index(max(shared))


def steadiest(scenario: Scenario, plans: Sequence[Solution]) -> int:
    """The index of the plan whose lists to publish. Most changes suit one future alone, so it is
    the one that makes few now, and leaves few for the other futures to make.
    """
    routes = [scenario.known_only(plan.routes) for plan in plans]
    ranked = most_typical_first(scenario, routes)
    if not scenario.steering.per_change:
        return ranked[0]
    is_idle = [not vehicle.is_out for vehicle in scenario.vehicles]
    starts = (np.array([[*map(bool, plan)] for plan in routes]) & is_idle).sum(axis=1)
    scores = _CHANGES_A_START * starts * min(len(plans) / _PLANS_TO_TRUST, 1)
    known = scenario.stops.pick(slice(scenario.known_count))
    if (is_listed := known.listed_on != NOBODY).any():
        served_by = np.full((len(plans), scenario.known_count), NOBODY)
        for row, plan in zip(served_by, routes, strict=True):
            for kind, route in zip(scenario.vehicle_class, plan, strict=True):
                row[list(route)] = kind
        now = ((served_by != known.listed_on) & is_listed).sum(axis=1)
        later = [((served_by != row) & known.is_order).sum() / len(plans) for row in served_by]
        scores = scores + _CHANGE_NOW * now + later
    return min(ranked, key=lambda index: scores[index])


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
