"""A driver's breaks: at set times, or after so much work or driving."""

from dataclasses import dataclass
from typing import Literal

from .orders import Load, Window

Measure = Literal["driving", "work"]
MEASURES: tuple[Measure, ...] = ("driving", "work")


@dataclass(frozen=True)
class Break:
    """It starts within one of its windows, unless the day is over before they are."""

    id: str
    windows: tuple[Window, ...]  # sorted and disjoint
    duration: int
    mid_drive: bool = False
    required: bool = False  # even if the day would be over
    max_load: Load = ()  # the most on board meanwhile, if that has a limit

    @property
    def window(self) -> Window:
        """From the first moment at which it may start to the last."""
        return self.windows[0][0], self.windows[-1][1]

    def first_start(self, free: int) -> int:
        """For a driver who is free then. It is past the last window if that is missed."""
        return next((max(free, opens) for opens, closes in self.windows if free <= closes), free)

    @property
    def is_plain(self) -> bool:
        """It has one window, is taken at a stop, and asks nothing else."""
        return len(self.windows) == 1 and not (self.mid_drive or self.required or self.max_load)


@dataclass(frozen=True)
class RecurringBreak:
    """It starts within `limit` seconds of that measure since the last break, as often as needed.

    Work is all the time since then, waiting too.
    """

    id: str
    after: Measure
    limit: int
    duration: int
    mid_drive: bool = True


AnyBreak = Break | RecurringBreak
