"""How much search a call gets.

Effort is counted in iterations and worked out from the request alone, so the same request gives the
same plan on any machine. *Nominal seconds* are what that work takes on one core of the benchmark
machine.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

FEWEST_STOPS = 10  # smaller scenarios are searched as if they had so many, which takes no time

_SHARE_OF_LIMIT = 0.6  # nominal seconds for each of the limit's; the rest allows for a slow machine
# Shorter intervals get less effort: each decides less, and `planned` carries the search on.
_USUAL_INTERVAL, _LEAST_INTERVAL_FACTOR = 1800, 0.1
_PRICED_TIMES_SHARE = 0.65  # of the iterations, so that such a call takes only a little longer

# Microseconds for an iteration: a fixed part, one for each stop that an insertion may try, and one
# for every stop. OR-Tools alone has no iterations, but at its rate a dozen a stop are one descent.
_FIXED, _PER_STOP_TRIED, _PER_STOP, _PER_STOP_BY_ORTOOLS = 4, 0.02, 0.008, 1
_MOST_TRIED, _MOST_TRIED_WITH_GOODS = 300, 130  # beyond these, only nearby routes are
# How many times slower it is with breaks, several windows or rush hours; with priced times; with
# goods or a limited duration; and with reloads or shipments, for which two places are found.
_COMPLEX_TIMING, _PRICED_TIMES, _GOODS, _TWO_PLACES = 2.0, 2.0, 2.5, 2.0
# Beyond the first count of known shipments, each second count adds that time once more.
_FEW_SHIPMENTS, _SHIPMENTS_A_STEP, _MOST_SHIPMENTS = 30, 120, 1000
_SET_UP_SECONDS, _SET_UP_SECONDS_PER_LEG = 3e-4, 6e-9


class Budget(NamedTuple):
    """What one stage of a policy asks for, and the most that it may take."""

    iterations_per_stop: float
    share_of_call: float


def iteration_share(priced_times: bool) -> float:
    """How much of its usual iterations a search gets."""
    return _PRICED_TIMES_SHARE if priced_times else 1.0


@dataclass(frozen=True)
class Effort:
    """The search that one call can afford."""

    stop_count: int  # in a typical scenario
    time_limit: float
    interval: int
    multiplier: float  # the request's `effort`
    has_goods: bool  # or a limited duration
    needs_two_places: bool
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
        return _SHARE_OF_LIMIT * self.time_limit

    @property
    def interval_factor(self) -> float:
        """1 at the usual interval, and less at shorter ones."""
        return min(max(self.interval / _USUAL_INTERVAL, _LEAST_INTERVAL_FACTOR), 1.0)

    @property
    def scale(self) -> float:
        """The factor on every count of iterations."""
        return self.multiplier * self.interval_factor

    @property
    def iteration_seconds(self) -> float:
        """Nominal seconds for one iteration."""
        per_stop = _PER_STOP + _PER_STOP_BY_ORTOOLS * self.ortools_alone
        tried = min(self.stop_count, _MOST_TRIED_WITH_GOODS if self.has_goods else _MOST_TRIED)
        microseconds = _FIXED + per_stop * self.stop_count + _PER_STOP_TRIED * tried
        slower = _COMPLEX_TIMING**self.complex_timing * _PRICED_TIMES**self.priced_times
        slower *= _GOODS**self.has_goods * _TWO_PLACES**self.needs_two_places
        many = max(min(self.shipment_count, _MOST_SHIPMENTS) - _FEW_SHIPMENTS, 0)
        slower *= 1 + many / _SHIPMENTS_A_STEP
        return slower * 1e-6 * microseconds

    @property
    def set_up_seconds(self) -> float:
        """Nominal seconds to make one scenario ready for the compiled search."""
        return _SET_UP_SECONDS + _SET_UP_SECONDS_PER_LEG * self.stop_count**2

    def per_stop(self, budget: Budget) -> float:
        """The iterations that the budget asks for each stop of this kind of scenario."""
        return budget.iterations_per_stop * iteration_share(self.priced_times)

    def wanted(self, budget: Budget) -> int:
        """The iterations that the budget asks for one solve."""
        return int(self.scale * self.per_stop(budget) * max(self.stop_count, FEWEST_STOPS))

    def iterations(self, budget: Budget, solves: int) -> int:
        """For each of so many solves: what the budget asks, unless they would overrun its share."""
        return max(min(self.wanted(budget), self.affordable(solves, budget.share_of_call)), 1)

    def affordable(self, solves: int, share_of_call: float) -> int:
        """The iterations that each of so many solves can have."""
        return int(share_of_call * self.seconds / (max(solves, 1) * self.iteration_seconds))

    def scenario_count(self, asked: int, least: Budget) -> int:
        """As many scenarios as were asked for, unless each would then get less than `least`."""
        each = self.set_up_seconds
        each += self.per_stop(least) * self.stop_count * self.iteration_seconds
        pairs = int(least.share_of_call * self.seconds / each) // 2  # to keep two workers busy
        return min(asked, 2 * max(pairs, 1))
