"""A whole day of orders, with the time of each call."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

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
    slots_to_price: int = 0  # a width that a study also plays the day with

    @property
    def closes(self) -> int:
        """When the last shift ends."""
        return max(vehicle.spec.shift_end for vehicle in self.morning.vehicles)

    def with_slots(self, width: int) -> "Day":
        """The day on which every customer is told a slot of that width, or with 0 none."""
        customers = tuple(replace(c, slot_width=width) for c in self.morning.customers)
        return replace(self, morning=replace(self.morning, customers=customers, slot_width=width))

    def calls_by(self, now: int) -> int | None:
        """A forecast's `calls_today`. None if the day is really several, with no one count."""
        if self.closes - self.morning.now > DAY:
            return None
        return sum(called <= now for called in self.called_at.values())
