"""Writing timed routes as VROOM's answer."""

from collections.abc import Mapping, Sequence

from hedgeroute.app.vroom.course import total
from hedgeroute.app.vroom.model import Break, Place, Problem, StepKind, Task, Vehicle, tasks_of
from hedgeroute.app.vroom.response import (
    VroomFigures,
    VroomLabel,
    VroomResponse,
    VroomRoute,
    VroomStep,
    VroomSummary,
    VroomTotals,
    VroomViolation,
)
from hedgeroute.app.vroom.timetable import Timetable, Visit
from hedgeroute.app.vroom.violations import Flaws, merged, missing_breaks, violations_by_step


def to_answer(
    problem: Problem, timetables: Sequence[Timetable], flaws: Flaws, shapes: Mapping[Vehicle, str]
) -> VroomResponse:
    """All but the computing times."""
    routes = [_route(problem, t, flaws, shapes.get(t.vehicle)) for t in timetables]
    served = {task for timetable in timetables for task in tasks_of(timetable.steps)}
    unassigned = [_label(problem, t.kind, t, t.place) for t in problem.tasks if t not in served]
    totals = VroomTotals(
        cost=sum(route["cost"] for route in routes),
        setup=sum(route["setup"] for route in routes),
        service=sum(route["service"] for route in routes),
        duration=sum(route["duration"] for route in routes),
        waiting_time=sum(route["waiting_time"] for route in routes),
        priority=sum(route["priority"] for route in routes),
        violations=merged(route["violations"] for route in routes),
    )
    _add_amounts(problem, totals, list(served), sum(t.visits[-1].metres for t in timetables))
    summary = VroomSummary(
        **totals, routes=len(routes), unassigned=len(unassigned), computing_times={}
    )
    return VroomResponse(code=0, summary=summary, unassigned=unassigned, routes=routes)


def _route(problem: Problem, timetable: Timetable, flaws: Flaws, shape: str | None) -> VroomRoute:
    vehicle, visits, tasks = timetable.vehicle, timetable.visits, tasks_of(timetable.steps)
    violations = violations_by_step(timetable, flaws)
    steps = [_step(problem, *pair) for pair in zip(visits, violations, strict=True)]
    route = VroomRoute(
        vehicle=vehicle.id,
        cost=timetable.cost,
        setup=sum(step["setup"] for step in steps),
        service=sum(step["service"] for step in steps),
        duration=visits[-1].driven,
        waiting_time=sum(step["waiting_time"] for step in steps),
        priority=sum(task.priority for task in tasks),
        steps=steps,
        violations=merged([*violations, missing_breaks(timetable)]),
    )
    _add_amounts(problem, route, tasks, visits[-1].metres)
    if vehicle.description:
        route["description"] = vehicle.description
    if shape is not None:
        route["geometry"] = shape
    return route


def _add_amounts(problem: Problem, totals: VroomTotals, tasks: Sequence[Task], metres: int) -> None:
    if dimensions := len(problem.vehicles[0].capacity):
        totals["delivery"] = list(total([task.delivery for task in tasks], dimensions))
        totals["amount"] = totals["delivery"]
        totals["pickup"] = list(total([task.pickup for task in tasks], dimensions))
    if problem.shows_distances:
        totals["distance"] = metres


def _step(problem: Problem, visit: Visit, violations: list[VroomViolation]) -> VroomStep:
    stage, work = visit.stage, visit.stage.step.work
    figures = VroomFigures(
        arrival=visit.arrival,
        waiting_time=visit.start - visit.arrival,
        setup=stage.setup,
        service=stage.service,
        duration=visit.driven,
        violations=violations,
    )
    if isinstance(work, Task):
        figures["job"] = work.id
    if stage.load:
        figures["load"] = list(stage.load)
    if problem.shows_distances:
        figures["distance"] = visit.metres
    return VroomStep(**_label(problem, stage.step.kind, work, stage.place), **figures)


def _label(
    problem: Problem, kind: StepKind, work: Task | Break | None, place: Place | None
) -> VroomLabel:
    label = VroomLabel(type=kind)
    if work:
        label["id"] = work.id
    if work and work.description:
        label["description"] = work.description
    if place and place.point:
        label["location"] = list(place.point)
    if place and problem.has_indices:
        label["location_index"] = place.row
    return label
