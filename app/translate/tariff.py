"""Prices and tolerances: the request's, with each vehicle's or order's own laid over them."""

import math
from collections.abc import Iterable
from typing import TypedDict

from hedgeroute.app.schemas import request as wire
from hedgeroute.app.schemas.costs import CustomerCosts
from hedgeroute.solver.forecast import Terms
from hedgeroute.solver.model import cost


class VehicleTerms(TypedDict):
    """The fields of the solver's vehicle that say what it costs."""

    fixed_cost: float
    per_km: float
    per_hour: float
    overtime_per_hour: float
    max_overtime: int


class Tariff:
    """Fills in every price that the caller left out, in the caller's own unit."""

    def __init__(self, spec: wire.DaySpec) -> None:
        self._spec = spec
        # Where driving is free, being late must still cost something.
        self._token_price = max(vehicle.fixed_cost or 0 for vehicle in spec.vehicles) or 1
        prices = (cost.default_late_per_hour(*self._driving(own)) for own in spec.vehicles)
        self._late_per_hour = max(prices) or self._token_price

    def of_vehicle(self, vehicle: wire.Vehicle) -> VehicleTerms:
        """What this vehicle's work costs, and how long it may stay out."""
        spec, (per_km, per_hour) = self._spec, self._driving(vehicle)
        usual = cost.default_overtime_per_hour(per_km, per_hour) or self._token_price
        overtime = spec.costs.get("overtime_per_hour", usual)
        return VehicleTerms(
            fixed_cost=_own_or(vehicle.fixed_cost, cost.default_fixed_cost(per_km)),
            per_km=per_km,
            per_hour=per_hour,
            overtime_per_hour=vehicle.costs.get("overtime_per_hour", overtime),
            max_overtime=math.floor(_own_or(vehicle.max_overtime, spec.max_overtime)),
        )

    def of_order(self, skills: Iterable[str], max_late: float | None, own: CustomerCosts) -> Terms:
        """The terms of a customer, a past order or a profile."""
        costs = self._spec.costs
        return Terms(
            skills=frozenset(skills),
            max_late=math.floor(_own_or(max_late, self._spec.max_late)),
            late_per_hour=own.get("late_per_hour", costs.get("late_per_hour", self._late_per_hour)),
            wait_per_hour=own.get("wait_per_hour", costs.get("wait_per_hour", 0.0)),
        )

    def _driving(self, vehicle: wire.Vehicle) -> tuple[float, float]:
        own, costs = vehicle.costs, self._spec.costs
        per_km = own.get("per_km", costs.get("per_km", cost.KM))
        return per_km, own.get("per_hour", costs.get("per_hour", 0.0))


def _own_or(own: float | None, general: float) -> float:
    return general if own is None else own
