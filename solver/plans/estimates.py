"""A tentative visit's `eta`, which allows for the plans still to come as well as for delays.

The scenarios' plans say when each stop is served once the later calls are in. The fewer there are,
the more is added by a rule of thumb, which alone serves where nothing was sampled. The figures
were set on played days, so that 8 in 10 hold.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hedgeroute.solver.array_types import Floats, Integers
from hedgeroute.solver.forecast import LONG_AGO
from hedgeroute.solver.model import Problem, Route, Window
from hedgeroute.solver.scenarios import Decision

_SHARES = (0.17, 0.5, 0.9)  # of the scenarios. Lopsided, since a real day is slower than they are
_SCENARIOS_LIKE_NONE = 1.5  # with ten times as many, the rule of thumb counts a tenth
# By that rule a stop may come sooner by a share of its wait. It may come later by shares of the
# time until it, and until its route's last stop, but not far past its window.
_SOONER, _LATER_BY_LEAD, _LATER_BY_ROUTE, _MOST_OF_WINDOW = 0.45, 0.5, 0.25, 1.5
_PUT_OFF, _HEDGE_UPHEAVAL = 3.0, 1.4  # factors on the latter and on both, if later plans will hedge
_UPHEAVAL_POWER = 0.35  # below 1, since a few calls already reorder the routes
# Without a forecast, calls are taken to be half of the work in hand. That falls to none between
# these shares of the working day.
_USUAL_CALL_SHARE, _CALLS_FADE = 0.5, (0.35, 0.75)


def with_etas(problem: Problem, decision: Decision, route: Route, stops: Sequence[int]) -> Route:
    """For a route whose `eta`s allow for delays alone. `stops` are its visits' in the scenario."""
    if not route.tentative:
        return route
    etas = _etas(problem, decision, route, stops[len(route.locked) :])
    visits = (replace(visit, eta=eta) for visit, eta in zip(route.tentative, etas, strict=True))
    return replace(route, tentative=tuple(visits))


def _etas(
    problem: Problem, decision: Decision, route: Route, stops: Sequence[int]
) -> Iterator[Window]:
    visits, now = route.tentative, problem.now
    start = np.array([visit.start for visit in visits])
    early, late = np.array([visit.eta for visit in visits]).T
    opens, closes = np.array([visit.stop.window_at(visit.start) for visit in visits]).T
    soonest = np.minimum(np.maximum(opens, problem.boundary), early)
    latest = np.maximum(np.minimum(closes, route.vehicle.spec.shift_end), late)
    samples = start[None] if decision.starts is None else _sampled(route, decision.starts, stops)
    first, middle, last = np.quantile(samples, _SHARES, axis=0, method="weibull")
    weight = min(_SCENARIOS_LIKE_NONE / len(samples), 1) * _call_share(problem) ** _UPHEAVAL_POWER
    later = _LATER_BY_LEAD * (last - now) + _LATER_BY_ROUTE * (visits[-1].finish - now)
    if decision.will_hedge:
        later, weight = _PUT_OFF * later, _HEDGE_UPHEAVAL * weight
    first = first - weight * _SOONER * (first - soonest).clip(0)
    last = last + weight * np.minimum(later, _MOST_OF_WINDOW * (latest - last)).clip(0)
    ends = (
        _moved(middle, first - middle, early - start),
        _moved(middle, last - middle, late - start),
    )
    earliest, furthest = (
        np.rint(np.clip(np.sort(ends, axis=0), soonest, latest)).astype(int).tolist()
    )
    return zip(earliest, furthest, strict=True)


def _moved(time: Floats, by_plans: Floats, by_delays: Integers) -> Floats:
    """The two are independent, so their squares add up, each with its sign."""
    squares = by_plans * abs(by_plans) + by_delays * abs(by_delays.astype(float))
    return np.asarray(time + np.sign(squares) * np.sqrt(abs(squares)))


def _sampled(route: Route, starts: Integers, stops: Sequence[int]) -> Integers:
    """A scenario says nothing of a stop that it leaves out, or of a visit to a depot."""
    planned = [visit.start for visit in route.tentative]
    sampled, at_depot = starts[:, list(stops)], [v.stop.kind == "depot" for v in route.tentative]
    sampled = np.where(sampled == LONG_AGO, planned, sampled)
    for rank in np.flatnonzero(at_depot)[::-1].tolist():  # it moves with the stop beside it
        beside = rank + 1 if rank + 1 < len(planned) else max(rank - 1, 0)
        is_known = beside > rank or not at_depot[beside]
        sampled[:, rank] = planned[rank] + is_known * (sampled[:, beside] - planned[beside])
    return sampled


def _call_share(problem: Problem) -> float:
    """The calls to come, as a share of them and the known orders together.

    A day with no forecast and exact times is taken to hold no surprise, until one is called in.
    """
    if problem.forecast:
        return problem.expected_calls / (problem.expected_calls + len(problem.customers) or 1)
    if not (problem.uncertainty.affects_times or problem.has_had_a_call):
        return 0.0
    closes = max(vehicle.spec.shift_end for vehicle in problem.vehicles)
    gone = (problem.now - problem.opens) / max(closes - problem.opens, 1)
    return float(np.interp(gone, _CALLS_FADE, (_USUAL_CALL_SHARE, 0)))
