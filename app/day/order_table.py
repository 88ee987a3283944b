"""A day's orders as the rows of an order table."""

import re
from datetime import UTC, date, datetime, time, timedelta

from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.state import Day, Order
from hedgeroute.app.errors import refusal
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.values import Load
from hedgeroute.solver.forecast.daily import DAY

_EPOCH_SECONDS = 1e9  # a number above this counts from 1970, and not from the day's midnight
_ISO_DATE = re.compile(r"\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])")


def order_rows(day: Day, name: str, opened_at: float) -> tuple[list[str], list[list[object]]]:
    """The header, which is the same on every day of one fleet, and a row for each order."""
    axes = ("lat", "lon") if "lat" in (day.coordinates or {}) else ("x", "y")
    sites = (site for o in day.orders.values() for site in (o.fields, o.site("visit")))
    if any(axes[0] not in site["location"] for site in sites):
        message = "An order table needs coordinates, but a location of this day has only an index."
        raise refusal("no_coordinates", message)
    stamps = _Stamps(day, name, opened_at)
    capacity = next(iter(day.vehicles.values())).fields["capacity"]
    unit = next(iter(capacity), None) if isinstance(capacity, dict) else None
    stop = [*axes, "window_start", "window_end", "service (s)", "setup (s)"]
    header = ["called_at", "day", "customer", "status", "demand", "delivery", "ready_at", "depot"]
    header += [*stop, *(f"dropoff_{column}" for column in stop)]

    def site_cells(site: Json | None) -> list[object]:
        if site is None:
            return [""] * len(stop)
        windows = day.opening.windows_of(site)
        span = windows[0][0], max(closes for _, closes in windows)
        place = (site["location"][axis] for axis in axes)
        return [*place, *map(stamps.of, span), site.get("service", 0), site.get("setup", 0)]

    def row(order: Order) -> list[object]:
        fields = order.fields
        return [
            *(stamps.of(order.called_at), stamps.today, order.id, order.outcome or "open"),
            *(_amount(fields.get(key, 0), unit) for key in ("demand", "delivery")),
            stamps.of(seconds(fields["ready_at"])) if "ready_at" in fields else "",
            fields.get("depot", ""),
            *site_cells(fields),
            *site_cells(fields.get("dropoff")),
        ]

    return header, [*map(row, day.orders.values())]


def _amount(load: Load, unit: str | None) -> float:
    """A table has one kind of load."""
    return load.get(unit or "", 0) if isinstance(load, dict) else load


class _Stamps:
    """A table needs dates, which a day that counts seconds may have only in its name."""

    def __init__(self, day: Day, name: str, opened_at: float) -> None:
        opening = day.opening
        self._clock, self._zero = opening.clock, datetime(1970, 1, 1)
        if not opening.clock.uses_timestamps and opening.opens < _EPOCH_SECONDS:
            today = _date_in(opening.today or name) or datetime.fromtimestamp(opened_at, UTC).date()
            self._zero = datetime.combine(today, time()) - timedelta(opening.opens // DAY)
        self.today = self.of(opening.opens)[:10]

    def of(self, at: float) -> str:
        """To the second."""
        shown = self._clock.show(round(at))
        return shown if isinstance(shown, str) else (self._zero + timedelta(0, shown)).isoformat()


def _date_in(text: str) -> date | None:
    found = _ISO_DATE.search(text)
    try:
        return date.fromisoformat(found[0]) if found else None
    except ValueError:  # such as 30 February
        return None
