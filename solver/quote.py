"""Can one more customer be promised, without anyone losing their place?"""

from dataclasses import dataclass, replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.model.cost import added_up, route_cost
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.model.plan import Notice, Plan, Route, Unserved, Visit
from hedgeroute.solver.model.problem import Customer, Problem, Window
from hedgeroute.solver.plans.check import require_legal
from hedgeroute.solver.plans.notices import late_notice, warnings_about, without_missed_breaks
from hedgeroute.solver.plans.pacing import timed_routes
from hedgeroute.solver.plans.punctuality import with_chances
from hedgeroute.solver.plans.reasons import explain
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.effort import iteration_share
from hedgeroute.solver.scenarios.building import build_known_scenario, planned_routes
from hedgeroute.solver.scenarios.locks import Decision
from hedgeroute.solver.scenarios.scenario import Routes
from hedgeroute.solver.scenarios.search import SearchJob, Solution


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
    visit: Visit
    extra_metres: int
    extra_cost: float
    planned: dict[str, list[str]]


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
    start = planned_routes(others)
    before = engine.measure(start) if sum(map(len, start)) == len(others.customers) else None
    before = before or engine.search(
        SearchJob(_iterations(others, QUOTING.iterations_without_planned), options.seed, start),
        deadline,
    )
    held, start, left_out = _holding_places(others, before.routes)
    notices += warnings_about((), explain(others, left_out))
    if offer := _offer(held, start, caller, options.seed, deadline):
        if offer.visit.late:
            notices.append(late_notice(offer.vehicle, offer.visit))
        return Quote(offer, notices=tuple(notices))
    [refused] = explain(problem, [caller])
    may_move = refused.reason in ("time_window", "fleet_full")
    window = _nearest_window(held, start, caller, deadline) if may_move else None
    return Quote(None, refused, window, tuple(notices))


def _iterations(problem: Problem, usual: int) -> int:
    return round(usual * iteration_share(problem.priced_times))


def _holding_places(problem: Problem, routes: Routes) -> tuple[Problem, Routes, list[Customer]]:
    """The problem with only those who are served, all promised, and those who are not."""
    served = sorted(stop for route in routes for stop in route)
    renumbered = {stop: index for index, stop in enumerate(served)}
    customers = tuple(replace(problem.customers[stop], promised=True) for stop in served)
    left_out = [c for stop, c in enumerate(problem.customers) if stop not in renumbered]
    start = tuple(tuple(renumbered[stop] for stop in route) for route in routes)
    return replace(problem, customers=customers), start, left_out


def _joined(held: Problem, caller: Customer) -> tuple[Problem, CompiledEngine]:
    problem = replace(held, customers=(*held.customers, replace(caller, promised=False)))
    return problem, CompiledEngine(build_known_scenario(problem))


def _serves_all(problem: Problem, solution: Solution) -> bool:
    return sum(map(len, solution.routes)) == len(problem.customers)


def _offer(
    held: Problem, start: Routes, caller: Customer, seed: int, deadline: Deadline
) -> Offer | None:
    problem, engine = _joined(held, caller)
    newcomer = len(held.customers)
    after = engine.search(
        SearchJob(
            _iterations(problem, QUOTING.iterations),
            seed,
            start,
            start_temperature=QUOTING.temperature,
            focus=(newcomer,),
        ),
        deadline,
    )
    if after.unserved_weight:
        after = engine.fit_more(
            SearchJob(QUOTING.iterations_before_no, seed, after.routes), deadline
        )
    if not _serves_all(problem, after):
        return None
    routes = _timed(problem, engine, after)
    require_legal(problem, Plan(routes, ()))
    # What the search gained elsewhere in town is not the caller's doing.
    without = tuple(tuple(stop for stop in route if stop != newcomer) for route in after.routes)
    legal = [found for plain in (start, without) if (found := engine.measure(plain))]
    before = _timed(problem, engine, min(legal, key=lambda found: found.cost))
    route = next(r for r in routes if any(v.customer.id == caller.id for v in r.visits))
    visit = next(v for v in with_chances(problem, route).visits if v.customer.id == caller.id)
    cost, old_cost = (added_up(route_cost(r, held.now) for r in own) for own in (routes, before))
    return Offer(
        vehicle=route.vehicle.id,
        visit=visit,
        extra_metres=sum(r.metres for r in routes) - sum(r.metres for r in before),
        extra_cost=cost.total - old_cost.total,
        planned={r.vehicle.id: [v.customer.id for v in r.visits] for r in routes},
    )


def _timed(problem: Problem, engine: CompiledEngine, found: Solution) -> tuple[Route, ...]:
    """Every vehicle sets off as soon as is any use, so the quoted time is the earliest."""
    return tuple(timed_routes(problem, engine, Decision(found.this_interval, found.routes)))


def _nearest_window(
    held: Problem, start: Routes, caller: Customer, deadline: Deadline
) -> Window | None:
    """Widen the asked windows until the caller fits into the routes as they stand."""
    asked = caller.windows or ((held.now, held.now),)
    first, last = held.now, max(vehicle.shift_end for vehicle in held.vehicles)

    def start_within(margin: int) -> int | None:
        window = (asked[0][0] - margin, asked[-1][1] + margin)
        problem, engine = _joined(held, replace(caller, windows=(window,), max_late=0))
        found = engine.search(SearchJob(0, start=start), deadline)
        if not _serves_all(problem, found):
            return None
        visits = (v for r in _timed(problem, engine, found) for v in r.visits)
        return next(visit.start for visit in visits if visit.customer.id == caller.id)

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
