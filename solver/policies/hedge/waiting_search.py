"""A local search, judged by rehearsal, over the known routes and over where vehicles wait."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.engines.compiled.rehearsal import Rehearsal, Trial, WaitingPlan
from hedgeroute.solver.model.cost import HOUR
from hedgeroute.solver.policies.hedge.parameters import REHEARSING
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.scenarios.building import takes_work
from hedgeroute.solver.scenarios.loading import locks_along
from hedgeroute.solver.scenarios.locks import Decision
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import SearchJob
from hedgeroute.solver.scenarios.stops import Stops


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

    def __init__(self, rehearsal: Rehearsal, start: Trial, deadline: Deadline) -> None:
        self.best, self._rehearsal, self.deadline = start, rehearsal, deadline

    def through(self, plans: Iterator[WaitingPlan], most: int, errors: float) -> None:
        for plan in islice(plans, most):
            if self.deadline.cuts_short():
                return
            trial = self._rehearsal.play(plan, self.best)
            if trial and self._moves_now(trial):
                gains = self.best.costs - trial.costs
                if gains.sum() > errors * gains.std() * len(gains) ** 0.5:
                    self.best = trial

    def _moves_now(self, trial: Trial) -> bool:
        """A later move to a waypoint would be forgotten by the next call."""
        plan, waypoints = trial.plan, self._rehearsal.scenario.waypoints
        return all(waypoints[v] in plan.routes[v][: trial.due_counts[v]] for v in plan.waypoints)


def best_waiting_plan(search: WaitingSearch, deadline: Deadline) -> Decision | None:
    """Try other routes, then ways to wait. None if the first start is not legal."""
    first = WaitingPlan(search.starts[0])
    rehearsal = Rehearsal(search.known_scenario, search.futures).with_best_dispatcher(first)
    rng, trials = np.random.default_rng(search.seed), search.most_trials // 2  # for each half
    start = rehearsal.play(first)
    if start is None:
        return None
    descent = _Descent(rehearsal, start, deadline)
    descent.through(_other_routes(search, descent, rng), trials, REHEARSING.route_errors)
    free = _free_vehicles(search.known_scenario, descent.best, rng)
    ways = (way for vehicle in free for way in _ways_to_wait(rehearsal, descent.best, vehicle, rng))
    descent.through(ways, trials, REHEARSING.waiting_errors)
    descent.through(
        _going_home(rehearsal.scenario, descent, free), len(free), REHEARSING.route_errors
    )
    return _decision(rehearsal, descent.best)


def _other_routes(
    search: WaitingSearch, descent: _Descent, rng: np.random.Generator
) -> Iterator[WaitingPlan]:
    yield from map(WaitingPlan, search.starts[1:])
    engine, tried, in_vain = CompiledEngine(search.known_scenario), {*search.starts}, 0
    moves = min(search.most_moves, REHEARSING.moves_per_trial * search.most_trials)
    for _ in range(moves if any(search.starts[0]) else 0):
        routes = _shaken(engine, descent.best.plan.routes, search.newcomers, rng)
        in_vain += 1
        if routes and routes not in tried:
            tried.add(routes)
            in_vain = 0
            yield WaitingPlan(routes)
        if in_vain >= REHEARSING.most_moves_in_vain or descent.deadline.cuts_short():
            return


def _shaken(
    engine: CompiledEngine, routes: Routes, newcomers: Sequence[int], rng: np.random.Generator
) -> Routes | None:
    """The routes with one stop barred from its vehicle, and maybe its neighbours put back anew."""
    orders = engine.scenario.orders_in(routes)
    vehicle_of = {
        stop: vehicle for vehicle, route in enumerate(routes) for stop in route if stop in orders
    }
    pool = newcomers if newcomers and rng.random() < REHEARSING.newcomer_rate else list(vehicle_of)
    stop = int(rng.choice(pool))
    near = engine.instance.neighbours[stop, : rng.choice(REHEARSING.stops_moved)].tolist()
    allowed = engine.instance.allowed.copy()
    allowed[stop] &= rng.random(len(routes)) < rng.choice(REHEARSING.open_vehicle_shares)
    allowed[stop, vehicle_of[stop]] = False
    start = tuple(tuple(other for other in route if other not in near) for route in routes)
    found = engine.restricted(allowed).search(
        SearchJob(0, int(rng.integers(2**31)), start), Deadline()
    )
    return found.routes if engine.scenario.orders_in(found.routes) == orders else None


def _free_vehicles(scenario: Scenario, best: Trial, rng: np.random.Generator) -> list[int]:
    """Those that can move in this interval, with only one of each class of those without work."""
    free = {
        vehicle if route else -1 - scenario.vehicle_class[vehicle]: vehicle
        for vehicle, route in enumerate(best.plan.routes)
        if scenario.vehicles[vehicle].available_at < scenario.boundary
        and takes_work(scenario.vehicles[vehicle])
    }
    return [int(vehicle) for vehicle in rng.permutation(list(free.values()))]


def _ways_to_wait(
    rehearsal: Rehearsal, best: Trial, vehicle: int, rng: np.random.Generator
) -> Iterator[WaitingPlan]:
    """Stay a while, or move towards the next stop or to where calls are being missed."""
    scenario, plan = rehearsal.scenario, best.plan
    route, due = plan.routes[vehicle], best.due_counts[vehicle]
    left = scenario.vehicles[vehicle].shift_end - scenario.now
    holds_until = {
        max(scenario.boundary, scenario.now + int(share * left)) for share in REHEARSING.hold_shares
    }
    for rank in sorted({0, due // 2}) if due else ():
        for until in sorted(holds_until):
            yield replace(plan, holds=_holding(scenario, plan, route[rank:], until))
    targets = [] if due else list(route[:1])
    if len(best.missed):
        wanted = REHEARSING.waypoints_per_vehicle
        drawn = rng.choice(best.missed, REHEARSING.draws_per_waypoint * wanted)
        away = rehearsal.seconds(scenario.size + vehicle, drawn)
        targets += drawn[np.argsort(away * rng.random(len(away)))[:wanted]].tolist()
    for rank in sorted({0, due}):
        routes = list(plan.routes)
        routes[vehicle] = (*route[:rank], scenario.waypoints[vehicle], *route[rank:])
        holds = _holding(scenario, plan, route[rank:], scenario.boundary)
        for target in dict.fromkeys(targets):
            yield WaitingPlan(tuple(routes), {**plan.waypoints, vehicle: target}, holds)


def _holding(
    scenario: Scenario, plan: WaitingPlan, stops: Sequence[int], until: int
) -> dict[int, int]:
    """The plan's holds, and one on the first of these orders, and so on its loading."""
    first = islice((stop for stop in stops if stop != scenario.depot), 1)
    return {**plan.holds, **dict.fromkeys(first, until)}


def _going_home(
    scenario: Scenario, descent: _Descent, free: Sequence[int]
) -> Iterator[WaitingPlan]:
    """Each paid driver whose work ends with this interval's stops, in turn."""
    for vehicle in free:
        plan, own = descent.best.plan, scenario.vehicles[vehicle]
        route = plan.routes[vehicle]
        done = len(route) == descent.best.due_counts[vehicle] and vehicle not in plan.waypoints
        if own.per_hour and done and (route or own.status == "out"):
            yield replace(plan, homeward=plan.homeward | {vehicle})


def _without_early_moves(rehearsal: Rehearsal, best: Trial) -> Trial:
    """Leave to the next call each empty move that would do as well after the boundary."""
    scenario = rehearsal.scenario
    hours = (scenario.boundary - scenario.now) / HOUR
    harmless = REHEARSING.harmless_misses_an_hour * hours * rehearsal.usual_loss
    for vehicle in best.plan.waypoints:
        holds = {**best.plan.holds, scenario.waypoints[vehicle]: scenario.boundary}
        later = rehearsal.play(replace(best.plan, holds=holds))
        if later and (later.costs - best.costs).mean() <= harmless:
            best = later
    return best


def _up_to(waypoint: int, stops: tuple[int, ...]) -> tuple[int, ...]:
    """An empty move ends a vehicle's locks, even if it could reach the depot from there in time."""
    return stops[: stops.index(waypoint) + 1] if waypoint in stops else stops


def _decision(rehearsal: Rehearsal, best: Trial) -> Decision:
    scenario, best = rehearsal.scenario, _without_early_moves(rehearsal, best)
    plan, places = best.plan, scenario.stops.places
    locked_stops = tuple(
        _up_to(waypoint, route[:due])
        for waypoint, route, due in zip(
            scenario.waypoints, plan.routes, best.due_counts, strict=True
        )
    )
    waypoints = places[list(scenario.waypoints)]
    for vehicle, stop in plan.waypoints.items():
        waypoints[vehicle] = places[stop]
    return Decision(
        replace(locks_along(scenario, plan.routes, locked_stops), homeward=plan.homeward),
        plan.routes,
        waypoints=waypoints if plan.waypoints else None,
        chose_homeward=True,
    )
