"""The tuning of the OR-Tools engines."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModelParameters:
    """The routing model, and its verdict on routes."""

    longest_horizon: int = 2**21
    """Seconds, which is 24 days. OR-Tools may keep a bit for each, and aborts on too many."""
    stops_judged_together: int = 250
    """Each model has a fixed cost, and one that grows faster than its size."""
    failures_per_break: int = 300
    """Timing a break takes the model some tens of dead ends, but now and then tens of thousands.
    Beyond this it has no verdict, and the compiled search's exact timing stands."""
    spare_depot_visits: int = 3
    """For each vehicle in a search, beyond those that its start has."""
    cost_precision: int = 1000
    """The model's coefficients are whole numbers, so it counts this many for each search unit."""
    margin_spreads: float = 1.0
    """Lateness is priced from this far before a due time, which is about where its risk matters."""


_REPAIRING = frozenset(
    {"make_active", "make_inactive", "swap_active", "relocate", "relocate_pair", "two_opt"}
)
_DESCENDING = _REPAIRING | {"exchange", "cross", "or_opt", "light_relocate_pair", "exchange_pair"}
_REBUILDING = _DESCENDING | {
    "local_cheapest_insertion_path_lns",
    "local_cheapest_insertion_close_nodes_lns",
}


@dataclass(frozen=True)
class AloneParameters:
    """OR-Tools' own search, which descends until none of its moves helps."""

    operators: tuple[tuple[float, frozenset[str]], ...] = (
        (30, _REBUILDING),
        (4, _DESCENDING),
        (0, _REPAIRING),
    )
    """The moves for a job with at least so many iterations a stop. Rebuilding whole routes is what
    saves a vehicle, and takes six times as long."""
    kicks_from: float = 40
    """Iterations a stop. A longer job goes on to take out a few stops and descend again."""
    iterations_a_kick: float = 6
    """For each stop: half of a first descent."""
    stops_kicked: tuple[int, int] = (8, 25)
    """At least, and at most. With fewer, they mostly go back where they were."""
    after_kick: frozenset[str] = _DESCENDING
    """The moves. Five such descents save as much distance as rebuilding routes does."""
    failures_per_stop: int = 40
    """Moves that the constraints may refuse in one descent. A count and not a time, so that the
    result does not depend on the clock."""
    most_rounds: int = 12
    """Of opening trips from the depot and descending again."""
    share_of_time_left: float = 0.7
    """The most that one solve takes, so that routes which the clock cut short still count."""
    build_seconds_per_leg: float = 2e-6
    """Building a model cannot be interrupted, so it is not begun with less time than this."""


MODEL, ALONE = ModelParameters(), AloneParameters()
