"""Past orders from a table, one column an array."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.schemas.forecast import WEEKDAYS, ForecastDropoff, OrderTerms, Weekday
from hedgeroute.app.schemas.values import Location, tidy
from hedgeroute.solver.forecast.daily import DAY
from hedgeroute.solver.forecast.fit_week import weekday_of
from hedgeroute.solver.travel.places import METRES_PER_DEGREE


@dataclass(frozen=True)
class PastOrders:
    """Times are seconds from the midnight before the pickup. NaN is a value that was not given."""

    names: NDArray[np.object_]
    line: NDArray[np.int64]  # of the file
    points: NDArray[np.float64]  # x and y, or longitude and latitude
    day: NDArray[np.int64]  # as `date.toordinal` counts
    called_at: NDArray[np.float64]
    window: NDArray[np.float64]
    demand: NDArray[np.float64]
    service: NDArray[np.float64]
    setup: NDArray[np.float64]
    depot: NDArray[np.object_]  # an id, or empty for any
    delivery: NDArray[np.float64]
    ready_at: NDArray[np.float64]
    dropoff: NDArray[np.float64]  # as `points`
    dropoff_window: NDArray[np.float64]
    dropoff_service: NDArray[np.float64]
    dropoff_setup: NDArray[np.float64]
    geographic: bool

    def __len__(self) -> int:
        return len(self.day)

    def pick(self, which: NDArray[Any]) -> "PastOrders":
        """The orders that an index or a mask selects."""
        columns = {f.name: getattr(self, f.name)[which] for f in fields(self) if f.type is not bool}
        return PastOrders(**columns, geographic=self.geographic)

    def on(self, weekday: Weekday) -> "PastOrders":
        """The orders that were picked up on that day of the week."""
        days = [day.toordinal() for day in self.days]
        alike = [day for day in days if WEEKDAYS[weekday_of(day)] == weekday]
        return self.pick(np.isin(self.day, alike))

    def without_days(self, days: list[int]) -> "PastOrders":
        """The orders of all other days."""
        return self.pick(~np.isin(self.day, days))

    def for_any_depot(self) -> "PastOrders":
        """The same orders, with no depot named."""
        return replace(self, depot=np.full(len(self), "", dtype=object))

    @property
    def days(self) -> list[date]:
        """The dates that have orders, in order."""
        return [date.fromordinal(day) for day in np.unique(self.day).tolist()]

    @property
    def depot_ids(self) -> list[str]:
        """The depots that orders name, in order."""
        return sorted(set(self.depot) - {""})

    @property
    def is_delivery(self) -> NDArray[np.bool_]:
        """Which orders have goods from the depot."""
        return self.delivery > 0

    @property
    def is_shipment(self) -> NDArray[np.bool_]:
        """Which orders have a drop-off."""
        return np.asarray(~np.isnan(self.dropoff).any(axis=1))

    @property
    def bulk(self) -> NDArray[np.float64]:
        """The most room that each order takes on a vehicle."""
        return np.nan_to_num(np.fmax(self.demand, self.delivery))

    @property
    def due_within_a_day(self) -> NDArray[np.bool_]:
        """Which orders have a window that closes within 24 hours of when they can be served."""
        ready = np.fmax(np.fmax(self.window[:, 0], self.called_at), 0)
        return np.asarray(self.window[:, 1] - ready <= DAY)

    def ids(self, rows: Iterable[int]) -> list[str]:
        """The names of these rows, numbered where they repeat."""
        ids, repeats = dict[str, None](), Counter[str]()
        for row in rows:
            name = base = self.names[row][:150] or "order"
            while name in ids:
                repeats[base] += 1
                name = f"{base} #{repeats[base] + 1}"
            ids[name] = None
        return [*ids]

    def location(self, row: int) -> Location:
        """One order's place, as a request writes it."""
        x, y = self.points[row].tolist()
        return located(x, y, self.geographic)

    def metres_from(self, place: Location, dropoffs: bool = False) -> NDArray[np.float64]:
        """Roughly how far each order, or its drop-off, is. NaN if the place is of another kind."""
        x, y = (
            dict(place).get(key, np.nan) for key in (("lon", "lat") if self.geographic else "xy")
        )
        return self.metres_between(self.dropoff if dropoffs else self.points, np.array([x, y]))

    def metres_between(
        self, ones: NDArray[np.float64], others: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """Roughly how far apart such points are, line by line."""
        east, north = (ones - others).T
        if not self.geographic:
            return np.asarray(np.hypot(east, north))
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(ones[:, 1]))
        return np.asarray(np.hypot(east, north) * METRES_PER_DEGREE)

    def terms(self, row: int) -> OrderTerms:
        """Its loads, durations, depot and drop-off, where given, without their times of day."""
        terms = OrderTerms()
        if not np.isnan(self.demand[row]):
            terms["demand"] = tidy(float(self.demand[row]))
        if not np.isnan(self.service[row]):
            terms["service"] = tidy(float(self.service[row]))
        if self.setup[row] > 0:
            terms["setup"] = tidy(float(self.setup[row]))
        if self.depot[row]:
            terms["depot"] = self.depot[row]
        if self.delivery[row] > 0:
            terms["delivery"] = tidy(float(self.delivery[row]))
        x, y = self.dropoff[row].tolist()
        if not math.isnan(x):
            terms["dropoff"] = dropoff = ForecastDropoff(location=located(x, y, self.geographic))
            if not np.isnan(self.dropoff_service[row]):
                dropoff["service"] = tidy(float(self.dropoff_service[row]))
            if self.dropoff_setup[row] > 0:
                dropoff["setup"] = tidy(float(self.dropoff_setup[row]))
        return terms


def located(x: float, y: float, geographic: bool) -> Location:
    """A point as a request writes it. On the globe, `x` is the longitude."""
    return Location(lat=tidy(y), lon=tidy(x)) if geographic else Location(x=tidy(x), y=tidy(y))
