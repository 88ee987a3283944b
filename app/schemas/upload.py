"""How to read an order table and what to assume about its fleet, as flags or query parameters."""

from typing import Annotated, Literal

from pydantic import Field

from hedgeroute.app.schemas.values import Message

_Text = Annotated[str, Field(max_length=200)]
_Finite = Annotated[float, Field(allow_inf_nan=False)]


class TableOptions(Message):
    """What settles an ambiguous order table."""

    column: list[_Text] = Field(
        [], max_length=20, description="Maps a header: `demand=Gross mass`."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="The order of day, month and year, where the dates do not show it."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, where the numbers do not show it."
    )
    encoding: _Text | None = Field(None, description="Such as `cp1250`. Default: detected.")
    sheet: _Text | None = Field(None, description="Default: the first sheet with order columns.")
    timezone: _Text | None = Field(
        None, description="Such as `Europe/Oslo`: converts timestamps that have an offset."
    )
    skip_bad_rows: bool = Field(False, description="Report bad rows, and go on without them.")


class FleetOptions(Message):
    """A backtest's depot and fleet. What is left out is assumed."""

    depot: _Text | None = Field(None, description="`LAT,LON` in degrees, or `X,Y` in metres.")
    hours: _Text | None = Field(None, description="The working day, such as `08:00-16:00`.")
    vehicles: int | None = Field(None, ge=1, le=10_000, description="How many there are.")
    capacity: _Finite | None = Field(
        None, gt=0, le=1e12, description="Of each, in the table's unit."
    )
    fixed_cost: _Finite | None = Field(None, ge=0, le=1e9, description="To start one, in metres.")
    speed_kmh: _Finite | None = Field(None, ge=0.1, le=2000, description="Along the straight line.")
    service: _Finite | None = Field(
        None, ge=0, le=1e7, description="Seconds, where a row has none."
    )
    interval: _Finite | None = Field(None, ge=60, le=86_400, description="Seconds between plans.")


class BacktestQuery(TableOptions, FleetOptions):
    """The query of `/v1/backtest`."""

    days: int = Field(3, ge=1, description="How many of the last days to replay.")
