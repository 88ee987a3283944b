"""The rules that a timed route breaks, each at the steps where VROOM reports it."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from hedgeroute.app.vroom.model import Break, Cause, Task, Window, fits, tasks_of
from hedgeroute.app.vroom.response import VroomViolation
from hedgeroute.app.vroom.timetable import Timetable, Visit

Flaws = Collection[tuple[Task, Cause]]  # that an evaluation has found


def violations_by_step(timetable: Timetable, flaws: Flaws) -> list[list[VroomViolation]]:
    """One list for each of its visits."""
    found = {*flaws, *_out_of_order(tasks_of(timetable.steps))}
    causes: tuple[Cause, ...] = ("skills", "max_tasks", "precedence")
    return [
        [
            *_mistimed(visit.stage.windows, visit.start),
            *(VroomViolation(cause=cause) for cause in _passed_limits(timetable, visit)),
            *(VroomViolation(cause=c) for c in causes if (visit.stage.step.work, c) in found),
        ]
        for visit in timetable.visits
    ]


def missing_breaks(timetable: Timetable) -> list[VroomViolation]:
    """These show on the route alone."""
    is_complete = set(timetable.vehicle.breaks) <= {step.work for step in timetable.steps}
    return [] if is_complete else [VroomViolation(cause="missing_break")]


def merged(lists: Iterable[Sequence[VroomViolation]]) -> list[VroomViolation]:
    """Each cause once, with its durations summed."""
    by_cause: dict[Cause, VroomViolation] = {}
    for violation in (violation for listed in lists for violation in listed):
        entry = by_cause.setdefault(violation["cause"], VroomViolation(cause=violation["cause"]))
        if "duration" in violation:
            entry["duration"] = entry.get("duration", 0) + violation["duration"]
    return list(by_cause.values())


def _mistimed(windows: Sequence[Window], start: int) -> Iterator[VroomViolation]:
    """Against the nearest window."""
    opens, closes = min(windows, key=lambda window: max(window[0] - start, start - window[1]))
    if start < opens:
        yield VroomViolation(cause="lead_time", duration=opens - start)
    if start > closes:
        yield VroomViolation(cause="delay", duration=start - closes)


def _passed_limits(timetable: Timetable, visit: Visit) -> Iterator[Cause]:
    vehicle, stage = timetable.vehicle, visit.stage
    if not fits(stage.load, vehicle.capacity):
        yield "load"
    if isinstance(stage.step.work, Break) and not stage.step.work.allows(stage.load):
        yield "max_load"
    if vehicle.max_travel_time is not None and visit.driven > vehicle.max_travel_time:
        yield "max_travel_time"
    if vehicle.max_distance is not None and visit.metres > vehicle.max_distance:
        yield "max_distance"


def _out_of_order(tasks: Sequence[Task]) -> Iterator[tuple[Task, Cause]]:
    whole = whole_shipments(tasks)
    return ((t, "precedence") for t in tasks if t.kind != "job" and t.order not in whole)


def whole_shipments(tasks: Sequence[Task]) -> set[str]:
    """Those that are picked up, and later delivered."""
    ranks = {(task.order, task.kind): rank for rank, task in enumerate(tasks)}
    return {
        order
        for (order, kind), rank in ranks.items()
        if kind == "pickup" and ranks.get((order, "delivery"), 0) > rank
    }
