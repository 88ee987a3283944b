"""A backtest's depot, vehicles and roads."""

import math
import re
from collections.abc import Sequence

import numpy as np

from hedgeroute.app.errors import bad_setting, refusal
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.orders.past_orders import PastOrders, located
from hedgeroute.app.orders.tables import numbers
from hedgeroute.app.schemas.values import Location
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest.assumptions import Assumptions, duration
from hedgeroute.app.studies.backtest.prices import Prices
from hedgeroute.app.studies.backtest.working_day import Hours

USUAL_SPEED_KMH = 30.0

_ORDERS_PER_LOAD = 30
_ORDERS_PER_VEHICLE = 10  # few, since a paid driver who has gone home does not come back
_SPARE_VEHICLES = 4
_LOAD_MARGIN = 1.5
_MOST_TOO_LARGE = 0.02  # of the orders
_USUAL_RELOADS, _USUAL_DEPOT_SERVICE = 2, 600.0
_FAR_METRES = 200_000


def settle_travel(assumptions: Assumptions, orders: PastOrders, settings: Settings) -> Json:
    """A request's `travel`."""
    travel = dict(assumptions.fleet_file.get("travel", {}))
    if assumptions.flags.roads and not settings.osrm_url:
        lack = " needs an OSRM server, and the setting HEDGEROUTE_OSRM_URL names none."
        raise refusal("roads_not_configured", Phrase(Setting("roads"), lack), "roads")
    if assumptions.flags.roads and not orders.geographic:
        lack = " needs latitude and longitude, but the table's places are x and y."
        raise refusal("roads_need_degrees", Phrase(Setting("roads"), lack), "roads")
    if assumptions.flags.roads or travel.get("roads"):
        assumptions.lines.append("Given: distances and driving times come from OSRM's roads.")
        return travel | {"roads": True}
    words = "vehicles drive in straight lines at {} km/h"
    speed = assumptions.settle("speed_kmh", USUAL_SPEED_KMH, words, travel.get("speed_kmh"))
    return travel | {"speed_kmh": speed}


def settle_depot(assumptions: Assumptions, orders: PastOrders, on_roads: bool) -> Location:
    """Unless it is given, the middle of the orders; on roads, the order nearest to that."""
    typed, stored = assumptions.flags.depot, assumptions.fleet_file.get("depot", {})
    place: Location
    if typed or stored:
        place = _parsed(typed, orders.geographic) if typed else stored["location"]
    else:
        x, y = np.median(orders.points, axis=0).round(5).tolist()
        place = located(x, y, orders.geographic)
        if on_roads:  # the very middle may be a lake
            place = orders.location(int(orders.metres_from(place).argmin()))
    text = ",".join(str(dict(place)[key]) for key in ("lat", "lon", "x", "y") if key in place)
    words = "the depot is at {}" if typed or stored else "the depot is amid the orders, at {}"
    assumptions.record("depot", words, text, is_guess=not (typed or stored))
    if orders.geographic and orders.metres_from(place).min() > _FAR_METRES:
        assumptions.lines.append(
            "The depot is far from every order. Latitude and longitude may be swapped."
        )
    return place


def settle_vehicles(
    assumptions: Assumptions,
    orders: PastOrders,
    shifts: Sequence[Hours],
    prices: Prices,
    settings: Settings,
) -> list[Json]:
    """Those of the fleet file, or else alike ones that take the shifts in turn."""
    flags, most = assumptions.flags, settings.max_vehicles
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
    else:
        settings.enforce("max_vehicles", flags.vehicles or 0, "vehicles", Setting("vehicles"))
        capacity = _capacity(assumptions, orders)
        ample = min(len(shifts) * _ample_fleet(orders, capacity), most)
        count = assumptions.settle("vehicles", ample, "up to {} vehicles may start on a day")
        vehicles = [{"id": f"truck {n + 1}", "capacity": capacity} for n in range(count)]
    _check_capacity(assumptions, orders, vehicles)
    _settle_reloads(assumptions, orders, vehicles)
    for number, vehicle in enumerate(vehicles):
        vehicle |= prices.file_vehicles[number] if prices.file_vehicles else prices.usual_vehicle
        if len(shifts) > 1:
            vehicle.setdefault("shift", list(shifts[number % len(shifts)]))
    return vehicles


def _check_capacity(assumptions: Assumptions, orders: PastOrders, vehicles: list[Json]) -> None:
    """A few orders may really be too large. More, and the capacity is in another unit."""
    told = assumptions.flags.capacity
    if any(isinstance(vehicle["capacity"], dict) for vehicle in vehicles):
        return  # the day's own check says that a table's loads have no names
    largest = max(vehicle["capacity"] for vehicle in vehicles)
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


def settle_depot_service(assumptions: Assumptions, orders: PastOrders) -> float:
    """Seconds for each stop there. It is only asked about where there can be one."""
    flags, stored = assumptions.flags, assumptions.fleet_file
    reloads = flags.reloads or any(vehicle.get("reloads") for vehicle in stored.get("vehicles", ()))
    if not reloads and not orders.is_delivery.any():
        return 0
    words, from_file = (
        "loading or unloading at the depot takes {}",
        stored.get("depot", {}).get("service"),
    )
    return assumptions.settle("depot_service", _USUAL_DEPOT_SERVICE, words, from_file, duration)


def _capacity(assumptions: Assumptions, orders: PastOrders) -> float:
    demand = orders.bulk
    if not demand.any():
        return 1
    ample = float(f"{max(_ORDERS_PER_LOAD * demand.mean(), 1.1 * demand.max()):.2g}")
    return assumptions.settle("capacity", ample, "each vehicle holds a load of {}")


def _ample_fleet(orders: PastOrders, capacity: float) -> int:
    """More than the busiest day needs. A vehicle that does not start costs nothing."""
    day = np.unique(orders.day, return_inverse=True)[1]
    busiest = int(np.bincount(day).max())
    loads = _LOAD_MARGIN * np.bincount(day, orders.bulk).max() / capacity
    return min(math.ceil(max(loads, busiest / _ORDERS_PER_VEHICLE)) + _SPARE_VEHICLES, busiest)


def _parsed(text: str, geographic: bool) -> Location:
    try:
        first, second = map(numbers.degrees, re.split(r"\s*[,;\s]\s*", text.strip("() ")))
        if not geographic:
            return located(first, second, geographic)
        if abs(first) <= 90 and abs(second) <= 180:
            return located(second, first, geographic)
    except ValueError:
        pass
    form = "latitude and longitude, such as 59.91,10.75" if geographic else "x and y in metres"
    raise bad_setting("depot", text, f"but must be {form}")
