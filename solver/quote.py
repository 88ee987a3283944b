"""Can one more customer be promised, without anyone losing their place?"""

from dataclasses import dataclass, replace

import numpy as np

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.cost import added_up, route_cost
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.plan import Notice, Plan, Route, Unserved, Visit
from hedgeroute.solver.model.problem import Customer, Problem, Window
from hedgeroute.solver.plans.check import require_legal
from hedgeroute.solver.plans.notices import late_notice, warnings_about, without_missed_breaks
from hedgeroute.solver.plans.pacing import prompt_decision, timed_routes
from hedgeroute.solver.plans.punctuality import with_chances
from hedgeroute.solver.plans.reasons import explain
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import iteration_share
from hedgeroute.solver.scenarios.building import build_known_scenario, planned_routes
from hedgeroute.solver.scenarios.scenario import Routes
from hedgeroute.solver.scenarios.search import SearchJob, Solution
from hedgeroute.solver.scenarios.stops import NOBODY


@dataclass(frozen=True)
class QuoteParameters:
    """A caller is on the phone, so these searches are counted to take milliseconds."""

    iterations: int = 600
    """Around the caller only, since the other routes need not change."""
    temperature: float = 0.3
    """In average legs. Low, so that the routes which hold earlier promises keep their shape."""
    iterations_before_no: int = 1500
    """Over the whole town, if the caller did not fit: a wrong no costs more than the wait."""
    iterations_without_planned: int = 1200
    """To route the known customers first, if `state.planned` does not already."""
    window_step: int = 60
    """The nearest window is found to this many seconds, as nobody is told a finer time."""


QUOTING = QuoteParameters()


@dataclass(frozen=True)
class Offer:
    """Who would serve the caller, what that adds, and the routes that keep the promise."""

    vehicle: str
    visits: tuple[Visit, ...]  # a shipment has two
    extra_metres: int
    extra_cost: float
    planned: dict[str, list[str | None]]


@dataclass(frozen=True)
class Quote:
    """Either an offer, or why not and the nearest window that would work."""

    offer: Offer | None = None
    refused: Unserved | None = None
    nearest_window: Window | None = None
    notices: tuple[Notice, ...] = ()


def quote(problem: Problem, options: Options, deadline: Deadline) -> Quote:
    """Quote the problem's last customer."""
    problem, notices = without_missed_breaks(problem)
    caller, others = problem.customers[-1], replace(problem, customers=problem.customers[:-1])
    engine = CompiledEngine(build_known_scenario(others))
    start = planned_routes(others, engine.scenario)
    before = engine.measure(start) if _serves_all(others, engine, start) else None
    before = before or engine.search(
        SearchJob(_iterations(others, QUOTING.iterations_without_planned), options.seed, start),
        deadline,
    )
    held, left_out = _holding_places(others, engine, before.routes)
    notices += warnings_about((), explain(others, left_out))
    if offer := _offer(held, caller, options.seed, deadline):
        notices += [late_notice(offer.vehicle, visit) for visit in offer.visits if visit.late]
        return Quote(offer, notices=tuple(notices))
    [refused] = explain(problem, [caller])
    may_move = refused.reason in ("time_window", "fleet_full")
    window = _nearest_window(held, caller, deadline) if may_move else None
    return Quote(None, refused, window, tuple(notices))


def _iterations(problem: Problem, usual: int) -> int:
    return round(usual * iteration_share(problem.priced_times))


def _holding_places(
    problem: Problem, engine: CompiledEngine, routes: Routes
) -> tuple[Problem, list[Customer]]:
    """The problem with only those who are served, promised and planned, and all the others."""
    names = [
        None if at == NOBODY else problem.customers[at].id for at in engine.scenario.stops.customer
    ]
    fleet = [
        replace(vehicle, planned=tuple(names[stop] for stop in route))
        for vehicle, route in zip(problem.vehicles, routes, strict=True)
    ]
    served = {name for vehicle in fleet for name in vehicle.planned}
    customers = tuple(replace(c, promised=True) for c in problem.customers if c.id in served)
    left_out = [customer for customer in problem.customers if customer.id not in served]
    return replace(problem, customers=customers, vehicles=tuple(fleet)), left_out


def _joined(held: Problem, caller: Customer) -> tuple[Problem, CompiledEngine, Routes]:
    """With the routes as they stand."""
    problem = replace(held, customers=(*held.customers, replace(caller, promised=False)))
    scenario = build_known_scenario(problem)
    return problem, CompiledEngine(scenario), planned_routes(problem, scenario)


def _serves_all(problem: Problem, engine: CompiledEngine, routes: Routes) -> bool:
    return len(engine.scenario.orders_in(routes)) == len(problem.customers)


def _offer(held: Problem, caller: Customer, seed: int, deadline: Deadline) -> Offer | None:
    problem, engine, start = _joined(held, caller)
    newcomer = np.flatnonzero(engine.scenario.stops.customer == len(held.customers)).tolist()
    after = engine.search(
        SearchJob(
            _iterations(problem, QUOTING.iterations),
            seed,
            start,
            start_temperature=QUOTING.temperature,
            focus=tuple(newcomer),
        ),
        deadline,
    )
    if after.unserved_weight:
        after = engine.fit_more(
            SearchJob(QUOTING.iterations_before_no, seed, after.routes), deadline
        )
    if not _serves_all(problem, engine, after.routes):
        return None
    routes = _timed(problem, engine, after)
    require_legal(problem, Plan(routes, ()))
    # What the search gained elsewhere in town is not the caller's doing.
    without = tuple(tuple(stop for stop in route if stop not in newcomer) for route in after.routes)
    mended = filter(None, map(engine.mended, (start, without)))
    before = _timed(problem, engine, min(mended, key=lambda found: found.value))
    route = next(r for r in routes if problem.customers[-1] in r.served)
    visits = (v for v in with_chances(problem, route).visits if v.stop.customer_id == caller.id)
    cost, old_cost = (added_up(route_cost(r, held.now) for r in own) for own in (routes, before))
    return Offer(
        vehicle=route.vehicle.id,
        visits=tuple(visits),
        extra_metres=sum(r.metres for r in routes) - sum(r.metres for r in before),
        extra_cost=cost.total - old_cost.total,
        planned={r.vehicle.id: [v.stop.customer_id for v in r.visits] for r in routes},
    )


def _timed(problem: Problem, engine: CompiledEngine, found: Solution) -> tuple[Route, ...]:
    """Every vehicle sets off as soon as is any use, so the quoted time is the earliest."""
    return tuple(timed_routes(problem, engine, prompt_decision(engine, found)))


def _nearest_window(held: Problem, caller: Customer, deadline: Deadline) -> Window | None:
    """Widen the asked windows until the caller fits into the routes as they stand."""
    asked = caller.windows or ((held.now, held.now),)
    first, last = held.now, max(vehicle.shift_end for vehicle in held.vehicles)

    def start_within(margin: int) -> int | None:
        window = (asked[0][0] - margin, asked[-1][1] + margin)
        problem, engine, start = _joined(held, replace(caller, windows=(window,), max_late=0))
        found = engine.search(SearchJob(0, start=start), deadline)
        if not _serves_all(problem, engine, found.routes):
            return None
        visits = (v for r in _timed(problem, engine, found) for v in r.visits)
        return next(visit.start for visit in visits if visit.stop.customer_id == caller.id)

    narrow, wide = -1, max(asked[0][0] - first, last - asked[-1][1], 0) // QUOTING.window_step + 1
    moment = start_within(wide * QUOTING.window_step)
    while moment is not None and wide - narrow > 1 and not deadline.cuts_short():
        middle = (narrow + wide) // 2
        if (nearer := start_within(middle * QUOTING.window_step)) is None:
            narrow = middle
        else:
            moment, wide = nearer, middle
    if moment is None:
        return None
    width = asked[0][1] - asked[0][0]
    if moment < asked[0][0]:
        return max(moment - width, first), moment
    return moment, min(moment + width, last)
