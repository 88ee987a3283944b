"""What prices, real fleets and roads cost in time, and how long quotes and evaluations take."""

import json
import time
from statistics import median

from benchmarks import harness
from benchmarks.scale import ENGINES
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import PAID
from tests.support.asked import as_planned
from tests.support.server import Server, serving
from tests.support.town_requests import HOUR, at_boundary, with_every_feature


def _seconds(server: Server, route: str, request: Json) -> tuple[float, Json]:
    body, began = json.dumps(request), time.perf_counter()
    response = server.client.post(route, content=body).raise_for_status()
    return time.perf_counter() - began, response.json()


def _median_calls(server: Server, request: Json, repeats: int) -> list[str]:
    """For each engine. They take turns, so that a slow spell of the machine hits them all."""
    calls: dict[str, list[tuple[float, Json]]] = {engine: [] for engine in ENGINES}
    for seed in range(repeats):
        for engine, timings in calls.items():
            options = request["options"] | {"engine": engine, "seed": seed}
            timings.append(_seconds(server, "/v1/plan", request | {"options": options}))
    return [
        f"{median(seconds for seconds, _ in timings):.1f}"
        + " (timed out)" * any(answer["diagnostics"]["timed_out"] for _, answer in timings)
        for timings in calls.values()
    ]


def _plans(server: Server, orders: int, effort: float, repeats: int) -> None:
    plain = at_boundary(orders, 10 * HOUR, effort=effort)
    rich = with_every_feature(plain)
    cases = (plain, plain | PAID, rich, rich | PAID)
    rows = zip(ENGINES, *(_median_calls(server, case, repeats) for case in cases), strict=True)
    header = ("engine", "plain", "paid", "every feature", "every feature, paid")
    harness.print_table(f"Seconds for a hedge call, median of {repeats}", header, rows)


def _quotes(server: Server, orders: int, count: int) -> None:
    request = at_boundary(2 * orders, 8 * HOUR, policy="myopic", engine="fast")
    callers, request["customers"] = (
        request["forecast"]["history"][:count],
        request["customers"][:orders],
    )
    request["forecast"]["history"] = request["forecast"]["history"][: 30 * orders]
    routes = _seconds(server, "/v1/plan", request)[1]["routes"]
    planned = [
        vehicle
        | {"state": {"planned": [v["customer"] for v in route["locked"] + route["tentative"]]}}
        for vehicle, route in zip(request["vehicles"], routes, strict=True)
    ]
    slots = [[opens, opens + HOUR] for opens in range(8 * HOUR, 16 * HOUR, HOUR)]
    cases: dict[str, Json] = {
        "with `planned`": request | {"vehicles": planned, "forecast": None},
        "with `planned` and 30 days of history": request | {"vehicles": planned},
        "without `planned`": request | {"forecast": None},
        "looking ahead": request | {"vehicles": planned, "customer": {"value": 5000}},
        "looking ahead, in eight slots": request | {"vehicles": planned, "slots": slots},
        "looking ahead, paid": request | PAID | {"vehicles": planned, "customer": {"value": 9}},
        "looking ahead, with no spare vehicle": request
        | {"vehicles": [v for v in planned if v["state"]["planned"]], "customer": {"value": 5000}},
    }
    rows = []
    for name, case in cases.items():
        asked = [
            case.get("customer", {})
            | {"id": "caller", **{k: c[k] for k in ("location", "demand", "service", "window")}}
            for c in callers
        ]
        took = sorted(
            1000 * _seconds(server, "/v1/quote", case | {"customer": c})[0] for c in asked
        )
        rows.append((name, f"{median(took):.0f}", f"{took[int(0.95 * len(took))]:.0f}"))
    title = f"{count} quotes over HTTP among {len(request['customers'])} customers"
    harness.print_table(title, ("request", "median (ms)", "p95 (ms)"), rows)


def _evaluations(server: Server, orders: int, repeats: int) -> None:
    request = at_boundary(2 * orders, 8 * HOUR, policy="myopic")
    request = request | {"customers": request["customers"][:orders], "forecast": None}
    rows = []
    for name, case in (("plain", request), ("paid", request | PAID)):
        plans = [_seconds(server, "/v1/plan", case) for _ in range(repeats)]
        routes = [
            {
                "vehicle": route["vehicle"],
                "stops": [*map(as_planned, route["locked"] + route["tentative"])],
            }
            for route in plans[0][1]["routes"]
        ]
        given = [
            _seconds(server, "/v1/evaluate", case | {"routes": routes}) for _ in range(repeats)
        ]
        planning, evaluating = (
            1000 * median(took for took, _ in calls) for calls in (plans, given)
        )
        rows.append((name, f"{planning:.0f}", f"{evaluating:.0f}", f"{evaluating / planning:.3f}"))
    title = f"{len(request['customers'])} stops, median of {repeats}"
    harness.print_table(title, ("request", "myopic plan (ms)", "evaluation (ms)", "share"), rows)


def main() -> None:
    quick = harness.parser(__doc__).parse_args().quick
    with serving() as server:
        _plans(server, *((20, 0.02, 1) if quick else (132, 1, 5)))
        _quotes(server, *((10, 3) if quick else (130, 100)))
        _evaluations(server, *((10, 1) if quick else (130, 15)))


if __name__ == "__main__":
    main()
