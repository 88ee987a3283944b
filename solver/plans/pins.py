"""The dispatcher's pins: which of them can be followed."""

from collections.abc import Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine, engine_for_known
from hedgeroute.solver.model import Commitment, Notice, Problem, Rule, StopName
from hedgeroute.solver.scenarios import NO_LOCKS, Breach, Errand
from hedgeroute.solver.scenarios.naming import names_of, stop_at
from .grace import with_grace_along, with_grace_needed
from .violations import stop_in_words, violation_of

_FOR_LATER = Rule.NOT_HANDED_OVER | Rule.NOT_UNLOADED  # stops after the pins may yet see to these
_STUCK = Breach(Rule.NOT_UNLOADED, -1, 0, -1)
_DROPPED_ONE_BY_ONE = 20  # on one vehicle; after that, a broken pin takes all later ones with it


def with_legal_pins(problem: Problem) -> tuple[Problem, list[Notice]]:
    """Without each pin that would be a violation, and with the lateness that the others need."""
    known = {customer.id for customer in problem.customers}
    heads = (vehicle.commitment.pins for vehicle in problem.vehicles)
    pins = [[name for name in head if name in known or not isinstance(name, str)] for head in heads]
    if not any(vehicle.commitment.pinned for vehicle in problem.vehicles):
        return problem, []
    notices = _drop_doubles(problem, pins)
    while True:  # a vehicle has its grace only for as long as it keeps an owed order
        eased, named = with_grace_along(problem, pins), {name for names in pins for name in names}
        pairs = zip(eased.vehicles, pins, strict=True)
        fleet = [v.committed_to(names, len(names)) for v, names in pairs]
        needed = eased.with_earlier(name for name in named if isinstance(name, str))
        alone = eased.only((c for c in eased.customers if c.id in needed), fleet)
        engine, count = engine_for_known(alone), len(notices)
        routes = [_legal_route(alone, engine, index, notices) for index in range(len(fleet))]
        pins = [names_of(alone, engine.scenario, route[:size]) for route, size in routes]
        if len(notices) == count:
            break
    scenario, fixed = engine.scenario, tuple(route for route, _ in routes)
    lists = [names_of(alone, scenario, route) for route in fixed]
    vehicles = (
        replace(vehicle, commitment=_commitment(vehicle.commitment, names, len(kept), named))
        for vehicle, names, kept in zip(problem.vehicles, lists, pins, strict=True)
    )
    problem = replace(problem, vehicles=tuple(vehicles))
    return with_grace_needed(problem, alone, engine, fixed), notices


def _drop_doubles(problem: Problem, pins: list[list[StopName]]) -> list[Notice]:
    """A customer stays with the first vehicle that has it pinned. So does its group, unless some
    of that is on board.
    """
    holders, notices = dict[StopName, str](), []
    groups = {c.id: c.group for c in problem.customers if c.group is not None}
    carried = ((name, problem.vehicles[index].id) for name, index in problem.carriers.items())
    group_holders = {groups[name]: holder for name, holder in carried if name in groups}
    for vehicle, names in zip(problem.vehicles, pins, strict=True):
        for name in [name for name in names if isinstance(name, str)]:
            if holders.setdefault(name, vehicle.id) != vehicle.id:
                why = f"wrong_vehicle. It is pinned to vehicle {holders[name]!r} too."
            elif (
                name in groups and group_holders.setdefault(groups[name], vehicle.id) != vehicle.id
            ):
                why = f"relation. Its group is with vehicle {group_holders[groups[name]]!r}."
            else:
                continue
            names.remove(name)
            notices.append(_broken(vehicle.id, f"customer {name!r}", name, why))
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
        dropoffs = [scenario.partner_of(stop) for stop in pins if scenario.is_collect(stop)]
        stops = pins if found else pins + [stop for stop in dropoffs if stop not in pins]
        found = found or _breaches(engine, index, stops, Rule(0))
        breach = min(found, key=lambda b: (b.rank, b.rule), default=_STUCK)
        rank = breach.rank if 0 <= breach.rank < len(pins) else len(pins) - 1
        route = [stop_at(problem, scenario, stop) for stop in stops]
        violation = violation_of(problem, vehicle, route, breach)
        why = f"{violation.code}. {violation.message}"
        after, dropped = rank + 1 if dropped < _DROPPED_ONE_BY_ONE else len(pins), dropped + 1
        for stop in route[rank:after]:
            notices.append(_broken(vehicle.id, stop_in_words(problem, stop), stop.customer_id, why))
        del pins[rank:after]
    return (), 0


def _breaches(engine: Engine, index: int, stops: Sequence[int], ignored: Rule) -> list[Breach]:
    timetable = engine.evaluate_in_full(index, [*map(Errand, stops)])
    return [breach for breach in timetable.breaches if breach.rule not in ignored]


def _broken(vehicle: str, stop: str, customer: str | None, why: str) -> Notice:
    message = f"The pin of {stop} to vehicle {vehicle!r} is not followed: it breaks the rule {why}"
    return Notice("pin_broken", message, vehicle=vehicle, customer=customer)


def _commitment(
    old: Commitment, fixed: Sequence[StopName], pinned: int, named: set[StopName]
) -> Commitment:
    """Other planned stops might crowd out those that the pins oblige, and are then forgotten."""
    later = old.planned[old.pinned :]
    others = [name for name in later if name not in named or not isinstance(name, str)]
    has_dropoffs = any(isinstance(name, str) for name in fixed[pinned:])
    return Commitment((*fixed,) if has_dropoffs else (*fixed[:pinned], *others), pinned)
