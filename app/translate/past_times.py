"""Moving a history's timestamps onto the request's clock."""

from collections.abc import Sequence
from dataclasses import dataclass

from hedgeroute.app.schemas.forecast import PastOrder
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.horizon import Horizon
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.model.problem import Window


@dataclass(slots=True)
class PastTimes:
    """A past order's call, and its window if it had one."""

    called_at: int
    window: Window | None

    @property
    def due(self) -> int:
        """The first moment at which it could be served, which says what day it belongs to."""
        return max(self.called_at, self.window[0]) if self.window else self.called_at

    def moved(self, shift: int) -> "PastTimes":
        """The same, so many seconds later."""
        window = self.window and (self.window[0] + shift, self.window[1] + shift)
        return PastTimes(self.called_at + shift, window)


def carried_over(
    orders: Sequence[PastOrder], times: Sequence[PastTimes], clock: Clock, horizon: Horizon
) -> tuple[list[PastTimes], set[str | int | None]]:
    """Each order at the same time of day on the horizon, and the days that they came from."""
    # On a long horizon every order moves, and there is no one night at which to part the days.
    by_date = horizon.is_several_days and not _is_laid_out(times, horizon)
    moved, days = [], set[str | int | None]()
    for order, own in zip(orders, times, strict=True):
        due, shift = own.due, 0
        if by_date or not horizon.holds(due):
            shift = horizon.carry_over(due, clock.clock_change(order["called_at"]))
        moved.append(own.moved(shift))
        days_ago = round(shift / DAY)
        day = clock.day_number(due + shift) - days_ago if by_date else days_ago
        days.add(order.get("day") or day)
    return moved, days


def _is_laid_out(times: Sequence[PastTimes], horizon: Horizon) -> bool:
    """Has the caller already moved the orders onto the horizon?"""
    all_within = all(horizon.holds(own.due) for own in times)
    return all_within and any(own.called_at > horizon.now for own in times)
