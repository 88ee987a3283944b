"""Prices and tolerances: the request's, with each vehicle's or order's own laid over them."""

import math
from collections.abc import Iterable
from typing import TypedDict

from hedgeroute.app.schemas.costs import CustomerCosts, VehicleCosts
from hedgeroute.app.schemas.customers import Customer
from hedgeroute.app.schemas.fleet import Vehicle
from hedgeroute.app.schemas.request import DaySpec
from hedgeroute.solver.forecast import Terms
from hedgeroute.solver.model import Balance, cost

GRACE = 3600  # seconds
_FEWEST_METRES_A_KM = 100  # a `per_km` below this is money: no vehicle is ten times cheaper
_TOKEN_SHARE_OF_A_CHANGE = 0.01


class VehicleTerms(TypedDict):
    """The fields of the solver's vehicle that say what it costs."""

    fixed_cost: float
    per_km: float
    per_hour: float
    per_driving_hour: float
    per_service_hour: float
    overtime_per_hour: float
    max_overtime: int
    grace: int


class Tariff:
    """Fills in every price that the caller left out, in the caller's own unit."""

    def __init__(self, spec: DaySpec) -> None:
        self._spec = spec
        given = {self._given_per_km(vehicle) for vehicle in spec.vehicles}
        self.counts_metres = given == {None}
        # A vehicle without prices must not count metres beside others that count money.
        dearest = max((price for price in given if price is not None), default=cost.KM)
        is_paid = any(map(_hour_of_driving, (spec.costs, *(v.costs for v in spec.vehicles))))
        self.usual_per_km = dearest if is_paid or dearest < _FEWEST_METRES_A_KM else cost.KM
        # Where driving is free, being late must still cost something.
        self._token_price = max(vehicle.fixed_cost or 0 for vehicle in spec.vehicles) or 1
        prices = (cost.default_late_per_hour(*self._driving(vehicle)) for vehicle in spec.vehicles)
        self._late_per_hour = max(prices) or self._token_price
        changes = (cost.default_per_change(*self._driving(vehicle)) for vehicle in spec.vehicles)
        usual = max(changes) or self._token_price * _TOKEN_SHARE_OF_A_CHANGE
        self.per_change = spec.costs.get("per_change", usual)
        self.balance = Balance(**dict(spec.balance or {}))

    def of_vehicle(self, vehicle: Vehicle) -> VehicleTerms:
        """What this vehicle's work costs, and how long it may stay out."""
        spec, (per_km, per_hour) = self._spec, self._driving(vehicle)
        usual = cost.default_overtime_per_hour(per_km, per_hour) or self._token_price
        prices = self._prices(vehicle)
        return VehicleTerms(
            fixed_cost=_given_or(vehicle.fixed_cost, cost.default_fixed_cost(per_km)),
            per_km=per_km,
            per_hour=prices.get("per_hour", 0.0),
            per_driving_hour=prices.get("per_driving_hour", 0.0),
            per_service_hour=prices.get("per_service_hour", 0.0),
            overtime_per_hour=prices.get("overtime_per_hour", usual),
            max_overtime=math.floor(_given_or(vehicle.max_overtime, spec.max_overtime or 0)),
            grace=_grace(vehicle.max_overtime, spec.max_overtime),
        )

    def of_order(
        self, skills: Iterable[str], max_late: float | None, given: CustomerCosts
    ) -> Terms:
        """The terms of a customer, a past order or a profile."""
        costs = self._spec.costs
        return Terms(
            skills=frozenset(skills),
            max_late=math.floor(_given_or(max_late, self._spec.max_late or 0)),
            late_per_hour=given.get(
                "late_per_hour", costs.get("late_per_hour", self._late_per_hour)
            ),
            wait_per_hour=given.get("wait_per_hour", costs.get("wait_per_hour", 0.0)),
        )

    def slot_width_of(self, customer: Customer) -> int:
        """0 if it is to be told no slot."""
        return customer.slot_width or self._spec.slot_width or 0

    def grace_of(self, customer: Customer) -> int:
        """How late it may be once it is owed, and can no longer be on time."""
        return _grace(customer.max_late, self._spec.max_late)

    def _prices(self, vehicle: Vehicle) -> VehicleCosts:
        general: VehicleCosts = self._spec.costs
        return general | vehicle.costs

    def _driving(self, vehicle: Vehicle) -> tuple[float, float]:
        per_hour = _hour_of_driving(self._prices(vehicle))
        return _given_or(self._given_per_km(vehicle), self.usual_per_km), per_hour

    def _given_per_km(self, vehicle: Vehicle) -> float | None:
        given, costs = vehicle.costs, self._spec.costs
        per_hour = _hour_of_driving(given) or _hour_of_driving(costs)
        by_the_minute = cost.default_per_km(per_hour) if per_hour else None
        return given.get("per_km", costs.get("per_km", by_the_minute))


def _hour_of_driving(costs: VehicleCosts) -> float:
    return costs.get("per_hour", 0.0) + costs.get("per_driving_hour", 0.0)


def _grace(given: float | None, general: float | None) -> int:
    """A tolerance that is given, even 0, is a hard limit."""
    return GRACE if given is None and general is None else 0


def _given_or(given: float | None, general: float) -> float:
    return general if given is None else given
