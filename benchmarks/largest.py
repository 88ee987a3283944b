"""Does the time limit hold for the largest requests, with breaks, rush hours and many unserved?"""

import json
import time
from typing import Any

import numpy as np

from benchmarks import harness
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import PAID
from tests.support.server import serving

_DAY = [0, 36_000]
_RUSH_HOURS = [{"between": [0, 7200], "factor": 2}, {"between": [28_000, 33_000], "factor": 1.5}]


def _requests(orders: int, vehicles: int) -> dict[str, Json]:
    rng = np.random.default_rng(1)

    def site() -> Json:
        return {
            "location": dict(zip("xy", rng.integers(-7000, 7000, 2).tolist(), strict=True)),
            "service": 300,
        }

    def mixed(window: list[int]) -> Json:
        kinds: list[Json] = [{"delivery": 8}, {"demand": 8}, {"demand": 8, "dropoff": site()}]
        return site() | {"window": window} | kinds[rng.choice(3, p=[0.4, 0.45, 0.15])]

    def request(customers: list[Json], fleet: list[Json], rush: bool = True, **rest: Any) -> Json:
        return {
            "now": 0,
            "depot": {"location": {"x": 0, "y": 0}, "window": _DAY},
            "customers": [order | {"id": number} for number, order in enumerate(customers)],
            "vehicles": [van | {"id": number, "capacity": 100} for number, van in enumerate(fleet)],
            "travel": {"speed_kmh": 36, "slowdown": _RUSH_HOURS * rush},
            **rest,
        }

    early, lunch = (
        {"breaks": [{"id": "b", "window": w, "duration": 1800}]}
        for w in ([600, 900], [14_400, 18_000])
    )
    pickups = [site() | {"demand": 5, "window": [0, 1800]} for _ in range(orders)]
    spread = [mixed([opens, opens + 7200]) for opens in rng.integers(0, 25_000, orders).tolist()]
    urgent = [mixed([0, closes]) for closes in rng.integers(300, 2400, orders).tolist()]
    alike: list[Json] = [lunch | {"reloads": 2}] * vehicles
    unlike = [van | {"shift": [number, _DAY[1]]} for number, van in enumerate(alike)]
    calls = [{"between": [0, 25_000], "expected": orders / 10}]
    paid: Json = PAID | {
        "forecast": {"sources": [{"location": {"x": 0, "y": 0}, "spread": 4000, "calls": calls}]}
    }
    return {
        "urgent pickups, in a rush hour": request(pickups, [{}] * vehicles),
        "urgent pickups, before a break": request(pickups, [early] * vehicles, rush=False),
        "mixed": request(spread, alike, **paid),
        "mixed and urgent": request(urgent, alike, **paid),
        "mixed and urgent, no two vehicles alike": request(urgent, unlike, **paid),
    }


def main() -> None:
    quick = harness.parser(__doc__).parse_args().quick
    size, limits, repeats = ((12, 2), [0.2], 1) if quick else ((3000, 500), [2, 10], 3)
    rows = []
    with serving() as server:
        for name, request in _requests(*size).items():
            for limit in limits:
                body, seconds = json.dumps(request | {"options": {"time_limit": limit}}), []
                for _ in range(repeats):
                    began = time.perf_counter()
                    response = server.client.post("/v1/plan", content=body).raise_for_status()
                    seconds.append(time.perf_counter() - began)
                plan = response.json()
                figures = len(plan["unserved"]), plan["diagnostics"]["judged"]
                rows.append((name, limit, 1.2 * limit + 0.5, f"{max(seconds):.2f}", *figures))
    header = ("request", "time_limit", "allowed (s)", "slowest (s)", "unserved", "judged")
    harness.print_table(f"{size[0]} orders and {size[1]} vehicles", header, rows)


if __name__ == "__main__":
    main()
