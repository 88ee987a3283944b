"""The tuning of expected costs, and of leaving out orders that do not pay."""

from dataclasses import dataclass

from hedgeroute.solver.runtime.effort import Budget


@dataclass(frozen=True)
class OutlookParameters:
    """Working out what an order adds. The counts hold for 30 `scenarios` and an `effort` of 1."""

    usual_scenarios: int = 30
    """The default of `scenarios`. More of them ask for as much more work."""
    seconds: float = 0.12
    """Nominal, for one order. A caller is on the phone."""
    scarce_share: float = 0.05
    """With more of the calls missed, futures are rehearsed and not solved, as in hedge."""
    calls_to_judge_by: int = 600
    """Sampled calls behind that test."""

    fewest_solved: int = 4
    """However large the day. Fewer futures would say little more than `extra_cost` does."""
    solving_iterations_per_call: float = 4
    """Fitting a future's calls in. Its flaws cancel out, since both plans start from it."""
    repair_iterations: int = 60
    """Around the order, once with it and once without."""
    temperature: float = 0.1
    """In average legs. Low, so that the two plans differ by the order and not by luck."""

    rehearsed_per_scenario: int = 8
    """A rehearsal is quick, and one call more or less makes it noisy."""
    most_rehearsed_calls: int = 30_000
    """In all futures together, which bounds the time."""
    most_calls_in_memory: int = 200_000
    """However many `scenarios` are asked for."""
    futures_between_clock_checks: int = 16
    """A few milliseconds of rehearsing."""


@dataclass(frozen=True)
class ScreeningParameters:
    """Finding the known orders that do not pay, before the policy runs."""

    known_search: Budget = Budget(20, 0.03)
    """Choosing among the known orders alone."""
    least_per_scenario: Budget = Budget(6, 0.12)
    """With less search than this, a scenario's choice is noise."""
    scenario_search: Budget = Budget(12, 0.12)
    """Choosing beside a future's calls."""
    temperature: float = 1.0
    """In average legs."""
    keeping_share: float = 0.5
    """An order that so many scenarios serve is kept. The others get an expected cost."""
    costing_share: float = 0.1
    """Of the call's nominal seconds, for those costs. The most doubtful orders go without."""
    seconds_per_cost: float = 0.04
    """Nominal. Less than a quote's, since the orders share the plans without them."""
    priorities_tried: int = 5
    """Each takes a search, to see if its orders would pay in the place of lower ones."""


OUTLOOK, SCREENING = OutlookParameters(), ScreeningParameters()
