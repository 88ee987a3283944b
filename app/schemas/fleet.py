"""The depots and vehicles of a request, and each vehicle's state."""

from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter, ValidatorFunctionWrapHandler, WrapValidator, with_config
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict

from hedgeroute.app.schemas.costs import Price, Tolerance, VehicleCosts
from hedgeroute.app.schemas.values import (
    CLOSED,
    Count,
    Duration,
    Flag,
    Id,
    Load,
    Location,
    Message,
    Name,
    Number,
    Skills,
    Span,
    Time,
)

MOST_DEPOTS = 500

_Metres = Annotated[Number, Field(ge=0, le=1e12)]
_Seconds = Annotated[Number, Field(ge=0, le=1e11)]
_Stint = Annotated[Number, Field(ge=1, le=1e7)]
_LOCATION = TypeAdapter(Location)
_ID = TypeAdapter(Id)


def _end(value: Any, _: ValidatorFunctionWrapHandler) -> Any:
    """A location's own errors, and not one for each choice of the union."""
    if isinstance(value, dict):
        return _LOCATION.validate_python(value)
    if value is not None and value != "anywhere":
        raise PydanticCustomError("form", 'must be a location, or "anywhere"')
    return value


@with_config(CLOSED)
class DepotStop(TypedDict):
    """A stop at one of the `depots`."""

    depot: Annotated[Id, Field(description="The depot's id.")]


_DEPOT_STOP = TypeAdapter(DepotStop)


def _planned_stop(value: Any, _: ValidatorFunctionWrapHandler) -> Any:
    """The errors of the form that was meant, as for `_end`."""
    if value is None:
        return None
    return (_DEPOT_STOP if isinstance(value, dict) else _ID).validate_python(value)


PlannedStop = Annotated[Id | DepotStop | None, WrapValidator(_planned_stop)]


class Depot(Message):
    """The base of the fleet."""

    location: Location = Field(
        description="Where vehicles start and end, unless they say otherwise."
    )
    window: Span = Field(description="The times when the working day opens and closes.")
    service: Duration = Field(0, description="Seconds for each stop to load or unload there.")


class NamedDepot(Depot):
    """One of several depots."""

    id: Id = Field(description="Unique among the depots.")


class VehicleState(Message):
    """A vehicle once its locked work is done: a route's `next_state`, and the next `state`."""

    status: Literal["idle", "out", "done"] | None = Field(
        None,
        description="`idle` has not started. `done` has gone home and takes no more work. "
        "Default: `out` with a load, goods on board or a `location` other than its start.",
    )
    location: Location | None = Field(
        None, description="Where it is next free. Required if it is out. Default: its start."
    )
    available_at: Time | None = Field(
        None, description="The time when it is next free. Before `now` means `now`."
    )
    load: Load = Field(0, description="What it carries by then, in your unit, `on_board` included.")
    on_board: list[Id] | None = Field(
        None,
        fail_fast=True,
        description="Ids of the deliveries and shipments that it carries. Only it can finish them. "
        "Default: what `planned` hands over without loading it first, if `load` covers that.",
    )
    bound_for: dict[Id, Load] = Field(
        {},
        max_length=MOST_DEPOTS,
        description="By depot id, the part of `load` that was picked up for that depot.",
    )
    planned: list[PlannedStop] = Field(
        [],
        fail_fast=True,
        description="The stops of its last tentative route: customer ids, `{depot: id}` for a "
        "depot, and null for its base. The search starts from them, and "
        "`per_change` counts from them. Unknown customers are ignored.",
    )
    pinned: Count = Field(
        0, description="So many entries at the head of `planned` must be its next stops, in order."
    )
    at_door: Flag = Field(
        False,
        description="Its last stop was a customer's at `location`, so no `setup` is due there.",
    )
    breaks_taken: list[Id] = Field(
        [], max_length=100, description="Ids of the breaks already taken."
    )
    working_since: Time | None = Field(
        None,
        description="The time from which `after_work` counts: the end of the last break, or its "
        "first departure. Default: `started_at`, or else the start of its shift.",
    )
    driven_since_break: _Seconds | None = Field(
        None,
        description="Seconds that count towards `after_driving`. Default: all the time since "
        "`working_since`.",
    )
    groups: list[Id] = Field(
        [], fail_fast=True, description="The groups that it has begun, which no other may serve."
    )
    finished: list[Id] = Field(
        [],
        fail_fast=True,
        description="Ids of orders that it has finished. Only it may serve those that come "
        "`after` them.",
    )
    served_since_depot: Flag | None = Field(
        None,
        description="It has served a stop since it was last at the depot, so loading there takes a "
        "reload. Default: true, unless it is idle.",
    )
    reload_due: Flag = Field(
        False,
        description="It has unloaded at a depot to end its day, so going on takes a reload.",
    )
    reloads_made: Count = Field(0, description="So far today, for `reloads`.")
    planned_count: Count | None = Field(
        None,
        description="How many entries the last plan left in `planned`. If it has more or fewer, as "
        "after a quote's yes, that is news, and orders may change vehicle.",
    )
    stops_made: Count = Field(
        0,
        description="So far today, for `max_stops` and `balance`. Left out, `balance` "
        "guesses it from the load.",
    )
    distance_driven: _Metres = Field(0, description="Metres so far today, for `max_distance`.")
    seconds_driven: _Seconds = Field(0, description="So far today, for `max_driving`.")
    started_at: Time | None = Field(
        None,
        description="The time it first set off, for `balance`. Required if it is out and has a "
        "`max_duration`.",
    )


class Break(Message):
    """A break that the driver must take."""

    id: Id = Field(description="Unique among this vehicle's breaks.")
    duration: Duration = Field(description="Its length, in seconds.")
    window: Span | None = Field(None, description="The times when the break may start.")
    windows: list[Span] | None = Field(
        None, min_length=1, max_length=24, description="Several windows, in place of `window`."
    )
    after_work: _Stint | None = Field(
        None,
        description="In place of `window`: it starts within so many seconds of the vehicle's first "
        "departure or last break, as often as that takes. Waiting counts as work.",
    )
    after_driving: _Stint | None = Field(
        None, description="The same, but only the seconds of driving count."
    )
    mid_drive: Flag | None = Field(
        None,
        description="It may be taken in the middle of a drive. Default: true with `after_work` or "
        "`after_driving`.",
    )
    required: Flag = Field(
        False, description="It is taken even if the work is done before its window is over."
    )
    max_load: Load | None = Field(None, description="The most on board while it is taken.")


class Vehicle(Message):
    """A vehicle, its driver's day, and where it is now."""

    id: Id = Field(description="Unique among the vehicles.")
    capacity: Load = Field(description="In your unit: a number, or named amounts.")
    fixed_cost: Price | None = Field(
        None, description="The cost of starting it. Default: that of 50 km of its driving."
    )
    costs: VehicleCosts = Field(
        VehicleCosts(), description="Replaces those of the request's `costs`."
    )
    max_overtime: Tolerance | None = Field(
        None, description="Replaces the request's `max_overtime`."
    )
    state: VehicleState | None = Field(None, description="Default: idle and empty, at its start.")
    depot: Id | None = Field(
        None, description="The id of its base. Required if there are several `depots`."
    )
    depots: list[Id] | None = Field(
        None,
        max_length=MOST_DEPOTS,
        description="Ids of the depots at which it may load and unload. Default: its base.",
    )
    start: Location | None = Field(None, description="Where its day begins. Default: its base.")
    end: Annotated[Location | Literal["anywhere"] | None, WrapValidator(_end)] = Field(
        None, description="Where its day ends. `anywhere` is its last stop. Default: its base."
    )
    shift: Span | None = Field(None, description="Its working times. Default: its base's window.")
    skills: Skills = Field([], description="Names of what it can do.")
    breaks: list[Break] = Field([], max_length=24, description="Its driver's breaks.")
    reloads: Count = Field(
        0, description="How often it may come back to a depot after serving a stop, and go on."
    )
    max_stops: Count | None = Field(
        None, description="The most stops at customers in its day. A shipment is two."
    )
    max_distance: _Metres | None = Field(
        None, description="The most metres in its day, the way home included."
    )
    max_duration: Duration | None = Field(
        None, description="The most seconds from its first departure until it is home."
    )
    max_driving: _Seconds | None = Field(
        None, description="The most seconds of driving in its day, the way home included."
    )
    profile: Name | None = Field(
        None, description="A key of `travel.profiles`. Default: it goes by `travel` itself."
    )
    type: Name | None = Field(
        None, description="Its key in customers' `setup_per_type` and `service_per_type`."
    )
    speed_factor: Number = Field(
        1, ge=0.01, le=100, description="It drives this many times as fast as `travel` says."
    )
