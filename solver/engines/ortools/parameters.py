"""The tuning of the OR-Tools engine."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DescentParameters:
    """The short local search from the compiled search's routes, which are seldom improved."""

    operators: frozenset[str] = frozenset({"use_two_opt", "use_make_active"})
    """The moves that are cheap on a model of any size."""
    small_model_operators: frozenset[str] = frozenset({"use_relocate"})
    """These take quadratic time. OR-Tools' neighbour lists made them 70 times slower still."""
    small_model_stops: int = 80
    """Up to this size, quadratic time is affordable."""
    most_improvements: int = 5
    """A count and not a time, so that the result does not depend on the clock."""
    most_improvements_if_timed: int = 1
    """Fewer where times are priced: each takes a linear program, and few survive the exact risk."""
    most_timed_stops: int = 200
    """A larger priced model, or one with breaks, several windows or rush hours, only accepts the
    routes. Its descent took as long as the compiled search, for gains of under 0.4% of one plan."""
    most_timed_mixed_stops: int = 60
    """The same for mixed routes, whose descent takes twice as long as building their model."""
    most_failures: int = 12
    """Dead ends that the descent may meet, beyond those that timing its solutions takes."""
    failures_per_break: int = 300
    """Timing a break takes the model some tens of dead ends, but now and then tens of thousands.
    Beyond this it has no verdict, and the compiled search's exact timing stands."""
    failures_per_timed_stop: int = 20
    """The same where times are priced, which as a rule takes less than one for each stop."""
    cost_precision: int = 1000
    """The model's coefficients are whole numbers, so it counts this many for each search unit."""
    margin_spreads: float = 1.0
    """Lateness is priced from this far before a due time, which is about where its risk matters."""
    build_seconds_per_leg: float = 1e-6
    """Building a model cannot be interrupted, so it is not begun with less time than this."""


DESCENT = DescentParameters()
