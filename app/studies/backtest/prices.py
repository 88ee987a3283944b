"""What a backtest's days cost. Every price is in money, and is stated as it is used."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hedgeroute.app.errors import shown
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.backtest.assumptions import Assumptions
from hedgeroute.solver.model import cost

_PER_KM, _PER_HOUR = 0.6, 35.0
_KM_FOR_AN_HOURS_WAIT = 1  # left free, waiting would let a policy save by serving everyone later
_KINDS_STATED = 12
_OF_A_VEHICLE = {
    "per_km": "a kilometre costs {}",
    "per_hour": "a driver's hour costs {}",
    "per_vehicle": "starting a vehicle costs {}",
    "overtime_per_hour": "an hour of overtime adds {}",
}

_Rates = dict[str, float]  # by the names above


class Prices(NamedTuple):
    """A request's `costs`, and the prices that stand outside it."""

    costs: Json
    usual_vehicle: Json  # the keys of a vehicle that has no prices of its own
    file_vehicles: list[Json]  # those of each one in the fleet file
    per_unserved: float


def settle_prices(assumptions: Assumptions) -> Prices:
    """A flag outranks a vehicle's own price, and that the fleet file's general one."""
    file, flags = assumptions.fleet_file, assumptions.flags
    stored, vehicles = file.get("costs", {}), file.get("vehicles", [])[: flags.vehicles]
    flagged = flags.model_dump(include=set(_OF_A_VEHICLE), exclude_none=True)
    general = _rates(stored) | flagged
    by_vehicle = [
        _rates(vehicle.get("costs", {}), vehicle.get("fixed_cost")) for vehicle in vehicles
    ]
    # Where only some vehicles have prices, the others must be guessed in the same currency.
    dearest = {
        name: max(found)
        for name in ("per_km", "per_hour")
        if (found := [rates[name] for rates in by_vehicle if name in rates])
    }
    usual = _completed(dearest | general)
    fleet = [_completed(general | rates | flagged) if rates else usual for rates in by_vehicle]
    for name, words in _OF_A_VEHICLE.items():
        if all(rates[name] == usual[name] for rates in fleet) and not _all_have(
            name, by_vehicle, flagged
        ):
            assumptions.settle(name, usual[name], words, stored.get(name))
    if any(rates != usual for rates in fleet) or any(
        _all_have(n, by_vehicle, flagged) for n in usual
    ):
        _state_each(assumptions, vehicles, fleet)

    def price(flag: str, guess: float, words: str) -> float:
        return assumptions.settle(flag, _rounded(guess), words, stored.get(flag))

    driving = [(rates["per_km"], rates["per_hour"]) for rates in fleet or [usual]]
    late = max(cost.default_late_per_hour(*pair) for pair in driving) or 1
    wait = _KM_FOR_AN_HOURS_WAIT * usual["per_km"]
    costs = {
        "per_km": usual["per_km"],
        "per_hour": usual["per_hour"],
        "late_per_hour": price("late_per_hour", late, "an hour of lateness costs {}"),
        "wait_per_hour": price("wait_per_hour", wait, "an hour of a customer's waiting costs {}"),
    }
    change = max(cost.default_per_change(*pair) for pair in driving)
    costs["per_change"] = price(
        "per_change", change, "moving an order to another vehicle is worth {}"
    )
    trip = cost.default_per_unserved(usual["per_vehicle"], usual["per_km"], usual["per_hour"])
    unserved = price("per_unserved", trip, "an unserved order costs {}")
    return Prices(costs, _keys(usual), [*map(_keys, fleet)], unserved)


def _rates(costs: Mapping[str, Any], per_vehicle: float | None = None) -> _Rates:
    given = {**costs, "per_vehicle": per_vehicle}
    return {name: given[name] for name in _OF_A_VEHICLE if given.get(name) is not None}


def _all_have(name: str, by_vehicle: Sequence[_Rates], flagged: _Rates) -> bool:
    return bool(by_vehicle) and name not in flagged and all(name in rates for rates in by_vehicle)


def _completed(given: _Rates) -> _Rates:
    """What is missing follows from what is given, whatever its currency."""
    per_hour = given.get("per_hour", _rounded(given.get("per_km", 0) * _PER_HOUR / _PER_KM))
    if "per_hour" not in given and not per_hour:
        return _completed({"per_km": _PER_KM} | given | {"per_hour": _PER_HOUR})
    per_km = given.get("per_km", _rounded(cost.default_per_km(per_hour)) or _PER_KM)
    return {
        "per_km": per_km,
        "per_hour": per_hour,
        "per_vehicle": _rounded(cost.default_fixed_cost(per_km)),
        "overtime_per_hour": _rounded(cost.default_overtime_per_hour(per_km, per_hour)) or 1,
    } | given


def _rounded(guess: float) -> float:
    """As it is stated."""
    return float(f"{guess:.4g}")


def _keys(rates: _Rates) -> Json:
    costs = {name: price for name, price in rates.items() if name != "per_vehicle"}
    return {"costs": costs, "fixed_cost": rates["per_vehicle"]}


def _state_each(assumptions: Assumptions, vehicles: Sequence[Json], fleet: list[_Rates]) -> None:
    kinds = defaultdict(list)
    for vehicle, rates in zip(vehicles, fleet, strict=True):
        kinds[tuple(rates[name] for name in _OF_A_VEHICLE)].append(vehicle["id"])
    for (per_km, per_hour, start, overtime), ids in list(kinds.items())[:_KINDS_STATED]:
        more = f", like {len(ids) - 1} more," if ids[1:] else ""
        assumptions.lines.append(
            f"From the fleet file: {shown(ids[0])}{more} costs {per_km:.8g} a kilometre, "
            f"{per_hour:.8g} an hour and {start:.8g} to start. An hour of its overtime adds "
            f"{overtime:.8g}."
        )
    if len(kinds) > _KINDS_STATED:
        assumptions.lines.append("From the fleet file: the other vehicles' prices.")
