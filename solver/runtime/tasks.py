"""Spreading one call's work over an executor, within the call's deadline."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from .deadline import Deadline

Item = TypeVar("Item")
Result = TypeVar("Result")

_TASKS_PER_WORKER = 5  # enough that workers finish together, and few enough to cost little
_IN_FLIGHT_PER_WORKER = 2  # one runs and one waits, so that calls take turns
_MOST_LOSSES = 6  # a task that kills every worker it meets must not be sent out for ever
_POLL_SECONDS = 0.05  # how soon a cancelled deadline is noticed
_GRACE_SECONDS = 0.03  # a task that stops at the deadline needs a moment to send back what it has
_STALL_SECONDS = 1.0  # after so long with no result, a worker may have hung


class OutOfTime(Exception):
    """The deadline came before the work was done."""


class WorkerLost(Exception):
    """A worker died or hung with a task."""


class NoWorkers(WorkerLost):
    """The executor has no worker that could run the task, so sending it again is no use."""


@dataclass(frozen=True)
class Workers:
    """Where tasks run. With no executor, they run in the calling thread."""

    executor: Executor | None = None
    count: int = 1  # 0 if there should be workers, and there are none


NO_WORKERS = Workers(None, 0)


@dataclass
class TaskRunner:
    """Runs one call's tasks on the workers, or in this thread once there are none."""

    workers: Workers
    deadline: Deadline
    losses: int = 0

    def map(self, task: Callable[[Item, Deadline], Result], items: Sequence[Item]) -> list[Result]:
        """Results in order. They do not depend on the number of workers."""
        if self.deadline.cuts_short():
            raise OutOfTime
        if self.workers.executor is None:
            return self._unpack(_run(task, items, self.deadline))
        size = max(math.ceil(len(items) / (_TASKS_PER_WORKER * self.workers.count)), 1)
        chunks = [items[first : first + size] for first in range(0, len(items), size)]
        try:
            done = self._spread(self.workers.executor, task, chunks)
        except NoWorkers:
            self.workers = NO_WORKERS
            return self.map(task, items)
        return [result for index in range(len(chunks)) for result in done[index]]

    def _spread(
        self, executor: Executor, task: Callable[[Item, Deadline], Result], chunks: list[Any]
    ) -> dict[int, list[Result]]:
        todo, done = list(reversed(range(len(chunks)))), dict[int, list[Result]]()
        running: dict[Future[tuple[list[Result] | None, bool]], int] = {}
        began = last_news = time.monotonic()
        try:
            while len(done) < len(chunks):
                patience = max(_STALL_SECONDS, 2 * (last_news - began))
                if done and time.monotonic() - last_news > patience:  # a worker may have hung
                    todo, last_news = sorted(set(range(len(chunks))) - set(done)), time.monotonic()
                while todo and len(running) < _IN_FLIGHT_PER_WORKER * self.workers.count:
                    time_left = Deadline.after(self.deadline.left)
                    running[executor.submit(_run, task, chunks[todo[-1]], time_left)] = todo[-1]
                    todo.pop()
                if self.deadline.left < -_GRACE_SECONDS:
                    self.deadline.mark_hit()
                    raise OutOfTime
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    index, last_news = running.pop(future), time.monotonic()
                    if self._was_lost(future):
                        todo.append(index)
                    else:
                        done[index] = self._unpack(future.result())
        finally:
            for future in running:
                future.cancel()
        return done

    def _was_lost(self, future: Future[Any]) -> bool:
        if not future.cancelled() and not isinstance(future.exception(), WorkerLost):
            return False
        if not future.cancelled() and isinstance(future.exception(), NoWorkers):
            raise NoWorkers
        self.losses += 1
        if self.losses > _MOST_LOSSES:
            raise WorkerLost
        return True

    def _unpack(self, outcome: tuple[list[Result] | None, bool]) -> list[Result]:
        results, was_hit = outcome
        if was_hit:
            self.deadline.mark_hit()
        if results is None:
            raise OutOfTime
        return results


def _run(
    task: Callable[[Item, Deadline], Result], items: Sequence[Item], deadline: Deadline
) -> tuple[list[Result] | None, bool]:
    results = []
    for item in items:
        if deadline.cuts_short():
            return None, True
        results.append(task(item, deadline))
    return results, deadline.was_hit
