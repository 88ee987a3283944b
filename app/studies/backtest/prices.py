"""What a backtest's days cost."""

from typing import NamedTuple

from hedgeroute.app.errors import refusal
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.backtest.assumptions import Assumptions
from hedgeroute.solver.model import cost

_PER_KM, _PER_HOUR = 0.6, 35.0
_HOURS_FOR_A_TRIP = 2


class Prices(NamedTuple):
    """A request's `costs`, and the prices that stand outside it."""

    costs: Json
    per_vehicle: float | None  # None leaves the fleet file's own
    per_file_unit: float  # what a `fixed_cost` of 1 in the fleet file comes to
    per_unserved: float


def settle_prices(assumptions: Assumptions) -> Prices:
    """A fleet file with no `costs` counts in metres of driving, as `fixed_cost` always does."""
    settle, file = assumptions.settle, assumptions.fleet_file
    stored = file.get("costs", {})

    def price(flag: str, guess: float, words: str) -> float:
        return settle(flag, guess, words, stored.get(flag))

    per_km = price("per_km", _PER_KM, "a kilometre costs {}")
    per_hour = price("per_hour", _PER_HOUR, "a driver's hour costs {}")
    per_vehicle = _per_vehicle(assumptions, per_km)
    overtime = cost.default_overtime_per_hour(per_km, per_hour) or 1
    late = cost.default_late_per_hour(per_km, per_hour) or 1
    costs = {
        "per_km": per_km,
        "per_hour": per_hour,
        "overtime_per_hour": price("overtime_per_hour", overtime, "an hour of overtime adds {}"),
        "late_per_hour": price("late_per_hour", late, "an hour of lateness costs {}"),
        "wait_per_hour": price("wait_per_hour", 0, "an hour of a customer's waiting costs {}"),
    }
    # Left free, unserved orders would make the policy that drops the most look the cheapest.
    trip = (per_vehicle or 0) + cost.default_fixed_cost(per_km) + _HOURS_FOR_A_TRIP * per_hour
    unserved = settle("per_unserved", trip, "an unserved order costs {}")
    in_money = "costs" in file or any("costs" in own for own in file.get("vehicles", ()))
    return Prices(costs, per_vehicle, 1 if in_money else per_km / cost.KM, unserved)


def _per_vehicle(assumptions: Assumptions, per_km: float) -> float | None:
    flags, vehicles = assumptions.flags, assumptions.fleet_file.get("vehicles", ())
    if flags.per_vehicle is not None and flags.fixed_cost is not None:
        message = "--per-vehicle and --fixed-cost are the same price in two units. Give only one."
        raise refusal("conflict", message, "per_vehicle")
    in_metres = None if flags.fixed_cost is None else flags.fixed_cost * per_km / cost.KM
    if flags.per_vehicle is in_metres is None and any("fixed_cost" in own for own in vehicles):
        assumptions.lines.append("Given: starting a vehicle costs what the fleet file says.")
        return None
    usual = cost.default_fixed_cost(per_km)
    return assumptions.settle("per_vehicle", usual, "starting a vehicle costs {}", in_metres)
