"""When a backtest's depots are open, and the shifts that cover those hours."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.errors import bad_setting
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.orders.tables import moments
from hedgeroute.app.studies.backtest.assumptions import Assumptions, duration
from hedgeroute.app.studies.backtest.fleet_file import stored_depots
from hedgeroute.solver.forecast.daily import DAY

Hours = tuple[float, float]

_HOUR, _HALF_HOUR = 3600, 1800
_LONGEST_SHIFT = 10 * _HOUR
_SHORTEST_DAY = 4 * _HOUR
_AFTER_LAST_CALL = 2 * _HOUR  # to plan it, drive there and come home
_HANDOVER = _HOUR  # shifts overlap, since nobody can serve a customer just as theirs ends
_MOST_CALLS = 0.98
_MAY_BE_PM = re.compile(r"[1-9]\d?([:.]\d\d)?")
_PAST_MIDNIGHT = re.compile(r"(2[4-9]|3\d|4[0-8])([:.h]\d\d)")


def settle_hours(assumptions: Assumptions, orders: PastOrders) -> Hours:
    """Seconds from midnight. A day that runs into the night ends after 24:00."""
    typed = assumptions.flags.hours
    windows = [depot["window"] for depot in stored_depots(assumptions.fleet_file)]
    stored = windows and (min(opens for opens, _ in windows), max(closes for _, closes in windows))
    guess = _around_windows if orders.due_within_a_day.any() else _around_calls
    opens, closes = _parsed(typed) if typed else stored or guess(orders)
    text = written_hours((opens, closes))
    assumptions.record("hours", "the working day is {}", text, is_guess=not (typed or stored))
    return opens, closes


def settle_shift(assumptions: Assumptions, days: Sequence[Hours]) -> float | None:
    """Its length, for depots with these hours. Given hours are one shift, unless that is given."""
    told, longest = assumptions.flags.shift, max(closes - opens for opens, closes in days)
    length = told or _LONGEST_SHIFT
    if longest <= length:
        return None
    if told is None and "hours" not in assumptions.guesses:
        words = "a driver may work all of those {}"
        assumptions.record("shift", words, duration(longest), is_guess=True)
        return None
    shifts = sorted({shift for hours in days for shift in shifts_within(hours, length)})
    words = f"drivers work shifts of {{}}: {', '.join(map(written_hours, shifts))}"
    assumptions.record("shift", words, duration(length), is_guess=told is None)
    return length


def shifts_within(hours: Hours, length: float | None) -> list[Hours]:
    """The fewest that cover those hours."""
    opens, closes = hours
    if length is None or closes - opens <= length:
        return [hours]
    count = 1 + math.ceil((closes - opens - length) / max(length - _HANDOVER, length / 2))
    starts = np.linspace(opens, closes - length, count).round().tolist()
    return [(start, start + length) for start in starts]


def written_hours(hours: Hours) -> str:
    """Such as `08:00-16:00`."""
    return "-".join(f"{int(at // _HOUR):02}:{int(at % _HOUR // 60):02}" for at in hours)


def _ready_times(orders: PastOrders) -> NDArray[np.float64]:
    ready = np.fmax(orders.window[:, 0], orders.called_at)
    return ready[ready >= 0] if (ready >= 0).any() else np.array([DAY / 3, DAY * 7 / 12])


def _around_windows(orders: PastOrders) -> Hours:
    """Customers' own windows cannot move, so the day takes in nearly all of them."""
    ready = _ready_times(orders)
    opens = np.percentile(ready, 2, method="lower") // _HALF_HOUR * _HALF_HOUR
    due = np.fmax(orders.window[:, 0], orders.called_at) + _AFTER_LAST_CALL - _HALF_HOUR
    due = np.where(orders.due_within_a_day, orders.window[:, 1], due)
    due = np.fmax(
        due, np.where(orders.dropoff_window[:, 1] <= due + DAY, orders.dropoff_window[:, 1], np.nan)
    )
    closes = max(np.percentile(due, 99, method="higher"), opens + _SHORTEST_DAY) + _HALF_HOUR
    return float(opens), float(min(math.ceil(closes / _HALF_HOUR) * _HALF_HOUR, opens + DAY))


def _around_calls(orders: PastOrders) -> Hours:
    """The shortest day that takes in nearly all calls, or else the one shift that has the most."""
    slots = DAY // _HALF_HOUR
    calls = np.bincount((_ready_times(orders) // _HALF_HOUR).astype(int) % slots, minlength=slots)
    running = np.concatenate([[0], np.cumsum(np.tile(calls, 2))])
    for length in range(_SHORTEST_DAY, _LONGEST_SHIFT + 1, _HALF_HOUR):
        width = (length - _AFTER_LAST_CALL) // _HALF_HOUR
        within = running[width : width + slots] - running[:slots]
        if within.max() >= _MOST_CALLS * calls.sum():
            break
    opens = int(np.argmax(within * (calls > 0))) * _HALF_HOUR
    return opens, opens + length


def _parsed(text: str) -> Hours:
    def seconds(part: str) -> float:
        part = f"{part}:00" if part.isdigit() else part
        if late := _PAST_MIDNIGHT.fullmatch(part):
            return DAY + seconds(f"{int(late[1]) - 24}{late[2]}")
        if (found := moments.moment(part, moments.Calendar()).seconds) is None:
            raise ValueError(part)
        return found

    try:
        first, last = re.split(r"\s*(?:[-–,]|to)\s*", text.strip())
        opens, closes = seconds(first), seconds(last)
        if closes <= opens < closes + DAY / 2 and _MAY_BE_PM.fullmatch(last) and opens <= DAY / 2:
            either = (written_hours((opens, closes + later)) for later in (DAY / 2, DAY))
            raise bad_setting("hours", text, f"which is ambiguous. Write {' or '.join(either)}")
        closes += DAY * (closes <= opens)
        if opens < DAY and closes <= opens + DAY:
            return opens, closes
    except ValueError:
        pass
    raise bad_setting("hours", text, "but must be like 08:00-16:00, and at most a day long")
