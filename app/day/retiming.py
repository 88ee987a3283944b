"""New times for a driver's flexible breaks, once stops have been dropped from around them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hedgeroute.app.day.duty import Duty, may_rest_mid_drive, measure_of
from hedgeroute.app.day.state import Day, Rest, Vehicle
from hedgeroute.app.day.timeline import TakenRest, TimedLeg, Timeline, timeline
from hedgeroute.app.files.json_text import Json

_MOST_TRIED = 50  # breaks on the legs that are left; a limit of seconds would ask for thousands


def retimed(day: Day, vehicle: Vehicle, loose: Sequence[Rest], first: int, since: float) -> Vehicle:
    """With those breaks laid out again, along its legs from the rank `first` and from that time.

    One with windows keeps its time. A recurring one comes when its limit is reached. Those that
    the legs end too soon for are left to the next plan.
    """
    vehicle = replace(vehicle, rests=tuple(rest for rest in vehicle.rests if rest not in loose))
    for rest in (rest for rest in loose if rest.after is None):
        ahead = (t for t in timeline(day, vehicle).legs[first:] if t.finish > rest.start)
        if timed := next(ahead, None):
            vehicle = _with_rest(vehicle, _at_its_time(vehicle, rest, timed))
    for _ in range(_MOST_TRIED):
        line = timeline(day, vehicle)
        if not (ahead_of := line.legs[first:]):
            break
        since = max(since, _free_before(line, first))
        dues = _overruns(Duty(day, vehicle), line, since)
        due, pause = next(dues, (math.inf, {}))
        if (timed := next((t for t in ahead_of if t.finish > due), None)) is None:
            break
        rank = line.legs.index(timed)
        rest = _by_then(pause, due, timed, max(since, _free_before(line, rank)))
        if rest in vehicle.rests:  # no break helps on this leg, and the next plan will warn of it
            first = rank + 1
        else:
            vehicle = _with_rest(vehicle, rest)
    return vehicle


def _with_rest(vehicle: Vehicle, rest: Rest) -> Vehicle:
    return replace(vehicle, rests=(*vehicle.rests, rest))


def _free_before(line: Timeline, rank: int) -> float:
    return line.legs[rank - 1].finish if rank else -math.inf


def _at_its_time(vehicle: Vehicle, rest: Rest, timed: TimedLeg) -> Rest:
    pauses = (pause for pause in vehicle.fields.get("breaks", ()) if pause["id"] == rest.id)
    rest = rest._replace(leg=timed.leg.number, part="before")
    if rest.start >= timed.arrive:
        return rest._replace(part="there")
    is_mid_drive = rest.start > timed.depart and any(map(may_rest_mid_drive, pauses))
    return rest._replace(part="during") if is_mid_drive else rest


def _overruns(duty: Duty, line: Timeline, since: float) -> Iterator[tuple[float, Json]]:
    """In order, the times from then on at which a break is due, but the driver works on."""
    spans: list[tuple[float, float, TakenRest | None]] = [
        *((taken.start, taken.finish, taken) for taken in line.rests),
        *((*stint, None) for timed in line.legs for stint in timed.stints),
        (line.legs[-1].finish, line.legs[-1].finish, None),
    ]
    for begins, ends, taken in sorted(spans, key=lambda span: span[:2]):
        found = []
        for due, pause in duty.deadlines(begins):
            is_work = measure_of(pause) == "work"
            due, until = (
                max(due, since, -math.inf if is_work else begins),
                begins if taken else ends,
            )
            if due < until and (duty.working_since is not None or not taken):
                found.append((due, pause))
        yield from sorted(found, key=lambda entry: entry[0])
        if taken:
            duty.rest(taken.rest.id, ends)
        else:
            duty.drive(begins, ends)


def _by_then(pause: Json, due: float, timed: TimedLeg, free: float) -> Rest:
    """As late as it may be, but where it can fill a wait."""
    duration, number = math.ceil(pause["duration"]), timed.leg.number
    rest = Rest(pause["id"], 0, 0, measure_of(pause), number, depart=timed.depart)
    if due >= timed.arrive:
        start, rest = max(timed.arrive, timed.start - duration), rest._replace(part="there")
    elif due > timed.depart and may_rest_mid_drive(pause):
        start, rest = due, rest._replace(part="during")
    else:
        start = max(free, timed.depart - duration)
    start = min(start, due)
    return rest._replace(start=start, finish=start + duration)
