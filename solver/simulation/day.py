"""A whole day of orders, with the time of each call."""

from collections.abc import Mapping
from dataclasses import dataclass

from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.model import Problem


@dataclass(frozen=True)
class Day:
    """Everything about a day, including what no policy may see in advance."""

    name: str
    morning: Problem  # at the first boundary, but with all of the day's customers
    called_at: Mapping[str, int]
    promises: bool = False  # the first answer to an order is final
    seed: int = 0  # of its delays and true loads, whose spreads are `morning.uncertainty`

    @property
    def closes(self) -> int:
        """When the last shift ends."""
        return max(vehicle.spec.shift_end for vehicle in self.morning.vehicles)

    def calls_by(self, now: int) -> int | None:
        """A forecast's `calls_today`. None if the day is really several, with no one count."""
        if self.closes - self.morning.now > DAY:
            return None
        return sum(called <= now for called in self.called_at.values())
