"""A route's times and cost, in the whole numbers that VROOM would answer."""

from collections.abc import Sequence
from typing import NamedTuple

from hedgeroute.app.vroom.course import Stage, course_of
from hedgeroute.app.vroom.model import HOUR, TICKS, Problem, Step, Vehicle, rounded
from hedgeroute.app.vroom.timing import in_ticks, starts_of, with_windows_eased

_KM = 1000


class Visit(NamedTuple):
    """One step, timed."""

    stage: Stage
    arrival: int
    start: int
    driven: int  # seconds so far
    metres: int  # so far


class Timetable(NamedTuple):
    """One vehicle's route."""

    vehicle: Vehicle
    visits: list[Visit]
    cost: int

    @property
    def steps(self) -> list[Step]:
        """From the start to the end."""
        return [visit.stage.step for visit in self.visits]


def timetable_of(problem: Problem, vehicle: Vehicle, steps: Sequence[Step]) -> Timetable | None:
    """The steps may miss their windows. It is None if they cannot keep their bounds."""
    stages = course_of(vehicle, problem.tables[vehicle.profile], steps)
    bounds = in_ticks(step.bounds for step in steps)
    stops = with_windows_eased([stage.as_stop(vehicle) for stage in stages], bounds)
    if stops is None:
        return None
    starts, visits = starts_of(stops), list[Visit]()
    free, on_leg, driven, metres = starts[0], 0, 0, 0
    for stage, stop, start in zip(stages, stops, starts, strict=True):
        # The vehicle drives on until a break is due, and waits only once the leg is behind it.
        whole_leg = stage.leg.seconds * vehicle.pace
        arrival = min(free + whole_leg - on_leg, start)
        seconds = arrival // TICKS - free // TICKS  # so that the answer's whole seconds add up
        driven += seconds
        if stage.place:
            on_leg, metres = 0, metres + stage.leg.metres
            so_far = metres
        else:
            on_leg += arrival - free
            share = seconds / (whole_leg // TICKS) if whole_leg >= TICKS else 0
            so_far = visits[-1].metres + rounded(share * stage.leg.metres)
        visits.append(Visit(stage, arrival // TICKS, start // TICKS, driven, so_far))
        free = start + stop.stay
    return Timetable(vehicle, visits, _cost(problem, vehicle, visits))


def _cost(problem: Problem, vehicle: Vehicle, visits: Sequence[Visit]) -> int:
    prices, end = vehicle.prices, visits[-1]
    legs = [visit.stage.leg for visit in visits if visit.stage.place]
    stays = sum(visit.stage.setup + visit.stage.service for visit in visits)
    if problem.tables[vehicle.profile].costs is not None:
        travel = sum(leg.cost for leg in legs)
    elif problem.is_timed or problem.options.plan_mode:
        travel = rounded(end.driven * prices.per_hour / HOUR + end.metres * prices.per_km / _KM)
    else:  # with no times to keep, VROOM prices the table's own seconds, and rounds down
        rate = rounded(1 / vehicle.speed_factor * TICKS * prices.per_hour)
        travel = rate * sum(leg.seconds for leg in legs) * _KM
        travel = (travel + prices.per_km * end.metres * TICKS * HOUR) // (TICKS * HOUR * _KM)
    return prices.fixed + travel + prices.per_task_hour * stays // HOUR
