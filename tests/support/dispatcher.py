"""Playing a day through the HTTP API, with every plan audited."""

from collections.abc import Sequence

import httpx

from hedgeroute.app.files.json_text import Json
from tests.support.audit import audit


def play_day(
    client: httpx.Client, spec: Json, orders: Sequence[Json], promise: bool = False
) -> list[Json]:
    """Each boundary's plan. `orders` carry `called_at`. With `promise`, a yes is final."""
    (opens, closes), interval = spec["depot"]["window"], spec.get("interval", 1800)
    vehicles, waiting, plans = spec["vehicles"], list[Json](), []
    to_come = list(orders)
    overtime = max(v.get("max_overtime", spec.get("max_overtime", 0)) for v in vehicles)
    for now in range(opens, closes + overtime + 1, interval):
        waiting += [
            {k: v for k, v in o.items() if k != "called_at"}
            for o in to_come
            if o["called_at"] <= now
        ]
        to_come = [order for order in to_come if order["called_at"] > now]
        request = spec | {"now": now, "vehicles": vehicles, "customers": waiting}
        plans.append(plan := client.post("/v1/plan", json=request).raise_for_status().json())
        audit(request, plan)
        vehicles = [
            v | {"state": r["next_state"]} for v, r in zip(vehicles, plan["routes"], strict=True)
        ]
        entries = (entry for route in plan["routes"] for entry in route["locked"])
        locked = {entry["customer"] for entry in entries if entry["kind"] == "visit"}
        refused = {entry["customer"] for entry in plan["unserved"]}
        waiting = [
            c | {"promised": promise and c["id"] not in refused}
            for c in waiting
            if c["id"] not in locked
        ]
    return plans
