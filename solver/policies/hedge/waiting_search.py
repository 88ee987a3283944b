"""A local search, judged by rollouts, over the known routes and over where vehicles wait."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from hedgeroute.solver.engines import Engine, Rollout, Trial, WaitingPlan, engine_for, rollout_of
from hedgeroute.solver.model.cost import HOUR
from hedgeroute.solver.runtime import Deadline
from hedgeroute.solver.scenarios import Decision, Routes, Scenario, SearchJob, Stops, without_stops
from hedgeroute.solver.scenarios.loading import locks_along
from .tuning import TUNING

_MOVES_PER_TRIAL = 4  # most give routes that were tried before, so more are drawn than are played
_MOST_MOVES_IN_VAIN = 200  # in a row, as happens with few customers
_NEWCOMER_RATE = 0.3  # of moves that start from a new customer, whose place is least tested
_STOPS_MOVED = (1, 1, 2, 3, 5)  # small moves are the likeliest to fit
_OPEN_VEHICLE_SHARES = (0.3, 1.0)  # closing some lets the moved stop reach a dearer one
# Standard errors by which a change must be cheaper. More for waiting or moving empty, since the
# next call cannot undo those.
_ROUTE_ERRORS, _WAITING_ERRORS = 0.5, 0.7
_HARMLESS_MISSES_AN_HOUR = 0.005  # an empty move is put off while that costs less
_DRAWS_PER_WAYPOINT = 4  # of missed calls, so that near ones are preferred


@dataclass(frozen=True)
class WaitingSearch:
    """Everything that the search needs, as one task for a worker."""

    known_scenario: Scenario
    futures: Sequence[Stops]
    starts: Sequence[Routes]  # the first is the one to beat; all serve the same customers
    newcomers: Sequence[int]  # customers that the last plan did not have
    most_moves: int
    most_trials: int
    seed: int


class _Descent:
    """Keeps the best trial, replacing it only by one that is cheaper beyond the noise."""

    def __init__(self, rollout: Rollout, start: Trial, deadline: Deadline) -> None:
        self.best, self._rollout, self.deadline = start, rollout, deadline

    def through(self, plans: Iterator[WaitingPlan], most: int, errors: float) -> None:
        for plan in islice(plans, most):
            if self.deadline.cuts_short():
                return
            trial = self._rollout.play(plan, self.best)
            if trial and self._moves_now(trial):
                gains = self.best.costs - trial.costs
                if gains.sum() > errors * gains.std() * len(gains) ** 0.5:
                    self.best = trial

    def _moves_now(self, trial: Trial) -> bool:
        """A later move to a waypoint would be forgotten by the next call."""
        plan, waypoints = trial.plan, self._rollout.scenario.waypoints
        return all(waypoints[v] in plan.routes[v][: trial.due_counts[v]] for v in plan.waypoints)


def best_waiting_plan(search: WaitingSearch, deadline: Deadline) -> Decision | None:
    """Try other routes, then ways to wait. None if the first start is not legal."""
    first = WaitingPlan(search.starts[0])
    rollout = rollout_of(search.known_scenario, search.futures).with_best_bid_prices(first)
    rng, trials = np.random.default_rng(search.seed), search.most_trials // 2  # for each half
    start = rollout.play(first)
    if start is None:
        return None
    descent = _Descent(rollout, start, deadline)
    descent.through(_other_routes(search, descent, rng), trials, _ROUTE_ERRORS)
    free = _free_vehicles(search.known_scenario, descent.best, rng)
    ways = (way for vehicle in free for way in _ways_to_wait(rollout, descent.best, vehicle, rng))
    descent.through(ways, trials, _WAITING_ERRORS)
    descent.through(_going_home(rollout.scenario, descent, free), len(free), _ROUTE_ERRORS)
    return _decision(rollout, descent.best)


def _other_routes(
    search: WaitingSearch, descent: _Descent, rng: np.random.Generator
) -> Iterator[WaitingPlan]:
    yield from map(WaitingPlan, search.starts[1:])
    engine, tried, in_vain = engine_for(search.known_scenario), {*search.starts}, 0
    moves = min(search.most_moves, _MOVES_PER_TRIAL * search.most_trials)
    for _ in range(moves if search.known_scenario.orders_in(search.starts[0]) else 0):
        routes = _shaken(engine, descent.best.plan.routes, search.newcomers, rng)
        in_vain += 1
        if routes and routes not in tried:
            tried.add(routes)
            in_vain = 0
            yield WaitingPlan(routes)
        if in_vain >= _MOST_MOVES_IN_VAIN or descent.deadline.cuts_short():
            return


def _shaken(
    engine: Engine, routes: Routes, newcomers: Sequence[int], rng: np.random.Generator
) -> Routes | None:
    """The routes with one stop barred from its vehicle, and maybe its neighbours put back anew."""
    orders = engine.scenario.orders_in(routes)
    vehicle_of = {stop: v for v, route in enumerate(routes) for stop in route if stop in orders}
    pool = newcomers if newcomers and rng.random() < _NEWCOMER_RATE else list(vehicle_of)
    stop = int(rng.choice(pool))
    near = set(engine.neighbours(stop)[: rng.choice(_STOPS_MOVED)])
    closed = rng.random(len(routes)) >= rng.choice(_OPEN_VEHICLE_SHARES)
    closed[vehicle_of[stop]] = True
    start = without_stops(routes, near.difference(engine.scenario.depots))
    job = SearchJob(0, int(rng.integers(2**31)), start)
    found = engine.barring(stop, closed).solve(job, Deadline())
    return found.routes if found and engine.scenario.orders_in(found.routes) == orders else None


def _free_vehicles(scenario: Scenario, best: Trial, rng: np.random.Generator) -> list[int]:
    """Those that can move in this interval, with only one of each class of those without work."""
    free = {
        vehicle if route else -1 - scenario.vehicle_class[vehicle]: vehicle
        for vehicle, route in enumerate(best.plan.routes)
        if scenario.vehicles[vehicle].state.available_at < scenario.boundary
        and scenario.vehicles[vehicle].takes_work
    }
    return [int(vehicle) for vehicle in rng.permutation(list(free.values()))]


def _ways_to_wait(
    rollout: Rollout, best: Trial, vehicle: int, rng: np.random.Generator
) -> Iterator[WaitingPlan]:
    """Stay a while, or move towards the next stop or to where calls are being missed."""
    scenario, plan = rollout.scenario, best.plan
    route, due = plan.routes[vehicle], best.due_counts[vehicle]
    left = scenario.vehicles[vehicle].spec.shift_end - scenario.now
    ends = (scenario.now + int(share * left) for share in TUNING.hold_shares)
    holds_until = {max(scenario.boundary, end) for end in ends}
    for rank in sorted({0, due // 2}) if due else ():
        for until in sorted(holds_until):
            yield replace(plan, holds=_holding(scenario, plan, route[rank:], until))
    targets = [] if due else list(route[:1])
    if len(best.missed):
        wanted = TUNING.waypoints_per_vehicle
        drawn = rng.choice(best.missed, _DRAWS_PER_WAYPOINT * wanted)
        away = rollout.seconds_from(vehicle, drawn)
        targets += drawn[np.argsort(away * rng.random(len(away)))[:wanted]].tolist()
    pinned = len(scenario.pins[vehicle])
    for rank in sorted(rank for rank in {0, due} if rank >= pinned):
        routes = list(plan.routes)
        routes[vehicle] = (*route[:rank], scenario.waypoints[vehicle], *route[rank:])
        holds = _holding(scenario, plan, route[rank:], scenario.boundary)
        for target in dict.fromkeys(targets):
            yield WaitingPlan(tuple(routes), {**plan.waypoints, vehicle: target}, holds)


def _holding(
    scenario: Scenario, plan: WaitingPlan, stops: Sequence[int], until: int
) -> dict[int, int]:
    """The plan's holds, and one on the first of these orders, and so on its loading."""
    first = islice((stop for stop in stops if stop not in scenario.depots), 1)
    return {**plan.holds, **dict.fromkeys(first, until)}


def _going_home(
    scenario: Scenario, descent: _Descent, free: Sequence[int]
) -> Iterator[WaitingPlan]:
    """Each paid driver whose work ends with this interval's stops, in turn."""
    for vehicle in free:
        plan, driver = descent.best.plan, scenario.vehicles[vehicle]
        route = scenario.without_unloading(plan.routes[vehicle])
        done = len(route) <= descent.best.due_counts[vehicle] and vehicle not in plan.waypoints
        if driver.spec.per_hour and done and (route or driver.is_out):
            yield replace(plan, homeward=plan.homeward | {vehicle})


def _without_early_moves(rollout: Rollout, best: Trial) -> Trial:
    """Leave to the next call each empty move that would do as well after the boundary."""
    scenario = rollout.scenario
    hours = (scenario.boundary - scenario.now) / HOUR
    harmless = _HARMLESS_MISSES_AN_HOUR * hours * rollout.usual_loss
    for vehicle in best.plan.waypoints:
        holds = {**best.plan.holds, scenario.waypoints[vehicle]: scenario.boundary}
        later = rollout.play(replace(best.plan, holds=holds))
        if later and (later.costs - best.costs).mean() <= harmless:
            best = later
    return best


def _up_to(waypoint: int, stops: tuple[int, ...]) -> tuple[int, ...]:
    """An empty move ends a vehicle's locks, even if it could reach the depot from there in time."""
    return stops[: stops.index(waypoint) + 1] if waypoint in stops else stops


def _decision(rollout: Rollout, best: Trial) -> Decision:
    scenario, best = rollout.scenario, _without_early_moves(rollout, best)
    plan, places = best.plan, scenario.stops.places
    due = (route[:count] for route, count in zip(plan.routes, best.due_counts, strict=True))
    locked_stops = tuple(map(_up_to, scenario.waypoints, due))
    waypoints = places[list(scenario.waypoints)]
    for vehicle, stop in plan.waypoints.items():
        waypoints[vehicle] = places[stop]
    locks = replace(locks_along(scenario, plan.routes, locked_stops), homeward=plan.homeward)
    moves = waypoints if plan.waypoints else None
    return Decision(locks, plan.routes, waypoints=moves, chose_homeward=True)
