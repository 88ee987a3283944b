"""From a vehicle's breaks to the solver's two kinds."""

import math

from hedgeroute.app.schemas import fleet as wire
from hedgeroute.app.translate.field_path import FieldPath, require_unique
from hedgeroute.app.translate.units import Units
from hedgeroute.app.translate.windows import all_windows, merged
from hedgeroute.solver.model import AnyBreak, Break, Measure, RecurringBreak

_WHEN = ("window", "windows", "after_work", "after_driving")


def to_breaks(
    vehicle: wire.Vehicle, path: FieldPath, units: Units
) -> tuple[tuple[Break, ...], tuple[RecurringBreak, ...]]:
    """Those with windows, by when they close, and the recurring ones as they are listed."""
    pauses = [(path.at("breaks", index), pause) for index, pause in enumerate(vehicle.breaks)]
    require_unique("break", [(where, pause.id) for where, pause in pauses])
    breaks = [_break(pause, where.of("break", pause.id), units) for where, pause in pauses]
    timed = sorted((b for b in breaks if isinstance(b, Break)), key=lambda b: b.window[::-1])
    return tuple(timed), tuple(b for b in breaks if isinstance(b, RecurringBreak))


def _break(pause: wire.Break, path: FieldPath, units: Units) -> AnyBreak:
    given = [name for name in _WHEN if getattr(pause, name) is not None]
    if not given:
        raise path.at("window").missing("for a break without after_work or after_driving")
    limit, duration = pause.after_work or pause.after_driving, math.ceil(pause.duration)
    if limit:
        given += ["required"] * pause.required + ["max_load"] * (pause.max_load is not None)
    for name in given[1:]:
        raise path.at(name).wrong("conflict", getattr(pause, name), f"but {given[0]} is given too")
    if limit:
        mid_drive = pause.mid_drive is not False
        after: Measure = "work" if pause.after_work else "driving"
        return RecurringBreak(pause.id, after, math.floor(limit), duration, mid_drive)
    windows, most = all_windows(pause.window, pause.windows, path, units.clock), pause.max_load
    return Break(
        pause.id,
        merged(windows) or (windows[0],),
        duration,
        mid_drive=bool(pause.mid_drive),
        required=pause.required,
        max_load=() if most is None else units.loads.capacity(most, path.at("max_load")),
    )
