"""Day files: whole days of orders, with the time of each call."""

from typing import Any, Literal

from pydantic import Field

from hedgeroute.app.schemas.costs import Balance, Costs, Price, SlotWidth, Tolerance, Uncertainty
from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.fleet import MOST_DEPOTS, Depot, NamedDepot, Vehicle
from hedgeroute.app.schemas.request import DaySpec, Travel
from hedgeroute.app.schemas.values import Flag, Id, Message, Number, Time


class CalledCustomer(Customer):
    """A customer of a day file."""

    called_at: Time = Field(description="The time of the call.")


class StoredDay(DaySpec):
    """One day of a day file, once `common` has been laid under it."""

    name: Id | None = None
    customers: list[CalledCustomer] = Field(fail_fast=True)
    promises: Flag = Field(False, description="The first answer to each order is final.")
    reference: dict[str, Any] = Field({}, description="Figures to compare with. They are not read.")


class Conditions(Message):
    """What `simulate`'s flags lay over every day of a file."""

    per_km: Price | None = None
    per_hour: Price | None = None
    overtime_per_hour: Price | None = None
    late_per_hour: Price | None = None
    wait_per_hour: Price | None = None
    fixed_cost: Price | None = None
    per_unserved: Price | None = None
    max_late: Tolerance | None = None
    max_overtime: Tolerance | None = None
    roughness: Number = Field(1, ge=0, le=5)
    world_seed: int = Field(0, ge=0)
    slots_to_price: int = 0


class FleetFile(Message):
    """The depots and fleet for a backtest. Times are seconds since midnight."""

    interval: Number | None = None
    depot: Depot | None = None
    depots: list[NamedDepot] | None = Field(None, min_length=1, max_length=MOST_DEPOTS)
    vehicles: list[Vehicle] | None = Field(None, fail_fast=True)
    travel: Travel | None = None
    costs: Costs | None = None
    max_late: Tolerance | None = None
    max_overtime: Tolerance | None = None
    uncertainty: Uncertainty | None = None
    slot_width: SlotWidth | None = None
    balance: Balance | None = None


class DayFile(Message):
    """Each day is `common` overlaid with its own keys."""

    version: Literal[1] = 1
    common: dict[str, Any] = Field({})
    days: list[dict[str, Any]] = Field(min_length=1)
