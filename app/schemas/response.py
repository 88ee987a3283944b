"""What the service answers."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from hedgeroute.app.schemas.fleet import DepotStop
from hedgeroute.app.schemas.values import Location
from hedgeroute.solver.model.options import EngineName, HedgeWay, PolicyName
from hedgeroute.solver.model.plan import Reason
from hedgeroute.solver.model.stops import StopKind
from hedgeroute.solver.model.vehicles import Status
from hedgeroute.solver.model.violations import ViolationCode

Moment = float | str
Amount = float | dict[str, float]

_Depart = Annotated[Moment, Field(description="The time it sets off.")]
_Arrive = Annotated[Moment, Field(description="The time it gets there.")]


class PlanCost(TypedDict):
    """What the routes cost from now on, as planned, in the request's unit of cost."""

    total: Annotated[float, Field(description="The sum of the other parts.")]
    distance: Annotated[float, Field(description="Driving, at `per_km`, and its `tolls`.")]
    vehicles: Annotated[float, Field(description="The `fixed_cost` of those still to start.")]
    hours: Annotated[
        float,
        Field(
            description="From now, or a first departure, until home, at `per_hour`. With the "
            "prices of the hours of driving and of service."
        ),
    ]
    overtime: Annotated[float, Field(description="After shifts end, at `overtime_per_hour`.")]
    lateness: Annotated[float, Field(description="After windows end, at `late_per_hour`.")]
    waiting: Annotated[float, Field(description="After windows open, at `wait_per_hour`.")]


class Interval(TypedDict):
    """The span that the plan locks."""

    start: Annotated[Moment, Field(description="The request's `now`.")]
    end: Annotated[Moment, Field(description="The time of the next boundary.")]


class Visit(TypedDict):
    """The drive to one stop, and the service there."""

    kind: Annotated[
        StopKind,
        Field(
            description="`visit` finishes its customer. `collect` is the first half of a shipment. "
            "At `depot`, pickups come off and deliveries go on."
        ),
    ]
    customer: Annotated[str | None, Field(description="The customer's id. Null at a depot.")]
    takes: NotRequired[
        Annotated[list[str], Field(description="At a depot, ids of the deliveries that go on.")]
    ]
    depot: NotRequired[Annotated[str, Field(description="Its id, if the request has `depots`.")]]
    depart: _Depart
    arrive: _Arrive
    start: Annotated[Moment, Field(description="The time set-up, or else service, starts.")]
    finish: Annotated[Moment, Field(description="The time service ends.")]
    load: Annotated[Amount, Field(description="On board afterwards, in your unit.")]
    late: Annotated[int, Field(description="Seconds after its window's end, as planned.")]
    on_time: Annotated[
        float,
        Field(
            description="The chance, 0 to 1, that it starts within the slot, or else the window."
        ),
    ]
    eta: Annotated[
        list[Moment],
        Field(
            description="Two times that hold the true start 8 times in 10, given delays and the "
            "plans still to come."
        ),
    ]
    slot: NotRequired[
        Annotated[
            list[Moment],
            Field(
                description="The times to tell the customer, if its window is wider than its "
                "`slot_width`. Send them as its `window` from now on."
            ),
        ]
    ]
    support: Annotated[
        float | None,
        Field(
            description="The share of scenarios, 0 to 1, that chose it for this interval unforced. "
            "Null at a depot, for a tentative visit, or when nothing was sampled."
        ),
    ]


class Reposition(TypedDict):
    """An empty drive to where calls are expected."""

    location: Annotated[Location, Field(description="Where to wait.")]
    depart: _Depart
    arrive: _Arrive


class Home(TypedDict):
    """The drive to the end of the route."""

    depart: _Depart
    arrive: _Arrive
    locked: Annotated[bool, Field(description="It sets off in this interval.")]
    late: Annotated[int, Field(description="Seconds after the shift's end, as planned.")]
    on_time: Annotated[
        float,
        Field(
            description="The chance, 0 to 1, that it arrives within the shift and `max_duration`."
        ),
    ]


class PlannedBreak(TypedDict):
    """When a break is taken."""

    id: Annotated[str, Field(description="The break's id.")]
    start: Annotated[Moment, Field(description="The time it starts.")]
    finish: Annotated[Moment, Field(description="The time it ends.")]
    locked: Annotated[bool, Field(description="It is part of the committed work.")]


class Counts(TypedDict, total=False):
    """What a vehicle has used up of its limits."""

    reloads_made: int
    stops_made: int
    distance_driven: float
    seconds_driven: int
    started_at: Moment
    working_since: Moment
    driven_since_break: int


class NextState(Counts):
    """Those fields of a `VehicleState` that the vehicle needs. The schema shows it as that type."""

    status: Status
    location: Location
    available_at: Moment
    load: Amount
    on_board: list[str]
    planned: list[str | DepotStop | None]
    planned_count: NotRequired[int]
    bound_for: NotRequired[dict[str, Amount]]
    pinned: NotRequired[int]
    at_door: NotRequired[bool]
    reload_due: NotRequired[bool]
    breaks_taken: NotRequired[list[str]]
    groups: NotRequired[list[str]]
    finished: NotRequired[list[str]]
    served_since_depot: NotRequired[bool]


class Route(TypedDict):
    """The rest of one vehicle's day."""

    vehicle: Annotated[str, Field(description="The vehicle's id.")]
    locked: Annotated[list[Visit], Field(description="Stops it sets off for in this interval.")]
    reposition: Annotated[
        Reposition | None, Field(description="An empty move after them, to wait in a better place.")
    ]
    tentative: Annotated[
        list[Visit], Field(description="How the rest could be served. May change.")
    ]
    home: Annotated[Home | None, Field(description="Null if it is idle without work, or done.")]
    breaks: Annotated[list[PlannedBreak], Field(description="The driver's remaining breaks.")]
    distance: Annotated[int, Field(description="Metres of the whole route, the way home included.")]
    locked_distance: Annotated[int, Field(description="Metres of its locked part.")]
    cost: Annotated[PlanCost, Field(description="What the whole route costs.")]
    geometry: NotRequired[
        Annotated[
            str,
            Field(
                description="With `options.geometry`, an encoded polyline of precision 5, from "
                "where the vehicle stands through every stop. Empty if it has no drive."
            ),
        ]
    ]
    next_state: Annotated[NextState, Field(description="Send it back as the vehicle's `state`.")]


class Unserved(TypedDict):
    """A customer that is in no route, and why."""

    customer: Annotated[str, Field(description="The customer's id.")]
    reason: Annotated[
        Reason,
        Field(
            description="What alone rules out every vehicle, or else `fleet_full`. `not_worth_it` "
            "means that it fits, but would cost more than its `value`. `not_planned` means that "
            "no route of an evaluation has it."
        ),
    ]
    detail: Annotated[str, Field(description="The reason in words.")]


Change = TypedDict(
    "Change",
    {
        "customer": Annotated[str, Field(description="The customer's id.")],
        "from": Annotated[str, Field(description="Id of the vehicle whose `planned` had it.")],
        "to": Annotated[str, Field(description="Id of the vehicle that has it now.")],
    },
)
Change.__doc__ = "An order that changed vehicle."


class PlanWarning(TypedDict):
    """Something that a dispatcher should know."""

    code: Annotated[str, Field(description="The kind of warning, such as `vehicle_late`.")]
    message: Annotated[str, Field(description="The warning in words.")]
    vehicle: NotRequired[Annotated[str, Field(description="Id of the vehicle that it concerns.")]]
    customer: NotRequired[Annotated[str, Field(description="Id of the customer that it concerns.")]]


class Diagnostics(TypedDict):
    """What ran, and how much work it did."""

    policy: Annotated[
        PolicyName,
        Field(
            description="The one that ran. `hedge` and `paper` become `myopic` without a forecast, "
            "and once no later call can be served."
        ),
    ]
    decided_by: Annotated[
        HedgeWay | None,
        Field(
            description="Hedge's way of deciding: `pricing` as a rule, `rehearsing` when vehicles "
            "are scarce, `refining` on a day too large to price, `dispatching` for waves of "
            "deliveries whose starts and hours are free. Null under other policies, and if time "
            "ran out before the scenarios were solved."
        ),
    ]
    engine: Annotated[EngineName, Field(description="As asked.")]
    scenarios: Annotated[int, Field(description="How many futures were solved.")]
    solves: Annotated[int, Field(description="How many searches were run.")]
    seconds: Annotated[float, Field(description="Seconds taken, waiting included.")]
    timed_out: Annotated[bool, Field(description="Time ran out, and this is the best plan so far.")]
    judged: Annotated[
        bool,
        Field(
            description="OR-Tools has accepted this very plan. False under `fast`, and if it "
            "reached no verdict in time."
        ),
    ]
    refusals: Annotated[
        int,
        Field(
            description="How many plans OR-Tools refused, those of scenarios included. "
            "Anything but 0 is a bug in Hedgeroute."
        ),
    ]


class PlanResponse(TypedDict):
    """What to do in this interval, and how the rest could follow."""

    interval: Annotated[Interval, Field(description="What sets off in this span is locked.")]
    routes: Annotated[list[Route], Field(description="One a vehicle, in the request's order.")]
    cost: Annotated[PlanCost, Field(description="What all the routes cost together.")]
    unserved: Annotated[list[Unserved], Field(description="The customers that are in no route.")]
    changes: Annotated[list[Change], Field(description="The orders that changed vehicle.")]
    warnings: Annotated[list[PlanWarning], Field(description="What a dispatcher should know.")]
    diagnostics: Annotated[Diagnostics, Field(description="How the plan was made.")]


class Violation(TypedDict):
    """One rule that one route breaks."""

    code: Annotated[ViolationCode, Field(description="The rule.")]
    vehicle: Annotated[str, Field(description="The vehicle's id.")]
    customer: Annotated[
        str | None, Field(description="Id of the customer at whose stop it shows, if it is at one.")
    ]
    amount: Annotated[
        float | None,
        Field(description="How far past the limit, in its unit. Null for a rule with no limit."),
    ]
    message: Annotated[str, Field(description="The violation in words.")]


class EvaluateResponse(PlanResponse):
    """The given routes as a plan in which nothing is locked."""

    violations: Annotated[list[Violation], Field(description="Every rule that they break.")]


class Health(TypedDict):
    """The service is ready."""

    status: Annotated[Literal["ok"], Field(description="A plan can be made.")]
    workers: Annotated[int, Field(description="How many workers are running.")]
    version: Annotated[str, Field(description="Hedgeroute's version.")]
