"""How long one vehicle's drives are, once they no longer go as planned."""

import math
from functools import cached_property

from hedgeroute.app.day.state import Day, Leg, Vehicle
from hedgeroute.app.schemas.values import Location
from hedgeroute.solver.travel.slowdown import arrival

_FLOAT_NOISE = 1e-6


class Drives:
    """On roads, the straight line is stretched by as much as the vehicle's planned legs were."""

    def __init__(self, day: Day, vehicle: Vehicle) -> None:
        self._ruler, self._vehicle = day.opening.ruler, vehicle
        self.origins = [day.start_of(vehicle), *(leg.to for leg in vehicle.legs)]

    def arrival(self, rank: int, depart: float, origin: Location | None = None) -> float:
        """At the end of that leg, from its origin or from somewhere along the way."""
        leg, slowdown = self._vehicle.legs[rank], self._ruler.slowdown
        if origin is None and not leg.is_rerouted:
            if depart == leg.depart or not slowdown:
                return depart + leg.arrive - leg.depart
            seconds = self._free_flowing(leg)
        else:
            seconds = self._measure(origin or self.origins[rank], leg)[1]
        return arrival(slowdown, math.ceil(depart), math.ceil(seconds - _FLOAT_NOISE))

    def metres(self, rank: int) -> float:
        """Of that leg."""
        leg = self._vehicle.legs[rank]
        return self._measure(self.origins[rank], leg)[0] if leg.is_rerouted else leg.metres

    def _measure(self, origin: Location, leg: Leg) -> tuple[float, float]:
        if (found := self._ruler.measure(origin, leg.to)) is None:
            return leg.metres, self._free_flowing(leg)
        return found[0] * self._stretch[0], found[1] * self._stretch[1]

    def _free_flowing(self, leg: Leg) -> float:
        lost = (
            max(min(ends, leg.arrive) - max(begins, leg.depart), 0) * (1 - 1 / factor)
            for begins, ends, factor in self._ruler.slowdown
        )
        return leg.arrive - leg.depart - sum(lost)

    @cached_property
    def _stretch(self) -> tuple[float, float]:
        """On the ruler's metres and seconds."""
        pairs = zip(self.origins, self._vehicle.legs, strict=False)
        samples = [
            (leg.metres, self._free_flowing(leg), *straight)
            for origin, leg in (pairs if self._ruler.is_on_roads else ())
            if not leg.is_rerouted and (straight := self._ruler.measure(origin, leg.to))
        ]
        metres, seconds, straight_metres, straight_seconds = (
            sum(sample[at] for sample in samples) for at in range(4)
        )
        if not straight_metres:
            return 1, 1 / self._vehicle.fields.get("speed_factor", 1)
        return metres / straight_metres, seconds / straight_seconds
