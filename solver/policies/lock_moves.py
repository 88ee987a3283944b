"""Small changes to this interval's locks."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hedgeroute.solver.scenario import Routes, Scenario, Solution

LEAST_SHARE = 0.15  # of the scenarios, that must go on in the same way
EXTENSIONS = ((1, 2), (2, 1), (3, 1), (5, 1))  # by so many stops, in so many ways
DOUBTFUL = 0.6  # a locked stop with less support is tried without


def neighbours(
    known: Scenario, first: Routes, plans: Sequence[Solution], support: dict[int, float]
) -> list[Routes]:
    """Each changes one vehicle: it stops sooner, skips a stop, or goes on as scenarios would."""
    sequels = _sequels(known, first, plans)
    changes = (
        (vehicle, changed)
        for vehicle, stops in enumerate(first)
        for changed in (*_shorter(stops, support), *_longer(stops, sequels[vehicle], len(plans)))
    )
    return list(dict.fromkeys((*first[:v], stops, *first[v + 1 :]) for v, stops in changes))


def _shorter(stops: tuple[int, ...], support: dict[int, float]) -> Iterator[tuple[int, ...]]:
    if stops:
        yield from (stops[:keep] for keep in (len(stops) - 1, len(stops) // 2, 0))
    doubtful = min(stops[:-1], key=lambda stop: support.get(stop, 0), default=None)
    if doubtful is not None and support.get(doubtful, 0) < DOUBTFUL:
        yield tuple(stop for stop in stops if stop != doubtful)


def _longer(
    stops: tuple[int, ...], sequels: Sequence[tuple[int, ...]], scenarios: int
) -> Iterator[tuple[int, ...]]:
    for length, ways in EXTENSIONS:
        for sequel, count in Counter(sequel[:length] for sequel in sequels).most_common(ways):
            if count >= LEAST_SHARE * scenarios:
                yield stops + sequel


def _sequels(
    known: Scenario, first: Routes, plans: Sequence[Solution]
) -> list[list[tuple[int, ...]]]:
    """For each vehicle, the known stops that follow its locks. Twins without locks count as one."""
    spokesman = {known.twins[v]: v for v in reversed(range(len(first))) if not first[v]}
    sequels: list[list[tuple[int, ...]]] = [[] for _ in first]
    for plan in plans:
        for vehicle, route in enumerate(known.skeleton(plan.routes)):
            if sequel := route[len(first[vehicle]) :]:
                sequels[vehicle if first[vehicle] else spokesman[known.twins[vehicle]]].append(
                    sequel
                )
    return sequels


def combined(base: Routes, changes: Sequence[Routes]) -> Routes:
    """As many of the changes as touch different vehicles and stops, the earlier ones first."""
    result = list(base)
    for change in changes:
        for vehicle, stops in enumerate(change):
            others = {stop for v, own in enumerate(result) if v != vehicle for stop in own}
            if result[vehicle] == base[vehicle] and others.isdisjoint(stops):
                result[vehicle] = stops
    return tuple(result)
