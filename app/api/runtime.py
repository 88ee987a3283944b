"""What the routes of one running service share."""

import asyncio
import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from hedgeroute.app.api.admission import Gate
from hedgeroute.app.api.metrics import Metrics
from hedgeroute.app.errors import refusal
from hedgeroute.app.service import Service
from hedgeroute.app.settings import Settings
from hedgeroute.app.workers import Backend
from hedgeroute.solver.crew import Workers

Result = TypeVar("Result")


class Runtime:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.service = settings, Service(settings)
        self.backend: Backend | None = None
        # Each kind of work has its own gate, so that none can starve another.
        self.plans = Gate("plan", settings.concurrent_calls, settings.queue)
        self.quotes = Gate("quote", settings.concurrent_calls, settings.queue)
        self.studies = Gate("study", 2, min(settings.queue, 2))
        gates = (self.plans, self.quotes, self.studies)
        self.metrics = Metrics(gates, lambda: self.backend.restarts if self.backend else 0)
        self._threads = ThreadPoolExecutor(sum(gate.capacity for gate in gates), "hedgeroute")

    def workers(self) -> Workers:
        if self.backend is None:
            raise refusal("not_ready", "The workers are not running yet.", status=503)
        return self.backend.workers()

    def in_thread(self, work: Callable[[], Result]) -> asyncio.Future[Result]:
        context = contextvars.copy_context()
        return asyncio.get_running_loop().run_in_executor(self._threads, context.run, work)

    def close(self) -> None:
        self._threads.shutdown()
        self.service.close()


async def _runtime(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    return runtime


Running = Annotated[Runtime, Depends(_runtime)]
