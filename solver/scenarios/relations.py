"""Which of a scenario's known stops share a vehicle, and which come before others."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hedgeroute.solver.model import Problem


class Relations(NamedTuple):
    """All are indices of stops."""

    groups: tuple[tuple[int, ...], ...] = ()
    # For each stop of an order that waits: the last stops of all that it waits for.
    earlier: Mapping[int, tuple[int, ...]] = {}

    def ties(self) -> list[list[int]]:
        """The stops that are related, directly or by way of others."""
        tie_of: dict[int, list[int]] = {}
        sequences = ((stop, *firsts) for stop, firsts in self.earlier.items())
        for related in (*self.groups, *sequences):
            _join(tie_of, related)
        return [tie for stop, tie in tie_of.items() if stop == tie[0]]


def relations_of(problem: Problem, owners: Sequence[int]) -> Relations:
    """Given the index of each stop's customer. An order's last stop has that index too."""
    if not problem.has_relations:
        return Relations()
    index_of = {customer.id: index for index, customer in enumerate(problem.customers)}
    groups, earlier = dict[str, list[int]](), {}
    for stop, customer in enumerate(problem.customers[owner] for owner in owners):
        if customer.group is not None:
            groups.setdefault(customer.group, []).append(stop)
        if firsts := problem.earlier.get(customer.id):
            earlier[stop] = tuple(sorted(index_of[name] for name in firsts))
    return Relations(tuple(tuple(stops) for stops in groups.values() if stops[1:]), earlier)


def _join(tie_of: dict[int, list[int]], stops: Iterable[int]) -> None:
    ties = {id(tie): tie for tie in (tie_of.setdefault(stop, [stop]) for stop in stops)}
    largest, *others = sorted(ties.values(), key=len, reverse=True)
    for tie in others:
        largest += tie
        tie_of.update(dict.fromkeys(tie, largest))
