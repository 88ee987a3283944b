"""A request in VROOM's format, as it is on the wire. Unknown keys are ignored, as VROOM does."""

from typing import Annotated, Literal, Required

from pydantic import BaseModel, Field, StrictBool, StrictStr
from typing_extensions import TypedDict

from hedgeroute.app.schemas.values import Number, Whole

LARGEST = 2**32 - 1

_Unsigned = Annotated[Whole, Field(ge=0, le=LARGEST)]
_Numbers = Annotated[list[_Unsigned], Field(fail_fast=True)]
_Id = Annotated[Whole, Field(ge=0, le=2**64 - 1, description="Unique among those of its kind.")]
_Description = Annotated[StrictStr, Field(description="Repeated in the answer.")]
_Point = Annotated[list[Number], Field(min_length=2, description="Longitude and latitude.")]
_Index = Annotated[_Unsigned, Field(description="Its row in the matrices, from 0.")]
_Window = Annotated[_Numbers, Field(min_length=2)]
_Windows = Annotated[
    list[_Window], Field(min_length=1, fail_fast=True, description="When it may start.")
]
_PerType = Annotated[
    dict[Annotated[str, Field(min_length=1)], _Unsigned],
    Field(description="Seconds by a vehicle's `type`, in place of the plain value."),
]
_Skills = Annotated[_Numbers, Field(description="A vehicle needs all those of a task.")]
_Priority = Annotated[
    Whole, Field(ge=0, le=100, description="The plan serves the highest sum of these.")
]
_Table = Annotated[list[_Numbers], Field(min_length=1, fail_fast=True)]


class VroomTask(TypedDict, total=False):
    """One end of a shipment."""

    id: Required[_Id]
    description: _Description
    location: _Point
    location_index: _Index
    setup: Annotated[_Unsigned, Field(description="Seconds, unless the vehicle is there already.")]
    service: Annotated[_Unsigned, Field(description="Seconds on site.")]
    setup_per_type: _PerType
    service_per_type: _PerType
    time_windows: _Windows


class VroomJob(VroomTask, total=False):
    """An order with one stop."""

    delivery: Annotated[_Numbers, Field(description="On board from the vehicle's start.")]
    pickup: Annotated[_Numbers, Field(description="On board until the vehicle's end.")]
    amount: Annotated[_Numbers, Field(description="The `delivery`, if neither is given.")]
    skills: _Skills
    priority: _Priority


class VroomShipment(TypedDict, total=False):
    """An order with two stops, on one vehicle."""

    pickup: Required[Annotated[VroomTask, Field(description="Where it is collected.")]]
    delivery: Required[Annotated[VroomTask, Field(description="Where it is handed over.")]]
    amount: Annotated[_Numbers, Field(description="On board between the two.")]
    skills: _Skills
    priority: _Priority


class VroomBreak(TypedDict, total=False):
    """A break that every route of the vehicle has, if need be in the middle of a drive."""

    id: Required[_Id]
    description: _Description
    time_windows: _Windows
    service: Annotated[_Unsigned, Field(description="Its length, in seconds.")]
    max_load: Annotated[_Numbers, Field(description="The most that may be on board meanwhile.")]


class VroomGivenStep(TypedDict, total=False):
    """One step of a given route."""

    type: Required[
        Annotated[
            Literal["start", "job", "pickup", "delivery", "break", "end"],
            Field(description="What `id` stands for."),
        ]
    ]
    id: Annotated[_Id, Field(description="Required, but for the start and the end.")]
    service_at: Annotated[_Unsigned, Field(description="In plan mode, it starts just then.")]
    service_after: Annotated[_Unsigned, Field(description="In plan mode, it starts no earlier.")]
    service_before: Annotated[_Unsigned, Field(description="In plan mode, it starts no later.")]


class VroomCosts(TypedDict, total=False):
    """A vehicle's prices."""

    fixed: Annotated[_Unsigned, Field(description="For using it. Default 0.")]
    per_hour: Annotated[_Unsigned, Field(description="For driving alone. Default 3600.")]
    per_task_hour: Annotated[_Unsigned, Field(description="For set-up and service. Default 0.")]
    per_km: Annotated[_Unsigned, Field(description="For distance. Default 0.")]


class VroomVehicle(TypedDict, total=False):
    """A vehicle. It needs a start, an end, or both."""

    id: Required[Annotated[_Id, Field(description="Repeated on its route.")]]
    description: _Description
    profile: Annotated[StrictStr, Field(description="Picks its matrices or roads. Default `car`.")]
    type: Annotated[StrictStr, Field(description="Its key in the `_per_type` fields.")]
    start: _Point
    start_index: _Index
    end: _Point
    end_index: _Index
    capacity: Annotated[_Numbers, Field(description="All amounts have as many numbers as this.")]
    skills: _Skills
    time_window: Annotated[_Window, Field(description="Its shift.")]
    breaks: Annotated[list[VroomBreak], Field(fail_fast=True, description="Its driver's breaks.")]
    costs: Annotated[VroomCosts, Field(description="Its prices.")]
    speed_factor: Annotated[Number, Field(gt=0, le=5, description="It is this many times as fast.")]
    max_tasks: Annotated[_Unsigned, Field(description="A shipment is two.")]
    max_travel_time: Annotated[_Unsigned, Field(description="Seconds of driving.")]
    max_distance: Annotated[_Unsigned, Field(description="Metres.")]
    steps: Annotated[
        list[VroomGivenStep],
        Field(fail_fast=True, description="Its route in plan mode, and else a first guess."),
    ]


class VroomMatrices(TypedDict, total=False):
    """Square tables, from row to column."""

    durations: Annotated[_Table, Field(description="Seconds.")]
    distances: Annotated[_Table, Field(description="Metres.")]
    costs: Annotated[_Table, Field(description="In place of `per_hour` and `per_km`.")]


class VroomOptions(TypedDict, total=False):
    """The flags of VROOM's command."""

    g: Annotated[StrictBool, Field(description="Add each route's geometry and distance.")]
    c: Annotated[StrictBool, Field(description="Plan mode: work out the given `steps`.")]
    x: Annotated[Whole, Field(ge=0, le=5, description="How hard to search. Default 5.")]
    l: Annotated[Number, Field(ge=0, description="The most seconds to take.")]  # noqa: E741


class VroomRequest(BaseModel):
    """Vehicles, and at least one job or shipment."""

    vehicles: list[VroomVehicle] = Field(min_length=1, fail_fast=True, description="The fleet.")
    jobs: list[VroomJob] = Field([], fail_fast=True, description="Orders with one stop.")
    shipments: list[VroomShipment] = Field([], fail_fast=True, description="Orders with two.")
    matrices: dict[str, VroomMatrices] = Field({}, description="By profile. Default: OSRM's.")
    matrix: _Table = Field([], description="`matrices.car.durations`, if there are no `matrices`.")
    options: VroomOptions = Field(VroomOptions(), description="What to answer, and how soon.")
