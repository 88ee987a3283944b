"""When a vehicle did or will do its committed work, by its reports and else by its plans."""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from hedgeroute.app.day.drives import Drives
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.reports import BEFORE_ALL, Milestone, Phase, reported_times
from hedgeroute.app.day.state import Day, Leg, Report, Vehicle
from hedgeroute.app.schemas.values import Location

PATIENCE = 1800  # seconds for which a missing report means "not yet", and not a dead phone
_SAME_PLACE = 100  # metres, for a position


class TimedLeg(NamedTuple):
    """A leg as it went, or is expected to go."""

    leg: Leg
    origin: Location
    metres: float
    depart: float
    arrive: float
    start: float
    finish: float
    has_departed: bool  # by a report, of this leg or a later one
    has_arrived: bool  # likewise
    is_passed: bool  # likewise

    def is_over(self, time: float) -> bool:
        """By a report, or by the times that it is taken to keep."""
        return self.is_passed or self.finish < time

    def has_begun(self, time: float) -> bool:
        """Likewise."""
        return self.has_departed or self.depart < time


@dataclass(frozen=True)
class Timeline:
    """All of one vehicle's legs."""

    legs: list[TimedLeg]
    rests: dict[str, float]  # when each break starts
    free: float  # when it can next set off
    place: Location  # and from where
    position: tuple[int, Report] | None  # its last, with the rank of the drive that it was on


def timeline(day: Day, vehicle: Vehicle, now: float = -math.inf) -> Timeline:
    """A report that the vehicle usually sends, and that is overdue at `now`, holds the rest up."""
    times, position = reported_times(vehicle), vehicle.position
    if position is None or position.location is None or position.at < vehicle.progress_at:
        return _Walk(day, vehicle, times, now).timeline(day.last_place_of(vehicle))
    then = _Walk(day, vehicle, times, position.at).timeline(day.last_place_of(vehicle))
    metres, here = day.opening.ruler.metres, position.location
    detours = {
        rank: metres(timed.origin, here) + metres(here, timed.leg.to) - timed.metres
        for rank, timed in enumerate(then.legs)
        if not timed.has_arrived and timed.depart <= position.at
        if timed.leg.number < position.legs_known
    }
    if detours:
        least = min(detours.values())
        rank = max(rank for rank, detour in detours.items() if detour <= least + _SAME_PLACE)
        timed = then.legs[rank]
        is_there = timed.arrive < position.at and metres(here, timed.leg.to) < _SAME_PLACE
        return _Walk(day, vehicle, times, now, None if is_there else (rank, position)).timeline(
            then.place
        )
    is_free = all(timed.is_over(position.at) for timed in then.legs) and not vehicle.is_done
    has_strayed = is_free and _SAME_PLACE <= metres(then.place, here) < math.inf
    return _Walk(day, vehicle, times, now).timeline(here if has_strayed else then.place)


def place_at(day: Day, line: Timeline, time: float) -> Location:
    """Where the vehicle is. Where no point on a drive can be named, that is its last known one."""
    for rank, timed in enumerate(line.legs):
        if timed.is_over(time):
            continue
        if timed.has_arrived or timed.arrive < time:
            return timed.leg.to
        origin, left = timed.origin, timed.depart
        if line.position and line.position[0] == rank:
            origin, left = line.position[1].location or origin, line.position[1].at
        if time <= left:
            return origin
        share = (time - left) / (timed.arrive - left)
        return day.opening.ruler.between(origin, timed.leg.to, share) or origin
    return line.place


class _Walk:
    """One pass through a vehicle's legs, breaks and delays, in the order of time."""

    def __init__(
        self,
        day: Day,
        vehicle: Vehicle,
        times: Mapping[Milestone, float],
        now: float,
        position: tuple[int, Report] | None = None,
    ) -> None:
        self._vehicle, self._times, self._now, self._position = vehicle, times, now, position
        self._drives, self._known = Drives(day, vehicle), sorted(times)
        self._last_known = self._known[-1] if times else BEFORE_ALL
        self._delays, self._rests = list(vehicle.delays), list(vehicle.rests)
        self._rest_starts: dict[str, float] = {}
        self._free = day.opening.shift_of(vehicle.fields)[0]
        if "available_at" in vehicle.first_state:
            self._free = max(self._free, seconds(vehicle.first_state["available_at"]))

    def timeline(self, place: Location) -> Timeline:
        """For a vehicle that ends up at that place."""
        legs = [self._timed(rank, leg) for rank, leg in enumerate(self._vehicle.legs)]
        self._rest(math.inf)
        self._stand_still(lambda _: True)
        return Timeline(legs, self._rest_starts, self._free, place, self._position)

    def _timed(self, rank: int, leg: Leg) -> TimedLeg:
        self._rest(leg.depart)
        self._stand_still(lambda delay: delay.legs_known <= leg.number)  # its plan knew of those
        depart = self._reach((rank, Phase.DEPART), max(self._free, leg.not_before))
        if self._position and self._position[0] == rank:
            seen = self._position[1]
            self._free = max(depart, seen.at)
            self._stand_still(lambda delay: delay.at < seen.at, overlapping=True)
            expected = self._drives.arrival(rank, self._free, seen.location)
        else:
            self._stand_still(lambda delay: delay.at < depart, overlapping=True)
            expected = self._drives.arrival(rank, self._free)
        arrive = self._reach((rank, Phase.ARRIVE), expected)
        self._rest(leg.start)
        start = max(self._free, leg.opens)
        finish = self._reach((rank, Phase.FINISH), start + leg.finish - leg.start)
        reached = (self._last_known >= (rank, phase) for phase in Phase)
        way = self._drives.origins[rank], self._drives.metres(rank)
        return TimedLeg(leg, *way, depart, arrive, min(start, finish), finish, *reached)

    def _reach(self, milestone: Milestone, expected: float) -> float:
        if milestone <= self._last_known:
            at = self._times[self._known[bisect_left(self._known, milestone)]]  # or the next one's
            self._free = at if milestone in self._times else min(expected, at)
            if milestone in self._times and milestone[1] is not Phase.DEPART:
                self._delays = [delay for delay in self._delays if delay.at >= at]
            return self._free
        self._free, is_awaited = expected, self._is_awaited(milestone)
        if not self._is_behind_position(milestone):
            self._stand_still(lambda delay: delay.at <= self._free + PATIENCE * is_awaited)
        if is_awaited and self._free < self._now:
            self._free = min(self._now, self._free + PATIENCE)
            if self._free < self._now:  # it has fallen silent, and keeps its times from here on
                self._now = -math.inf
        return self._free

    def _is_behind_position(self, milestone: Milestone) -> bool:
        return self._position is not None and milestone <= (self._position[0], Phase.DEPART)

    def _is_awaited(self, milestone: Milestone) -> bool:
        """The vehicle would have reported it."""
        habits, (rank, phase) = self._vehicle.habits, milestone
        if self._is_behind_position(milestone):
            return False
        if phase is Phase.DEPART:
            return "departed" in habits
        if phase is Phase.ARRIVE:
            return "arrived" in habits or habits == {"departed"}
        leg = self._vehicle.legs[rank]
        tells_loading = leg.kind == "depot" and not habits.isdisjoint({"loaded", "arrived"})
        return bool(habits) if leg.customer else tells_loading

    def _stand_still(self, applies: Callable[[Report], bool], overlapping: bool = False) -> None:
        """Sit those delays out. If `overlapping`, the time since each was told counts as lost."""
        ends = -math.inf
        for delay in self._delays[:]:
            if applies(delay):
                self._delays.remove(delay)
                ends = max(ends if overlapping else self._free, delay.at) + delay.seconds
                self._free = max(self._free, ends)

    def _rest(self, before: float) -> None:
        """Take the breaks that were planned to be over by then."""
        while self._rests and self._rests[0].finish <= before:
            rest = self._rests.pop(0)
            self._rest_starts[rest.id] = start = max(self._free, rest.start)
            self._free = start + rest.finish - rest.start
