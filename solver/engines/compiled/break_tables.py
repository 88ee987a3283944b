"""A fleet's breaks, and how long each driver has gone without one."""

from typing import Any

import numpy as np

from hedgeroute.solver.model import MEASURES, UNLIMITED, Break, Load, Vehicle, Window, added
from hedgeroute.solver.scenarios import Scenario
from .layout import BREAK, NEVER, NONE, SPAN

Records = Any  # a structured array


def break_tables(scenario: Scenario, vehicles: Records, windows: Records) -> dict[str, Any]:
    """It fills in the vehicles' own fields. A break with several windows gets a line of `windows`,
    after the stops'.
    """
    fleet, more_windows, rooms = scenario.vehicles, list[tuple[Window, ...]](), list[Load]()
    breaks = np.zeros((len(fleet), max(len(vehicle.all_breaks) for vehicle in fleet)), BREAK)
    breaks["opens"], breaks["room_row"] = -NEVER, NONE
    for vehicle, record, line in zip(fleet, vehicles, breaks, strict=True):
        has_rush_hours = bool(scenario.profiles[vehicle.spec.profile].slowdown)
        times_driving = has_rush_hours and vehicle.spec.max_driving < UNLIMITED
        if vehicle.has_flexible_breaks or times_driving:
            _set_duty(vehicle, record)
        elif vehicle.breaks:
            record["breaks"] = len(vehicle.breaks)
        for pause, entry in zip(vehicle.all_breaks, line, strict=False):
            entry["duration"], entry["mid_drive"] = pause.duration, pause.mid_drive
            for measure in MEASURES:
                restarts = vehicle.recurring(measure) and vehicle.spec.restarts(pause, measure)
                entry[f"restarts_{measure}"] = bool(restarts)
            if not isinstance(pause, Break):
                entry["closes"] = pause.limit
                continue
            entry["opens"], entry["closes"] = pause.window
            if pause.windows[1:]:
                entry["stop"] = len(windows) + len(more_windows)
                entry["window_count"] = len(pause.windows)
                more_windows.append(pause.windows)
            if pause.max_load:
                entry["room_row"] = len(rooms)
                rooms.append(added(vehicle.spec.capacity, pause.max_load, -1))
    break_rooms = np.array(rooms, np.int64).reshape(-1, len(fleet[0].spec.capacity))
    return {"breaks": breaks, "break_rooms": break_rooms, "windows": _joined(windows, more_windows)}


def _set_duty(vehicle: Vehicle, record: Records) -> None:
    """A driver who is overdue for a break counts as just due, and so takes it at once."""
    state, (driving, work) = vehicle.state, map(vehicle.recurring, MEASURES)
    required = [rank + 1 for rank, pause in enumerate(vehicle.breaks) if pause.required]
    record["is_flexible"], record["required_breaks"] = True, max(required, default=0)
    weighed = [rank + 1 for rank, pause in enumerate(vehicle.breaks) if pause.max_load]
    record["weighed_breaks"] = max(weighed, default=0)
    record["first_driving_break"] = len(vehicle.breaks)
    record["first_work_break"] = len(vehicle.breaks) + len(driving)
    record["all_breaks"], record["working_since"] = len(vehicle.all_breaks), NEVER
    if driving:
        record["driven"] = min(state.driven_since_break, driving[0].limit)
    if work and state.working_since is not None:
        record["working_since"] = max(state.working_since, state.available_at - work[0].limit)


def _joined(windows: Records, more: list[tuple[Window, ...]]) -> Records:
    """The last window of each line repeats as padding."""
    if not more:
        return windows
    width = max(windows.shape[1], *map(len, more))
    lines = np.array([[*line, *line[-1:] * (width - len(line))] for line in more], SPAN)
    return np.concatenate([np.pad(windows, ((0, 0), (0, width - windows.shape[1])), "edge"), lines])
