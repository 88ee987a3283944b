"""A backtest's vehicles and roads."""

import math
from collections.abc import Sequence

import numpy as np

from hedgeroute.app.errors import refusal, shown
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest.assumptions import Assumptions
from hedgeroute.app.studies.backtest.bases import needs_of, note_idle_depots, settle_bases
from hedgeroute.app.studies.backtest.depots import Depot
from hedgeroute.app.studies.backtest.prices import Prices
from hedgeroute.app.studies.backtest.working_day import settle_shift

USUAL_SPEED_KMH = 30.0

_ORDERS_PER_LOAD = 30
_MOST_TOO_LARGE = 0.02  # of the orders
_USUAL_RELOADS = 2


def settle_travel(assumptions: Assumptions, orders: PastOrders, settings: Settings) -> Json:
    """A request's `travel`."""
    travel = dict(assumptions.fleet_file.get("travel", {}))
    if assumptions.flags.roads and not settings.osrm_url:
        lack = " needs an OSRM server, and the setting HEDGEROUTE_OSRM_URL names none."
        raise refusal("roads_not_configured", Phrase(Setting("roads"), lack), "roads")
    if assumptions.flags.roads and not orders.geographic:
        lack = " needs latitude and longitude, but the table's places are x and y."
        raise refusal("roads_need_degrees", Phrase(Setting("roads"), lack), "roads")
    profiles = _profiles_in_use(assumptions)
    for name, own in profiles.items():
        speed = own.get("speed_kmh", USUAL_SPEED_KMH)
        way = "on OSRM's roads" if own.get("roads") else f"in straight lines at {speed:g} km/h"
        assumptions.lines.append(f"From the fleet file: the profile {shown(name)} drives {way}.")
    others = "vehicles without a profile"
    if assumptions.flags.roads or travel.get("roads"):
        whose = f" for {others}" if profiles else ""
        line = f"Given: distances and driving times{whose} come from OSRM's roads."
        assumptions.lines.append(line)
        return travel | {"roads": True}
    words = f"{others if profiles else 'vehicles'} drive in straight lines at {{}} km/h"
    speed = assumptions.settle("speed_kmh", USUAL_SPEED_KMH, words, travel.get("speed_kmh"))
    return travel | {"speed_kmh": speed}


def travels_in_use(assumptions: Assumptions, travel: Json) -> list[Json]:
    """Those of the vehicles' profiles, and `travel` itself if any vehicle has none."""
    profiles = travel.get("profiles", {})
    return [profiles.get(name, travel) for name in _profile_names(assumptions)] or [travel]


def _profile_names(assumptions: Assumptions) -> list[str | None]:
    vehicles = assumptions.fleet_file.get("vehicles", ())[: assumptions.flags.vehicles]
    return [*dict.fromkeys(vehicle.get("profile") for vehicle in vehicles)]


def _profiles_in_use(assumptions: Assumptions) -> dict[str, Json]:
    given, names = assumptions.fleet_file.get("travel", {}), _profile_names(assumptions)
    return {name: own for name, own in given.get("profiles", {}).items() if name in names}


def settle_vehicles(
    assumptions: Assumptions,
    orders: PastOrders,
    depots: Sequence[Depot],
    prices: Prices,
    settings: Settings,
) -> list[Json]:
    """Those of the fleet file, or else alike ones. Each gets a base and a shift."""
    flags, most = assumptions.flags, settings.max_vehicles
    shift = settle_shift(assumptions, [depot.hours for depot in depots])
    vehicles = [dict(vehicle) for vehicle in assumptions.fleet_file.get("vehicles", ())][
        : flags.vehicles
    ]
    if vehicles:
        what = Phrase("The number of vehicles in ", Setting("fleet"))
        settings.enforce("max_vehicles", len(vehicles), "fleet", what)
        if flags.capacity:
            assumptions.settle("capacity", flags.capacity, "each vehicle holds a load of {}")
            vehicles = [vehicle | {"capacity": flags.capacity} for vehicle in vehicles]
        words = "up to {} of the fleet file's vehicles may start on a day"
        assumptions.record("vehicles", words, str(len(vehicles)), is_guess=False)
        needs = needs_of(orders, depots, shift, _largest_capacity(vehicles) or math.inf)
    else:
        settings.enforce("max_vehicles", flags.vehicles or 0, "vehicles", Setting("vehicles"))
        capacity = _capacity(assumptions, orders)
        needs = needs_of(orders, depots, shift, capacity)
        ample = min(sum(need.ample for need in needs), most)
        count = assumptions.settle("vehicles", ample, "up to {} vehicles may start on a day")
        vehicles = [{"id": f"truck {n + 1}", "capacity": capacity} for n in range(count)]
    _check_capacity(assumptions, orders, vehicles)
    _settle_reloads(assumptions, orders, vehicles)
    for number, vehicle in enumerate(vehicles):
        priced = prices.file_vehicles[number] if prices.file_vehicles else prices.usual_vehicle
        vehicle |= priced | {"costs": vehicle.get("costs", {}) | priced["costs"]}
    settle_bases(assumptions, vehicles, needs)
    note_idle_depots(assumptions, orders, vehicles)
    return vehicles


def _largest_capacity(vehicles: list[Json]) -> float:
    """The day's own check refuses named amounts, since a table's loads have no names."""
    capacities = [vehicle["capacity"] for vehicle in vehicles]
    return math.inf if any(isinstance(held, dict) for held in capacities) else max(capacities)


def _check_capacity(assumptions: Assumptions, orders: PastOrders, vehicles: list[Json]) -> None:
    """A few orders may really be too large. More, and the capacity is in another unit."""
    told, largest = assumptions.flags.capacity, _largest_capacity(vehicles)
    too_large = int(np.count_nonzero(orders.bulk > largest))
    words = (
        f"{too_large:,} of {len(orders):,} orders have a load above {largest:.8g}, up to "
        f"{orders.bulk.max():.8g}"
    )
    if too_large > _MOST_TOO_LARGE * len(orders):
        source = Setting("capacity") if told else Phrase("Every capacity in ", Setting("fleet"))
        advice = "Give it in the unit of the table's loads."
        message = Phrase(source, f" is too small: {words}. {advice}")
        raise refusal("invalid_value", message, "capacity" if told else "fleet")
    if too_large:
        assumptions.note(f"Too large: {words}, and fit no vehicle", "capacity")


def _settle_reloads(assumptions: Assumptions, orders: PastOrders, vehicles: list[Json]) -> None:
    """Goods that come in later need a reload."""
    told = assumptions.flags.reloads
    unset = [vehicle for vehicle in vehicles if told is not None or "reloads" not in vehicle]
    if len(unset) < len(vehicles):
        assumptions.lines.append("Given: a vehicle reloads as often as the fleet file says.")
    if not unset:
        return
    reloads = (_USUAL_RELOADS if orders.is_delivery.any() else 0) if told is None else told
    subject = "a vehicle" if len(unset) == len(vehicles) else "any other vehicle"
    words = (
        f"{subject} may come back to the depot and go on, up to {{}} times a day"
        if reloads
        else f"{subject} makes one trip a day, and never reloads"
    )
    assumptions.record("reloads", words, str(reloads), is_guess=told is None)
    for vehicle in unset:
        vehicle["reloads"] = reloads


def _capacity(assumptions: Assumptions, orders: PastOrders) -> float:
    demand = orders.bulk
    if not demand.any():
        return 1
    ample = float(f"{max(_ORDERS_PER_LOAD * demand.mean(), 1.1 * demand.max()):.2g}")
    return assumptions.settle("capacity", ample, "each vehicle holds a load of {}")
