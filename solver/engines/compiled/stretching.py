"""By how much a route misses a break or its `max_duration`: how far that would have to stretch."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hedgeroute.solver.model import Rule
from hedgeroute.solver.scenarios import Breach, Timetable
from .instance import Instance, copied

_LONGEST_DELAY = 2**40  # seconds


def with_amounts(
    instance: Instance, vehicle: int, timed: Callable[[Instance], Timetable]
) -> Timetable:
    """The route's timetable once each such limit is stretched, with those amounts."""
    stretched, timetable = [], timed(instance)

    def is_enough(rule: Rule, which: int, seconds: int) -> bool:
        trial = _stretched(instance, vehicle, rule, which, seconds)
        if rule == Rule.BREAK:  # the later ones get their turn
            trial["breaks"]["closes"][vehicle, which + 1 :] += _LONGEST_DELAY
        return not _missed(rule, timed(trial))

    count = max(instance.vehicles[["breaks", "all_breaks"]][vehicle].item())
    breaks = [(Rule.BREAK, which) for which in range(count)]
    for rule, which in (*breaks, (Rule.MAX_DURATION, 0)):
        for breach in _missed(rule, timetable):
            amount = bisect_left(range(_LONGEST_DELAY), True, key=partial(is_enough, rule, which))
            if amount == _LONGEST_DELAY:  # time is not what it lacks
                continue
            stretched += [breach._replace(amount=amount, which=which)] * (amount > 0)
            instance = _stretched(instance, vehicle, rule, which, amount)
            timetable = timed(instance)
    return timetable._replace(breaches=timetable.breaches + stretched)


def _missed(rule: Rule, timetable: Timetable) -> list[Breach]:
    return [breach for breach in timetable.breaches if breach.rule == rule and not breach.amount]


def _stretched(instance: Instance, vehicle: int, rule: Rule, which: int, seconds: int) -> Instance:
    breaks, vehicles = instance["breaks"].copy(), copied(instance.vehicles)
    if rule == Rule.BREAK:
        breaks["closes"][vehicle, which] += seconds
    else:
        vehicles["max_duration"][vehicle] += seconds
    return replace(instance, vehicles=vehicles).with_fields(breaks=breaks)
