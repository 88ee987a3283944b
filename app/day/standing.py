"""A vehicle's `state` for the next plan: what its committed legs leave it with."""

import math
from collections.abc import Iterator

from hedgeroute.app.day.cargo import Cargo
from hedgeroute.app.day.duty import measure_of
from hedgeroute.app.day.state import Day, Vehicle
from hedgeroute.app.day.timeline import Timeline
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.schemas.values import tidy

_MOST_BREAKS, _MOST_SECONDS = 100, 1e11  # that a state may hold


def standing(day: Day, vehicle: Vehicle, line: Timeline, now: float) -> Json:
    """Like a plan's `next_state`, corrected by what has happened, but without `planned`."""
    first, last = vehicle.first_state, vehicle.legs[-1] if vehicle.legs else None
    status = "done" if vehicle.is_done else "out" if last else first["status"]
    at_door = last.customer is not None if last else first.get("at_door", False)
    return {
        "status": status,
        "location": line.place,
        "available_at": day.opening.clock.show(max(line.free, now)),
        **Cargo(day, vehicle, line.legs).as_state(),
        **({"at_door": True} if at_door and line.place == day.last_place_of(vehicle) else {}),
        **dict(_reloading(vehicle, status)),
        **dict(_counts(day, vehicle, line)),
        **dict(_since_break(day, vehicle, line)),
    }


def _reloading(vehicle: Vehicle, status: str) -> Iterator[tuple[str, object]]:
    first = vehicle.first_state
    is_due = first.get("reload_due", False) and not first.get("served_since_depot")
    away = first.get("served_since_depot", first["status"] != "idle" and not is_due)
    made = first.get("reloads_made", 0)
    for leg in vehicle.legs:
        if leg.customer or leg.kind == "depot":
            is_back = is_due or (away and not leg.customer)
            counts = is_back and (leg.goes_on or bool(leg.customer))
            away, is_due, made = bool(leg.customer), is_back and not counts, made + counts
    if status != "done" and away != (status == "out"):
        yield "served_since_depot", away
    if status != "done" and is_due:
        yield "reload_due", True
    if vehicle.fields.get("reloads") or first.get("reloads_made"):
        yield "reloads_made", made


def _counts(day: Day, vehicle: Vehicle, line: Timeline) -> Iterator[tuple[str, object]]:
    """Only those that a limit or the balance needs, since like vehicles are quicker to plan."""
    fields, first, balanced = vehicle.fields, vehicle.first_state, day.opening.balanced
    if fields.get("breaks") or first.get("breaks_taken"):
        yield "breaks_taken", _breaks_taken(vehicle, line)
    if "max_stops" in fields or first.get("stops_made") or balanced == "stops":
        made = sum(leg.customer is not None for leg in vehicle.legs)
        yield "stops_made", first.get("stops_made", 0) + made
    if "max_distance" in fields or first.get("distance_driven"):
        driven = round(sum(timed.metres for timed in line.legs))
        yield "distance_driven", tidy(first.get("distance_driven", 0) + driven)
    if "max_driving" in fields or first.get("seconds_driven"):
        stints = (ends - begins for timed in line.legs for begins, ends in timed.stints)
        yield "seconds_driven", _whole(first.get("seconds_driven", 0) + sum(stints))
    if ("max_duration" in fields or balanced == "hours") and (
        line.legs or first["status"] != "idle"
    ):
        is_known = first["status"] == "idle"
        set_off = line.legs[0].depart if is_known else day.opening.shift_of(fields)[0]
        given = None if is_known else first.get("started_at")
        yield "started_at", day.opening.clock.show(set_off) if given is None else given


def _breaks_taken(vehicle: Vehicle, line: Timeline) -> list[str]:
    earlier = vehicle.first_state.get("breaks_taken", ())
    names = [*dict.fromkeys((*earlier, *(taken.rest.id for taken in line.rests)))]
    listed = {pause["id"] for pause in vehicle.fields.get("breaks", ())}
    return names if len(names) <= _MOST_BREAKS else [name for name in names if name in listed]


def _since_break(day: Day, vehicle: Vehicle, line: Timeline) -> Iterator[tuple[str, object]]:
    if (duty := line.duty) is None:
        return
    measures = {measure_of(pause) for pause in vehicle.fields["breaks"]}
    if "work" in measures and duty.working_since is not None:
        yield "working_since", day.opening.clock.show(duty.working_since)
    if "driving" in measures:
        yield "driven_since_break", _whole(duty.driven)


def _whole(seconds: float) -> int:
    return math.ceil(min(round(seconds, 3), _MOST_SECONDS))
