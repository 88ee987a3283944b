"""Each visit's chance of being on time, from driving its route many times over."""

from dataclasses import replace
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.model.plan import Move, Route, TimedBreak
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.model.risk import RISK, factors

_DRIVES = 2000  # enough for a chance to a thousandth or two, where it is near 1
_SKEW = 0.35  # the delay of work in hand is as lopsided as a lognormal factor with this spread
_SHUFFLES = 64  # a longer route uses them again, by when the earlier delays hardly count


def with_chances(problem: Problem, route: Route) -> Route:
    """The route with its `on_time` filled in. Nothing in it starts before its planned time."""
    if route.home is None:
        return route
    chances = iter(_chances(problem, route))
    locked = tuple(replace(visit, on_time=next(chances)) for visit in route.locked)
    if route.reposition:
        next(chances)
    tentative = tuple(replace(visit, on_time=next(chances)) for visit in route.tentative)
    home = replace(route.home, on_time=next(chances))
    return replace(route, locked=locked, tentative=tentative, home=home)


def _chances(problem: Problem, route: Route) -> list[float]:
    vehicle, odds, legs = route.vehicle, problem.uncertainty, route.legs
    drives, services = _factors(odds.drive, 1), _factors(odds.service, 2)
    day, rests = _factors(odds.day, 3)[0], list(route.rests)
    overrun = (_factors(_SKEW, 4)[0] - 1) / _SKEW + RISK.overrun_spreads
    free = problem.ready(vehicle) + problem.ready_spread(vehicle) * overrun
    chances = []
    for rank, leg in enumerate(legs):
        depart = np.maximum(_rested(free, rests, leg.depart), leg.depart)
        free = depart + (leg.arrive - leg.depart) * day * drives[rank % _SHUFFLES]
        if isinstance(leg, Move):
            chances.append(_share(free <= vehicle.shift_end))
            continue
        opens, closes = leg.customer.window_at(leg.start)
        start = np.maximum(_rested(free, rests, leg.start), opens)
        chances.append(_share(start <= closes))
        free = start + leg.customer.service * services[rank % _SHUFFLES]
    return chances


def _rested(free: NDArray[np.float64], rests: list[TimedBreak], before: int) -> NDArray[np.float64]:
    """Take, and strike off, the breaks that are planned to be over by then."""
    while rests and rests[0].finish <= before:
        rest = rests.pop(0)
        free = np.maximum(free, rest.start) + rest.taken.duration
    return free


def _share(holds: NDArray[np.bool_]) -> float:
    return int(np.count_nonzero(holds)) / _DRIVES


@cache
def _normals(seed: int) -> NDArray[np.float64]:
    """Shuffles of the same evenly spaced quantiles, so that each alone is free of noise."""
    quantiles = [NormalDist().inv_cdf((at + 0.5) / _DRIVES) for at in range(_DRIVES)]
    return np.random.default_rng(seed).permuted(np.tile(quantiles, (_SHUFFLES, 1)), axis=1)


@lru_cache(maxsize=12)
def _factors(spread: float, seed: int) -> NDArray[np.float64]:
    return factors(spread, _normals(seed))
