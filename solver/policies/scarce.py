"""Hedging when the fleet may have to turn calls away.

A scenario's plan knows its own future, so it nearly always serves every call, and cannot tell
robust routes from brittle ones. Here routes are judged by rehearsal instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.deadline import Deadline
from solver.engines.fast import FastEngine
from solver.engines.rehearsal import Rehearsal, Stance, Trial
from solver.policies.base import Decision
from solver.scenario import Job, Routes, Scenario, Stops

ROUTE_ERRORS = 0.5  # standard errors by which other routes must be cheaper
WAITING_ERRORS = 0.7
WAYPOINTS_A_VEHICLE = 4
HOLDS = (1 / 48, 1 / 12)  # as shares of the time left...
HOP = 0


@dataclass(frozen=True)
class Search:
    known: Scenario
    futures: Sequence[Stops]
    skeletons: Sequence[Routes]  # the first is the incumbent; all serve the same customers
    newcomers: Sequence[int]
    moves: int
    seed: int


def rehearse(search: Search, deadline: Deadline) -> Decision | None:
    rehearsal, rng = Rehearsal(search.known, search.futures), np.random.default_rng(search.seed)
    best = rehearsal.play(Stance(search.skeletons[0]))
    if best is None:
        return None
    for skeleton in search.skeletons[1:]:
        best = _better(rehearsal, best, Stance(skeleton), ROUTE_ERRORS)
    engine, tried = FastEngine(search.known), {*search.skeletons}
    for _ in range(search.moves if any(best.stance.routes) else 0):
        if deadline.cuts_short():
            break
        routes = _shaken(engine, best.stance.routes, search.newcomers, rng)
        if routes and routes not in tried:
            tried.add(routes)
            best = _better(rehearsal, best, Stance(routes), ROUTE_ERRORS)
    for vehicle in _free_vehicles(search.known, best, rng):
        if deadline.cuts_short():
            break
        for stance in list(_ways_to_wait(rehearsal, best, vehicle, rng)):
            best = _better(rehearsal, best, stance, WAITING_ERRORS)
    return _decision(rehearsal.scenario, best)


def _better(rehearsal: Rehearsal, best: Trial, stance: Stance, errors: float) -> Trial:
    trial = rehearsal.play(stance, best)
    if trial is None:
        return best
    known = rehearsal.scenario.known
    if any(known + v not in stance.routes[v][: trial.due[v]] for v in stance.waypoints):
        return best
    gains = best.costs - trial.costs
    return trial if gains.sum() > errors * gains.std() * len(gains) ** 0.5 else best


def _shaken(
    engine: FastEngine, routes: Routes, newcomers: Sequence[int], rng: np.random.Generator
) -> Routes | None:
    """The routes with a stop and perhaps its neighbours barred from their vehicles."""
    vehicle_of = {stop: vehicle for vehicle, route in enumerate(routes) for stop in route}
    fresh = [stop for stop in newcomers if stop in vehicle_of]
    stop = int(rng.choice(fresh if fresh and rng.random() < 0.3 else list(vehicle_of)))
    near = engine.instance.neighbours[stop, : rng.choice((1, 1, 2, 3, 5))].tolist()
    allowed = engine.instance.allowed.copy()
    allowed[stop] &= rng.random(len(routes)) < rng.choice((0.3, 1.0))
    allowed[stop, vehicle_of[stop]] = False
    start = tuple(tuple(other for other in route if other not in near) for route in routes)
    found = engine.restricted(allowed).search(Job(0, int(rng.integers(2**31)), start), Deadline())
    return found.routes if {s for route in found.routes for s in route} == set(vehicle_of) else None


def _free_vehicles(known: Scenario, best: Trial, rng: np.random.Generator) -> list[int]:
    free = {
        vehicle if route else -1 - known.twins[vehicle]: vehicle
        for vehicle, route in enumerate(best.stance.routes)
        if known.vehicles[vehicle].available_at < known.boundary
        and known.vehicles[vehicle].status != "done"
    }
    return [int(vehicle) for vehicle in rng.permutation(list(free.values()))]


def _ways_to_wait(
    rehearsal: Rehearsal, best: Trial, vehicle: int, rng: np.random.Generator
) -> Iterator[Stance]:
    scenario, stance = rehearsal.scenario, best.stance
    route, due = stance.routes[vehicle], best.due[vehicle]
    left = scenario.vehicles[vehicle].shift_end - scenario.now
    for rank in {0, due // 2} if due else ():
        for share in HOLDS:
            until = max(scenario.boundary, scenario.now + int(share * left))
            yield replace(stance, holds={**stance.holds, route[rank]: until})
    targets = list(route[:1]) if not due else []
    if len(best.missed):
        drawn = rng.choice(best.missed, 4 * WAYPOINTS_A_VEHICLE)
        away = rehearsal.seconds(scenario.size + vehicle, drawn)
        targets += drawn[np.argsort(away * rng.random(len(away)))[:WAYPOINTS_A_VEHICLE]].tolist()
    for rank in {0, due}:
        routes = list(stance.routes)
        routes[vehicle] = (*route[:rank], scenario.known + vehicle, *route[rank:])
        for target in dict.fromkeys(targets):
            waypoints = {**stance.waypoints, vehicle: target}
            holds = {**stance.holds, **dict.fromkeys(route[rank : rank + 1], scenario.boundary)}
            yield Stance(tuple(routes), waypoints, holds)


def _decision(scenario: Scenario, best: Trial) -> Decision:
    stance, places = best.stance, scenario.stops.places
    first = tuple(route[:due] for route, due in zip(stance.routes, best.due, strict=True))
    waypoints = places[scenario.known : scenario.first_sampled].copy()
    for vehicle, stop in stance.waypoints.items():
        if HOP and len(first[vehicle]) == 1:
            way = places[stop] - waypoints[vehicle]
            waypoints[vehicle] += way * min(1, HOP / max(np.hypot(*way[:2]), 1))
        else:
            waypoints[vehicle] = places[stop]
    return Decision(first, stance.routes, waypoints=waypoints if stance.waypoints else None)
