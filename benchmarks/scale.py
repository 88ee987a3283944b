"""Time and memory of one call over HTTP, by the size of the day, the engine and the workers."""

import json
from concurrent.futures import ThreadPoolExecutor, wait

from benchmarks import harness
from hedgeroute.app.files.json_text import Json
from tests.support.server import Server, serving
from tests.support.town_requests import HOUR, at_boundary


def _measure(server: Server, request: Json) -> tuple[Json, float]:
    body, peak = json.dumps(request), 0.0
    with ThreadPoolExecutor(1) as thread:
        call = thread.submit(server.client.post, "/v1/plan", content=body)
        while not wait([call], 0.5).done:
            peak = max(peak, server.megabytes())
    return call.result().raise_for_status().json()["diagnostics"], max(peak, server.megabytes())


def main() -> None:
    quick = harness.parser(__doc__).parse_args().quick
    cases = [
        (size, engine)
        for size in ([12] if quick else [130, 400, 1300])
        for engine in ("fast", "ortools", "ortools_only")
    ]
    results = {}
    for workers in (1, 2):
        with serving(workers=workers) as server:
            for size, engine in cases:
                request = at_boundary(size, 10 * HOUR, engine=engine, effort=0.02 if quick else 1)
                results[size, engine, workers] = _measure(server, request)
    rows = []
    for case in cases:
        (one, _), (two, peak) = results[*case, 1], results[*case, 2]
        seconds = (f"{run['seconds']:.1f}{' (timed out)' * run['timed_out']}" for run in (one, two))
        rows.append(
            (
                *case,
                two["scenarios"],
                *seconds,
                f"{one['seconds'] / two['seconds']:.2f}",
                f"{peak:.0f}",
            )
        )
    header = (
        "orders",
        "engine",
        "scenarios",
        "1 worker (s)",
        "2 workers (s)",
        "speed-up",
        "peak MB",
    )
    harness.print_table("One hedge call at 10:00", header, rows)


if __name__ == "__main__":
    main()
