"""Time and memory of one call over HTTP, by the size of the day, the engine and the workers."""

import json
from concurrent.futures import ThreadPoolExecutor, wait
from statistics import median

from benchmarks import harness
from hedgeroute.app.files.json_text import Json
from tests.support.server import Server, serving
from tests.support.town_requests import HOUR, at_boundary

ENGINES = ("fast", "ortools", "ortools_only")
HEADER = "orders,engine,scenarios,1 worker (s),2 workers (s),speed-up,times fast's,peak MB"


def _call(server: Server, body: str) -> Json:
    answer: Json = server.client.post("/v1/plan", content=body).raise_for_status().json()
    return answer


def _peak_megabytes(server: Server, body: str) -> float:
    """In a call of its own, since looking takes time from the workers."""
    with ThreadPoolExecutor(1) as thread:
        call, peak = thread.submit(_call, server, body), 0.0
        while not wait([call], 0.5).done:
            peak = max(peak, server.megabytes())
    call.result()  # a call that failed has no peak to report
    return max(peak, server.megabytes())


def _seconds(calls: list[Json]) -> float:
    return float(median(call["seconds"] for call in calls))


def _shown(calls: list[Json]) -> str:
    late = sum(call["timed_out"] for call in calls)
    return f"{_seconds(calls):.1f}" + f" ({late} timed out)" * bool(late)


def _rows(one: Server, two: Server, size: int, effort: float, repeats: int) -> list[list[object]]:
    """Engines and servers take turns, so that a slow spell of the machine hits them all."""
    request = at_boundary(size, 10 * HOUR)

    def body(engine: str, seed: int) -> str:
        return json.dumps(request | {"options": {"engine": engine, "effort": effort, "seed": seed}})

    peaks = {engine: _peak_megabytes(two, body(engine, 0)) for engine in ENGINES}
    calls = {engine: (list[Json](), list[Json]()) for engine in ENGINES}
    for seed in range(repeats):
        for engine in ENGINES:
            for server, reports in zip((one, two), calls[engine], strict=True):
                reports.append(_call(server, body(engine, seed))["diagnostics"])
    return [
        [
            size,
            engine,
            min(call["scenarios"] for call in shared),
            _shown(alone),
            _shown(shared),
            f"{_seconds(alone) / _seconds(shared):.2f}",
            f"{_seconds(shared) / _seconds(calls['fast'][1]):.2f}",
            f"{peaks[engine]:.0f}",
        ]
        for engine, (alone, shared) in calls.items()
    ]


def main() -> None:
    quick = harness.parser(__doc__).parse_args().quick
    sizes, effort, repeats = ([12], 0.02, 1) if quick else ([130, 400, 1300], 1, 5)
    with serving(workers=1) as one, serving(workers=2) as two:
        rows = [row for size in sizes for row in _rows(one, two, size, effort, repeats)]
    harness.print_table(f"One hedge call at 10:00, median of {repeats}", HEADER.split(","), rows)


if __name__ == "__main__":
    main()
