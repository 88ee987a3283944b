"""What the service answers to a quote."""

from typing import Annotated, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from hedgeroute.app.schemas.fleet import DepotStop
from hedgeroute.app.schemas.response import Change, Moment, PlanWarning
from hedgeroute.solver.model.plan import Reason

_ExpectedCost = Annotated[
    float | None,
    Field(
        description="What a yes adds to the rest of the day, with the value of later calls that it "
        "crowds out. Null after a no, and unless there is a forecast and a `value` or `slots`."
    ),
]
_DecidingCost = Annotated[
    float | None,
    Field(
        description="What `value` is held against: `expected_cost`, or without one, what a yes "
        "adds to the known routes with the risk of delays. Null after a no."
    ),
]
_Reason = Annotated[Reason | None, Field(description="Why not.")]
_Detail = Annotated[str | None, Field(description="The reason in words.")]
_Recommended = Annotated[
    bool,
    Field(description="It is feasible, and `deciding_cost` is not above the customer's `value`."),
]


class Slot(TypedDict):
    """One of the windows that the caller could choose."""

    window: Annotated[list[Moment], Field(description="The times that were asked about.")]
    feasible: Annotated[bool, Field(description="This window can be promised.")]
    expected_cost: _ExpectedCost
    deciding_cost: _DecidingCost
    recommended: _Recommended
    reason: _Reason
    detail: _Detail


class QuoteResponse(TypedDict):
    """Whether the caller can be promised, and at what cost."""

    customer: Annotated[str, Field(description="The customer's id.")]
    feasible: Annotated[
        bool, Field(description="It can be promised, and nobody loses their place.")
    ]
    recommended: _Recommended
    window: Annotated[
        list[Moment] | None,
        Field(description="The times of the cheapest of the `slots`. The offer is for that one."),
    ]
    vehicle: Annotated[str | None, Field(description="Id of the vehicle that would serve it.")]
    arrive: Annotated[
        Moment | None, Field(description="The time it would get there, as now planned.")
    ]
    start: Annotated[Moment | None, Field(description="The time service would start.")]
    late: Annotated[int | None, Field(description="Seconds after its window's end, as planned.")]
    on_time: Annotated[
        float | None, Field(description="The chance, 0 to 1, that it starts within the window.")
    ]
    dropoff_start: NotRequired[
        Annotated[Moment, Field(description="For a shipment, the time its drop-off would start.")]
    ]
    eta: Annotated[
        list[Moment] | None, Field(description="Two times that hold the true start 8 times in 10.")
    ]
    dropoff_eta: NotRequired[Annotated[list[Moment], Field(description="The same for a drop-off.")]]
    slot: NotRequired[
        Annotated[list[Moment], Field(description="The times to tell, by its `slot_width`.")]
    ]
    dropoff_slot: NotRequired[
        Annotated[list[Moment], Field(description="The same for a drop-off.")]
    ]
    extra_distance: Annotated[int | None, Field(description="Metres added to the known routes.")]
    extra_cost: Annotated[
        float | None, Field(description="Added to the known routes' cost, in the request's unit.")
    ]
    expected_cost: _ExpectedCost
    deciding_cost: _DecidingCost
    futures: Annotated[int, Field(description="How many sampled futures that rests on.")]
    slots: Annotated[
        list[Slot] | None, Field(description="One for each of the request's, in the same order.")
    ]
    planned: Annotated[
        dict[str, list[str | DepotStop | None]] | None,
        Field(description="By vehicle id, the `state.planned` lists that keep the promise."),
    ]
    changes: Annotated[list[Change], Field(description="The orders that change vehicle in those.")]
    reason: _Reason
    detail: _Detail
    nearest_window: Annotated[
        list[Moment] | None, Field(description="After a no, the nearest window that works, if any.")
    ]
    warnings: Annotated[list[PlanWarning], Field(description="What a dispatcher should know.")]
