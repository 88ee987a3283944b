"""The tuning of the policies other than hedge. Temperatures are in average legs."""

from dataclasses import dataclass

from hedgeroute.solver.runtime.effort import Budget

FREE_TEMPERATURE = 3.0
"""For a search without locks. It is high, so that searches leave the start that they share."""


@dataclass(frozen=True)
class MyopicParameters:
    """Re-optimising the known customers, under `myopic` and `waiting`."""

    restarts: int = 4
    """Independent searches, of which the best counts. Several keep the workers busy."""
    search: Budget = Budget(120, 0.6)
    """Long, since these policies are the baselines and have nothing else to spend time on."""
    reserve: float = 0.25
    """Of a route's duration, by which `waiting` starts a paid vehicle on a mixed day sooner than it
    must. Such routes run out of time, so later calls and delays would make their last stops late.
    On days of pickups it gains nothing."""


@dataclass(frozen=True)
class PaperParameters:
    """The published vote."""

    least_per_scenario: Budget = Budget(8, 0.3)
    """With less search than this a scenario's vote is noise, so fewer are sampled instead."""
    first_solve: Budget = Budget(14, 0.3)
    """Each scenario's search before any lock. The vote rests on it, so it gets the most."""
    repair: Budget = Budget(2, 0.2)
    """Solving again a scenario that disagrees with a new lock, which changes only a few stops."""
    repair_temperature: float = 0.5
    """Low, so that a repair keeps the rest of the scenario's plan."""
    repairs_per_scenario: int = 8
    """How often a scenario usually disagrees in one call. The repairs' share is split by it."""
    iterations_to_fit_locks: int = 150
    """Before a lock is judged to cost a customer. Few, since no worker shares this search."""


MYOPIC, PAPER = MyopicParameters(), PaperParameters()
