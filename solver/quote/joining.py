"""Fitting a caller into the routes, without anyone losing their place."""

from dataclasses import dataclass, replace

import numpy as np

from hedgeroute.solver.engines import Engine, engine_for_known
from hedgeroute.solver.model import Change, Customer, Plan, Problem, Route, StopName, Visit, Window
from hedgeroute.solver.model.cost import added_up, cost_to_use, route_cost
from hedgeroute.solver.plans.check import require_legal
from hedgeroute.solver.plans.foretelling import foretold
from hedgeroute.solver.plans.pacing import prompt_decision, timed_routes
from hedgeroute.solver.plans.steadiness import changes_in
from hedgeroute.solver.runtime import Deadline, iteration_share
from hedgeroute.solver.scenarios import NO_LOCKS, Routes, SearchJob, Solution, without_stops
from hedgeroute.solver.scenarios.naming import planned_routes

# A caller is on the phone, so these searches are counted to take milliseconds.
_ITERATIONS = 600  # around the caller only, since the other routes need not change
_TEMPERATURE = 0.3  # low, so that the routes which hold earlier promises keep their shape
_ITERATIONS_BEFORE_NO = 1500  # over the whole town: a wrong no costs more than the wait


@dataclass(frozen=True)
class Offer:
    """Who would serve the caller, what that adds, and the routes that keep the promise."""

    vehicle: str
    visits: tuple[Visit, ...]  # a shipment has two
    extra_metres: int
    extra_cost: float
    planned: dict[str, list[StopName]]
    changes: tuple[Change, ...]


def in_windows(caller: Customer, windows: tuple[Window, ...]) -> Customer:
    """The caller with other windows for its first stop."""
    return replace(caller, site=replace(caller.site, windows=windows))


class Joining:
    """The customers that hold places, and the caller as the problem's last."""

    def __init__(self, held: Problem, caller: Customer) -> None:
        self.problem = replace(held, customers=(*held.customers, replace(caller, promised=False)))
        self.engine = engine_for_known(self.problem)
        self.start = planned_routes(self.problem, self.engine.scenario)
        is_callers = self.engine.scenario.stops.customer == len(held.customers)
        self.stops: list[int] = np.flatnonzero(is_callers).tolist()  # the last to be made first

    def serves_all(self, routes: Routes) -> bool:
        """The caller and everyone else."""
        return len(self.engine.scenario.orders_in(routes)) == len(self.problem.customers)

    def inserted(self, window: Window | None) -> Solution | None:
        """The routes as they stand, with the caller put in, unless that pays for another start."""
        engine = self._engine_for(window)
        found = engine.search(SearchJob(0, start=self.start), Deadline())
        routes = zip(map(cost_to_use, self.problem.vehicles), self.start, found.routes, strict=True)
        pays_a_start = any(cost and after and not before for cost, before, after in routes)
        return found if self.serves_all(found.routes) and not pays_a_start else None

    def _engine_for(self, window: Window | None) -> Engine:
        return self.engine.with_window(self.stops[-1], window) if window else self.engine

    def fitted(self, window: Window | None, seed: int, deadline: Deadline) -> Solution | None:
        """Routes for everyone, with the caller in that window or else in its own."""
        engine = self._engine_for(window)
        iterations = round(_ITERATIONS * iteration_share(self.problem.priced_times))
        job = SearchJob(iterations, seed, self.start, NO_LOCKS, _TEMPERATURE, tuple(self.stops))
        found = engine.search(job, deadline)
        if found.unserved_weight:
            job = SearchJob(_ITERATIONS_BEFORE_NO, seed, found.routes)
            found = engine.fit_more(job, deadline)
        return found if self.serves_all(found.routes) else None

    def without_caller(self, *candidates: Routes) -> Solution:
        """The cheapest of these routes and the old ones, once the caller is taken out.

        What a search gained elsewhere in town is not the caller's doing.
        """
        stripped = (without_stops(routes, self.stops) for routes in candidates)
        repaired = filter(None, map(self.engine.repaired, (self.start, *stripped)))
        return min(repaired)

    def timed(self, found: Solution) -> tuple[Route, ...]:
        """Every vehicle sets off as soon as is any use, so the quoted time is the earliest."""
        return tuple(timed_routes(self.problem, self.engine, prompt_decision(self.engine, found)))

    def offer(self, found: Solution, will_hedge: bool) -> Offer:
        """These routes, which must serve everyone, timed and checked."""
        problem, routes, caller = self.problem, self.timed(found), self.problem.customers[-1]
        require_legal(problem, Plan(routes, ()))
        before = self.timed(self.without_caller(found.routes))
        at = next(at for at, route in enumerate(routes) if caller in route.served)
        decision = replace(prompt_decision(self.engine, found), will_hedge=will_hedge)
        route = foretold(problem, self.engine, decision, only=at)[at]
        visits = (visit for visit in route.visits if visit.stop.customer_id == caller.id)
        cost, old = (added_up(route_cost(r, problem.now) for r in day) for day in (routes, before))
        return Offer(
            vehicle=route.vehicle.id,
            visits=tuple(visits),
            extra_metres=sum(r.metres for r in routes) - sum(r.metres for r in before),
            extra_cost=cost.total - old.total,
            planned={r.vehicle.id: [stop.name for stop in r.stops] for r in routes},
            changes=changes_in(problem, routes),
        )
