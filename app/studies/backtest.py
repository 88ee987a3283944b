"""A user's own orders as days to play, each with a forecast from earlier days only."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, TypeVar

import numpy as np

from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.formats.tables import moments, numbers
from hedgeroute.app.orders import Orders, located
from hedgeroute.app.schemas.upload import FleetOptions
from hedgeroute.app.studies.trace import Json
from hedgeroute.app.translate.clock import DAY

Value = TypeVar("Value")

_HISTORY_DAYS = 30
_WARM_UP_DAYS = 5
_HALF_HOUR = 1800
_ORDERS_A_VEHICLE = 30


def backtest_days(
    orders: Orders, fleet: FleetOptions, last: int | None, given: Mapping[str, Any]
) -> tuple[Json, list[str]]:
    """A day file, and what had to be assumed. `given` holds keys of a plan request, from a file."""
    days = np.unique(orders.day).tolist()
    if len(days) < 2:
        message = (
            "A backtest needs orders of at least two days: one to learn from and one to replay."
        )
        raise refusal("too_few_days", message)
    replayed = days[min(_WARM_UP_DAYS, len(days) // 2) :][-(last or len(days)) :]
    guesser = _Guesser(orders, fleet, given)
    common = guesser.common()
    service, hours = guesser.service(), common["depot"]["window"]
    if any(isinstance(time, datetime) for time in hours):
        message = f"depot.window is {shown(hours)}, but a backtest needs seconds since midnight."
        raise refusal("mixed_times", message, "depot.window")
    needed = days[max(days.index(replayed[0]) - _HISTORY_DAYS, 0) :]
    rows = {day: _rows(orders.pick(orders.day == day), service, hours) for day in needed}
    own = []
    for day in replayed:
        earlier = [past for past in needed if past < day][-_HISTORY_DAYS:]
        history = [{"day": past, **row} for past in earlier for _, row in rows[past]]
        customers = [{"id": name, **row} for name, row in rows[day]]
        own.append(
            {
                "name": str(date.fromordinal(day)),
                "customers": customers,
                "forecast": {"history": history},
            }
        )
    note = (
        f"Replaying {len(replayed)} of {len(days)} days, each with up to {_HISTORY_DAYS} earlier "
        "days as its forecast."
    )
    return {"common": common, "days": own}, [*guesser.notes, note]


def _rows(orders: Orders, service: float, hours: list[float]) -> list[tuple[str, Json]]:
    """In an order of their own, so that the table's sorting does not change the result."""
    rows, taken, repeats = [], set[str](), Counter[str]()
    for row in np.lexsort((orders.demand, *orders.points.T, orders.called_at)).tolist():
        name = base = orders.names[row][:150] or "order"
        while name in taken:
            repeats[base] += 1
            name = f"{base} #{repeats[base] + 1}"
        taken.add(name)
        opens, closes = orders.window[row].tolist()
        opens = float(np.fmin(hours[0], closes)) if math.isnan(opens) else opens
        window = [opens, max(hours[1], opens) if math.isnan(closes) else closes]
        terms = {"service": service, **orders.terms(row), "window": window}
        rows.append(
            (
                name,
                {
                    "location": orders.location(row),
                    "called_at": float(orders.called_at[row]),
                    **terms,
                },
            )
        )
    return rows


@dataclass
class _Guesser:
    """A flag comes first, then the fleet file, then a guess from the orders."""

    orders: Orders
    flags: FleetOptions
    given: Mapping[str, Any]
    notes: list[str] = field(default_factory=list)

    def common(self) -> Json:
        flags, depot, travel = self.flags, self.given.get("depot", {}), self.given.get("travel", {})
        location = (
            self._place(flags.depot) if flags.depot else depot.get("location") or self._centre()
        )
        hours = _hours(flags.hours) if flags.hours else depot.get("window") or self._usual_hours()
        if flags.speed_kmh or not travel:
            speed = flags.speed_kmh or self._assume(30, "straight lines at 30 km/h", "speed-kmh")
            travel = {**travel, "speed_kmh": speed}
        interval = flags.interval or self.given.get("interval")
        return {
            "interval": interval or self._assume(1800, "a new plan every 30 minutes", "interval"),
            "depot": {"location": location, "window": hours},
            "vehicles": self._vehicles(),
            "travel": travel,
        }

    def service(self) -> float:
        if self.flags.service is not None or not np.isnan(self.orders.service).any():
            return self.flags.service or 0
        return self._assume(300, "300 s on site, where a row gives no service time", "service")

    def _assume(self, value: Value, what: str, flag: str) -> Value:
        self.notes.append(f"Assumed: {what} (--{flag}).")
        return value

    def _place(self, text: str) -> Any:
        try:
            first, second = (
                numbers.degrees(part) for part in re.split(r"\s*[,;\s]\s*", text.strip())
            )
        except ValueError:
            message = f"--depot is {shown(text)}, but must be two numbers, such as 59.91,10.75."
            raise refusal("invalid_value", message, "depot") from None
        x, y = (second, first) if self.orders.geographic else (first, second)
        offsets = np.hypot(*(self.orders.points - [x, y]).T)
        if self.orders.geographic and offsets.min() > 2:
            self.notes.append(
                "The depot is far from every order. Latitude and longitude may be swapped."
            )
        return located(x, y, self.orders.geographic)

    def _centre(self) -> Any:
        x, y = np.median(self.orders.points, axis=0).round(5).tolist()
        place = f"{y},{x}" if self.orders.geographic else f"{x},{y}"
        what = f"the depot is in the middle of the orders, at {place}"
        return self._assume(located(x, y, self.orders.geographic), what, "depot")

    def _usual_hours(self) -> list[float]:
        orders = self.orders
        ready = np.fmax(orders.window[:, 0], orders.called_at)
        opens = (
            np.percentile(ready[ready >= 0], 2, method="lower") if (ready >= 0).any() else DAY / 3
        )
        due = np.where(np.isnan(orders.window[:, 1]), ready + 3 * _HALF_HOUR, orders.window[:, 1])
        closes = max(np.percentile(due, 99, method="higher"), opens + 8 * _HALF_HOUR) + _HALF_HOUR
        hours = [
            opens // _HALF_HOUR * _HALF_HOUR,
            min(-(-closes // _HALF_HOUR) * _HALF_HOUR, opens + DAY),
        ]
        clock = "-".join(f"{int(at // 3600):02}:{int(at % 3600 // 60):02}" for at in hours)
        return self._assume([float(at) for at in hours], f"the working day is {clock}", "hours")

    def _vehicles(self) -> Any:
        flags, orders = self.flags, self.orders
        changes = {"capacity": flags.capacity, "fixed_cost": flags.fixed_cost}
        changes = {key: value for key, value in changes.items() if value is not None}
        if "vehicles" in self.given:
            return [vehicle | changes for vehicle in self.given["vehicles"][: flags.vehicles]]
        demand = np.nan_to_num(orders.demand)
        capacity = flags.capacity
        if capacity is None:
            capacity = float(f"{max(_ORDERS_A_VEHICLE * demand.mean(), 1.1 * demand.max(), 1):.2g}")
            self._assume(capacity, f"each vehicle holds {capacity:g}, some 30 orders", "capacity")
        count = flags.vehicles
        if count is None:
            day = np.unique(orders.day, return_inverse=True)[1]
            busiest = max(np.bincount(day, demand).max() / capacity, np.bincount(day).max() / 20)
            count = min(math.ceil(1.5 * busiest) + 1, int(np.bincount(day).max()))
            self._assume(count, f"{count} vehicles, more than the busiest day needs", "vehicles")
        if flags.fixed_cost is None:
            self._assume(None, "starting a vehicle costs as much as driving 50 km", "fixed-cost")
        return [{"id": f"truck {n + 1}", "capacity": capacity} | changes for n in range(count)]


def _hours(text: str) -> list[float]:
    try:
        parts = (
            part if ":" in part or not part.isdigit() else f"{part}:00"
            for part in re.split(r"\s*[-–,]\s*", text.strip())
        )
        opens, closes = (moments.moment(part, "dmy", None).seconds for part in parts)
        if opens is not None and closes is not None:
            return [opens, closes + DAY * (closes <= opens)]
    except ValueError:
        pass
    raise refusal(
        "invalid_value", f"--hours is {shown(text)}, but must be like 08:00-16:00.", "hours"
    )
