"""Small changes to this interval's locks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from hedgeroute.solver.policies.hedge.parameters import PRICING
from hedgeroute.solver.scenarios.scenario import Routes, Scenario
from hedgeroute.solver.scenarios.search import Solution


def neighbours(
    scenario: Scenario,
    locked_stops: Routes,
    plans: Sequence[Solution],
    support: Mapping[int, float],
) -> list[Routes]:
    """Each changes one vehicle: it stops sooner, skips a stop, or goes on as scenarios would."""
    continuations = _continuations(scenario, locked_stops, plans)
    changes = (
        (vehicle, changed)
        for vehicle, stops in enumerate(locked_stops)
        for changed in (
            *_shorter(stops, support),
            *_longer(stops, continuations[vehicle], len(plans)),
        )
    )
    return list(
        dict.fromkeys((*locked_stops[:v], stops, *locked_stops[v + 1 :]) for v, stops in changes)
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


def combined(base: Routes, changes: Sequence[Routes]) -> Routes:
    """As many of the changes as touch different vehicles and stops, the earlier ones first."""
    result = list(base)
    for change in changes:
        for vehicle, stops in enumerate(change):
            others = {stop for v, own in enumerate(result) if v != vehicle for stop in own}
            if result[vehicle] == base[vehicle] and others.isdisjoint(stops):
                result[vehicle] = stops
    return tuple(result)
