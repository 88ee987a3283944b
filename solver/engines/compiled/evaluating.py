"""Asking the compiled search about routes that may break rules."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hedgeroute.solver.engines.compiled import tasks
from hedgeroute.solver.engines.compiled.instance import Instance, Records, copied
from hedgeroute.solver.engines.compiled.layout import PROSPECT
from hedgeroute.solver.engines.compiled.workspace import Workspace, as_records
from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.scenarios.scenario import Scenario
from hedgeroute.solver.scenarios.timetable import Breach, Errand, Timetable

_LONGEST_DELAY = 2**40  # seconds


def timetable_of(
    space: Workspace, instance: Instance, vehicle: int, errands: Sequence[Errand]
) -> Timetable:
    """The last errand is the way home. A missed break and a duration have no amount yet."""
    space.use(instance)
    space.set(errands=as_records(errands))
    space.run(tasks.evaluate, vehicle, False)
    found = space["breaches"][: space["breach_count"]].tolist()
    breaches = [Breach(rule, *details) for rules, *details in found for rule in Rule(rules)]
    return space.timetable(vehicle, 0)._replace(breaches=breaches)


def with_amounts(
    space: Workspace, instance: Instance, vehicle: int, errands: Sequence[Errand]
) -> Timetable:
    """Those amounts are how far the break's window, or the `max_duration`, would have to stretch."""
    stretched, timetable = [], timetable_of(space, instance, vehicle, errands)

    def missed(rule: Rule, timetable: Timetable) -> list[Breach]:
        return [
            breach for breach in timetable.breaches if breach.rule == rule and not breach.amount
        ]

    def is_enough(rule: Rule, which: int, seconds: int) -> bool:
        trial = _STRETCHES[rule](instance, vehicle, which, seconds)
        if rule == Rule.BREAK:  # the later ones get their turn
            trial = _with_later_break(trial, vehicle, slice(which + 1, None), _LONGEST_DELAY)
        return not missed(rule, timetable_of(space, trial, vehicle, errands))

    breaks = [(Rule.BREAK, which) for which in range(instance.vehicles["breaks"][vehicle])]
    for rule, which in (*breaks, (Rule.MAX_DURATION, 0)):
        for breach in missed(rule, timetable):
            amount = bisect_left(range(_LONGEST_DELAY), True, key=partial(is_enough, rule, which))
            stretched += [breach._replace(amount=amount, which=which)] * (amount > 0)
            instance = _STRETCHES[rule](instance, vehicle, which, amount)
            timetable = timetable_of(space, instance, vehicle, errands)
    return timetable._replace(breaches=timetable.breaches + stretched)


def _with_later_break(
    instance: Instance, vehicle: int, which: int | slice, seconds: int
) -> Instance:
    breaks = instance["breaks"].copy()
    breaks["closes"][vehicle, which] += seconds
    return instance.with_fields(breaks=breaks)


def _with_longer_day(instance: Instance, vehicle: int, _: int, seconds: int) -> Instance:
    vehicles = copied(instance.vehicles)
    vehicles["max_duration"][vehicle] += seconds
    return replace(instance, vehicles=vehicles)


_STRETCHES: dict[Rule, Callable[[Instance, int, int, int], Instance]] = {
    Rule.BREAK: _with_later_break,
    Rule.MAX_DURATION: _with_longer_day,
}


def prospects_of(
    space: Workspace,
    instance: Instance,
    scenario: Scenario,
    orders: Sequence[int],
    vehicles: Sequence[int],
) -> Records:
    """As if each vehicle had handed over the goods that it carries."""
    goods = [vehicle.state.cargo.goods for vehicle in scenario.vehicles]
    space.use(instance.with_fields(room=instance["room"] + goods))
    prospects, stops = np.zeros((len(orders), len(vehicles)), PROSPECT), space["stops"]
    space.set(
        prospects=prospects, stops=np.array(orders, np.int64), chosen=np.array(vehicles, np.int64)
    )
    space.run(tasks.find_prospects)
    space.set(stops=stops)
    return prospects
