"""What the routes of a kept day take and answer, apart from its events."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.quote_response import QuoteResponse
from hedgeroute.app.schemas.request import DaySpec, Options
from hedgeroute.app.schemas.response import (
    Moment,
    PlannedBreak,
    PlanResponse,
    PlanWarning,
    Violation,
)
from hedgeroute.app.schemas.values import Flag, Id, Location, Message, Span, Time

LegKind = Literal["visit", "collect", "depot", "reposition", "home"]
Outcome = Literal["served", "failed", "cancelled"]
OrderStatus = Literal["open", "planned", "locked", "served", "failed", "cancelled", "unserved"]
StopStatus = Literal["done", "failed", "locked", "tentative"]
ClockKind = Literal["manual", "wall"]

_Version = Annotated[int, Field(description="How many events and plans the day's log holds.")]
_Eta = Annotated[
    list[Moment] | None,
    Field(
        description="The plan's two times that hold the true `start` 8 times in 10, moved by the "
        "delays reported since. Null unless the stop is still ahead."
    ),
]
_Name = Annotated[str, Field(description="Your name for the day.")]


class DayOpening(DaySpec):
    """A plan request without `now`."""

    customers: list[Customer] = Field([], fail_fast=True, description="The orders known so far.")
    options: Options = Field(Options(), description="How to plan, all day.")
    clock: ClockKind = Field(
        "manual",
        description="With `wall`, which needs timestamps, the service plans by itself: at each "
        "boundary, and within seconds of an event that matters.",
    )


class AtTime(Message):
    """When a kept day is asked about."""

    now: Time | None = Field(None, description="Required, unless the day's clock is `wall`.")


class DayQuote(AtTime):
    """A caller on the phone."""

    customer: Customer = Field(description="The order that is asked for.")
    slots: list[Span] | None = Field(
        None, max_length=48, description="Windows to choose from, in place of the customer's own."
    )
    book: Flag = Field(False, description="If it is recommended, add and promise it at once.")


class Move(AtTime):
    """An `assigned` event that the dispatcher is thinking of."""

    customer: Id = Field(description="The order's id.")
    vehicle: Id = Field(description="The id of the vehicle that would take it.")
    next: Flag = Field(False, description="It would be that vehicle's next free stop.")


class Stored(TypedDict):
    """It is in the log."""

    version: _Version


class Deleted(TypedDict):
    """It is gone."""

    deleted: _Name


class DayQuoteResponse(QuoteResponse):
    """A quote, and whether it became an order."""

    booked: Annotated[bool, Field(description="The order is added and promised.")]


class MovePreview(TypedDict):
    """What a move would do, with all other stops left in their order."""

    extra_cost: Annotated[float, Field(description="What it adds, in the day's unit of cost.")]
    extra_distance: Annotated[int, Field(description="The metres that it adds.")]
    start: Annotated[
        Moment | None,
        Field(description="The time its first stop would start. Null if nothing would change."),
    ]
    violations: Annotated[list[Violation], Field(description="The rules that it would break.")]


class KeptStop(TypedDict):
    """A drive, and the stop at its end. Times are as reported, or else as now expected."""

    kind: Annotated[LegKind, Field(description="A plan's kind of stop, or an empty drive.")]
    status: Annotated[
        StopStatus, Field(description="A customer's stop is `done` only by an event.")
    ]
    customer: Annotated[str | None, Field(description="The order's id, at a customer's.")]
    takes: Annotated[list[str], Field(description="At a depot, ids of the deliveries that go on.")]
    location: Annotated[Location, Field(description="Where the drive ends.")]
    depart: Annotated[Moment, Field(description="The time it sets off.")]
    arrive: Annotated[Moment, Field(description="The time it gets there.")]
    start: Annotated[Moment, Field(description="The time the stop starts.")]
    finish: Annotated[Moment, Field(description="The time the stop ends.")]
    eta: _Eta


class KeptVehicle(TypedDict):
    """One vehicle's whole day."""

    id: Annotated[str, Field(description="The vehicle's id.")]
    status: Annotated[
        Literal["idle", "out", "done"], Field(description="Once its committed work is done.")
    ]
    broken_down: Annotated[bool, Field(description="That is why it is `done`.")]
    location: Annotated[Location, Field(description="Where it is thought to be now.")]
    vehicle: Annotated[dict[str, Any], Field(description="Its fields, with all changes.")]
    state: Annotated[dict[str, Any], Field(description="The `state` that a plan now would get.")]
    stops: Annotated[list[KeptStop], Field(description="Past, locked and tentative, in order.")]
    breaks: Annotated[
        list[PlannedBreak],
        Field(description="Past, locked and tentative. A recurring id is repeated."),
    ]


class KeptOrder(TypedDict):
    """What has become of one order."""

    id: Annotated[str, Field(description="The order's id.")]
    status: Annotated[
        OrderStatus,
        Field(
            description="It is `open` until a plan has seen it as it is, and `unserved` while "
            "the latest leaves it out."
        ),
    ]
    vehicle: Annotated[str | None, Field(description="Id of the one that serves or served it.")]
    start: Annotated[Moment | None, Field(description="The time its `visit` starts or started.")]
    eta: _Eta
    slot: NotRequired[
        Annotated[
            list[Moment], Field(description="The times that it was told, in place of its `window`.")
        ]
    ]
    dropoff_slot: NotRequired[
        Annotated[list[Moment], Field(description="The same for a drop-off.")]
    ]
    promised: Annotated[bool, Field(description="From the first plan that serves it.")]
    assigned: Annotated[str | None, Field(description="Id of the vehicle the dispatcher chose.")]
    called_at: Annotated[Moment, Field(description="The time it was ordered.")]
    order: Annotated[dict[str, Any], Field(description="Its fields, with all changes.")]
    reason: NotRequired[Annotated[str, Field(description="Why it is unserved.")]]
    detail: NotRequired[Annotated[str, Field(description="The reason in words.")]]


class KeptDay(TypedDict):
    """A day as it stands."""

    day: _Name
    version: _Version
    clock: Annotated[ClockKind, Field(description="As it was opened.")]
    now: Annotated[Moment, Field(description="The time for which expected times are worked out.")]
    depots: Annotated[list[dict[str, Any]], Field(description="Its `depots`, or its one `depot`.")]
    attention: Annotated[
        list[PlanWarning], Field(description="What a dispatcher should see to, the worst first.")
    ]
    plan: Annotated[PlanResponse | None, Field(description="The latest, as it was answered.")]
    vehicles: Annotated[list[KeptVehicle], Field(description="In the order they joined.")]
    orders: Annotated[list[KeptOrder], Field(description="In the order they came in.")]


class ListedDay(TypedDict):
    """One kept day."""

    day: _Name
    version: _Version
    opened_at: Annotated[str, Field(description="When the service first heard of it, in UTC.")]


class DayList(TypedDict):
    """One page of the kept days, the newest first."""

    days: Annotated[list[ListedDay], Field(description="At most `limit` of them.")]
    next: Annotated[str | None, Field(description="Send it as `after`. Null on the last page.")]
