"""What delays do to each visit, from driving its route many times over."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.solver.array_types import Floats, Integers
from hedgeroute.solver.model import Move, Problem, Route, TimedBreak, Visit, Window
from hedgeroute.solver.model.risk import factors
from hedgeroute.solver.runtime.compiling import entry

_DRIVES = 2000  # enough for a chance to a thousandth or two, where it is near 1
_DRIVES_TIMED = 400  # of those, enough for an `eta`
_ETA_SHARES = (0.1, 0.9)
_SKEW = 0.35  # the delay of work in hand is as lopsided as a lognormal factor with this spread
_SHUFFLES = 64  # a longer route uses them again, by when the earlier delays hardly count
# A vehicle is free so many spreads later than reported, on average: a report cannot know how long
# work that is already overdue will still take.
_OVERRUN_SPREADS = 0.2
_DRIVE, _SERVICE, _BREAK = range(3)


class _Step(NamedTuple):
    """One thing that a driver does."""

    kind: int
    not_before: int
    seconds: int
    shuffle: int = 0
    start_by: int = 0  # only a service has such a limit


_STEP = np.dtype([(name, np.int64) for name in _Step._fields])


class _Luck(NamedTuple):
    """Factors with a mean of 1. The last axis is the time that the route is driven."""

    drives: Floats
    services: Floats
    day: Floats
    overrun: Floats


def with_chances(problem: Problem, route: Route) -> Route:
    """The route with its `on_time`, and the `eta` that holds if no plan changes it. Nothing in it
    sets off before its planned time.
    """
    if route.home is None:
        return route
    outlooks = _outlooks(problem, route)

    def foreseen(visit: Visit) -> Visit:
        on_time, eta = next(outlooks)
        return replace(visit, on_time=on_time, eta=eta)

    locked = tuple(map(foreseen, route.locked))
    if route.reposition:
        next(outlooks)
    tentative = tuple(map(foreseen, route.tentative))
    home = replace(route.home, on_time=next(outlooks)[0])
    return replace(route, locked=locked, tentative=tentative, home=home)


def _outlooks(problem: Problem, route: Route) -> Iterator[tuple[float, Window]]:
    vehicle, odds = route.vehicle, problem.uncertainty
    steps = np.array(list(_steps(route)), dtype=_STEP)
    drives, services = _factors(odds.drive, 1), _factors(odds.service, 2)
    luck = _Luck(drives, services, day=_factors(odds.day, 3)[0], overrun=_factors(_SKEW, 4)[0])
    in_time = np.zeros(len(steps), dtype=np.int64)
    ready, spread = float(problem.ready(vehicle)), float(problem.ready_spread(vehicle))
    starts, is_service = np.empty((len(steps), _DRIVES_TIMED)), steps["kind"] == _SERVICE
    _drive_often(steps, luck, ready, spread, in_time, starts)
    ranks = [int(share * _DRIVES_TIMED) for share in _ETA_SHARES]
    etas = np.rint(np.sort(starts[is_service])[:, ranks]).astype(np.int64).tolist()
    return zip((in_time[is_service] / _DRIVES).tolist(), map(tuple, etas), strict=True)


def _steps(route: Route) -> Iterator[_Step]:
    """Each leg is a drive and then a service, which takes no time at a waypoint or at home."""
    rests, due = list(route.rests), route.vehicle.due_home(route.legs[0].depart)
    for rank, leg in enumerate(route.legs):
        shuffle = rank % _SHUFFLES
        for begins, ends in route.stints(leg):
            yield from _breaks_over_by(begins, rests)
            yield _Step(_DRIVE, begins, ends - begins, shuffle)
        if isinstance(leg, Move):
            yield _Step(_SERVICE, leg.depart, 0, shuffle, due)
        else:
            opens, closes = leg.stop.window_at(leg.start)
            yield from _breaks_over_by(leg.start, rests)
            ready = max([opens, *(customer.ready_at for customer in leg.stop.takes)])
            yield _Step(_SERVICE, ready, leg.finish - leg.start, shuffle, closes)


def _breaks_over_by(time: int, rests: list[TimedBreak]) -> Iterator[_Step]:
    """Take, and strike off, the breaks that are planned to be over by then."""
    while rests and rests[0].finish <= time:
        rest = rests.pop(0)
        yield _Step(_BREAK, rest.start, rest.taken.duration)


@entry
def _drive_often(
    steps: NDArray[np.void],
    luck: _Luck,
    ready: float,
    ready_spread: float,
    in_time: Integers,
    starts: Floats,
) -> None:
    """One compiled call: each NumPy operation would wait its turn again in a busy service."""
    for drive in range(_DRIVES):
        time = ready + ready_spread * ((luck.overrun[drive] - 1) / _SKEW + _OVERRUN_SPREADS)
        for at in range(len(steps)):
            step = steps[at]
            time = max(time, step["not_before"])
            in_time[at] += time <= step["start_by"]
            if drive < _DRIVES_TIMED:
                starts[at, drive] = time
            if step["kind"] == _DRIVE:
                time += step["seconds"] * luck.day[drive] * luck.drives[step["shuffle"], drive]
            elif step["kind"] == _SERVICE:
                time += step["seconds"] * luck.services[step["shuffle"], drive]
            else:
                time += step["seconds"]


@cache
def _normals(seed: int) -> Floats:
    """Shuffles of the same evenly spaced quantiles, so that each alone is free of noise."""
    quantiles = [NormalDist().inv_cdf((at + 0.5) / _DRIVES) for at in range(_DRIVES)]
    return np.random.default_rng(seed).permuted(np.tile(quantiles, (_SHUFFLES, 1)), axis=1)


@lru_cache(maxsize=12)
def _factors(spread: float, seed: int) -> Floats:
    return factors(spread, _normals(seed))
