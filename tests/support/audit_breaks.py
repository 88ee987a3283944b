"""The audit of a driver's breaks."""

import math

from hedgeroute.app.files.json_text import Json
from tests.support import asked
from tests.support.fouls import SLACK, require

_LIMITS = ("after_driving", "after_work")


def drives_of(route: Json) -> list[Json]:
    legs = (*route["locked"], route["reposition"], *route["tentative"], route["home"])
    return [leg for leg in legs if leg]


def at_the_wheel(leg: Json, rests: list[Json]) -> list[tuple[float, float]]:
    inside = (rest for rest in rests if leg["depart"] < rest["start"] < leg["arrive"])
    edges = [leg["depart"], *(t for r in inside for t in (r["start"], r["finish"])), leg["arrive"]]
    return [*zip(edges[::2], edges[1::2], strict=True)]


def driven(
    legs: list[Json], rests: list[Json], since: float = -math.inf, until: float = math.inf
) -> float:
    parts = (part for leg in legs for part in at_the_wheel(leg, rests))
    return sum(max(min(b, until) - max(a, since), 0) for a, b in parts)


def windows_of(pause: Json) -> list[list[float]]:
    return pause.get("windows") or [pause["window"]]


def is_recurring(pause: Json) -> bool:
    return bool(pause.keys() & _LIMITS)


def audit_breaks(request: Json, vehicle: Json, route: Json, missed: list[Json]) -> None:
    """One with a window is owed if the vehicle comes home after that."""
    state, home, rests = vehicle.get("state", {}), route["home"], route["breaks"]
    pauses = {asked.id_of(pause): pause for pause in vehicle.get("breaks", [])}
    taken, stops = set(state.get("breaks_taken", [])), route["locked"] + route["tentative"]
    busy = [(stop["start"], stop["finish"]) for stop in stops]
    for rest in rests:
        pause, start, finish = pauses[rest["id"]], rest["start"], rest["finish"]
        require(finish - start == math.ceil(pause["duration"]), f"cuts its break short: {rest}")
        interrupts = rests if pause.get("mid_drive", is_recurring(pause)) else []
        drives = [part for leg in drives_of(route) for part in at_the_wheel(leg, interrupts)]
        require(all(b <= start or a >= finish for a, b in busy + drives), f"no rest: {rest}")
        may_be_home = any(other.get("required") for other in pauses.values())
        require(not home or may_be_home or start <= home["arrive"], f"rests after its day: {rest}")
        if not is_recurring(pause):
            require(rest["id"] not in taken, f"takes a break twice: {rest}")
            require(any(a <= start <= b for a, b in windows_of(pause)), f"misses: {rest}")
            require(not stops or _is_light(pause, state, stops, start), f"too heavy: {rest}")
        busy.append((start, finish))
        taken.add(rest["id"])
    for name, pause in pauses.items() if stops else ():
        if not (is_recurring(pause) or name in taken):
            is_excused = any(repr(name) in warning["message"] for warning in missed)
            is_over = home["arrive"] <= max(closes for _, closes in windows_of(pause))
            require(is_excused or (is_over and not pause.get("required")), f"skips {name}")
    if stops:
        ready = max(
            request["now"], state.get("available_at", 0), asked.shift_of(request, vehicle)[0]
        )
        since = state.get("working_since", state.get("started_at"))
        out_for = 0 if state.get("status") != "out" or since is None else max(ready - since, 0)
        carried = state.get("driven_since_break", out_for), out_for
        audit_stints(
            vehicle,
            drives_of(route),
            rests,
            ready if state.get("status") == "out" else None,
            carried,
        )


def _is_light(pause: Json, state: Json, stops: list[Json], start: float) -> bool:
    if "max_load" not in pause:
        return True
    loads = [state.get("load", 0), *(stop["load"] for stop in stops)]
    last = sum(stop["finish"] <= start for stop in stops)
    first = min(sum(stop["start"] < start for stop in stops), last)
    most = asked.amounts(pause["max_load"])
    return any(
        all(amount <= most[name] + SLACK for name, amount in asked.amounts(load).items())
        for load in loads[first : last + 1]
    )


def audit_stints(
    vehicle: Json,
    legs: list[Json],
    rests: list[Json],
    ready: float | None = None,
    carried: tuple[float, float] = (0, 0),
) -> None:
    """No stretch between two breaks is too long. So many seconds of each kind came before."""
    pauses = {asked.id_of(pause): pause for pause in vehicle.get("breaks", [])}
    for limit, before in zip(_LIMITS, carried, strict=True):
        if not (listed := [pause for pause in pauses.values() if limit in pause]):
            continue
        since, overdue = legs[0]["depart"] if ready is None else ready, before
        taken = set(vehicle.get("state", {}).get("breaks_taken", []))
        for rest in (*rests, {"start": legs[-1]["arrive"]}):
            pause = pauses.get(rest.get("id"), {})
            is_short = pause and pause["duration"] < max(each["duration"] for each in listed)
            if is_short and is_recurring(pause) and limit not in pause:
                continue
            due = next((each for each in listed if asked.id_of(each) not in taken), listed[-1])
            used = min(rest["start"], legs[-1]["arrive"]) - since
            if limit == "after_driving":
                used = driven(legs, rests, since, rest["start"])
            require(before + used <= max(due[limit], overdue), f"passes its {limit}: {rest}")
            since, before, overdue = max(rest.get("finish", -math.inf), since), 0, 0
            taken.add(rest.get("id"))
