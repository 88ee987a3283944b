"""Small changes to this interval's locks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.policies.hedge.parameters import PRICING
from hedgeroute.solver.scenarios.locks import Locks
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import Solution


def neighbours(
    known_engine: CompiledEngine,
    locks: Locks,
    plans: Sequence[Solution],
    support: Mapping[int, float],
) -> list[Locks]:
    """Each changes one vehicle: it stops sooner, skips a stop, goes on as scenarios would, or,
    if it is paid, goes home or stays.
    """
    continuations = _continuations(known_engine.scenario, locks.locked_stops, plans)
    moves = []
    for vehicle, stops in enumerate(locks.locked_stops):
        longer = list(_longer(stops, continuations[vehicle], len(plans)))
        for changed in dict.fromkeys((stops, *_shorter(stops, support), *longer)):
            staying = _with(locks, vehicle, changed, goes_home=False)
            if alone := known_engine.measure(staying.locked_stops, Locks(staying.locked_stops)):
                moves.append(staying)
                if vehicle in alone.homeward and (changed == stops or changed in longer):
                    moves.append(_with(locks, vehicle, changed, goes_home=True))
    return [move for move in dict.fromkeys(moves) if move != locks]


def _with(locks: Locks, vehicle: int, stops: tuple[int, ...], goes_home: bool) -> Locks:
    own = locks.locked_stops
    homeward = locks.homeward | {vehicle} if goes_home else locks.homeward - {vehicle}
    return replace(
        locks, locked_stops=(*own[:vehicle], stops, *own[vehicle + 1 :]), homeward=homeward
    )


def _shorter(stops: tuple[int, ...], support: Mapping[int, float]) -> Iterator[tuple[int, ...]]:
    if stops:
        yield from (stops[:keep] for keep in (len(stops) - 1, len(stops) // 2, 0))
    doubtful = min(stops[:-1], key=lambda stop: support.get(stop, 0), default=None)
    if doubtful is not None and support.get(doubtful, 0) < PRICING.doubtful_support:
        yield tuple(stop for stop in stops if stop != doubtful)


def _longer(
    stops: tuple[int, ...], continuations: Sequence[tuple[int, ...]], scenario_count: int
) -> Iterator[tuple[int, ...]]:
    for length, ways in PRICING.extensions:
        counts = Counter(continuation[:length] for continuation in continuations)
        for continuation, count in counts.most_common(ways):
            if count >= PRICING.least_extension_share * scenario_count:
                yield stops + continuation


def _continuations(
    scenario: Scenario, locked_stops: Routes, plans: Sequence[Solution]
) -> list[list[tuple[int, ...]]]:
    """For each vehicle, the known stops that follow its locks in each plan."""
    representative = scenario.representatives(locked_stops)
    continuations: list[list[tuple[int, ...]]] = [[] for _ in locked_stops]
    for plan in plans:
        for vehicle, route in enumerate(scenario.known_only(plan.routes)):
            if continuation := route[len(locked_stops[vehicle]) :]:
                continuations[representative[vehicle]].append(continuation)
    return continuations


def combined(base: Locks, changes: Sequence[Locks]) -> Locks:
    """As many of the changes as touch different vehicles and stops, the earlier ones first."""

    def part(locks: Locks, vehicle: int) -> tuple[tuple[int, ...], bool]:
        return locks.of(vehicle), vehicle in locks.homeward

    result = base
    for change in changes:
        for vehicle, stops in enumerate(change.locked_stops):
            others = result.all_stops.difference(result.of(vehicle))
            if part(result, vehicle) == part(base, vehicle) and others.isdisjoint(stops):
                result = _with(result, vehicle, *part(change, vehicle))
    return result
