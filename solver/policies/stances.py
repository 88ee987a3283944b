"""A local search, judged by rehearsal, over the known routes and over where vehicles wait."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from hedgeroute.solver.deadline import Deadline
from hedgeroute.solver.engines.fast import FastEngine
from hedgeroute.solver.engines.rehearsal import Rehearsal, Stance, Trial
from hedgeroute.solver.policies.base import Decision
from hedgeroute.solver.scenario import Job, Routes, Scenario, Stops
from hedgeroute.solver.scenario_builder import takes_work

# Standard errors by which a change must be cheaper, or the search would chase noise.
ROUTE_ERRORS = 0.5
WAITING_ERRORS = 0.7
WAYPOINTS_A_VEHICLE = 4
HOLDS = (1 / 48, 1 / 12)  # shares of the rest of the shift
_NEWCOMER_RATE = 0.3
_MOST_IN_VAIN = 200  # moves in a row that give nothing new, as happens with few customers


@dataclass(frozen=True)
class Search:
    known: Scenario
    futures: Sequence[Stops]
    skeletons: Sequence[Routes]  # the first is the incumbent; all serve the same customers
    newcomers: Sequence[int]
    moves: int
    trials: int  # the most that time allows
    seed: int


class _Climb:
    def __init__(self, rehearsal: Rehearsal, start: Trial, deadline: Deadline) -> None:
        self.best, self._rehearsal, self.deadline = start, rehearsal, deadline

    def through(self, stances: Iterator[Stance], most: int, errors: float) -> None:
        for stance in islice(stances, most):
            if self.deadline.cuts_short():
                return
            trial = self._rehearsal.play(stance, self.best)
            if trial and self._moves_now(trial):
                gains = self.best.costs - trial.costs
                if gains.sum() > errors * gains.std() * len(gains) ** 0.5:
                    self.best = trial

    def _moves_now(self, trial: Trial) -> bool:
        """A later move to a waypoint would be forgotten by the next call."""
        stance, known = trial.stance, self._rehearsal.scenario.known
        return all(known + v in stance.routes[v][: trial.due[v]] for v in stance.waypoints)


def improve(search: Search, deadline: Deadline) -> Decision | None:
    rehearsal, rng = Rehearsal(search.known, search.futures), np.random.default_rng(search.seed)
    start = rehearsal.play(Stance(search.skeletons[0]))
    if start is None:
        return None
    climb = _Climb(rehearsal, start, deadline)
    climb.through(_other_routes(search, climb, rng), search.trials // 2, ROUTE_ERRORS)
    free = _free_vehicles(search.known, climb.best, rng)
    ways = (way for vehicle in free for way in _ways_to_wait(rehearsal, climb.best, vehicle, rng))
    climb.through(ways, search.trials // 2, WAITING_ERRORS)
    return _decision(rehearsal.scenario, climb.best)


def _other_routes(search: Search, climb: _Climb, rng: np.random.Generator) -> Iterator[Stance]:
    yield from map(Stance, search.skeletons[1:])
    engine, tried, in_vain = FastEngine(search.known), {*search.skeletons}, 0
    for _ in range(min(search.moves, 4 * search.trials) if any(search.skeletons[0]) else 0):
        routes = _shaken(engine, climb.best.stance.routes, search.newcomers, rng)
        in_vain += 1
        if routes and routes not in tried:
            tried.add(routes)
            in_vain = 0
            yield Stance(routes)
        if in_vain >= _MOST_IN_VAIN or climb.deadline.cuts_short():
            return


def _shaken(
    engine: FastEngine, routes: Routes, newcomers: Sequence[int], rng: np.random.Generator
) -> Routes | None:
    """The routes with one stop barred from its vehicle, and maybe its neighbours put back anew."""
    vehicle_of = {stop: vehicle for vehicle, route in enumerate(routes) for stop in route}
    pool = newcomers if newcomers and rng.random() < _NEWCOMER_RATE else list(vehicle_of)
    stop = int(rng.choice(pool))
    near = engine.instance.neighbours[stop, : rng.choice((1, 1, 2, 3, 5))].tolist()
    allowed = engine.instance.allowed.copy()
    allowed[stop] &= rng.random(len(routes)) < rng.choice((0.3, 1.0))
    allowed[stop, vehicle_of[stop]] = False
    start = tuple(tuple(other for other in route if other not in near) for route in routes)
    found = engine.restricted(allowed).search(Job(0, int(rng.integers(2**31)), start), Deadline())
    return found.routes if {s for route in found.routes for s in route} == set(vehicle_of) else None


def _free_vehicles(known: Scenario, best: Trial, rng: np.random.Generator) -> list[int]:
    """Those that can move in this interval, with only one of each set of twins without work."""
    free = {
        vehicle if route else -1 - known.twins[vehicle]: vehicle
        for vehicle, route in enumerate(best.stance.routes)
        if known.vehicles[vehicle].available_at < known.boundary
        and takes_work(known.vehicles[vehicle])
    }
    return [int(vehicle) for vehicle in rng.permutation(list(free.values()))]


def _ways_to_wait(
    rehearsal: Rehearsal, best: Trial, vehicle: int, rng: np.random.Generator
) -> Iterator[Stance]:
    """Stay a while, or move towards the next stop or to where calls are being missed."""
    scenario, stance = rehearsal.scenario, best.stance
    route, due = stance.routes[vehicle], best.due[vehicle]
    left = scenario.vehicles[vehicle].shift_end - scenario.now
    for rank in sorted({0, due // 2}) if due else ():
        for until in sorted({max(scenario.boundary, scenario.now + int(h * left)) for h in HOLDS}):
            yield replace(stance, holds={**stance.holds, route[rank]: until})
    targets = [] if due else list(route[:1])
    if len(best.missed):
        drawn = rng.choice(best.missed, 4 * WAYPOINTS_A_VEHICLE)
        away = rehearsal.seconds(scenario.size + vehicle, drawn)
        targets += drawn[np.argsort(away * rng.random(len(away)))[:WAYPOINTS_A_VEHICLE]].tolist()
    for rank in sorted({0, due}):
        routes = list(stance.routes)
        routes[vehicle] = (*route[:rank], scenario.known + vehicle, *route[rank:])
        holds = {**stance.holds, **dict.fromkeys(route[rank : rank + 1], scenario.boundary)}
        for target in dict.fromkeys(targets):
            yield Stance(tuple(routes), {**stance.waypoints, vehicle: target}, holds)


def _decision(scenario: Scenario, best: Trial) -> Decision:
    stance, places = best.stance, scenario.stops.places
    first = tuple(route[:due] for route, due in zip(stance.routes, best.due, strict=True))
    waypoints = places[scenario.known : scenario.first_sampled].copy()
    for vehicle, stop in stance.waypoints.items():
        waypoints[vehicle] = places[stop]
    return Decision(first, stance.routes, waypoints=waypoints if stance.waypoints else None)
