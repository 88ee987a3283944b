"""The service under stress. It starts its own server on loopback, and every loop is bounded."""

import json
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil

from benchmarks import harness
from hedgeroute.app.settings import Settings
from tests.support.audit import audit, audit_coverage
from tests.support.oversized import oversized
from tests.support.random_requests import as_quote, mutated, random_request, with_values
from tests.support.server import Server, serving
from tests.support.town_requests import at_boundary

_MEMORY_CAP = ("prlimit", "--data=2000000000")  # for each process
_LIMIT = 2
_RESTARTS = "hedgeroute_worker_restarts_total"


def _require(holds: bool, failure: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {failure}")


def crowd(server: Server, quick: bool) -> str:
    callers, seconds = (4, 1) if quick else (24, 120)
    request = at_boundary(20 if quick else 132, time_limit=_LIMIT)
    body, ends = json.dumps(request), time.monotonic() + seconds
    statuses, took, health = Counter[int](), list[float](), list[float]()

    def call() -> None:
        while (began := time.monotonic()) < ends:
            response = server.client.post("/v1/plan", content=body)
            statuses[response.status_code] += 1
            if response.is_success:
                took.append(time.monotonic() - began)
                audit(request, response.json())
            else:
                _require(
                    response.status_code in (429, 503) and "errors" in response.json(),
                    response.text,
                )
                time.sleep(float(response.headers["Retry-After"]))

    with ThreadPoolExecutor(callers) as threads:
        calls = [threads.submit(call) for _ in range(callers)]
        while (began := time.monotonic()) < ends:
            server.client.get("/health").raise_for_status()
            health.append(time.monotonic() - began)
            time.sleep(0.05)
    for finished in calls:
        finished.result()
    return (
        f"{callers} callers for {seconds} s: {statuses[200]} legal plans, the slowest in "
        f"{max(took):.2f} s of {1.2 * _LIMIT + 0.5} allowed; {statuses[429]} times 429 and "
        f"{statuses[503]} times 503; `/health` p99 {1000 * np.percentile(health, 99):.0f} ms"
    )


def kills(server: Server, quick: bool) -> str:
    rounds, request = 1 if quick else 20, at_boundary(60, effort=0.5)
    before, same = server.metric(_RESTARTS), 0
    undisturbed = server.client.post("/v1/plan", json=request).json()
    with ThreadPoolExecutor(1) as thread:
        for number in range(rounds):
            call = thread.submit(server.client.post, "/v1/plan", json=request)
            time.sleep(undisturbed["diagnostics"]["seconds"] * (0.1 + 0.5 * number / rounds))
            with suppress(psutil.NoSuchProcess):
                server.workers()[number % 2 - 1].kill()
            audit(request, plan := call.result().raise_for_status().json())
            same += plan["routes"] == undisturbed["routes"]
    restarts = server.metric(_RESTARTS) - before
    return f"{rounds} kills, {restarts:.0f} restarts: {rounds} legal plans, {same} unchanged"


def soak(server: Server, quick: bool) -> str:
    count, readings = 10 if quick else 2000, []
    request = at_boundary(30, history_days=5, scenarios=4, effort=0.05)
    for number in range(count):
        request["options"]["seed"] = number
        audit(request, server.client.post("/v1/plan", json=request).raise_for_status().json())
        if (number + 1) % (count // 10) == 0:
            readings.append(server.megabytes())
    return (
        f"{count} calls: {readings[0]:.0f} MB after the first tenth, {readings[-1]:.0f} MB at the "
        f"end, at most {max(readings) / readings[0] - 1:+.1%}"
    )


def limits(server: Server, quick: bool) -> str:
    took = []
    for setting, route, body in oversized(Settings()):
        began = time.monotonic()
        response = server.client.post(route, content=body)
        took.append((time.monotonic() - began, setting))
        _require(setting.upper() in response.text, f"{setting}: {response.text[:300]}")
    seconds, slowest = max(took)
    return (
        f"{len(took)} refusals that name their limit; the slowest, `{slowest}`, in {seconds:.2f} s"
    )


def fuzz(server: Server, quick: bool) -> str:
    count, before = 30 if quick else 10_000, server.metric(_RESTARTS)

    def call(seed: int) -> int:
        request, route = random_request(seed), "/v1/plan"
        request = request if seed % 3 else with_values(request, seed)
        if seed % 5 == 1:
            request, route = as_quote(request, seed), "/v1/quote"
        elif seed % 20 == 2:
            request, route = {"history": request["forecast"]["history"]}, "/v1/forecast"
        request = mutated(request, seed) if seed % 7 else request
        response = server.client.post(route, content=json.dumps(request))
        _require(response.status_code in (200, 413, 422), f"seed {seed}: {response.text}")
        if response.is_success and route == "/v1/plan":
            (audit_coverage if seed % 7 else audit)(request, response.json())
        return response.status_code

    with ThreadPoolExecutor(3) as threads:
        statuses = Counter(threads.map(call, range(count)))
    _require(statuses[200] > count / 10, f"nearly every request was refused: {statuses}")
    return (
        f"{count} requests: {statuses[200]} answered and {count - statuses[200]} refused, with no "
        f"500 and no customer lost; {server.metric(_RESTARTS) - before:.0f} workers replaced"
    )


TESTS: dict[str, Callable[[Server, bool], str]] = {
    t.__name__: t for t in (crowd, kills, soak, limits, fuzz)
}


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--only", nargs="+", choices=TESTS, default=list(TESTS))
    args = flags.parse_args()
    with serving(_MEMORY_CAP, workers=2) as server:
        rows = [(name, TESTS[name](server, args.quick)) for name in args.only]
    harness.print_table("Two workers, each process capped at 2 GB", ("test", "result"), rows)


if __name__ == "__main__":
    main()
