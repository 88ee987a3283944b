"""Day files: whole days of orders, with the time of each call."""

from typing import Any, Literal

from pydantic import Field

from hedgeroute.app.schemas.request import Customer, DaySpec, Depot, Travel, Vehicle
from hedgeroute.app.schemas.values import Flag, Id, Message, Number, Time


class CalledCustomer(Customer):
    """A customer of a day file."""

    called_at: Time = Field(description="The time of the call.")


class StoredDay(DaySpec):
    """One day of a day file, once `common` has been laid under it."""

    name: Id | None = None
    customers: list[CalledCustomer]
    promises: Flag = Field(False, description="The first answer to each order is final.")
    reference: dict[str, Any] = Field({}, description="Figures to compare with. They are not read.")


class FleetFile(Message):
    """The depot and fleet for a backtest. Times are seconds since midnight."""

    interval: Number | None = None
    depot: Depot | None = None
    vehicles: list[Vehicle] | None = None
    travel: Travel | None = None


class DayFile(Message):
    """Each day is `common` overlaid with its own keys."""

    version: Literal[1] = 1
    common: dict[str, Any] = Field({})
    days: list[dict[str, Any]] = Field(min_length=1)
