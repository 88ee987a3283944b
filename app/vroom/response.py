"""An answer in VROOM's format, as it is on the wire."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from hedgeroute.app.vroom.model import Cause, StepKind

_Id = Annotated[int, Field(description="As in the request.")]
_Description = Annotated[str, Field(description="As in the request.")]
_Distance = Annotated[int, Field(description="Metres so far, if distances are given or needed.")]


class VroomViolation(TypedDict):
    """A rule that a given route breaks."""

    cause: Annotated[Cause, Field(description="The rule.")]
    duration: NotRequired[Annotated[int, Field(description="Seconds early or late.")]]


class _Times(TypedDict):
    setup: Annotated[int, Field(description="Seconds of set-up.")]
    service: Annotated[int, Field(description="Seconds of service and breaks.")]
    duration: Annotated[int, Field(description="Seconds of driving so far.")]
    waiting_time: Annotated[int, Field(description="Seconds of waiting.")]
    distance: NotRequired[_Distance]
    violations: Annotated[list[VroomViolation], Field(description="Empty but in plan mode.")]


class VroomTotals(_Times):
    """The sums of a route, or of all routes."""

    cost: Annotated[int, Field(description="In the unit of the vehicles' `costs`.")]
    priority: Annotated[int, Field(description="Summed over the tasks.")]
    delivery: NotRequired[Annotated[list[int], Field(description="All that is handed over.")]]
    pickup: NotRequired[Annotated[list[int], Field(description="All that is picked up.")]]
    amount: NotRequired[Annotated[list[int], Field(description="The same as `delivery`.")]]


class VroomLabel(TypedDict):
    """Which task or step it is, and where."""

    type: Annotated[StepKind, Field(description="What `id` stands for.")]
    id: NotRequired[_Id]
    description: NotRequired[_Description]
    location: NotRequired[Annotated[list[float], Field(description="As in the request.")]]
    location_index: NotRequired[_Id]


class VroomFigures(_Times):
    """What is worked out for a step."""

    arrival: Annotated[int, Field(description="The time the vehicle gets there.")]
    job: NotRequired[Annotated[int, Field(description="A task's `id` again.")]]
    load: NotRequired[Annotated[list[int], Field(description="On board afterwards.")]]


class VroomStep(VroomLabel, VroomFigures):
    """One step of a route. It is left after its waiting, set-up and service."""


class VroomRoute(VroomTotals):
    """One vehicle's day."""

    vehicle: _Id
    description: NotRequired[_Description]
    steps: Annotated[list[VroomStep], Field(description="From its start to its end.")]
    geometry: NotRequired[Annotated[str, Field(description="With `g`, an encoded polyline.")]]


class VroomSummary(VroomTotals):
    """The whole plan."""

    routes: Annotated[int, Field(description="How many vehicles are used.")]
    unassigned: Annotated[int, Field(description="How many tasks are on no route.")]
    computing_times: Annotated[
        dict[str, int], Field(description="Milliseconds of `loading`, `solving` and `routing`.")
    ]


class VroomResponse(TypedDict):
    """A plan."""

    code: Annotated[Literal[0], Field(description="All went well.")]
    summary: Annotated[VroomSummary, Field(description="The sums of all routes.")]
    unassigned: Annotated[list[VroomLabel], Field(description="The tasks that are on no route.")]
    routes: Annotated[list[VroomRoute], Field(description="Of the vehicles that are used.")]
    warnings: NotRequired[
        Annotated[list[str], Field(description="Not VROOM's. What was guessed, or is missing.")]
    ]


class VroomFailure(TypedDict):
    """No plan."""

    code: Annotated[
        Literal[1, 2, 3, 4],
        Field(description="The cause: 1 the service, 2 the request, 3 the roads, 4 a limit."),
    ]
    error: Annotated[str, Field(description="The first fault, in words.")]
