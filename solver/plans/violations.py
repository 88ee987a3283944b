"""An engine's breaches, as the typed violations that callers see."""

from collections.abc import Sequence

from hedgeroute.solver.model import Break, Problem, Rule, Stop, Vehicle, Violation, ViolationCode
from hedgeroute.solver.scenarios import Breach, Scenario
from hedgeroute.solver.scenarios.naming import stop_at

_WORDS: dict[Rule, tuple[ViolationCode, str]] = {
    Rule.TIME_WINDOW: ("time_window", "starts at {stop} {amount} s later than it may"),
    Rule.SHIFT: ("shift", "comes home {amount} s later than it may"),
    Rule.OFF_DUTY: ("shift", "has gone home or ended its shift, and cannot stop at {stop}"),
    Rule.CAPACITY: ("capacity", "carries more than its capacity after {stop}"),
    Rule.SKILLS: ("skills", "lacks a skill that {stop} needs"),
    Rule.MAX_STOPS: ("max_stops", "passes its max_stops by {amount}"),
    Rule.MAX_DISTANCE: ("max_distance", "passes its max_distance by {amount} m"),
    Rule.MAX_DURATION: ("max_duration", "passes its max_duration by {amount} s"),
    Rule.MAX_DRIVING: ("max_driving", "passes its max_driving by {amount} s"),
    Rule.GROUP: ("relation", "serves {stop}, whose group is with another vehicle"),
    Rule.AFTER: ("relation", "serves {stop} without having finished {first}"),
    Rule.RELOADS: ("reloads", "passes its reloads by {amount}, from {stop} on"),
    Rule.BREAK: ("break", "cannot take break {pause}"),
    Rule.NOT_LOADED: ("not_loaded", "does not have the goods for {stop} on board"),
    Rule.NOT_HANDED_OVER: ("not_loaded", "collects from {stop}, and never drops the goods off"),
    Rule.WRONG_VEHICLE: ("wrong_vehicle", "may not serve {stop}, which is another vehicle's"),
    Rule.DEPOT: ("depot", "may not use the depot that its stop at {stop} needs"),
    Rule.NOT_UNLOADED: ("depot", "comes home with pickups that belong at {depot}"),
    Rule.UNREACHABLE: ("unreachable", "has no road to {stop}"),
}
_LIMITS = Rule.MAX_STOPS | Rule.MAX_DISTANCE | Rule.MAX_DURATION | Rule.MAX_DRIVING
_OF_THE_WHOLE_ROUTE = _LIMITS | Rule.BREAK


def split_groups(
    problem: Problem, lists: Sequence[Sequence[int]], scenario: Scenario
) -> list[list[Breach]]:
    """For each route. A group is with the first vehicle that has begun it, or has a stop of it."""
    holders = {g: at for at, v in reversed([*enumerate(problem.vehicles)]) for g in v.state.groups}
    breaches: list[list[Breach]] = [[] for _ in lists]
    for index, stops in enumerate(lists):
        for rank, customer in enumerate(stop_at(problem, scenario, at).customer for at in stops):
            if customer and customer.group and holders.setdefault(customer.group, index) != index:
                breaches[index].append(Breach(Rule.GROUP, rank, 0, 0))
    return breaches


def violations_of(
    problem: Problem, vehicle: Vehicle, stops: Sequence[Stop], breaches: Sequence[Breach]
) -> list[Violation]:
    """In the route's order. A load that does not fit counts once a trip, where it is largest."""
    worst: dict[object, Breach] = {}
    for breach in sorted(breaches, key=lambda breach: breach.amount):
        where = breach.rank
        if breach.rule == Rule.CAPACITY:
            where = sum(stop.customer is None for stop in stops[: breach.rank + 1])
        worst[breach.rule, None if breach.rule == Rule.RELOADS else where, breach.which] = breach
    in_order = sorted(worst.values(), key=lambda breach: (breach.rank, breach.rule))
    return [violation_of(problem, vehicle, stops, breach) for breach in in_order]


def violation_of(
    problem: Problem, vehicle: Vehicle, stops: Sequence[Stop], breach: Breach
) -> Violation:
    """One of them."""
    (code, words), rule = _WORDS[breach.rule], breach.rule
    stop = stops[breach.rank] if 0 <= breach.rank < len(stops) else None
    amount = breach.amount or (1 if rule == Rule.RELOADS else None)
    message = words.format(
        stop=stop_in_words(problem, stop) if stop else "its end",
        amount=amount,
        pause=_break_in_words(vehicle, breach) if rule == Rule.BREAK else "",
        first=_first_in_words(problem, breach) if rule == Rule.AFTER else "",
        depot=_depot_in_words(problem, breach.which) if rule == Rule.NOT_UNLOADED else "",
    )
    customer = stop.customer_id if stop and rule not in _OF_THE_WHOLE_ROUTE else None
    message = f"Vehicle {vehicle.id!r} {message}."
    return Violation(code, vehicle.id, customer, amount, message, breach.which)


def stop_in_words(problem: Problem, stop: Stop) -> str:
    """Such as "customer 'mill'"."""
    if stop.customer:
        return f"customer {stop.customer.id!r}"
    return _depot_in_words(problem, stop.depot)


def _break_in_words(vehicle: Vehicle, breach: Breach) -> str:
    pause = vehicle.all_breaks[breach.which]
    if not breach.amount:
        return repr(pause.id)
    limit = "its window" if isinstance(pause, Break) else "it is due"
    return f"{pause.id!r} until {breach.amount} s after {limit}"


def _first_in_words(problem: Problem, breach: Breach) -> str:
    """A breach has the index of the order plus one, or 0 if another vehicle has finished it."""
    if not breach.which:
        return "an order that it comes after"
    return f"customer {problem.customers[breach.which - 1].id!r}"


def _depot_in_words(problem: Problem, index: int) -> str:
    name = problem.depots[index].id if index >= 0 else None
    unnamed = "the depot" if len(problem.depots) == 1 else "a depot"
    return unnamed if name is None else f"depot {name!r}"
