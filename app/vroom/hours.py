"""Working hours for vehicles whose shifts, in VROOM's format, may last for 136 years."""

from hedgeroute.app.vroom.model import TICKS, Problem, Vehicle, Window
from hedgeroute.app.vroom.request import LARGEST
from hedgeroute.app.vroom.travel import LONGEST_LEG

_DAY = 86_400
_LONGEST_KEPT = 7 * _DAY  # a shorter shift is meant as it is given


def shifts_of(problem: Problem) -> dict[Vehicle, Window]:
    """A long shift is cut to whole days that hold the windows and all the work.

    No plan is lost: any route can be moved into those days.
    """
    shifts = [vehicle.shift for vehicle in problem.vehicles]
    windows = shifts + [window for task in problem.tasks for window in task.windows]
    windows += [
        w for vehicle in problem.vehicles for pause in vehicle.breaks for w in pause.windows
    ]
    last_opening = max(opens for opens, _ in windows)
    first_closing = min(last_opening, *(closes for _, closes in windows))
    work = _longest_route(problem)
    opens = (first_closing - work) // _DAY * _DAY
    closes = min(((last_opening + work) // _DAY + 1) * _DAY, LARGEST)
    return {
        vehicle: (start, end)
        if end - start <= _LONGEST_KEPT
        else (max(start, opens), min(end, closes))
        for vehicle, (start, end) in zip(problem.vehicles, shifts, strict=True)
    }


def _longest_route(problem: Problem) -> int:
    """In seconds, without waiting. Where the roads are not known yet, driving counts as a day."""
    stays = sum(
        max([task.setup, *task.setup_per_type.values()])
        + max([task.service, *task.service_per_type.values()])
        for task in problem.tasks
    )
    rests = max(sum(pause.service + 1 for pause in vehicle.breaks) for vehicle in problem.vehicles)
    stops, drives = [task.place.row for task in problem.tasks], []
    for profile, tables in problem.tables.items():
        if tables.durations is None:
            drives.append(_DAY)
            continue
        legs = tables.durations[problem.rows]
        reaching = legs.max(axis=0, where=legs <= LONGEST_LEG, initial=0)
        pace = max(vehicle.pace for vehicle in problem.vehicles if vehicle.profile == profile)
        seconds = int(reaching[stops].sum() + reaching[problem.rows].max())
        drives.append(seconds * pace // TICKS + len(stops) + 1)  # our legs are rounded up
    return stays + rests + max(drives)
