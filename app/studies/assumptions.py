"""What a backtest assumes about the depot and the fleet, where it is not told."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.orders.past_orders import PastOrders, located
from hedgeroute.app.orders.tables import moments, numbers
from hedgeroute.app.schemas.upload import FleetOptions
from hedgeroute.solver.forecast.daily import DAY

Value = TypeVar("Value")
_HALF_HOUR = 1800
_ORDERS_PER_VEHICLE = 30


@dataclass
class Assumptions:
    """A flag comes first, then the fleet file, then a guess from the orders."""

    orders: PastOrders
    flags: FleetOptions
    given: Mapping[str, Any]
    notes: list[str] = field(default_factory=list)

    def common(self) -> Json:
        """The depot, fleet, travel and interval of every day."""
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
        """Seconds on site for a row that gives none."""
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
            capacity = float(
                f"{max(_ORDERS_PER_VEHICLE * demand.mean(), 1.1 * demand.max(), 1):.2g}"
            )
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
