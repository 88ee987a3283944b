"""A dispatch system's day, in miniature. Start `hedgeroute serve`, then run this.

python examples/dispatch_loop.py [http://127.0.0.1:8000]
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

import httpx

Json = dict[str, Any]

CALLS: dict[int, list[Json]] = {  # the orders that have come in by each boundary
    36000: [{"id": "late-1", "location": {"x": 3100, "y": 2500}, "demand": 120, "service": 300}],
    39600: [{"id": "late-2", "location": {"x": -2600, "y": -900}, "delivery": 45, "service": 300}],
    43200: [
        {
            "id": "late-3",
            "location": {"x": 900, "y": -3200},
            "demand": 60,
            "dropoff": {"location": {"x": 2800, "y": 2900}},
        }
    ],
}


def post(service: httpx.Client, route: str, request: Json) -> Json:
    response = service.post(route, json=request)
    if response.is_error:
        sys.exit(f"HTTP {response.status_code}: {response.text}")
    answer: Json = response.json()
    return answer


def answer_the_phone(service: httpx.Client, request: Json, caller: Json) -> None:
    quote = post(service, "/v1/quote", request | {"customer": caller})
    if not quote["feasible"]:
        print(f"  no to {caller['id']}: {quote['detail']}")
        return
    print(f"  promised {caller['id']}, for {quote['extra_distance']} m more")
    request["customers"].append(caller | {"promised": True})
    for vehicle in request["vehicles"]:  # these lists are what keeps the promise
        vehicle.setdefault("state", {})["planned"] = quote["planned"][vehicle["id"]]


def in_words(stop: Json) -> str:
    if stop["kind"] == "depot":
        return f"the depot, to load {' '.join(stop['takes']) or 'nothing'}"
    return f"{stop['customer']}{' (to collect)' if stop['kind'] == 'collect' else ''}"


def carry_out(request: Json, plan: Json) -> None:
    finished: set[str] = set()
    for vehicle, route in zip(request["vehicles"], plan["routes"], strict=True):
        vehicle["state"] = route["next_state"]  # a real system corrects this with what happened
        if route["locked"]:
            print(
                f"  {vehicle['id']} sets off for {', then '.join(map(in_words, route['locked']))}"
            )
        # Goods that are only loaded or collected keep their customer in the request.
        finished.update(stop["customer"] for stop in route["locked"] if stop["kind"] == "visit")
    for warning in plan["warnings"]:
        print(f"  warning: {warning['message']}")
    request["customers"] = [c for c in request["customers"] if c["id"] not in finished]
    request["now"] = plan["interval"]["end"]


def main(url: str) -> None:
    request = json.loads((Path(__file__).parent / "mixed_request.json").read_text())
    headers = {"X-API-Key": os.getenv("HEDGEROUTE_API_KEY", "")}
    metres = 0
    with httpx.Client(base_url=url, headers=headers, timeout=30, trust_env=False) as service:
        while (now := request["now"]) <= request["depot"]["window"][1]:
            print(f"{now // 3600:02}:{now % 3600 // 60:02}")
            for caller in CALLS.get(now, []):
                answer_the_phone(service, request, caller)
            plan = post(service, "/v1/plan", request)
            metres += sum(route["locked_distance"] for route in plan["routes"])
            carry_out(request, plan)
    print(f"Drove {metres / 1000:.1f} km, and left {len(request['customers'])} customers unserved.")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000")
