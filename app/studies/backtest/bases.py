"""How many vehicles each depot needs, and which of a fleet's are based there."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hedgeroute.app.errors import shown, some_of
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.studies.backtest.assumptions import Assumptions
from hedgeroute.app.studies.backtest.depots import Depot, homes
from hedgeroute.app.studies.backtest.working_day import Hours, shifts_within

_ORDERS_PER_VEHICLE = 10  # few, since a paid driver who has gone home does not come back
_SPARE_VEHICLES = 4
_LOAD_MARGIN = 1.5


@dataclass(frozen=True)
class Need:
    """What one depot's orders ask of a fleet."""

    depot: Depot
    shifts: list[Hours]
    work: float  # in vehicles, on its busiest day
    ample: int  # more than that day needs. A vehicle that does not start costs nothing


def needs_of(
    orders: PastOrders, depots: Sequence[Depot], shift: float | None, capacity: float
) -> list[Need]:
    """An order that names no depot counts for the nearest."""
    home, needs = homes(orders, depots), []
    day = np.unique(orders.day, return_inverse=True)[1]
    for index, depot in enumerate(depots):
        days, shifts = day[home == index], shifts_within(depot.hours, shift)
        busiest = int(np.bincount(days).max(initial=0))
        loads = _LOAD_MARGIN * np.bincount(days, orders.bulk[home == index]).max(initial=0)
        work = max(float(loads / capacity), busiest / _ORDERS_PER_VEHICLE)
        ample = len(shifts) * min(math.ceil(work) + _SPARE_VEHICLES, busiest)
        needs.append(Need(depot, shifts, work, ample))
    return needs


def settle_bases(assumptions: Assumptions, vehicles: list[Json], needs: Sequence[Need]) -> None:
    """Give each vehicle that lacks them a base, and one of that depot's shifts in turn."""
    by_id = {need.depot.id: need for need in needs}
    if None not in by_id:
        _share(assumptions, vehicles, needs)
    turns = Counter[str | None]()
    for vehicle in vehicles:
        base = vehicle.get("depot")
        shifts = by_id[base].shifts if base in by_id else []  # the day's own check refuses it
        if len(shifts) > 1:
            vehicle.setdefault("shift", list(shifts[turns[base] % len(shifts)]))
        turns[base] += 1


def note_idle_depots(assumptions: Assumptions, orders: PastOrders, vehicles: list[Json]) -> None:
    """Say which orders have a depot at which no vehicle loads."""
    used = {name for v in vehicles for name in v.get("depots", [v.get("depot")])}
    if idle := [name for name in orders.depot_ids if name not in used]:
        count = sum(name in idle for name in orders.depot)
        assumptions.note(
            f"No vehicle works from {some_of(idle)}, so {count:,} of {len(orders):,} orders are "
            "unserved under every policy",
            "fleet" if "vehicles" in assumptions.fleet_file else "vehicles",
        )


def _share(assumptions: Assumptions, vehicles: list[Json], needs: Sequence[Need]) -> None:
    for vehicle in vehicles:
        if vehicle.get("depots"):
            vehicle.setdefault("depot", vehicle["depots"][0])
    based = Counter(vehicle["depot"] for vehicle in vehicles if "depot" in vehicle)
    free = [vehicle for vehicle in vehicles if "depot" not in vehicle]

    def plenty(need: Need) -> tuple[bool, bool, bool, float]:
        """A first vehicle, then one for each shift, then by work. Spare ones come last."""
        count = based[need.depot.id]
        return count >= need.ample, count > 0, count >= len(need.shifts), count / need.work

    for vehicle in free:
        vehicle["depot"] = min((need for need in needs if need.work), key=plenty).depot.id
        based[vehicle["depot"]] += 1
    if len(needs) == 1:
        return
    counts = ", ".join(f"{based[need.depot.id]} at {shown(need.depot.id)}" for need in needs)
    if not free:
        assumptions.lines.append(f"Given: the vehicles are based {counts}.")
        return
    which = "the vehicles" if len(free) == len(vehicles) else "vehicles without a base"
    shared = f"{which} are shared among the depots by their work, which makes {counts}"
    assumptions.note(f"Assumed: {shared}. Each loads only at its base", "fleet")
