"""What plans cost, in the caller's unit. Engines, policies, quotes and the simulator all ask here.

A search needs whole numbers of a bounded size, so `SearchUnit` restates the same prices for it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hedgeroute.solver.array_types import Floats, Integers
from .plan import Route
from .problem import Problem
from .stops import Stop
from .vehicles import Spec, Vehicle

HOUR, KM = 3600, 1000

_DEFAULT_FIXED_KM = 50
_MINUTES_AN_HOUR, _HOURS_FOR_A_TRIP = 60, 2
_KM_IN_AN_HOUR = 30  # to say what an hour of driving costs
_LATE_KM, _LATE_HOURS = 90, 12  # what an hour's lateness is worth, by default
# What a change of vehicle is worth by default, in km of driving. Unpaid hours leave driving a
# larger share of a day's cost, so the same detours for steady lists would weigh more.
_CHANGE_KM, _UNPAID_CHANGE_KM = 0.7, 0.35
# At a balance of weight 1, a vehicle's n-th stop costs n times the first figure more, and its h-th
# hour h times the second. Both are in km of driving.
_BALANCE_KM = {"stops": 0.08, "hours": 3.5}


class Cost(NamedTuple):
    """A cost by part."""

    distance: float = 0.0
    vehicles: float = 0.0
    hours: float = 0.0
    overtime: float = 0.0
    lateness: float = 0.0
    waiting: float = 0.0

    @property
    def total(self) -> float:
        """All the parts together."""
        return sum(self)


def added_up(costs: Iterable[Cost]) -> Cost:
    """The sum, part by part."""
    return Cost(*map(sum, zip(*costs, strict=True)))


def shown(cost: float) -> float:
    """To twelve significant digits: all but the noise of adding floats."""
    return float(f"{cost:.12g}")


class Work(NamedTuple):
    """What a vehicle does between two times."""

    metres: int
    tolls: float
    driving_seconds: int
    service_seconds: int  # set-up included


def vehicle_cost(spec: Spec, work: Work, paid_from: int, home_at: int) -> Cost:
    """What it costs to start a vehicle, do that work and be out for so long."""
    busy = spec.per_driving_hour * work.driving_seconds
    busy += spec.per_service_hour * work.service_seconds
    return Cost(
        distance=spec.per_km * work.metres / KM + work.tolls,
        vehicles=spec.fixed_cost,
        hours=(spec.per_hour * (home_at - paid_from) + busy) / HOUR,
        overtime=spec.overtime_per_hour * max(home_at - spec.shift_end, 0) / HOUR,
    )


def visit_cost(stop: Stop, start: int) -> Cost:
    """What it costs that the stop's service starts then, and no earlier."""
    if (customer := stop.customer) is None:
        return Cost()
    opens, closes = stop.window_at(start)
    return Cost(
        lateness=customer.late_per_hour * max(start - closes, 0) / HOUR,
        waiting=customer.wait_per_hour * (start - opens) / HOUR,
    )


def route_cost(route: Route, now: int) -> Cost:
    """What a route costs from now on, as planned, its tentative part included."""
    if route.home is None:
        return Cost()
    paid_from = now if route.vehicle.is_out else route.legs[0].depart
    service = sum(visit.finish - visit.start for visit in route.visits)
    work = Work(route.metres, sum(leg.toll for leg in route.legs), route.driving_seconds, service)
    driving = vehicle_cost(route.vehicle.spec, work, paid_from, route.ends_at)
    driving = driving._replace(vehicles=cost_to_use(route.vehicle))
    return added_up([driving, *(visit_cost(v.stop, v.start) for v in route.visits)])


def cost_to_use(vehicle: Vehicle) -> float:
    """What giving it work adds, beside the driving. A vehicle that is out has been paid for."""
    return 0.0 if vehicle.is_out else vehicle.spec.fixed_cost


def default_per_km(per_hour: float) -> float:
    """Where only time has a price, a kilometre costs as much as a minute."""
    return per_hour / _MINUTES_AN_HOUR


def default_per_unserved(fixed_cost: float, per_km: float, per_hour: float) -> float:
    """A trip of its own. Left free, unserved orders would make the policy that drops the most look
    the cheapest.
    """
    return fixed_cost + _DEFAULT_FIXED_KM * per_km + _HOURS_FOR_A_TRIP * per_hour


def default_fixed_cost(per_km: float) -> float:
    """The price of starting a vehicle, where the caller gives none."""
    return _DEFAULT_FIXED_KM * per_km


def default_overtime_per_hour(per_km: float, per_hour: float) -> float:
    """An hour of driving, so that one after the shift's end costs twice one within it."""
    return per_hour + _KM_IN_AN_HOUR * per_km


def default_late_per_hour(per_km: float, per_hour: float) -> float:
    """Enough that a plan pays a detour, or a driver's wait, to be on time 99 times in 100."""
    return _LATE_KM * per_km + _LATE_HOURS * per_hour


def _km_of_driving(per_km: float, per_hour: float) -> float:
    return per_km + per_hour / _KM_IN_AN_HOUR


def default_per_change(per_km: float, per_hour: float) -> float:
    """Enough that luck in the search seldom moves an order."""
    return (_CHANGE_KM if per_hour else _UNPAID_CHANGE_KM) * _km_of_driving(per_km, per_hour)


def balance_price(problem: Problem, measure: str) -> float:
    """Work of that measure costs half of this times its square, on every vehicle alike."""
    specs = [vehicle.spec for vehicle in problem.vehicles]
    km = min(_km_of_driving(spec.per_km, spec.per_hour + spec.per_driving_hour) for spec in specs)
    km = km or max(spec.fixed_cost for spec in specs) / _DEFAULT_FIXED_KM or 1  # driving is free
    return problem.balance.weight_of(measure) * _BALANCE_KM[measure] * km


# The most search units for a metre or a second, and for a start or a value. So no sum overflows.
_MOST_RATE, _MOST_FIXED = 1e7, 1e12
NO_VALUE = -1
_FINE = 1e3  # units in a second's price, where no distance is priced
_BITS = 32  # kept of each rate, so that 35 / 0.6 and 3500 / 60 are the same number


@dataclass(frozen=True)
class SearchUnit:
    """The cost that a search counts as 1: as a rule, a metre of the cheapest vehicle's driving.

    Only the ratios of prices reach the search, so cents, euros and metres give the same plan.
    """

    size: float

    @classmethod
    def of(cls, problem: Problem) -> "SearchUnit":
        """As fine as the cheapest price needs, unless the dearest would then be too large."""
        specs = [vehicle.spec for vehicle in problem.vehicles]
        metres = [spec.per_km / KM for spec in specs]
        hours = ((s.per_hour, s.per_driving_hour, s.per_service_hour) for s in specs)
        seconds = [price / HOUR for prices in hours for price in prices]
        tolls = [profile.travel.usual_toll for profile in problem.profiles]
        starts = [spec.fixed_cost for spec in specs]
        delays = [spec.overtime_per_hour for spec in specs]
        delays += [max(order.late_per_hour, order.wait_per_hour) for order in problem.order_terms]
        usual_start, delay = _DEFAULT_FIXED_KM * KM, max(delays) / HOUR
        of_driving = (metres, 1), (seconds, _FINE), (tolls, _FINE**2)
        yardsticks = *of_driving, (starts, usual_start), ([delay], _FINE**2)
        sizes = (min(filter(None, prices), default=0) / units for prices, units in yardsticks)
        fine = next(filter(None, sizes), 1.0)
        largest = max(*starts, *tolls, problem.highest_value)
        return cls(max(fine, max(*metres, *seconds) / _MOST_RATE, largest / _MOST_FIXED))

    def amount(self, cost: ArrayLike) -> Integers:
        """Costs, in whole units."""
        return np.rint(_rounded(np.divide(cost, self.size))).astype(np.int64)

    def capped(self, cost: float) -> int:
        """A price that only steers the search, and may dwarf all others."""
        return int(self.amount(min(cost, _MOST_FIXED * self.size)))

    def values(self, values: ArrayLike) -> Integers:
        """Orders' values, in whole units. NaN becomes `NO_VALUE`."""
        return np.where(np.isnan(values), NO_VALUE, self.amount(np.nan_to_num(values)))

    def per_metre(self, per_km: ArrayLike) -> Floats:
        """Prices by the kilometre, as units a metre."""
        return self._rate(np.divide(per_km, KM))

    def per_second(self, per_hour: ArrayLike) -> Floats:
        """Prices by the hour, as units a second. One that dwarfs all others is capped."""
        return self._rate(np.divide(per_hour, HOUR))

    def _rate(self, price: Floats) -> Floats:
        return _rounded(np.minimum(price, _MOST_RATE * self.size) / self.size)


def _rounded(values: ArrayLike) -> Floats:
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fraction * 2.0**_BITS), exponent - _BITS))
