"""Where a vehicle's breaks go among its tasks."""

from collections.abc import Sequence
from itertools import pairwise

from hedgeroute.app.vroom.course import course_of
from hedgeroute.app.vroom.model import TICKS, Step, Tables, Task, Vehicle
from hedgeroute.app.vroom.timing import NEVER, Clock, Stop, first_start, in_ticks

_Way = tuple[Clock, tuple[Step, ...]]


def with_breaks(vehicle: Vehicle, tables: Tables, tasks: Sequence[Task]) -> Sequence[Step] | None:
    """The steps that end the route earliest, or None if no way keeps every window."""
    steps = [Step("start"), *(Step(task.kind, task) for task in tasks), Step("end")]
    rests = [Stop(in_ticks(b.windows), b.service * TICKS, None) for b in vehicle.breaks]
    leaves = vehicle.shift[0] * TICKS
    # By the number of breaks taken, the quickest way to the last task.
    ways: dict[int, _Way] = {0: (Clock(leaves, leaves), (steps[0],))}
    for before, stage in pairwise(course_of(vehicle, tables, steps)):
        stop, further = stage.as_stop(vehicle), dict[int, _Way]()
        for taken, way in sorted(ways.items()):  # so on a tie, a break comes late
            for count in range(taken, len(rests) + 1):
                there = _onward(way, stop, stage.step)
                if there and (count not in further or there[0] < further[count][0]):
                    further[count] = there
                if count == len(rests) or not (pause := vehicle.breaks[count]).allows(before.load):
                    break
                if not (rested := _onward(way, rests[count], Step("break", pause))):
                    break
                way = rested
        ways = further
    return ways[len(rests)][1] if len(rests) in ways else None


def require_room_for_breaks(vehicle: Vehicle) -> None:
    """Refuse a vehicle that could not take its breaks even with nothing else to do."""
    free, closes = vehicle.shift
    for pause in vehicle.breaks:
        if (free := first_start(pause.windows, free) + pause.service) > closes:
            rule = (
                f"so the break of {pause.service} s does not fit into the vehicle's time_window, "
                f"{list(vehicle.shift)}, beside its other breaks"
            )
            windows = [list(window) for window in pause.windows]
            raise pause.path.at("time_windows").wrong("invalid_value", windows, rule)


def _onward(way: _Way, stop: Stop, step: Step) -> _Way | None:
    clock, steps = way
    start = first_start(stop.windows, clock.reaches(stop))
    return None if start == NEVER else (clock.past(stop, start), (*steps, step))
