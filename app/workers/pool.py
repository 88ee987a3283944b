"""A process pool that replaces one worker at a time.

The standard pool breaks as a whole when a worker dies, and cannot stop a running task. Here each
worker has its own pipe and its own thread, so killing one harms only the task that it held.
"""

import importlib
import multiprocessing
import os
import pickle
import queue
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from hedgeroute.solver.runtime.tasks import WorkerLost, Workers

_PRELOAD = "hedgeroute.app.workers.preload"
_PATIENCE = 0.5  # seconds that a worker may go on with a task that nobody waits for
_IDLE_CHECK = 1.0
_NICENESS = 5  # so that the process that answers requests is never starved
_ENVIRONMENT_LOCK = threading.Lock()


class _Task(Future[Any]):
    def __init__(self, payload: bytes) -> None:
        super().__init__()
        self.payload = payload
        self.stop: Callable[[], None] = lambda: None

    def cancel(self) -> bool:
        if super().cancel():
            return True
        timer = threading.Timer(_PATIENCE, lambda: self.done() or self.stop())
        timer.daemon = True
        timer.start()
        return False


@contextmanager
def _working_folder_hidden() -> Iterator[None]:
    """Python's helper processes would otherwise import a project's `queue.py` or `numpy/`."""
    with _ENVIRONMENT_LOCK:
        is_our_checkout = Path(__file__).parents[3] == Path.cwd()
        hide = not is_our_checkout and "PYTHONSAFEPATH" not in os.environ
        if hide:
            os.environ["PYTHONSAFEPATH"] = "1"
        try:
            yield
        finally:
            if hide:
                del os.environ["PYTHONSAFEPATH"]


class _Worker:
    def __init__(self, context: Any) -> None:
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs,), name="hedgeroute-worker")
        with _working_folder_hidden():
            self.process.start()
        theirs.close()

    def kill(self) -> None:
        with suppress(ValueError):  # it is already closed
            self.process.kill()

    def close(self) -> None:
        self.kill()
        self.process.join()
        self.pipe.close()


class ProcessPool(Executor):
    """So many warm worker processes on this machine."""

    def __init__(self, size: int) -> None:
        forks = "forkserver" in multiprocessing.get_all_start_methods()
        self._context = multiprocessing.get_context("forkserver" if forks else "spawn")
        self._context.set_forkserver_preload([_PRELOAD])
        self._tasks: queue.SimpleQueue[_Task | None] = queue.SimpleQueue()
        self._closing, self.restarts = False, 0
        self._workers = [_Worker(self._context) for _ in range(size)]
        self._threads = [
            threading.Thread(target=self._feed, args=(seat,), daemon=True) for seat in range(size)
        ]
        for thread in self._threads:
            thread.start()
        for warmed in [self.submit(os.getpid) for _ in range(size)]:
            warmed.result()

    def workers(self) -> Workers:
        """This pool, and how many workers it has."""
        return Workers(self, sum(thread.is_alive() for thread in self._threads))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Queue a call. If its worker dies, its future raises `WorkerLost`."""
        task = _Task(pickle.dumps((fn, args, kwargs), pickle.HIGHEST_PROTOCOL))
        self._tasks.put(task)
        return task

    def close(self) -> None:
        """End every worker, whatever it is doing."""
        self._closing = True
        for worker in self._workers:
            self._tasks.put(None)
            worker.kill()
        for thread in self._threads:
            thread.join()

    def _feed(self, seat: int) -> None:
        while not self._closing:
            try:
                task = self._tasks.get(timeout=_IDLE_CHECK)
            except queue.Empty:
                task = None
            if not self._workers[seat].process.is_alive():
                self._replace(seat)
            if task and task.set_running_or_notify_cancel():
                self._run(seat, task)
        self._workers[seat].close()

    def _run(self, seat: int, task: _Task) -> None:
        worker = self._workers[seat]
        task.stop = worker.kill
        try:
            worker.pipe.send_bytes(task.payload)
            succeeded, value = worker.pipe.recv()
        except (EOFError, OSError):
            task.set_exception(WorkerLost())
            self._replace(seat)
        else:
            (task.set_result if succeeded else task.set_exception)(value)

    def _replace(self, seat: int) -> None:
        if not self._closing:
            self._workers[seat].close()
            self._workers[seat] = _Worker(self._context)
            self.restarts += 1


def _work(pipe: Connection) -> None:
    # A signal to the whole group must not cut calls short. A worker ends when its pipe does.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    importlib.import_module(_PRELOAD)
    with suppress(EOFError, OSError):
        while True:
            function, args, kwargs = pipe.recv()
            try:
                outcome = (True, function(*args, **kwargs))
            except MemoryError:
                outcome = (False, WorkerLost())
            except Exception as error:
                outcome = (False, error)
            pipe.send(outcome)
