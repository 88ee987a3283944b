"""What a dispatch system posts."""

from typing import Annotated, Literal

from pydantic import Field

from hedgeroute.app.schemas.costs import Balance, Costs, SlotWidth, Tolerance, Uncertainty
from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.fleet import MOST_DEPOTS, Depot, NamedDepot, PlannedStop, Vehicle
from hedgeroute.app.schemas.forecast import Forecast
from hedgeroute.app.schemas.values import (
    ALLOW_POINT_ZERO,
    Flag,
    Id,
    Message,
    Name,
    Number,
    Span,
    Time,
    Whole,
)

_MOST_PROFILES = 16

_MatrixRow = Annotated[list[Annotated[Number, Field(ge=0, le=1e9)] | None], Field(fail_fast=True)]


class Matrix(Message):
    """Square tables, from row to column. `null` means no road."""

    distances: list[_MatrixRow] = Field(min_length=1, fail_fast=True, description="Metres.")
    durations: list[_MatrixRow] = Field(min_length=1, fail_fast=True, description="Seconds.")
    tolls: list[_MatrixRow] | None = Field(
        None, fail_fast=True, description="What each leg costs, on top of the vehicle's prices."
    )


class Slowdown(Message):
    """A rush hour."""

    between: Span = Field(description="The times between which traffic is slow.")
    factor: Number = Field(ge=1, le=100, description="Driving takes this many times as long.")


class TravelProfile(Message):
    """How the legs of some vehicles are measured."""

    speed_kmh: Number = Field(
        30, ge=0.1, le=2000, description="Km/h along the straight line, without a matrix or roads."
    )
    matrix: Matrix | None = Field(None, description="Your own legs. Locations then carry `index`.")
    roads: Flag = Field(False, description="Use the OSRM server that the service has for it.")
    slowdown: list[Slowdown] = Field([], max_length=100, description="Rush hours, not overlapping.")


class Travel(TravelProfile):
    """How legs are measured."""

    profiles: dict[Name, TravelProfile] = Field(
        {},
        max_length=_MOST_PROFILES,
        description="By name, a `travel` of its own for the vehicles with that `profile`.",
    )


class Options(Message):
    """The policy, the engine, and how hard to search."""

    policy: Literal["hedge", "paper", "myopic", "waiting"] = Field(
        "hedge",
        description="`hedge` chooses by expected cost and `paper` by the published vote. `myopic` "
        "samples nothing and drives at once; `waiting` samples nothing and leaves late.",
    )
    engine: Literal["ortools", "fast", "ortools_only"] = Field(
        "ortools",
        description="With `ortools`, a compiled search finds routes and OR-Tools must accept them. "
        "`fast` is that search alone, and `ortools_only` is OR-Tools alone.",
    )
    scenarios: Annotated[Whole, Field(ge=1), ALLOW_POINT_ZERO] = Field(
        30, description="Futures to sample. A large problem with little time gets fewer."
    )
    threshold: Number = Field(
        0.5, gt=0, le=1, description="The share of scenarios that must agree on a visit."
    )
    seed: Annotated[Whole, Field(ge=0, le=2**64 - 1), ALLOW_POINT_ZERO] = Field(
        0, description="Seed of the sampling and the search."
    )
    time_limit: Number = Field(
        10, gt=0, description="Seconds. A legal plan comes back within 1.2 times this plus 0.5 s."
    )
    effort: Number = Field(
        1, gt=0, le=100, description="Multiplies the search's iterations, as far as time allows."
    )
    geometry: Flag = Field(
        False, description="Give each route's shape, along roads where OSRM is set."
    )


class DaySpec(Message):
    """What a plan request and a day file have in common."""

    interval: Number = Field(
        1800, ge=1, le=1e7, description="Seconds that the plan locks, from now."
    )
    depot: Depot | None = Field(
        None, description="The depot and the working day. Required, unless there are `depots`."
    )
    depots: list[NamedDepot] | None = Field(
        None, min_length=1, max_length=MOST_DEPOTS, description="Several, in place of `depot`."
    )
    vehicles: list[Vehicle] = Field(
        min_length=1, fail_fast=True, description="The whole fleet, with its state."
    )
    travel: Travel = Field(Travel(), description="Default: straight lines at 30 km/h.")
    forecast: Forecast | None = Field(None, description="Without one, no future is sampled.")
    costs: Costs = Field(Costs(), description="Prices. Default: only metres and vehicles count.")
    max_late: Tolerance | None = Field(
        None,
        description="Seconds after a window's end in which service may still start, at a cost. "
        "Default: none, but an hour for an order that is promised or on board, and cannot be on "
        "time.",
    )
    max_overtime: Tolerance | None = Field(
        None,
        description="Seconds after a shift's end by which the vehicle must be home, at a cost. "
        "Default: none, but an hour where an order that is promised or on board needs it.",
    )
    uncertainty: Uncertainty = Field(
        Uncertainty(), description="How much times and loads vary. The plan keeps room for it."
    )
    slot_width: SlotWidth | None = Field(
        None,
        description="Seconds. Each visit with a wider window gets a `slot` of this width, to tell "
        "the customer.",
    )
    balance: Balance | None = Field(None, description="Shares the work evenly. Default: none.")
    priorities: Literal["strict", "summed"] = Field(
        "strict",
        description="When not everyone fits. `strict`: one order outranks any number with a lower "
        "`priority`. `summed`: the highest sum wins, and then the most stops. A shipment is two.",
    )


class PlanRequest(DaySpec):
    """Everything that is known at one boundary."""

    now: Time = Field(
        description="The time of this boundary: seconds on any clock, or an ISO 8601 timestamp "
        "with an offset. Every time in a request is of the same kind."
    )
    customers: list[Customer] = Field(
        [], fail_fast=True, description="Known customers whose `visit` is not yet locked."
    )
    options: Options = Field(Options(), description="How to plan.")


class QuoteRequest(PlanRequest):
    """The next boundary's plan request, and one more customer."""

    customer: Customer = Field(description="The customer on the phone.")
    slots: list[Span] | None = Field(
        None, max_length=48, description="Windows to choose from, in place of the customer's own."
    )


class GivenRoute(Message):
    """The stops that one vehicle is to make."""

    vehicle: Id = Field(description="The vehicle's id.")
    stops: list[PlannedStop] = Field(
        fail_fast=True, description="In order, written like `state.planned`."
    )


class EvaluateRequest(PlanRequest):
    """A plan request, and routes to work out as they are."""

    routes: list[GivenRoute] = Field(
        fail_fast=True, description="A vehicle that has none makes no stops."
    )
