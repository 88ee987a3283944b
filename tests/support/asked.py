"""What a request says, read from its JSON alone, as the audit and the brute force need it."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from hedgeroute.app.files.json_text import Json


def id_of(item: Json, key: str = "id") -> Any:
    name = item.get(key)
    return name if name is None else str(int(name) if isinstance(name, float) else name)


def amounts(load: float | Json) -> Counter[str]:
    return Counter(load if isinstance(load, dict) else {"": load})


def total(loads: Iterable[float | Json]) -> Any:
    """As a request would write it."""
    summed = sum(map(amounts, loads), Counter[str]())
    return dict(summed) if summed.keys() - {""} else summed[""]


def customers_of(request: Json) -> dict[str, Json]:
    return {id_of(customer): customer for customer in request.get("customers", [])}


def goods_of(customer: Json) -> Any:
    return customer.get("demand" if customer.get("dropoff") else "delivery", 0)


def depots_of(request: Json) -> dict[str | None, Json]:
    """A request's one `depot` has the id None."""
    return {id_of(depot): depot for depot in request.get("depots") or [request["depot"]]}


def working_day(request: Json) -> list[Any]:
    opens, closes = zip(*(depot["window"] for depot in depots_of(request).values()), strict=True)
    return [min(opens), max(closes)]


def base_of(request: Json, vehicle: Json) -> Json:
    depots = depots_of(request)
    return depots[id_of(vehicle, "depot") or next(iter(depots))]


def usable_depots(request: Json, vehicle: Json) -> list[str | None]:
    return (
        [*map(str, vehicle["depots"])]
        if "depots" in vehicle
        else [id_of(base_of(request, vehicle))]
    )


def start_of(request: Json, vehicle: Json) -> Any:
    """Where it is next free."""
    start = vehicle.get("start", base_of(request, vehicle)["location"])
    return vehicle.get("state", {}).get("location", start)


def end_of(request: Json, vehicle: Json) -> Any:
    return vehicle.get("end", base_of(request, vehicle)["location"])


def shift_of(request: Json, vehicle: Json) -> Any:
    return vehicle.get("shift", base_of(request, vehicle)["window"])


def windows_of(request: Json, site: Json) -> list[Any]:
    return site.get("windows") or [site.get("window", working_day(request))]


def may_come_home(request: Json, vehicle: Json) -> set[str | None]:
    """The depots whose pickups need no stop of their own, and None for those that name none."""
    usable, depots, end = (
        usable_depots(request, vehicle),
        depots_of(request),
        end_of(request, vehicle),
    )
    at_home = {name for name in usable if is_same_place(depots[name]["location"], end)}
    return at_home | {None} if at_home or not (vehicle.get("reloads") and usable) else set()


def is_same_place(one: Any, other: Any) -> bool:
    if not (isinstance(one, dict) and isinstance(other, dict)):
        return False
    return any(
        all(key in one and one[key] == other.get(key) for key in keys)
        for keys in (("index",), ("x", "y"), ("lat", "lon"))
    )


def travel_of(request: Json, vehicle: Json) -> Json:
    travel: Json = request.get("travel", {})
    return travel["profiles"][vehicle["profile"]] if "profile" in vehicle else travel


def drive(travel: Json, here: Json, there: Any) -> tuple[float, float] | None:
    """Metres and free-flowing seconds. None in degrees, which have tests of their own."""
    if there == "anywhere":
        return 0, 0
    if "matrix" in travel:
        row, column = here["index"], there["index"]
        metres, seconds = (
            travel["matrix"][name][row][column] for name in ("distances", "durations")
        )
        if row == column:
            return metres or 0, seconds or 0
        return (math.inf, math.inf) if None in (metres, seconds) else (metres, seconds)
    if "x" not in here:
        return None
    metres = math.hypot(here["x"] - there["x"], here["y"] - there["y"])
    return metres, metres * 3.6 / travel.get("speed_kmh", 30)


def as_planned(entry: Json) -> Any:
    """A stop of a response, as `planned` writes it."""
    return {"depot": entry["depot"]} if "depot" in entry else entry["customer"]
