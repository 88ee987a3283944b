"""Prices, tolerances for lateness, and how uncertain the day is."""

from typing import Annotated, Literal

from pydantic import Field, with_config
from typing_extensions import TypedDict

from hedgeroute.app.schemas.values import ALLOW_POINT_ZERO, CLOSED, Message, Number, Whole

WEEK = 7 * 86_400
MOST_SPREAD = 2

Price = Annotated[Number, Field(ge=0, le=1e9)]
Value = Annotated[Number, Field(ge=0, le=1e12)]
Tolerance = Annotated[Number, Field(ge=0, le=WEEK)]
SlotWidth = Annotated[Whole, Field(ge=60, le=WEEK), ALLOW_POINT_ZERO]
_Spread = Annotated[Number, Field(ge=0, le=MOST_SPREAD)]


@with_config(CLOSED)
class VehicleCosts(TypedDict, total=False):
    """The prices of a vehicle's work, in the request's unit of cost."""

    per_km: Annotated[
        Price,
        Field(
            description="For driving. Default: the price of a minute. With no `per_hour` either it "
            "is 1000, which makes the unit a metre."
        ),
    ]
    per_hour: Annotated[
        Price,
        Field(description="From its first departure until it is home, waiting too. Default 0."),
    ]
    per_driving_hour: Annotated[
        Price, Field(description="For the time spent driving, on top of `per_hour`. Default 0.")
    ]
    per_service_hour: Annotated[
        Price, Field(description="For set-up and service, on top of `per_hour`. Default 0.")
    ]
    overtime_per_hour: Annotated[
        Price,
        Field(
            description="Added for time after the shift's end. Default: the price of an hour of "
            "driving, which is `per_hour` plus 30 km."
        ),
    ]


@with_config(CLOSED)
class CustomerCosts(TypedDict, total=False):
    """The prices of keeping a customer waiting, in the request's unit of cost."""

    late_per_hour: Annotated[
        Price,
        Field(
            description="For a start after the window's end. Default: the price of 90 km and 12 "
            "hours, on the dearest vehicle."
        ),
    ]
    wait_per_hour: Annotated[
        Price, Field(description="From when its window opens until service starts. Default 0.")
    ]


@with_config(CLOSED)
class Costs(VehicleCosts, CustomerCosts, total=False):
    """Prices, all in one unit of your choice. They may be fractions."""

    per_change: Annotated[
        Price,
        Field(
            description="For giving an order to another vehicle than the one whose `planned` has "
            "it. Default: the price of 700 m of driving, with its time, or of 350 m where hours "
            "have no price. With 0, lists change freely."
        ),
    ]


class Balance(Message):
    """Work costs more, the more of it a vehicle has over its whole day."""

    of: Literal["hours", "stops"] = Field(description="What to share evenly.")
    weight: Number = Field(1, ge=0, le=1e6, description="How much that matters. 0 is not at all.")


class Uncertainty(Message):
    """Standard deviations over the mean. All zeros means exact."""

    drive: _Spread = Field(0.25, description="Of one drive's duration.")
    service: _Spread = Field(0.35, description="Of one service's duration.")
    day: _Spread = Field(0.08, description="Of all the day's drives together.")
    demand: _Spread = Field(0, description="Of a known order's load.")
