"""Workers on a Dask cluster, whose scheduler may go away and come back."""

import asyncio
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from typing import Any

from hedgeroute.app.errors import refusal
from hedgeroute.solver.runtime.tasks import NO_WORKERS, NoWorkers, WorkerLost, Workers
from hedgeroute.solver.warm_up import warm_up

try:
    import distributed
except ImportError:
    _MESSAGE = "HEDGEROUTE_DASK_SCHEDULER is set, but Dask is missing. Install the extra `dask`."
    raise refusal("bad_setting", _MESSAGE, "HEDGEROUTE_DASK_SCHEDULER") from None

_dask: Any = distributed
_log = logging.getLogger("hedgeroute")

_FIRST_CONNECT_SECONDS = 30  # the scheduler may be starting beside us
_ANSWER_SECONDS = 3  # a scheduler that is silent for this long counts as away
_CHECK_SECONDS = 0.25
_RETRY_SECONDS = 2
_WARM = "hedgeroute"  # a Dask resource, which a worker offers once it has compiled the search
_MUST_HAVE = "The scheduler and its workers all need this version of Hedgeroute"


class _WarmUp(_dask.WorkerPlugin):  # type: ignore[misc]
    name, idempotent = "hedgeroute-warm-up", True

    async def setup(self, worker: Any) -> None:
        await asyncio.to_thread(warm_up, "ortools")
        await worker.set_resources(**{_WARM: worker.state.nthreads})


class Cluster(Executor):
    """Dask itself runs a lost worker's task again. A thread here watches the scheduler.

    Dask's own client gives up on a scheduler for good, and leaves its futures waiting when one
    shuts down cleanly. So at any fault the client is dropped, and a new one is made.
    """

    restarts = 0  # Dask's nannies restart its workers

    def __init__(self, scheduler: str) -> None:
        self._scheduler, self._closed, self._lock = scheduler, threading.Event(), threading.Lock()
        self._client: Any = None
        self._threads, self._last_fault = 0, ""
        self._unfinished: set[Future[Any]] = set()
        if _log.handlers:  # so that Dask's lines are JSON too
            for name in ("distributed", "distributed.client"):
                logging.getLogger(name).handlers = _log.handlers
        # A client that fails to connect would leave its own loop's thread and sockets behind.
        self._loop = _dask.utils.LoopRunner()
        self._loop.start()
        try:
            client = self._connect(_FIRST_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            self._loop.stop()
            message = f"HEDGEROUTE_DASK_SCHEDULER is {scheduler!r}, which did not answer: {error}"
            raise refusal("bad_setting", message, "HEDGEROUTE_DASK_SCHEDULER", 503) from None
        self._check(client)
        threading.Thread(target=self._watch, daemon=True).start()

    def workers(self) -> Workers:
        """With no worker to be had, calls are planned in this process."""
        threads = self._threads
        return Workers(self, threads) if threads else NO_WORKERS

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Send a call to the scheduler. Its future raises `NoWorkers` if the cluster goes away."""
        local: Future[Any] = Future()
        with self._lock:
            client = self._client if self._threads else None
            self._unfinished.add(local)
        local.add_done_callback(self._forget)
        if client is None:
            _fail(local, NoWorkers())
            return local
        try:
            remote = client.submit(_Call(fn, args, kwargs), pure=False, resources={_WARM: 1})
        except Exception as error:  # Dask has no one error for a scheduler that is gone
            self._report("Dask did not take a task", error)
            _fail(local, NoWorkers())
            return local
        remote.add_done_callback(lambda done: self._settle(local, done))
        local.add_done_callback(lambda _: remote.release())
        return local

    def close(self) -> None:
        """Disconnect. The cluster goes on."""
        self._closed.set()
        self._disconnect()

    def _connect(self, seconds: float) -> Any:
        return _dask.Client(
            self._scheduler, loop=self._loop.loop, timeout=seconds, set_as_default=False
        )

    def _watch(self) -> None:
        while not self._closed.wait(_CHECK_SECONDS if self._client else _RETRY_SECONDS):
            self._check()
        self._disconnect()  # it may have connected while `close` ran
        self._loop.stop()

    def _check(self, new_client: Any = None) -> None:
        """Count the workers, after connecting if need be."""
        trouble = "The Dask scheduler is away"
        try:
            if (client := self._client) is None:
                self._client = client = new_client or self._connect(_ANSWER_SECONDS)
                trouble = f"The Dask cluster cannot run our tasks. {_MUST_HAVE}"
                client.run_on_scheduler(_has_hedgeroute)
                client.register_plugin(_WarmUp())
            if client.status != "running" or client.scheduler_comm.comm.closed():
                raise ConnectionError("the connection has closed")
            known = client.sync(
                client.scheduler.identity, n_workers=-1, callback_timeout=_ANSWER_SECONDS
            )
            threads = sum(map(_threads_at_work, known["workers"].values()))
        except Exception as error:
            self._report(f"{trouble}, so calls are planned locally", error)
            self._disconnect()
            return
        if threads != self._threads:
            _log.log(logging.INFO if threads else logging.WARNING, "Dask workers: %d", threads)
            self._last_fault = ""
        self._set_threads(threads)

    def _set_threads(self, threads: int) -> None:
        with self._lock:
            self._threads = threads
            stranded = [] if threads else list(self._unfinished)
        for future in stranded:
            _fail(future, NoWorkers())

    def _disconnect(self) -> None:
        client, self._client = self._client, None
        self._set_threads(0)
        if client:
            with suppress(Exception):  # a silent scheduler does not answer this either
                client.close(timeout=_ANSWER_SECONDS)

    def _forget(self, future: Future[Any]) -> None:
        with self._lock:
            self._unfinished.discard(future)

    def _settle(self, local: Future[Any], remote: Any) -> None:
        if local.done():
            return
        try:
            succeeded, value = remote.result()
        except Exception as error:
            self._report("Dask lost a task", error)
            killed = isinstance(error, _dask.KilledWorker)  # the task may be what kills them
            succeeded, value = False, WorkerLost() if killed else NoWorkers()
        with suppress(InvalidStateError):  # cancelled meanwhile
            (local.set_result if succeeded else local.set_exception)(value)

    def _report(self, trouble: str, error: BaseException) -> None:
        """Once for each kind of fault. These are Dask's errors, which quote no request."""
        if trouble != self._last_fault and not self._closed.is_set():
            self._last_fault, cause = trouble, error.__cause__ or error
            _log.error("%s. The cause: %s: %s", trouble, type(cause).__name__, cause)


def _threads_at_work(worker: dict[str, Any]) -> int:
    """None while it compiles, or is paused for lack of memory."""
    return int(worker["resources"].get(_WARM, 0)) if worker["status"] == "running" else 0


def _has_hedgeroute() -> None:
    """Unpickling this fails where the package is missing, as unpickling our tasks would."""


def _fail(future: Future[Any], error: Exception) -> None:
    with suppress(InvalidStateError):  # finished meanwhile
        future.set_exception(error)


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
