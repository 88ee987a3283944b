"""When a vehicle did or will do its committed work, by its reports and else by its plans."""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hedgeroute.app.day.drives import Drives
from hedgeroute.app.day.duty import Duty, has_recurring_breaks
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.reports import BEFORE_ALL, Milestone, Phase, reported_times
from hedgeroute.app.day.rests import rests_by_leg
from hedgeroute.app.day.ruler import Ruler
from hedgeroute.app.day.state import Day, Leg, Report, Rest, Spans, Vehicle
from hedgeroute.app.schemas.values import Location

PATIENCE = 1800  # seconds for which a missing report means "not yet", and not a dead phone
_SAME_PLACE = 100  # metres, for a position
_DEPART, _ARRIVE, _FINISH = Phase  # an enum's attributes are slow to look up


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
    sets_off: float  # `depart`, or later if it is taken to sit out a delay first
    pauses: Spans  # the breaks in the middle of the drive

    @property
    def stints(self) -> list[tuple[float, float]]:
        """The times at the wheel."""
        edges = [self.sets_off, *(edge for pause in self.pauses for edge in pause), self.arrive]
        return [*zip(edges[::2], edges[1::2], strict=True)]

    def unpaused(self, since: float, until: float) -> float:
        """The seconds between those times that lie outside its breaks."""
        paused = (min(ends, until) - max(begins, since) for begins, ends in self.pauses)
        return until - since - sum(max(part, 0) for part in paused)

    def is_over(self, time: float) -> bool:
        """By a report, or by the times that it is taken to keep."""
        return self.is_passed or self.finish < time

    def has_begun(self, time: float) -> bool:
        """Likewise."""
        return self.has_departed or self.depart < time


class TakenRest(NamedTuple):
    """A break as it went, or is expected to go."""

    rest: Rest
    start: float
    finish: float


@dataclass(frozen=True)
class Timeline:
    """All of one vehicle's legs."""

    legs: list[TimedLeg]
    rests: list[TakenRest]  # without those for which its reports leave no time
    free: float  # when it can next set off
    place: Location  # and from where
    position: tuple[int, Report] | None  # its last, with the rank of the drive that it was on
    duty: Duty | None  # at its end, if it has recurring breaks


def timeline(day: Day, vehicle: Vehicle, now: float = -math.inf) -> Timeline:
    """A report that the vehicle usually sends, and that is overdue at `now`, holds the rest up."""
    times, position = reported_times(vehicle), vehicle.position
    if position is None or position.location is None or position.at < vehicle.progress_at:
        return _Walk(day, vehicle, times, now).timeline(day.last_place_of(vehicle))
    then = _Walk(day, vehicle, times, position.at).timeline(day.last_place_of(vehicle))
    metres, here = day.ruler_of(vehicle).metres, position.location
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


def place_at(ruler: Ruler, line: Timeline, time: float) -> Location:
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
        share = timed.unpaused(left, time) / (timed.unpaused(left, timed.arrive) or 1)
        return ruler.between(origin, timed.leg.to, share) or origin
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
        self._delays, self._rests = (
            list(vehicle.delays),
            [r for r in vehicle.rests if r.leg is None],
        )
        self._rests_by_leg, self._taken = rests_by_leg(vehicle), list[TakenRest]()
        self._duty = Duty(day, vehicle, now) if has_recurring_breaks(vehicle) else None
        self._free = day.opening.shift_of(vehicle.fields)[0]
        if "available_at" in vehicle.first_state:
            self._free = max(self._free, seconds(vehicle.first_state["available_at"]))

    def timeline(self, place: Location) -> Timeline:
        """For a vehicle that ends up at that place."""
        legs = [self._timed(rank, leg) for rank, leg in enumerate(self._vehicle.legs)]
        self._rest(math.inf, math.inf)
        for rest in self._rests_by_leg.get(None, ()):
            self._rest_if_time(rest, rest.start, (len(legs), _DEPART), math.inf)
        self._stand_still(lambda _: True)
        return Timeline(legs, self._taken, self._free, place, self._position, self._duty)

    def _timed(self, rank: int, leg: Leg) -> TimedLeg:
        self._rest(leg.depart, leg.number)
        rests = list[Rest]()
        for rest in self._rests_by_leg.get(leg.number, ()):
            if rest.part == "before" or rest.leg != leg.number:
                self._rest_if_time(rest, rest.start, (rank, _DEPART), leg.number)
            else:
                rests.append(rest)
        self._stand_still(lambda delay: delay.legs_known <= leg.number)  # its plan knew of those
        sets_off = depart = self._reach((rank, _DEPART), max(self._free, leg.not_before))
        origin = None
        if self._position and self._position[0] == rank:
            seen = self._position[1]
            self._free, origin = max(depart, seen.at), seen.location
            self._stand_still(lambda delay: delay.at < seen.at, overlapping=True)
        else:
            self._stand_still(lambda delay: delay.at < depart, overlapping=True)
            sets_off = depart if (rank, _DEPART) in self._times else self._free
        pauses, put_off = self._pause(rank, rests, sets_off, origin) if rests else ((), ())
        expected = self._drives.arrival(rank, self._free, origin, pauses)
        arrive = self._reach((rank, _ARRIVE), expected)
        sets_off = min(sets_off, arrive)
        if self._duty:
            self._duty.drive(pauses[-1][1] if pauses else sets_off, arrive)
        self._rest(leg.start, -1)
        for rest in put_off:
            is_overtaken = rest.part == "during" and rest.after  # so it need not wait for its time
            self._rest_if_time(rest, arrive if is_overtaken else rest.start, (rank, _FINISH), -1)
        start = max(self._free, leg.opens)
        finish = self._reach((rank, _FINISH), start + leg.finish - leg.start)
        known = self._last_known
        reached = known >= (rank, _DEPART), known >= (rank, _ARRIVE), known >= (rank, _FINISH)
        way = self._drives.origins[rank], self._drives.metres(rank)
        return TimedLeg(
            leg, *way, depart, arrive, min(start, finish), finish, *reached, sets_off, pauses
        )

    def _pause(
        self, rank: int, rests: Sequence[Rest], sets_off: float, origin: Location | None
    ) -> tuple[Spans, list[Rest]]:
        """Take the breaks in the middle of that drive. Also those that are left until it ends."""
        pauses: Spans = ()
        put_off, resumes, latest = list[Rest](), sets_off, self._latest((rank, _ARRIVE))
        for rest in (rest for rest in rests if rest.part == "during"):
            start, duration = max(self._wanted(rest, sets_off, resumes), resumes), rest.duration
            unbroken = self._drives.arrival(rank, self._free, origin, pauses)
            held_up = sum(delay.seconds for delay in self._delays if delay.at <= start)
            is_on_the_way = (rank, _ARRIVE) in self._times or start <= unbroken + held_up
            # A drive that ended too soon for the break's own time had it sooner, or not at all.
            took_as_long = latest >= max(unbroken + duration / 2, resumes + duration)
            if not is_on_the_way or not (start + duration <= latest or took_as_long):
                put_off.append(rest)
                continue
            start = min(start, latest - duration)
            if self._duty:
                self._duty.drive(resumes, start)
            resumes = self._note(rest, start)
            pauses = (*pauses, (start, resumes))
        return pauses, [*put_off, *(rest for rest in rests if rest.part == "there")]

    def _wanted(self, rest: Rest, sets_off: float, resumes: float) -> float:
        """One for driving comes as far into the drive as planned. None comes after its limit."""
        start = rest.start + (sets_off - rest.depart if rest.after == "driving" else 0)
        deadlines = self._duty.deadlines(resumes) if self._duty else ()
        return min([start, *(due for due, pause in deadlines if pause["id"] == rest.id)])

    def _latest(self, milestone: Milestone) -> float:
        """The time of its report, or else of the next one."""
        rank = bisect_left(self._known, milestone)
        return self._times[self._known[rank]] if rank < len(self._known) else math.inf

    def _reach(self, milestone: Milestone, expected: float) -> float:
        if milestone <= self._last_known:
            at = self._latest(milestone)
            self._free = at if milestone in self._times else min(expected, at)
            if milestone in self._times and milestone[1] is not _DEPART:
                self._delays = [delay for delay in self._delays if delay.at >= at]
            return self._free
        self._free, is_awaited = expected, self._is_awaited(milestone)
        if self._delays and not self._is_behind_position(milestone):
            self._stand_still(lambda delay: delay.at <= self._free + PATIENCE * is_awaited)
        if is_awaited and self._free < self._now:
            self._free = min(self._now, self._free + PATIENCE)
            if self._free < self._now:  # it has fallen silent, and keeps its times from here on
                self._now = -math.inf
        return self._free

    def _is_behind_position(self, milestone: Milestone) -> bool:
        return self._position is not None and milestone <= (self._position[0], _DEPART)

    def _is_awaited(self, milestone: Milestone) -> bool:
        """The vehicle would have reported it."""
        habits, (rank, phase) = self._vehicle.habits, milestone
        if self._is_behind_position(milestone):
            return False
        if phase is _DEPART:
            return "departed" in habits
        if phase is _ARRIVE:
            return "arrived" in habits or habits == {"departed"}
        leg = self._vehicle.legs[rank]
        tells_loading = leg.kind == "depot" and not habits.isdisjoint({"loaded", "arrived"})
        return bool(habits) if leg.customer else tells_loading

    def _stand_still(self, applies: Callable[[Report], bool], overlapping: bool = False) -> None:
        """Sit those delays out. If `overlapping`, the time since each was told counts as lost."""
        if not self._delays:
            return
        ends = -math.inf
        for delay in self._delays[:]:
            if applies(delay):
                self._delays.remove(delay)
                ends = max(ends if overlapping else self._free, delay.at) + delay.seconds
                self._free = max(self._free, ends)

    def _rest(self, before: float, number: float) -> None:
        """Take the breaks that belong to no leg, and were planned to be over by then."""
        while self._rests and self._rests[0].finish <= before:
            rest = self._rests.pop(0)
            self._sit_out_delays(rest, number)
            self._free = self._note(rest, max(self._free, rest.start))

    def _rest_if_time(self, rest: Rest, wanted: float, ends_by: Milestone, number: float) -> None:
        """A break for which the reports leave no time was not taken, and is still owed."""
        if (latest := self._latest(ends_by) - rest.duration) >= self._free:
            self._sit_out_delays(rest, number)
            self._free = self._note(rest, min(max(self._free, wanted), latest))

    def _sit_out_delays(self, rest: Rest, number: float) -> None:
        """Those that were told before a break, and that the plan of that leg knew of."""
        self._stand_still(lambda delay: delay.legs_known <= number and delay.at <= rest.start)

    def _note(self, rest: Rest, start: float) -> float:
        """It is taken then. This gives its end."""
        self._taken.append(taken := TakenRest(rest, start, start + rest.duration))
        if self._duty:
            self._duty.rest(rest.id, taken.finish)
        return taken.finish
