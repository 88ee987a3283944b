"""How to read an order table and what to assume about its fleet, as flags or query parameters.

A field's title is its label on the web page.
"""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field
from pydantic_core import PydanticCustomError

from hedgeroute.app.schemas.costs import WEEK
from hedgeroute.app.schemas.values import Message

PlaceUnit = Literal["degrees", "m", "km", "ft", "mi"]
PlaceOrder = Literal["lat-lon", "lon-lat"]
ServiceUnit = Literal["s", "min", "h"]

_AMOUNT = r"(\d+(?:\.\d+)?)\s*"
_SPELT = re.compile(
    rf"(?:{_AMOUNT}h(?:ours?|rs?)?)?\s*(?:{_AMOUNT}m(?:in(?:ute)?s?)?)?\s*(?:{_AMOUNT}s(?:ec(?:ond)?s?)?)?"
)


def _seconds(text: Any) -> Any:
    """From `10800`, `3h`, `1 h 30 min` or `1:30`."""
    if not isinstance(text, str):
        return text
    plain = re.sub(r"^(\d+):(\d\d)$", r"\1h\2m", text.strip().lower()[:50])
    if plain and (spelt := _SPELT.fullmatch(plain)):
        hours, minutes, seconds = map(float, spelt.groups("0"))
        return 3600 * hours + 60 * minutes + seconds
    try:
        return float(text)
    except ValueError:
        raise PydanticCustomError("form", "must be seconds, or like 3h or 90min") from None


def _lines(texts: Any) -> Any:
    """The page has one box for them all."""
    texts = [texts] if isinstance(texts, str) else texts
    return [line.strip() for text in texts for line in text.splitlines() if line.strip()]


def _at_least(least: float, written: str) -> AfterValidator:
    """So short a span has lost its unit."""

    def check(seconds: float | None) -> float | None:
        if seconds is not None and seconds < least:
            raise PydanticCustomError(
                "form", f"must be at least {written}, and a bare number is seconds"
            )
        return seconds

    return AfterValidator(check)


_Text = Annotated[str, Field(max_length=200)]
_Finite = Annotated[float, Field(allow_inf_nan=False)]
_Price = Annotated[_Finite, Field(ge=0, le=1e9)]
_Seconds = Annotated[_Finite | None, BeforeValidator(_seconds)]


class TableOptions(Message):
    """What settles an ambiguous order table."""

    column: list[Annotated[str, Field(max_length=300)]] = Field(
        [], max_length=30, description="Maps a header: `demand=Gross mass`. `demand=` unmaps."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, title="Date order", description="Of day, month and year, as in 03/04/2026."
    )
    year: int | None = Field(
        None, ge=1970, lt=2200, title="Year", description="For dates that have none."
    )
    timezone: _Text | None = Field(
        None, title="Time zone", description="Such as Europe/Oslo, to convert times from UTC."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, title="Decimal mark", description="As in 1,234 or 1.234."
    )
    place_unit: PlaceUnit | None = Field(None, title="Unit of x and y", description="Detected.")
    place_order: PlaceOrder | None = Field(
        None, title="Order in a place", description="Where one cell has both numbers."
    )
    service_unit: ServiceUnit | None = Field(
        None, title="Unit of time on site", description="The header's, or else seconds."
    )
    setup_unit: ServiceUnit | None = Field(
        None, title="Unit of set-up", description="The header's, or as for time on site."
    )
    encoding: _Text | None = Field(None, title="Encoding", description="Such as cp1250.")
    sheet: _Text | None = Field(None, title="Sheet", description="The first with orders.")
    mixed_orders: bool = Field(
        False,
        title="Mixed orders",
        description="Among shipments, rows with no drop-off are pickups.",
    )
    skip_bad_rows: bool = Field(
        False, title="Skip bad rows", description="Count them, and go on without them."
    )


class DayTableQuery(TableOptions):
    """The query of `/v1/read-day`."""

    midnight: AwareDatetime = Field(description="When the day that is to be opened begins.")


class FleetOptions(Message):
    """A backtest's depots, fleet and day. What is left out is assumed."""

    depot: Annotated[list[str], BeforeValidator(_lines)] = Field(
        [],
        title="Depots",
        description="Latitude, longitude; or x, y in metres. For several, a line each: "
        "north=52.1, 4.3.",
    )
    hours: _Text | None = Field(None, title="Working day", description="Such as 08:00-16:00.")
    shift: Annotated[_Seconds, _at_least(3600, "1h")] = Field(
        None, le=86_400, title="Longest shift", description="Of one driver, such as 9h."
    )
    max_wait: _Seconds = Field(
        None, gt=0, le=WEEK, title="Longest wait", description="For an order without a window."
    )
    vehicles: int | None = Field(
        None, ge=1, le=10_000, title="Vehicles", description="How many there are."
    )
    capacity: _Finite | None = Field(
        None, gt=0, le=1e12, title="Capacity", description="Of each, in the table's unit."
    )
    reloads: int | None = Field(
        None, ge=0, le=1000, title="Reloads", description="Returns to a depot in a vehicle's day."
    )
    depot_service: _Seconds = Field(
        None, ge=0, le=86_400, title="Time at the depot", description="To load, such as 10min."
    )
    service: _Seconds = Field(
        None,
        ge=0,
        le=1e7,
        title="Usual time on site",
        description="Where a row has none, such as 5min.",
    )
    interval: Annotated[_Seconds, _at_least(60, "1min")] = Field(
        None, le=86_400, title="Time between plans", description="Such as 30min."
    )
    speed_kmh: _Finite | None = Field(
        None, ge=0.1, le=2000, title="Speed", description="Along the straight line."
    )
    roads: bool = Field(False, title="Use roads", description="From the service's OSRM server.")
    max_late: _Seconds = Field(
        None,
        ge=0,
        le=WEEK,
        title="Most lateness",
        description="That a plan may choose, as a hard limit.",
    )
    max_overtime: _Seconds = Field(
        None,
        ge=0,
        le=WEEK,
        title="Most overtime",
        description="That a plan may choose, as a hard limit.",
    )
    slot_width: Annotated[_Seconds, _at_least(60, "1min")] = Field(
        None, le=WEEK, title="Slots to price", description="Told to each customer, such as 2h."
    )
    balance: Literal["stops", "hours"] | None = Field(
        None, title="Balance", description="What to share evenly among the vehicles."
    )
    roughness: _Finite = Field(
        1, ge=0, le=5, title="Roughness", description="Multiplies the delays. 0 is exact."
    )
    world_seed: int = Field(0, ge=0, title="Seed of the delays", description="Any whole number.")


class PriceOptions(Message):
    """A backtest's prices, in any one currency. What is left out is assumed."""

    per_km: _Price | None = Field(None, title="Price of a km", description="Fuel and wear.")
    per_hour: _Price | None = Field(
        None, title="Price of an hour", description="Of a driver who is out."
    )
    per_vehicle: _Price | None = Field(
        None, title="Price of a vehicle", description="For each day that it starts."
    )
    overtime_per_hour: _Price | None = Field(
        None, title="Price of overtime", description="Added for each hour after a shift."
    )
    late_per_hour: _Price | None = Field(
        None, title="Price of lateness", description="For each hour after a window."
    )
    wait_per_hour: _Price | None = Field(
        None, title="Price of waiting", description="For each hour that a customer waits."
    )
    per_change: _Price | None = Field(
        None, title="Price of a change", description="For giving an order to another vehicle."
    )
    per_unserved: _Price | None = Field(
        None, title="Price if unserved", description="Of an order that must be handed on."
    )


class DateOptions(Message):
    """Which days a backtest replays, if not the last ones."""

    dates: _Text | None = Field(
        None, title="Dates", description="In place of the last days: 2026-03-09..2026-03-13."
    )


class BacktestOptions(DateOptions, PriceOptions, FleetOptions):
    """Everything that a backtest would otherwise assume."""


class ReplayOptions(Message):
    """How much the web page's backtest replays, and how hard it plans: as the command does."""

    days: int = Field(10, ge=1, title="Days", description="How many of the last days to replay.")
    engine: Literal["fast", "ortools", "ortools_only"] = Field(
        "fast",
        title="Engine",
        description="The fast one skips OR-Tools, which the last one uses alone.",
    )
    scenarios: int = Field(30, ge=1, title="Scenarios", description="Futures at each boundary.")
    effort: _Finite = Field(1, gt=0, le=100, title="Effort", description="Multiplies each search.")
    time_limit: _Finite = Field(10, gt=0, title="Time limit", description="Seconds for each plan.")
    seed: int = Field(
        0, ge=0, lt=2**64, title="Seed of the search", description="Any whole number."
    )


class BacktestQuery(ReplayOptions, BacktestOptions, TableOptions):
    """The query of `/v1/backtest` and `/v1/read`."""

    name: _Text = Field("the uploaded table", description="The file's name, for the report.")
    fleet: Annotated[str, Field(max_length=20_000)] | None = Field(
        None,
        title="Fleet file",
        description="Its JSON, with a request's depots, vehicles or travel.",
    )
