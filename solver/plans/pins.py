"""The dispatcher's pins: which of them can be followed."""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine, engine_for
from hedgeroute.solver.model.plan import Notice
from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.model.stops import StopName
from hedgeroute.solver.model.vehicles import Commitment
from hedgeroute.solver.model.violations import Rule
from hedgeroute.solver.plans.grace import with_grace_along, with_grace_needed
from hedgeroute.solver.plans.violations import stop_in_words, violation_of
from hedgeroute.solver.scenarios.building import build_known_scenario
from hedgeroute.solver.scenarios.locks import NO_LOCKS
from hedgeroute.solver.scenarios.naming import stop_at
from hedgeroute.solver.scenarios.timetable import Breach, Errand

_FOR_LATER = Rule.NOT_HANDED_OVER | Rule.NOT_UNLOADED  # stops after the pins may yet see to these
_DROPPED_ONE_BY_ONE = 20  # on one vehicle; after that, a broken pin takes all later ones with it


def with_legal_pins(problem: Problem) -> tuple[Problem, list[Notice]]:
    """Without each pin that would be a violation, and with the lateness that the others need."""
    known = {customer.id for customer in problem.customers}
    heads = (v.commitment.planned[: v.commitment.pinned] for v in problem.vehicles)
    pins = [[name for name in head if name in known or not isinstance(name, str)] for head in heads]
    if not any(vehicle.commitment.pinned for vehicle in problem.vehicles):
        return problem, []
    notices = _drop_doubles(problem, pins)
    while True:  # a vehicle has its grace only for as long as it keeps an owed order
        eased, named = with_grace_along(problem, pins), {name for names in pins for name in names}
        fleet = tuple(
            replace(v, commitment=Commitment((*names,), len(names)))
            for v, names in zip(eased.vehicles, pins, strict=True)
        )
        alone = replace(
            eased,
            customers=tuple(c for c in eased.customers if c.id in named),
            vehicles=fleet,
            forecast=None,
        )
        engine, count = engine_for(build_known_scenario(alone)), len(notices)
        routes = [_legal_route(alone, engine, index, notices) for index in range(len(fleet))]
        pins = [
            [stop_at(alone, engine.scenario, stop).name for stop in route[:size]]
            for route, size in routes
        ]
        if len(notices) == count:
            break
    scenario, fixed = engine.scenario, tuple(route for route, _ in routes)
    lists = [[stop_at(alone, scenario, stop).name for stop in route] for route in fixed]
    vehicles = (
        replace(vehicle, commitment=_commitment(vehicle.commitment, names, len(kept), named))
        for vehicle, names, kept in zip(problem.vehicles, lists, pins, strict=True)
    )
    return with_grace_needed(
        replace(problem, vehicles=tuple(vehicles)), alone, engine, fixed
    ), notices


def _drop_doubles(problem: Problem, pins: list[list[StopName]]) -> list[Notice]:
    """A customer stays with the first vehicle that has it pinned."""
    holders, notices = dict[StopName, str](), []
    for vehicle, names in zip(problem.vehicles, pins, strict=True):
        for name in [name for name in names if isinstance(name, str)]:
            if holders.setdefault(name, vehicle.id) != vehicle.id:
                names.remove(name)
                why = f"It is pinned to vehicle {holders[name]!r} too."
                notices.append(
                    _broken(vehicle.id, f"customer {name!r}", name, "wrong_vehicle", why)
                )
    return notices


def _legal_route(
    problem: Problem, engine: Engine, index: int, notices: list[Notice]
) -> tuple[tuple[int, ...], int]:
    """The pins that stand and the stops that they oblige, and how many the first are."""
    scenario, vehicle = engine.scenario, problem.vehicles[index]
    pins, dropped = list(scenario.pins[index]), 0
    while pins:
        found = _breaches(engine, index, pins, _FOR_LATER)
        only_these = tuple(tuple(pins) * (at == index) for at in range(len(problem.vehicles)))
        if not found and (whole := engine.with_pins(only_these).alone(NO_LOCKS)):
            return whole.routes[index], len(pins)
        stops = pins + [s + int(scenario.stops.partner[s]) for s in pins if scenario.is_collect(s)]
        stops = (
            pins if found else [*pins, *(stop for stop in stops[len(pins) :] if stop not in pins)]
        )
        breach = min(
            found or _breaches(engine, index, stops, Rule(0)),
            key=lambda b: b.rank,
            default=Breach(Rule.NOT_UNLOADED, -1, 0, -1),
        )
        rank = breach.rank if 0 <= breach.rank < len(pins) else len(pins) - 1
        violation = violation_of(
            problem, vehicle, [stop_at(problem, scenario, stop) for stop in stops], breach
        )
        after, dropped = rank + 1 if dropped < _DROPPED_ONE_BY_ONE else len(pins), dropped + 1
        for stop in (stop_at(problem, scenario, stop) for stop in pins[rank:after]):
            notices.append(
                _broken(
                    vehicle.id,
                    stop_in_words(problem, stop),
                    stop.customer_id,
                    violation.code,
                    violation.message,
                )
            )
        del pins[rank:after]
    return (), 0


def _breaches(engine: Engine, index: int, stops: Sequence[int], ignored: Rule) -> list[Breach]:
    timetable = engine.evaluate(
        index, [Errand(stop) for stop in stops], engine.scenario.now, amounts=True
    )
    return [breach for breach in timetable.breaches if breach.rule not in ignored]


def _broken(vehicle: str, stop: str, customer: str | None, code: str, why: str) -> Notice:
    message = f"The pin of {stop} to vehicle {vehicle!r} is not followed: it breaks the rule {code}. {why}"
    return Notice("pin_broken", message, vehicle=vehicle, customer=customer)


def _commitment(
    old: Commitment, fixed: Sequence[StopName], pinned: int, named: set[StopName]
) -> Commitment:
    """Other planned stops might crowd out those that the pins oblige, and are then forgotten."""
    others = [
        name for name in old.planned[old.pinned :] if name not in named or not isinstance(name, str)
    ]
    has_dropoffs = any(isinstance(name, str) for name in fixed[pinned:])
    return Commitment((*fixed,) if has_dropoffs else (*fixed[:pinned], *others), pinned)
