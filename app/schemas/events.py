"""What a dispatch system tells a kept day."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field

from hedgeroute.app.schemas.costs import Tolerance
from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.fleet import Vehicle
from hedgeroute.app.schemas.values import Flag, Id, Load, Location, Message, Time

_CustomerId = Annotated[Id, Field(description="The order's id.")]
_VehicleId = Annotated[Id, Field(description="The vehicle's id.")]
_TYPE = Field(description="What happened.")
_CHANGES = "The fields to replace. A null brings a field's default back."


class Event(Message):
    """What every event has."""

    id: Id = Field(description="Your own, unique within the day. One that is known is a repeat.")
    at: Time = Field(description="The time it happened, on the day's clock.")


class Ordered(Event):
    """A customer has called."""

    type: Literal["ordered"] = _TYPE
    order: Customer = Field(description="As in a plan request.")


class Changed(Event):
    """An order's fields are replaced."""

    type: Literal["changed"] = _TYPE
    customer: _CustomerId
    changes: dict[str, Any] = Field(description=_CHANGES)


class Cancelled(Event):
    """An order's stops are dropped, and its goods on board go back to a depot."""

    type: Literal["cancelled"] = _TYPE
    customer: _CustomerId


class Progressed(Event):
    """A vehicle has begun or ended its next committed drive, or finished its stop at a depot."""

    type: Literal["departed", "arrived", "loaded"] = _TYPE
    vehicle: _VehicleId


class Finished(Event):
    """A shipment is collected, or an order is served."""

    type: Literal["collected", "served"] = _TYPE
    vehicle: _VehicleId
    customer: _CustomerId
    demand: Load | None = Field(None, description="The true load, if it is known.")


class Failed(Event):
    """The vehicle was there, and could not do the stop."""

    type: Literal["failed"] = _TYPE
    vehicle: _VehicleId
    customer: _CustomerId
    retry: dict[str, Any] | None = Field(
        None, description="Changes, or `{}`, with which the order is open again. Default: closed."
    )


class Position(Event):
    """Where a vehicle is, which corrects the rest of its drive."""

    type: Literal["position"] = _TYPE
    vehicle: _VehicleId
    location: Location = Field(description="Of the same form as the day's other locations.")


class Delayed(Event):
    """A vehicle expects to lose time."""

    type: Literal["delayed"] = _TYPE
    vehicle: _VehicleId
    seconds: Tolerance = Field(description="How much, beyond any earlier delay.")


class Breakdown(Event):
    """A vehicle's day is over, and others take its work."""

    type: Literal["breakdown"] = _TYPE
    vehicle: _VehicleId
    location: Location | None = Field(
        None, description="Where its goods can be fetched. Default: where it is thought to be."
    )


class VehicleAdded(Event):
    """Another vehicle joins the fleet."""

    type: Literal["vehicle_added"] = _TYPE
    vehicle: Vehicle = Field(description="As in a plan request.")


class VehicleChanged(Event):
    """A vehicle's fields are replaced."""

    type: Literal["vehicle_changed"] = _TYPE
    vehicle: _VehicleId
    changes: dict[str, Any] = Field(description=_CHANGES)


class Assigned(Event):
    """The dispatcher gives an order to a vehicle, with those that must share it."""

    type: Literal["assigned"] = _TYPE
    customer: _CustomerId
    vehicle: Id | None = Field(description="The vehicle's id. Null lifts the assignment.")
    next: Flag = Field(False, description="It is that vehicle's next free stop.")


AnyEvent = (
    Ordered
    | Changed
    | Cancelled
    | Progressed
    | Finished
    | Failed
    | Position
    | Delayed
    | Breakdown
    | VehicleAdded
    | VehicleChanged
    | Assigned
)
EVENT_TYPES: dict[str, type[Event]] = {
    name: model
    for model in get_args(AnyEvent)
    for name in get_args(model.model_fields["type"].annotation)
}


class Events(Message):
    """A batch, of which all are stored or none."""

    events: list[AnyEvent] = Field(description="In any order.")


class UncheckedEvents(Message):
    """A batch whose events are checked one by one, each against its own type."""

    events: list[dict[str, Any]] = Field(fail_fast=True)
