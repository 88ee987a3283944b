"""How much search a call gets.

Effort is counted in iterations and worked out from the request alone, so the same request gives the
same plan on any machine. *Nominal seconds* are what that work takes on one core of the benchmark
machine.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple


@dataclass(frozen=True)
class EffortParameters:
    """How a time limit is turned into iterations."""

    share_of_limit: float = 0.6
    """Nominal seconds for each second of the limit. The rest allows for a slow or busy machine."""
    usual_interval: int = 1800
    """Shorter intervals get less effort: each decides less, and `planned` carries the search on."""
    least_interval_factor: float = 0.1
    """However short the interval, new calls still have to be fitted in."""
    fewest_stops: int = 10
    """Smaller scenarios are searched as if they had this many, which takes next to no time."""
    complex_timing_factor: float = 2.0
    """Breaks, several windows and rush hours make an iteration about this much slower."""
    priced_times_factor: float = 2.0
    """The same where a route's cost depends on its times: with hours, lateness or uncertainty."""
    mixed_factor: float = 2.5
    """The same with deliveries or limits, which are checked along the whole route."""
    leads_factor: float = 2.0
    """And this much again with reloads or shipments, for which two places have to be found."""
    slow_shipments: tuple[int, int, int] = (30, 120, 1000)
    """Beyond the first count of known shipments, each second count adds that time once more, up to
    the third. A whole route is walked for each place of a shipment's first stop."""
    priced_times_share: float = 0.65
    """Such searches get this share of the iterations, so that a call takes only a little longer."""
    iteration_microseconds: float = 4
    """The part of an iteration that does not grow: removing strings, and undoing."""
    scan_microseconds_per_stop: float = 0.02
    """Trying each position for a removed stop, up to `most_stops_scanned`."""
    most_stops_scanned: int = 300
    """From this size on, the compiled search tries nearby routes only."""
    other_microseconds_per_stop: float = 0.008
    """What still grows with the scenario beyond that size."""
    set_up_seconds: float = 3e-4
    """Allocating one scenario's arrays."""
    set_up_seconds_per_leg: float = 6e-9
    """Measuring a leg between two stops."""
    ortools_microseconds_per_stop: float = 1.0
    """OR-Tools alone has no iterations. At this rate, a dozen for each stop are one descent."""


EFFORT = EffortParameters()


class Budget(NamedTuple):
    """What one stage of a policy asks for, and the most that it may take."""

    iterations_per_stop: float
    share_of_call: float


def iteration_share(priced_times: bool) -> float:
    """How much of its usual iterations a search gets."""
    return EFFORT.priced_times_share if priced_times else 1.0


@dataclass(frozen=True)
class Effort:
    """The search that one call can afford."""

    stop_count: int  # in a typical scenario
    time_limit: float
    interval: int
    multiplier: float  # the request's `effort`
    mixed: bool
    has_leads: bool
    shipment_count: int
    complex_timing: bool
    priced_times: bool
    ortools_alone: bool

    @property
    def compiled(self) -> "Effort":
        """For work that the compiled search does under every engine."""
        return replace(self, ortools_alone=False)

    @property
    def seconds(self) -> float:
        """The most nominal seconds that the call may use."""
        return EFFORT.share_of_limit * self.time_limit

    @property
    def interval_factor(self) -> float:
        """1 at the usual interval, and less at shorter ones."""
        return min(max(self.interval / EFFORT.usual_interval, EFFORT.least_interval_factor), 1.0)

    @property
    def scale(self) -> float:
        """The factor on every count of iterations."""
        return self.multiplier * self.interval_factor

    @property
    def iteration_seconds(self) -> float:
        """Nominal seconds for one iteration."""
        microseconds = (
            EFFORT.iteration_microseconds
            + EFFORT.scan_microseconds_per_stop * min(self.stop_count, EFFORT.most_stops_scanned)
            + EFFORT.other_microseconds_per_stop * self.stop_count
        )
        if self.ortools_alone:
            microseconds += EFFORT.ortools_microseconds_per_stop * self.stop_count
        slower = EFFORT.complex_timing_factor if self.complex_timing else 1.0
        slower *= EFFORT.priced_times_factor if self.priced_times else 1.0
        slower *= EFFORT.mixed_factor if self.mixed else 1.0
        slower *= EFFORT.leads_factor if self.has_leads else 1.0
        few, step, most = EFFORT.slow_shipments
        slower *= 1 + max(min(self.shipment_count, most) - few, 0) / step
        return slower * 1e-6 * microseconds

    @property
    def set_up_seconds(self) -> float:
        """Nominal seconds to make one scenario ready for the compiled search."""
        return EFFORT.set_up_seconds + EFFORT.set_up_seconds_per_leg * self.stop_count**2

    def per_stop(self, budget: Budget) -> float:
        """The iterations that the budget asks for each stop of this kind of scenario."""
        return budget.iterations_per_stop * iteration_share(self.priced_times)

    def iterations(self, budget: Budget, solves: int) -> int:
        """For each of so many solves: what the budget asks, unless they would overrun its share."""
        wanted = self.scale * self.per_stop(budget) * max(self.stop_count, EFFORT.fewest_stops)
        return max(min(int(wanted), self.affordable(solves, budget.share_of_call)), 1)

    def affordable(self, solves: int, share_of_call: float) -> int:
        """The iterations that each of so many solves can have."""
        return int(share_of_call * self.seconds / (max(solves, 1) * self.iteration_seconds))

    def scenario_count(self, asked: int, least: Budget) -> int:
        """As many scenarios as were asked for, unless each would then get less than `least`."""
        each = self.set_up_seconds
        each += self.per_stop(least) * self.stop_count * self.iteration_seconds
        pairs = int(least.share_of_call * self.seconds / each) // 2  # to keep two workers busy
        return min(asked, 2 * max(pairs, 1))
