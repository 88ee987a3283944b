"""What a dispatch system posts."""

from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter, ValidatorFunctionWrapHandler, WrapValidator, with_config
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict

from hedgeroute.app.schemas.costs import (
    Costs,
    CustomerCosts,
    Price,
    Tolerance,
    Uncertainty,
    Value,
    VehicleCosts,
)
from hedgeroute.app.schemas.forecast import DepotId, Forecast, Setup
from hedgeroute.app.schemas.values import (
    ALLOW_POINT_ZERO,
    CLOSED,
    Count,
    Duration,
    Flag,
    Id,
    Load,
    Location,
    Message,
    Number,
    Skills,
    Span,
    Time,
    Whole,
)

MOST_DEPOTS = 200

_MatrixRow = Annotated[list[Annotated[Number, Field(ge=0, le=1e9)] | None], Field(fail_fast=True)]
_Metres = Annotated[Number, Field(ge=0, le=1e12)]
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
        "depot, and null for its base. A hint; unknown customers are ignored.",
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
    stops_made: Count = Field(0, description="So far today, for `max_stops`.")
    distance_driven: _Metres = Field(0, description="Metres so far today, for `max_distance`.")
    started_at: Time | None = Field(
        None,
        description="The time it first set off. Required if it is out and has a `max_duration`.",
    )


class Break(Message):
    """A break that the driver must take."""

    id: Id = Field(description="Unique among this vehicle's breaks.")
    window: Span = Field(description="The times when the break may start.")
    duration: Duration = Field(description="Its length, in seconds.")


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
    breaks: list[Break] = Field([], max_length=8, description="Its driver's breaks.")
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
    speed_factor: Number = Field(
        1, ge=0.01, le=100, description="It drives this many times as fast as `travel` says."
    )


class Dropoff(Message):
    """Where a shipment goes."""

    location: Location = Field(description="Where it is handed over.")
    setup: Setup = 0
    service: Duration = Field(0, description="Seconds on site.")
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
    costs: CustomerCosts = Field(
        CustomerCosts(), description="Replaces those of the request's `costs`."
    )
    max_late: Tolerance | None = Field(None, description="Replaces the request's `max_late`.")


class Matrix(Message):
    """Square tables, from row to column. `null` means no road."""

    distances: list[_MatrixRow] = Field(min_length=1, fail_fast=True, description="Metres.")
    durations: list[_MatrixRow] = Field(min_length=1, fail_fast=True, description="Seconds.")


class Slowdown(Message):
    """A rush hour."""

    between: Span = Field(description="The times between which traffic is slow.")
    factor: Number = Field(ge=1, le=100, description="Driving takes this many times as long.")


class Travel(Message):
    """How legs are measured."""

    speed_kmh: Number = Field(
        30, ge=0.1, le=2000, description="Km/h along the straight line, without a matrix or roads."
    )
    matrix: Matrix | None = Field(None, description="Your own legs. Locations then carry `index`.")
    roads: Flag = Field(False, description="Use the OSRM server that the service is set up with.")
    slowdown: list[Slowdown] = Field([], max_length=100, description="Rush hours, not overlapping.")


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
