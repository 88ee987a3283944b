"""Small changes to this interval's locks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hedgeroute.solver.engines import Engine
from hedgeroute.solver.scenarios import Locks, Routes, Scenario, Solution, stops_in
from .load_moves import with_loads

# Locks grow by so many stops, in so many ways. Scenarios agree less on the longer ones.
_EXTENSIONS = ((1, 2), (2, 1), (3, 1), (5, 1))
_LEAST_EXTENSION_SHARE = 0.15  # of the scenarios must go on alike; rarer ways are not worth pricing
_DOUBTFUL_SUPPORT = 0.6  # a locked stop with less is tried without


def neighbours(
    known_engine: Engine,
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
        for changed in dict.fromkeys((stops, *_shorter(stops, support, scenario.depots), *longer)):
            for staying in with_loads(scenario, locks, vehicle, changed, plans):
                if alone := known_engine.alone(staying):
                    moves.append(staying)
                    may_end = changed == stops or changed in longer
                    if (
                        may_end
                        and vehicle in alone.homeward
                        and scenario.without_unloading(alone.routes[vehicle]) == changed
                    ):
                        moves.append(replace(staying, homeward=staying.homeward | {vehicle}))
    return [move for move in dict.fromkeys(moves) if move != locks]


def _shorter(
    stops: tuple[int, ...], support: Mapping[int, float], depots: range
) -> Iterator[tuple[int, ...]]:
    if stops:
        yield from (stops[:keep] for keep in (len(stops) - 1, len(stops) // 2, 0))
    doubtful = min(
        (s for s in stops[:-1] if s not in depots),
        key=lambda stop: support.get(stop, 0),
        default=None,
    )
    if doubtful is not None and support.get(doubtful, 0) < _DOUBTFUL_SUPPORT:
        yield tuple(stop for stop in stops if stop != doubtful)


def _longer(
    stops: tuple[int, ...], continuations: Sequence[tuple[int, ...]], scenario_count: int
) -> Iterator[tuple[int, ...]]:
    for length, ways in _EXTENSIONS:
        counts = Counter(continuation[:length] for continuation in continuations)
        for continuation, count in counts.most_common(ways):
            if count >= _LEAST_EXTENSION_SHARE * scenario_count:
                yield stops + continuation


def _continuations(
    scenario: Scenario, locked_stops: Routes, plans: Sequence[Solution]
) -> list[list[tuple[int, ...]]]:
    """For each vehicle, the known stops that follow its locks in each plan."""
    representative = scenario.representatives(locked_stops)
    continuations: list[list[tuple[int, ...]]] = [[] for _ in locked_stops]
    for plan in plans:
        for vehicle, route in enumerate(scenario.known_only(plan.routes)):
            if continuation := scenario.without_unloading(route)[len(locked_stops[vehicle]) :]:
                continuations[representative[vehicle]].append(continuation)
    return continuations


def combined(base: Locks, changes: Sequence[Locks], depots: range) -> Locks:
    """As many of the changes as touch different vehicles and stops, the earlier ones first."""

    result = base
    for change in changes:
        for vehicle, bound in enumerate(change.bound):
            others = stops_in((*result.bound[:vehicle], *result.bound[vehicle + 1 :])).difference(
                depots
            )
            if result.part(vehicle) == base.part(vehicle) and others.isdisjoint(bound):
                result = result.with_part(vehicle, change.part(vehicle))
    return result
