"""A whole day, told as events. Start `hedgeroute serve`, then run this.

python examples/kept_day.py [http://127.0.0.1:8000]
"""

import json
import os
import sys
import uuid
from pathlib import Path
from typing import Any

import httpx

URL, NAME = [*sys.argv[1:], "http://127.0.0.1:8000"][0], f"example-{uuid.uuid4().hex[:6]}"
KEY = {"X-API-Key": os.getenv("HEDGEROUTE_API_KEY", "")}
CALLS = {34200: ("printer", 9000), 39600: ("florist", 8000)}  # by time: a name, and metres east
service = httpx.Client(base_url=URL, headers=KEY, timeout=60, trust_env=False)


def call(method: str, route: str = "", body: Any = None) -> Any:
    return service.request(method, f"/v1/days/{NAME}{route}", json=body).raise_for_status().json()


def event(kind: str, at: int, **fields: Any) -> dict[str, Any]:
    return {"id": uuid.uuid4().hex, "type": kind, "at": at, **fields}


call("PUT", body=json.loads(Path(__file__).with_name("day.json").read_text()))
reports: list[dict[str, Any]] = []  # here, drivers finish each stop just when it was planned
for now in range(28800, 57601, 1800):
    events = [report for report in reports if report["at"] <= now]  # a repeat does no harm
    if now in CALLS:
        name, east = CALLS[now]
        events.append(event("ordered", now, order={"id": name, "location": {"x": east, "y": 0}}))
    call("POST", "/events", {"events": events})
    for route in call("POST", "/plan", {"now": now})["routes"]:
        for stop in (stop for stop in route["locked"] if stop["kind"] == "visit"):
            vehicle, customer = route["vehicle"], stop["customer"]
            reports.append(event("served", stop["finish"], vehicle=vehicle, customer=customer))

for order in call("GET")["orders"]:
    print(order["id"], order["status"], "by", order["vehicle"])
print(f"See it on the board: {URL}/#day={NAME}")
