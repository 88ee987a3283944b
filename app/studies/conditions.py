"""A stored day under the prices, tolerances and roughness that flags give."""

from typing import Any

from hedgeroute.app.schemas.costs import MOST_SPREAD, Costs, Uncertainty
from hedgeroute.app.schemas.days import Conditions, StoredDay
from hedgeroute.app.schemas.values import tidy
from hedgeroute.solver.model.cost import KM
from hedgeroute.solver.simulation.day import Day


def under(conditions: Conditions, day: StoredDay) -> StoredDay:
    """A flag replaces the day's general value, and `fixed_cost` that of every vehicle."""
    flags = conditions.model_dump(exclude_none=True)
    if conditions.per_km and (stored := day.costs.get("per_km", KM)):
        day = _in_another_unit(day, conditions.per_km / stored)
    spreads = {name: min(conditions.roughness * own, MOST_SPREAD) for name, own in day.uncertainty}
    fixed_cost = _only(flags, "fixed_cost")
    return day.model_copy(
        update={
            "costs": {**day.costs, **_only(flags, *Costs.__annotations__)},
            "uncertainty": Uncertainty(**spreads),
            "vehicles": [vehicle.model_copy(update=fixed_cost) for vehicle in day.vehicles],
            **_only(flags, "max_late", "max_overtime"),
        }
    )


def _only(flags: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: flags[name] for name in names if name in flags}


def _in_another_unit(part: Any, factor: float, key: str = "") -> Any:
    """With every price multiplied. A file's 50,000 for a start must still mean 50 km."""
    if part is None:
        return None
    if key == "costs":
        return {name: factor * price for name, price in part.items()}
    if key == "fixed_cost":
        return factor * part
    if key in ("vehicles", "customers", "history", "sources", "profiles"):
        return [_in_another_unit(item, factor) for item in part]
    if key not in ("", "forecast"):
        return part
    changed = {name: _in_another_unit(own, factor, name) for name, own in dict(part).items()}
    return changed if isinstance(part, dict) else part.model_copy(update=changed)


def is_priced(day: Day) -> bool:
    """Its costs are in money, and not in metres of driving."""
    return any(vehicle.per_hour or vehicle.per_km != KM for vehicle in day.morning.vehicles)


def described(day: Day, with_hindsight: bool = False) -> list[str]:
    """The first vehicle's prices and the day's roughness, in words."""
    vehicle, odds = day.morning.vehicles[0], day.morning.uncertainty
    prices = (vehicle.per_km, vehicle.per_hour, vehicle.fixed_cost)
    per_km, per_hour, start = (tidy(float(f"{price:.6g}")) for price in prices)
    notes = [f"{vehicle.id!r} costs {per_km} a km, {per_hour} an hour and {start} to start."]
    notes.append(
        f"Drives vary by {odds.drive:.0%}, services by {odds.service:.0%}, a day's traffic by "
        f"{odds.day:.0%} and loads by {odds.demand:.0%}."
        if any(odds)
        else "Every drive and service takes exactly as long as planned."
    )
    if with_hindsight and any(odds):
        notes.append("Hindsight has exact roads and loads.")
    return notes if is_priced(day) else notes[1:]
