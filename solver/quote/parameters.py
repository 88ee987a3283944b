"""The tuning of quotes."""

from dataclasses import dataclass

from hedgeroute.solver.model.problem import Problem
from hedgeroute.solver.runtime.effort import iteration_share


@dataclass(frozen=True)
class QuoteParameters:
    """A caller is on the phone, so these searches are counted to take milliseconds."""

    iterations: int = 600
    """Around the caller only, since the other routes need not change."""
    temperature: float = 0.3
    """In average legs. Low, so that the routes which hold earlier promises keep their shape."""
    iterations_before_no: int = 1500
    """Over the whole town, if the caller did not fit: a wrong no costs more than the wait."""
    iterations_without_planned: int = 1200
    """To route the known customers first, if `state.planned` does not already."""
    window_step: int = 60
    """The nearest window is found to this many seconds, as nobody is told a finer time."""


QUOTING = QuoteParameters()


def iterations_for(problem: Problem, usual: int) -> int:
    """Fewer, where each takes longer."""
    return round(usual * iteration_share(problem.priced_times))
