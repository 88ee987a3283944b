"""The known orders of a request."""

from typing import Annotated

from pydantic import Field

from hedgeroute.app.schemas.costs import CustomerCosts, SlotWidth, Tolerance, Value
from hedgeroute.app.schemas.forecast import DepotId, Setup
from hedgeroute.app.schemas.values import (
    ALLOW_POINT_ZERO,
    Duration,
    Flag,
    Id,
    Load,
    Location,
    Message,
    Name,
    Skills,
    Span,
    Time,
    Whole,
)

_MOST_TYPES, _MOST_AWAITED = 100, 1000

_SetupPerType = Annotated[
    dict[Name, Duration],
    Field(max_length=_MOST_TYPES, description="Replaces `setup` for the vehicles of a `type`."),
]
_ServicePerType = Annotated[
    dict[Name, Duration],
    Field(max_length=_MOST_TYPES, description="Replaces `service` for the vehicles of a `type`."),
]


class Dropoff(Message):
    """Where a shipment goes."""

    location: Location = Field(description="Where it is handed over.")
    demand: Load = Field(0, description="Load picked up there, for a depot.")
    setup: Setup = 0
    service: Duration = Field(0, description="Seconds on site.")
    setup_per_type: _SetupPerType = Field({})
    service_per_type: _ServicePerType = Field({})
    window: Span | None = Field(
        None, description="The times when service may start, ends included. Default: the depot's."
    )
    windows: list[Span] | None = Field(
        None, min_length=1, max_length=24, description="Several windows, in place of `window`."
    )


class Customer(Message):
    """A known order."""

    id: Id = Field(description="Unique among the customers.")
    location: Location = Field(description="Where it is served, or where a shipment is collected.")
    demand: Load = Field(0, description="Load picked up, in your unit: a number, or named amounts.")
    delivery: Load = Field(0, description="Load taken on at the depot and handed over here.")
    depot: DepotId = None
    ready_at: Time | None = Field(
        None, description="The time from which its `delivery` can be taken on. Default: now."
    )
    dropoff: Dropoff | None = Field(
        None, description="Makes it a shipment: its `demand` goes there, and not to the depot."
    )
    setup: Setup = 0
    service: Duration = Field(0, description="Seconds on site.")
    setup_per_type: _SetupPerType = Field({})
    service_per_type: _ServicePerType = Field({})
    window: Span | None = Field(
        None, description="The times when service may start, ends included. Default: the depot's."
    )
    windows: list[Span] | None = Field(
        None, min_length=1, max_length=24, description="Several windows, in place of `window`."
    )
    promised: Flag = Field(False, description="The customer was told yes.")
    priority: Annotated[Whole, Field(ge=0, le=100), ALLOW_POINT_ZERO] = Field(
        0, description="When not everyone fits, higher goes first."
    )
    value: Value | None = Field(
        None,
        description="What serving it earns, in the unit of cost. Unless it is promised, it may be "
        "left out if it would cost more. Default: it is served if it can be.",
    )
    skills: Skills = Field([], description="The vehicle must have all of these.")
    vehicle: Id | None = Field(None, description="Only the vehicle with this id may serve it.")
    group: Id | None = Field(None, description="Orders with this label share one vehicle.")
    after: list[Id] = Field(
        [],
        max_length=_MOST_AWAITED,
        description="Ids of the orders that its vehicle must have finished first. Those that are "
        "not among the customers count as finished.",
    )
    costs: CustomerCosts = Field(
        CustomerCosts(), description="Replaces those of the request's `costs`."
    )
    max_late: Tolerance | None = Field(None, description="Replaces the request's `max_late`.")
    slot_width: SlotWidth | None = Field(None, description="Replaces the request's `slot_width`.")
