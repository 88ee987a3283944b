"""A stored day under the prices, tolerances and roughness that flags give."""

from typing import Any

from hedgeroute.app.schemas.costs import MOST_SPREAD, Costs, Uncertainty
from hedgeroute.app.schemas.days import Conditions, StoredDay
from hedgeroute.app.schemas.values import tidy
from hedgeroute.app.translate.tariff import Tariff
from hedgeroute.solver.model.cost import KM, default_per_km, default_per_unserved
from hedgeroute.solver.simulation.day import Day


def under(conditions: Conditions, day: StoredDay) -> StoredDay:
    """A flag replaces the day's general value, and `fixed_cost` that of every vehicle."""
    flags, tariff = conditions.model_dump(exclude_none=True), Tariff(day)
    if conditions.per_km is not None:
        per_km = conditions.per_km
    else:  # a wage alone sets the unit, unless the file's prices are already money
        per_km = default_per_km(conditions.per_hour or 0) if tariff.counts_metres else 0
    if per_km and (stored := day.costs.get("per_km", tariff.usual_per_km)):
        day = _in_another_unit(day, per_km / stored)
    fixed_cost = _only(flags, "fixed_cost")
    return day.model_copy(
        update={
            "costs": {**day.costs, **_only(flags, *Costs.__annotations__)},
            "uncertainty": roughened(day.uncertainty, conditions.roughness),
            "vehicles": [vehicle.model_copy(update=fixed_cost) for vehicle in day.vehicles],
            **_only(flags, "max_late", "max_overtime"),
        }
    )


def roughened(odds: Uncertainty, factor: float) -> Uncertainty:
    """With every spread multiplied."""
    return Uncertainty(**{name: min(factor * spread, MOST_SPREAD) for name, spread in odds})


def _only(flags: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: flags[name] for name in names if name in flags}


def _in_another_unit(part: Any, factor: float, key: str = "") -> Any:
    """With every price multiplied. A file's 50,000 for a start must still mean 50 km."""
    if part is None:
        return None
    if key == "costs":
        return {name: factor * price for name, price in part.items()}
    if key in ("fixed_cost", "value"):
        return factor * part
    if key == "tolls":
        return [[toll and factor * toll for toll in row] for row in part]
    if key == "profiles" and isinstance(part, dict):  # those of `travel`, and not of a source
        return {name: _in_another_unit(travel, factor) for name, travel in part.items()}
    if key in ("vehicles", "customers", "history", "sources", "profiles"):
        return [_in_another_unit(item, factor) for item in part]
    if key not in ("", "forecast", "travel", "matrix"):
        return part
    changed = {name: _in_another_unit(value, factor, name) for name, value in dict(part).items()}
    return changed if isinstance(part, dict) else part.model_copy(update=changed)


def is_priced(day: Day) -> bool:
    """Its costs are in money, and not in metres of driving."""
    return any(
        vehicle.spec.per_hour or vehicle.spec.per_km != KM for vehicle in day.morning.vehicles
    )


def price_of_unserved(day: Day) -> float:
    """For an order without a value: a trip of its own, by the first vehicle."""
    vehicle = day.morning.vehicles[0]
    return default_per_unserved(vehicle.spec.fixed_cost, vehicle.spec.per_km, vehicle.spec.per_hour)


def described(day: Day) -> list[str]:
    """The first vehicle's prices, if they are in money, and the day's roughness."""
    vehicle = day.morning.vehicles[0]
    prices = (vehicle.spec.per_km, vehicle.spec.per_hour, vehicle.spec.fixed_cost)
    per_km, per_hour, start = (tidy(float(f"{price:.6g}")) for price in prices)
    words = f"{vehicle.id!r} costs {per_km} a km, {per_hour} an hour and {start} to start."
    roughness = roughness_in_words(Uncertainty(**day.morning.uncertainty._asdict()))
    return [words, roughness] if is_priced(day) else [roughness]


def roughness_in_words(odds: Uncertainty) -> str:
    """How much the day varies."""
    if not any(spread for _, spread in odds):
        return "Every drive and service takes exactly as long as planned."
    loads = f", loads by {odds.demand:.0%}" if odds.demand else ""
    return (
        f"Drives vary by {odds.drive:.0%}, services by {odds.service:.0%}{loads} and a day's "
        f"traffic by {odds.day:.0%}, alike for every policy but hindsight."
    )
