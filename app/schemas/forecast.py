"""Forecasts. The rows are plain dicts, because a history can have many thousands."""

from typing import Annotated, Literal, Required, get_args

from pydantic import AfterValidator, Field, with_config
from typing_extensions import TypedDict

from hedgeroute.app.schemas.costs import CustomerCosts, Tolerance, Value
from hedgeroute.app.schemas.values import (
    CLOSED,
    Count,
    Date,
    Duration,
    Id,
    Load,
    Location,
    Message,
    Number,
    Skills,
    Span,
    Time,
    let_others_run,
)

MOST_DAY_SPREAD = 5

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

DaySpread = Annotated[
    Number,
    Field(
        ge=0,
        le=MOST_DAY_SPREAD,
        description="For `sources`: the standard deviation, over the mean, of a factor on all of "
        "a day's rates.",
    ),
]

Setup = Annotated[
    Duration,
    Field(
        description="Seconds for parking and finding the door, before `service`. Left out after "
        "another customer's stop at the same place. Default 0."
    ),
]
DepotId = Annotated[
    Id | None,
    Field(
        description="The id of the depot where its delivery lies, or its pickup must be taken. "
        "Only that depot's vehicles serve it. Default: any."
    ),
]
_AfterCall = Annotated[
    list[Duration] | None,
    Field(min_length=2, max_length=2, description="In place of `window`: seconds from the call."),
]


@with_config(CLOSED)
class ForecastDropoff(TypedDict, total=False):
    """Where a past or expected shipment goes."""

    location: Required[Annotated[Location, Field(description="Where it is handed over.")]]
    setup: Setup
    service: Annotated[Duration, Field(description="Seconds on site. Default 0.")]
    window: Annotated[
        Span | None, Field(description="The times when service may start. Default: the depot's.")
    ]
    windows: Annotated[
        list[Span] | None,
        Field(min_length=1, max_length=24, description="In place of `window`. They count as one."),
    ]
    window_after_call: _AfterCall


@with_config(CLOSED)
class OrderTerms(TypedDict, total=False):
    """What an order asks for, apart from its place."""

    demand: Annotated[Load, Field(description="Load picked up, in your unit. Default 0.")]
    delivery: Annotated[Load, Field(description="Load brought from the depot. Default 0.")]
    depot: DepotId
    ready_at: Annotated[
        Time | None, Field(description="The time from which that can be loaded. Default: the call.")
    ]
    dropoff: Annotated[ForecastDropoff | None, Field(description="Makes it a shipment.")]
    setup: Setup
    service: Annotated[Duration, Field(description="Seconds on site. Default 0.")]
    window: Annotated[
        Span | None, Field(description="The times when service may start. Default: the depot's.")
    ]
    value: Annotated[
        Value | None,
        Field(description="What serving it earns. Default: it is served if it can be."),
    ]
    skills: Annotated[Skills, Field(description="The skills that the vehicle must have.")]
    max_late: Annotated[Tolerance | None, Field(description="Replaces the request's `max_late`.")]
    costs: Annotated[CustomerCosts, Field(description="Replaces those of the request's `costs`.")]


@with_config(CLOSED)
class PastOrder(OrderTerms, total=False):
    """One row of a history."""

    day: Annotated[
        Id | None,
        Field(description="Any label for its day, best its date. Optional with timestamps."),
    ]
    called_at: Required[Annotated[Time, Field(description="The time of the call.")]]
    location: Required[Annotated[Location, Field(description="Where it was served, or collected.")]]


@with_config(CLOSED)
class Profile(OrderTerms, total=False):
    """One kind of order."""

    window_after_call: _AfterCall
    weight: Annotated[
        Number,
        Field(ge=0, le=1e12, description="Its share among the source's profiles. Default 1."),
    ]


@with_config(CLOSED)
class CallSpan(TypedDict, total=False):
    """Give `expected` or `probability`."""

    between: Required[Annotated[Span, Field(description="The times between which calls come.")]]
    expected: Annotated[
        Number, Field(ge=0, le=1e15, description="Mean of a Poisson count of calls.")
    ]
    probability: Annotated[Number, Field(ge=0, le=1, description="The chance of a single call.")]


@with_config(CLOSED)
class Source(TypedDict, total=False):
    """An independent stream of calls."""

    location: Required[Annotated[Location, Field(description="The centre of its calls.")]]
    spread: Annotated[
        Number, Field(ge=0, le=1e7, description="Standard deviation, in metres. Default 0.")
    ]
    calls: Required[
        Annotated[
            list[CallSpan], Field(max_length=300, fail_fast=True, description="When they come.")
        ]
    ]
    profiles: Annotated[
        list[Profile],
        Field(max_length=2000, fail_fast=True, description="Each call draws one, by weight."),
    ]
    weekday: Annotated[
        Weekday,
        Field(
            description="It calls only on that day of the week. Its `calls` are still means over "
            "all the weekdays that sources name, so that the sources add up to an average day."
        ),
    ]


class Forecast(Message):
    """What may still be called in: either or both of these."""

    history: list[Annotated[PastOrder, AfterValidator(let_others_run)]] | None = Field(
        None, fail_fast=True, description="Past orders, with their times on today's clock."
    )
    sources: list[Source] | None = Field(
        None, fail_fast=True, description="Streams of calls, such as `POST /v1/forecast` returns."
    )
    day_spread: DaySpread = 0
    calls_today: Count | None = Field(
        None,
        description="How many of today's orders have been called in so far, served or not. The "
        "rest of the day is sampled given that.",
    )
    today: Date | None = Field(
        None,
        description="Today's date, such as `2026-03-04`. Where the history's `day` labels are "
        "dates too, the same weekday is preferred. It also chooses among sources with a `weekday`. "
        "Timestamps need neither.",
    )


class ForecastRequest(Message):
    """Past orders to sum up."""

    history: list[PastOrder] = Field(min_length=1, fail_fast=True, description="Past orders.")


class ForecastResponse(TypedDict):
    """A forecast, ready to be a plan request's `forecast`."""

    sources: Annotated[
        list[Source], Field(description="Send these as a plan's `forecast.sources`.")
    ]
    day_spread: DaySpread
