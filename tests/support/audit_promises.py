"""Checking a response's estimates, slots and changes from the outside."""

import math

from hedgeroute.app.files.json_text import Json
from tests.support import asked
from tests.support.fouls import require


def audit_promises(request: Json, plan: Json) -> None:
    customers, listed_on, changes = asked.customers_of(request), dict[str, str](), []
    for vehicle in reversed(request["vehicles"]):
        planned = vehicle.get("state", {}).get("planned", [])
        listed_on |= {str(n): asked.id_of(vehicle) for n in planned if isinstance(n, str | int)}
    for route in plan["routes"]:
        for entry in route["locked"] + route["tentative"]:
            require(entry["eta"][0] <= entry["eta"][1], f"an eta ends before it begins: {entry}")
            if (name := entry["customer"]) is None:
                continue
            _audit_slot(request, customers[name], entry)
            was_on = listed_on.get(name, route["vehicle"])
            if entry["kind"] == "visit" and was_on != route["vehicle"]:
                changes.append({"customer": name, "from": was_on, "to": route["vehicle"]})
    require(plan["changes"] == changes, f"the changes should be {changes}")


def _audit_slot(request: Json, customer: Json, entry: Json) -> None:
    width = customer.get("slot_width", request.get("slot_width", 0))
    site = customer.get("dropoff", customer) if entry["kind"] == "visit" else customer
    windows = site.get("windows") or [site.get("window")]
    if "slot" not in entry:
        is_wide = all(w and math.floor(w[1]) - math.ceil(w[0]) > width for w in windows)
        require(not (width and is_wide), f"has no slot: {entry}")
        return
    first, last = entry["slot"]
    require(last - first == width, f"a slot of another width: {entry}")
    require(first <= entry["start"] <= last + entry["late"], f"misses its slot: {entry}")
    if len(windows) == 1 and windows[0]:
        require(windows[0][0] <= first and last <= windows[0][1], f"outside its window: {entry}")
