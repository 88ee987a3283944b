"""The bytes and the overhead of a task, on the local pool and on Dask over loopback."""

import os
import pickle
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import closing
from statistics import fmean, median
from typing import Any

from benchmarks import harness
from hedgeroute.app import workers
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.settings import load_settings
from hedgeroute.solver.runtime.tasks import Workers
from tests.support.dask_cluster import dask_cluster
from tests.support.town_requests import HOUR, at_boundary


class _Recorder(Executor):
    """Runs each task here, and notes its size and its time."""

    def __init__(self) -> None:
        self.tasks: list[tuple[int, float]] = []

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        began, future = time.perf_counter(), Future[Any]()
        future.set_result(fn(*args, **kwargs))
        self.tasks.append((len(pickle.dumps((fn, args))), time.perf_counter() - began))
        return future


def _round_trip(executor: Executor, payload: int) -> float:
    began = time.perf_counter()
    executor.submit(len, os.urandom(payload)).result()
    return time.perf_counter() - began


def main() -> None:
    quick = harness.parser(__doc__).parse_args().quick
    rows, recorder = [], _Recorder()
    with closing(PlanningService(load_settings())) as service, dask_cluster(2) as cluster:
        document = at_boundary(12 if quick else 132, 10 * HOUR, effort=0.02 if quick else 1)
        request = service.read(PlanRequest, document)
        with harness.pool(1):  # warms this process
            alone = service.plan(request, Workers(recorder, 64))["diagnostics"]["seconds"]
        size, work = (
            round(fmean(size for size, _ in recorder.tasks)),
            sum(s for _, s in recorder.tasks),
        )
        for name, scheduler in (("local pool", None), ("Dask", cluster.address)):
            with workers.started(load_settings(workers=2, dask_scheduler=scheduler)) as backend:
                on = backend.workers()
                trips = [_round_trip(on.executor, size) for _ in range(50) if on.executor]
                seconds = service.plan(request, on)["diagnostics"]["seconds"]
            rows.append((name, f"{1000 * median(trips):.1f}", f"{seconds:.2f}"))
    print(
        f"One default call, cut for 64 workers, is {len(recorder.tasks)} tasks of {size} bytes on "
        f"average. They take {work:.2f} s in all, and the coordinator {alone - work:.2f} s."
    )
    harness.print_table("Two workers", ("executor", "empty task (ms)", "the call (s)"), rows)


if __name__ == "__main__":
    main()
