"""Small changes to this interval's locks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hedgeroute.solver.engines.compiled.engine import CompiledEngine
from hedgeroute.solver.policies.hedge.load_moves import with_loads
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
    scenario = known_engine.scenario
    continuations = _continuations(scenario, locks.locked_stops, plans)
    moves = []
    for vehicle, stops in enumerate(locks.locked_stops):
        longer = list(_longer(stops, continuations[vehicle], len(plans)))
        for changed in dict.fromkeys((stops, *_shorter(stops, support, scenario.depot), *longer)):
            for staying in with_loads(scenario, locks, vehicle, changed, plans):
                if alone := known_engine.alone(staying):
                    moves.append(staying)
                    may_end = changed == stops or changed in longer
                    if may_end and vehicle in alone.homeward and alone.routes[vehicle] == changed:
                        moves.append(replace(staying, homeward=staying.homeward | {vehicle}))
    return [move for move in dict.fromkeys(moves) if move != locks]


def _shorter(
    stops: tuple[int, ...], support: Mapping[int, float], depot: int | None
) -> Iterator[tuple[int, ...]]:
    if stops:
        yield from (stops[:keep] for keep in (len(stops) - 1, len(stops) // 2, 0))
    doubtful = min(
        (s for s in stops[:-1] if s != depot), key=lambda stop: support.get(stop, 0), default=None
    )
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


def combined(base: Locks, changes: Sequence[Locks], depot: int | None) -> Locks:
    """As many of the changes as touch different vehicles and stops, the earlier ones first."""

    result = base
    for change in changes:
        for vehicle, bound in enumerate(change.bound):
            others = {s for v, own in enumerate(result.bound) if v != vehicle for s in own} - {
                depot
            }
            if result.part(vehicle) == base.part(vehicle) and others.isdisjoint(bound):
                result = result.with_part(vehicle, change.part(vehicle))
    return result
