"""What an engine is asked to do with a scenario, and what it gives back."""

from dataclasses import dataclass, field

from hedgeroute.solver.array_types import Integers
from .locks import NO_LOCKS, Locks
from .scenario import Routes


@dataclass(frozen=True)
class SearchJob:
    """One search of one scenario. The same job always gives the same solution."""

    iterations: int
    seed: int = 0
    start: Routes = ()  # a hint, which need not be legal or complete
    locks: Locks = NO_LOCKS
    start_temperature: float = 1.0  # in average legs; the hotter, the farther it roams from `start`
    focus: tuple[int, ...] = ()  # search only around these stops
    end_temperature: float = 0.02  # so cold that the search ends as a plain descent
    is_broad: bool = False  # each change opens more routes, which pays where there are dozens
    seconds: float | None = None  # it skips iterations to end cold by then, and so may vary


@dataclass(frozen=True)
class Solution:
    """Legal routes for one scenario."""

    routes: Routes
    unserved_weight: int  # the priority weights of the known customers left out
    cost: int  # expected, in search units, with the penalties for sampled customers left out
    due_counts: tuple[int, ...]  # how many stops of each route it sets off for in this interval
    departures: tuple[int, ...]  # when each vehicle first sets off
    homeward: frozenset[int]  # the paid vehicles that set off for home in this interval
    # For each stop of the scenario, when it starts. `LONG_AGO` if it is in no route.
    starts: Integers = field(compare=False, repr=False)
    refused: bool = False  # by OR-Tools, so it must not count

    @property
    def value(self) -> tuple[int, int]:
        """Lower is better. Serving known customers comes before any cost."""
        return self.unserved_weight, self.cost

    def __lt__(self, other: "Solution") -> bool:
        return self.value < other.value

    @property
    def this_interval(self) -> Routes:
        """The stops that each vehicle sets off for before the boundary."""
        return tuple(route[:due] for route, due in zip(self.routes, self.due_counts, strict=True))
