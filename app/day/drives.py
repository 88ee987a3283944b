"""How long one vehicle's drives are, once they no longer go as planned."""

import math
from collections.abc import Sequence
from itertools import pairwise

from hedgeroute.app.day.ruler import Ruler
from hedgeroute.app.day.state import Day, Leg, RoadTotals, Spans, Vehicle
from hedgeroute.app.schemas.values import Location
from hedgeroute.solver.travel.slowdown import arrival

_FLOAT_NOISE = 1e-6


class Drives:
    """On roads, the straight line is stretched by as much as the vehicle's planned legs were."""

    def __init__(self, day: Day, vehicle: Vehicle) -> None:
        self._ruler, self._vehicle = day.ruler_of(vehicle), vehicle
        self.origins = [day.start_of(vehicle), *(leg.to for leg in vehicle.legs)]

    def arrival(
        self, rank: int, depart: float, origin: Location | None = None, pauses: Spans = ()
    ) -> float:
        """At the end of that leg, from its origin or from somewhere along the way, with breaks."""
        leg, slowdown = self._vehicle.legs[rank], self._ruler.slowdown
        if origin is None and not leg.is_rerouted:
            if depart == leg.depart and pauses == leg.pauses:
                return leg.arrive
            if not (slowdown or pauses):
                return depart + leg.driving
            seconds = _free_flowing(leg, self._ruler)
        else:
            seconds = self._measure(origin or self.origins[rank], leg)[1]
        for begins, ends in pauses:
            seconds = max(seconds - _covered(self._ruler, depart, max(begins, depart)), 0)
            depart = max(depart, ends)
        return arrival(slowdown, math.ceil(depart), math.ceil(seconds - _FLOAT_NOISE))

    def metres(self, rank: int) -> float:
        """Of that leg."""
        leg = self._vehicle.legs[rank]
        return self._measure(self.origins[rank], leg)[0] if leg.is_rerouted else leg.metres

    def _measure(self, origin: Location, leg: Leg) -> tuple[float, float]:
        if (found := self._ruler.measure(origin, leg.to)) is None:
            return leg.metres, _free_flowing(leg, self._ruler)
        (metres, seconds), known = found, self._vehicle.on_roads
        if not known.straight_metres:
            return metres, seconds / self._vehicle.fields.get("speed_factor", 1)
        share = metres / known.straight_metres
        return share * known.metres, share * known.seconds


def with_road_legs(day: Day, vehicle: Vehicle, legs: Sequence[Leg]) -> RoadTotals:
    """The vehicle's totals, once it is committed to these further legs."""
    ruler, known = day.ruler_of(vehicle), vehicle.on_roads
    if not ruler.is_on_roads:
        return known
    ways = pairwise([day.last_place_of(vehicle), *(leg.to for leg in legs)])
    return RoadTotals(
        known.straight_metres + sum(ruler.metres(*way) for way in ways),
        known.metres + sum(leg.metres for leg in legs),
        known.seconds + sum(_free_flowing(leg, ruler) for leg in legs),
    )


def _free_flowing(leg: Leg, ruler: Ruler) -> float:
    paused = sum(_covered(ruler, *pause) for pause in leg.pauses)
    return _covered(ruler, leg.depart, leg.arrive) - paused


def _covered(ruler: Ruler, since: float, until: float) -> float:
    """The free-flowing seconds of a drive that lie between those times."""
    lost = (
        max(min(ends, until) - max(begins, since), 0) * (1 - 1 / factor)
        for begins, ends, factor in ruler.slowdown
    )
    return until - since - sum(lost)
