"""Workers on a Dask cluster."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from typing import Any

from hedgeroute.app.errors import refusal
from hedgeroute.solver.runtime.tasks import WorkerLost, Workers
from hedgeroute.solver.warm_up import warm_up

try:
    import distributed
except ImportError:
    _MESSAGE = "HEDGEROUTE_DASK_SCHEDULER is set, but Dask is missing. Install the extra `dask`."
    raise refusal("bad_setting", _MESSAGE, "HEDGEROUTE_DASK_SCHEDULER") from None

_dask: Any = distributed
_CONNECT_SECONDS = 30
_RECOUNT_SECONDS = 1.0


class _WarmUp(_dask.WorkerPlugin):  # type: ignore[misc]
    name, idempotent = "hedgeroute-warm-up", True

    def setup(self, worker: Any) -> None:
        warm_up("ortools")


class Cluster(Executor):
    """Dask itself runs a task again when its worker is lost."""

    restarts = 0  # Dask's nannies restart its workers

    def __init__(self, scheduler: str) -> None:
        try:
            self._client = _dask.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            message = f"HEDGEROUTE_DASK_SCHEDULER is {scheduler!r}, which did not answer: {error}"
            raise refusal("bad_setting", message, "HEDGEROUTE_DASK_SCHEDULER", 503) from None
        self._client.register_plugin(_WarmUp())
        self._threads, self._closed = self._count(), threading.Event()
        threading.Thread(target=self._keep_count, daemon=True).start()

    def workers(self) -> Workers:
        """With no worker left, calls are planned in this process."""
        return Workers(self, self._threads) if self._threads else Workers(None, 0)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Send a call to the scheduler."""
        local: Future[Any] = Future()
        try:
            remote = self._client.submit(_Call(fn, args, kwargs), pure=False, key=None)
        except Exception:  # Dask has no one error for a scheduler that is gone
            local.set_exception(WorkerLost())
            return local
        remote.add_done_callback(lambda done: _settle(local, done))
        local.add_done_callback(lambda _: remote.release())
        return local

    def close(self) -> None:
        """Disconnect. The cluster goes on."""
        self._closed.set()
        self._client.close()

    def _count(self) -> int:
        try:
            return int(sum(self._client.nthreads().values()))
        except Exception:
            return 0

    def _keep_count(self) -> None:
        while not self._closed.wait(_RECOUNT_SECONDS):
            self._threads = self._count()


class _Call:
    """Keeps Dask from searching the arguments for futures, and tells our errors from its own."""

    __name__ = "hedgeroute"

    def __init__(self, function: Callable[..., Any], args: Any, kwargs: Any) -> None:
        self._function, self._args, self._kwargs = function, args, kwargs

    def __call__(self) -> tuple[bool, Any]:
        try:
            return True, self._function(*self._args, **self._kwargs)
        except Exception as error:
            return False, error


def _settle(local: Future[Any], remote: Any) -> None:
    if local.done():
        return
    try:
        succeeded, value = remote.result()
    except Exception:
        succeeded, value = False, WorkerLost()
    with suppress(InvalidStateError):  # cancelled meanwhile
        (local.set_result if succeeded else local.set_exception)(value)
