"""How long a driver has worked and driven since the last break."""

import math
from collections.abc import Iterator

from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.state import Day, Vehicle
from hedgeroute.app.files.json_text import Json
from hedgeroute.solver.model import MEASURES, Measure


def measure_of(pause: Json) -> Measure | None:
    """What makes that break recur. None for one with windows."""
    return "work" if "after_work" in pause else "driving" if "after_driving" in pause else None


def has_recurring_breaks(vehicle: Vehicle) -> bool:
    """Any comes after so much work or driving."""
    return any(map(measure_of, vehicle.fields.get("breaks", ())))


def may_rest_mid_drive(pause: Json) -> bool:
    """With the default for its kind."""
    return bool(pause.get("mid_drive", measure_of(pause)))


class Duty:
    """It is told each stint and break in turn, and counts as a plan's `next_state` does."""

    def __init__(self, day: Day, vehicle: Vehicle, now: float = -math.inf) -> None:
        first, opens = vehicle.first_state, day.opening.shift_of(vehicle.fields)[0]
        self._breaks = {pause["id"]: pause for pause in vehicle.fields.get("breaks", ())}
        self._taken = set(first.get("breaks_taken", ()))
        self.working_since: float | None = None
        self.driven: float = first.get("driven_since_break", 0)
        if first["status"] == "idle":
            return
        given = [seconds(first[key]) for key in ("working_since", "started_at") if key in first]
        self.working_since = math.floor(given[0]) if given else math.ceil(opens)
        if "driven_since_break" not in first:  # all the time until its first plan may be driving
            seen = now if vehicle.first_planned is None else vehicle.first_planned
            free = math.ceil(max(opens, seconds(first.get("available_at", opens)), seen))
            self.driven = max(free - self.working_since, 0)

    def drive(self, begins: float, ends: float) -> None:
        """The driver is at the wheel for that time."""
        self.driven += ends - begins
        if self.working_since is None:
            self.working_since = begins

    def rest(self, name: str, finish: float) -> None:
        """That break ends then."""
        if self.restarts(name, "driving"):
            self.driven = 0
        if self.working_since is not None and self.restarts(name, "work"):
            self.working_since = finish
        self._taken.add(name)

    def restarts(self, name: str, measure: Measure) -> bool:
        """A recurring break does not stand in for a longer one of the other measure."""
        pause = self._breaks.get(name, {})
        return measure_of(pause) in (None, measure) or all(
            math.ceil(other["duration"]) <= math.ceil(pause["duration"])
            for other in self._listed(measure)
        )

    def deadlines(self, sets_off: float) -> Iterator[tuple[float, Json]]:
        """The next break of each measure, and when it falls due on a drive that begins then."""
        since = sets_off if self.working_since is None else self.working_since
        for measure in MEASURES:
            if listed := self._listed(measure):
                pause = next((p for p in listed if p["id"] not in self._taken), listed[-1])
                begins = since if measure == "work" else sets_off - self.driven
                yield begins + math.floor(pause[f"after_{measure}"]), pause

    def _listed(self, measure: Measure) -> list[Json]:
        return [pause for pause in self._breaks.values() if measure_of(pause) == measure]
