"""What the routes of one running service share."""

import asyncio
import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, TypeVar
from weakref import WeakValueDictionary

from fastapi import Depends, Request

from hedgeroute.app.api.admission import AdmissionQueue
from hedgeroute.app.api.body import read_body
from hedgeroute.app.api.metrics import Metrics
from hedgeroute.app.errors import refusal
from hedgeroute.app.keeping.keeper import Keeper
from hedgeroute.app.keeping.planner import DayPlanner
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.settings import Settings
from hedgeroute.app.store.database import Database, database_url
from hedgeroute.app.store.logs import Logs
from hedgeroute.app.vroom.service import VroomService
from hedgeroute.app.workers import Backend
from hedgeroute.solver.runtime.tasks import Workers

Result = TypeVar("Result")

_STORE_SEATS = 8
_WAITING_DAYS = 8  # times `queue`: a kept day's calls are small, and many days share a boundary


class Runtime:
    """The settings, queues, threads, workers and metrics of one service."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.service = settings, PlanningService(settings)
        self.vroom = VroomService(self.service)
        self.backend: Backend | None = None
        # Each kind of work has its own queue, so that none can starve another.
        self.plans = AdmissionQueue("plan", settings.concurrent_calls, settings.queue)
        self.quotes = AdmissionQueue("quote", settings.concurrent_calls, settings.queue)
        self.evaluations = AdmissionQueue("evaluation", settings.concurrent_calls, settings.queue)
        self.vroom_calls = AdmissionQueue("vroom", settings.concurrent_calls, settings.queue)
        self.studies = AdmissionQueue("study", 2, min(settings.queue, 2))
        self.previews = AdmissionQueue("preview", 1, min(settings.queue, 4))
        seats, waiting = settings.concurrent_calls, _WAITING_DAYS * settings.queue
        self.day_openings = AdmissionQueue("day_opening", 2, waiting // 2)
        self.day_plans = AdmissionQueue("day_plan", seats, waiting)
        self.day_quotes = AdmissionQueue("day_quote", seats, waiting)
        self.day_calls = AdmissionQueue("day", _STORE_SEATS, waiting)
        self.streams = AdmissionQueue("stream", settings.max_streams, 0, "MAX_STREAMS")
        queues = [queue for queue in vars(self).values() if isinstance(queue, AdmissionQueue)]
        self.metrics = Metrics(queues, lambda: self.backend.restarts if self.backend else 0)
        self._threads = ThreadPoolExecutor(sum(queue.capacity for queue in queues), "hedgeroute")
        self._database = Database(database_url(settings), _STORE_SEATS + 2 * seats)
        self.keeper = Keeper(Logs(self._database), self.service)
        self.day_planner = DayPlanner(self.keeper, self.service)
        self._turns = WeakValueDictionary[str, asyncio.Lock]()

    def turn_of(self, day: str) -> asyncio.Lock:
        """Held by the one plan or booking of that day that this service is working on."""
        return self._turns.setdefault(day, asyncio.Lock())

    def workers(self) -> Workers:
        """The workers as they are right now."""
        if self.backend is None:
            raise refusal("not_ready", "The workers are not running yet.", status=503)
        return self.backend.workers()

    def in_thread(self, work: Callable[[], Result]) -> asyncio.Future[Result]:
        """Run the work off the event loop, under the same request id."""
        context = contextvars.copy_context()
        return asyncio.get_running_loop().run_in_executor(self._threads, context.run, work)

    async def answer(
        self,
        request: Request,
        queue: AdmissionQueue,
        patience: float,
        limit: str,
        work: Callable[[bytes], Result],
    ) -> Result:
        """Read a body within the setting called `limit`, and work on it when its turn comes."""
        with queue.admitted():
            body = await read_body(request, self.settings, limit)
            async with queue.seat(patience):
                return await self.in_thread(lambda: work(body))

    def close(self) -> None:
        """Wait for running calls, then let go of OSRM and the database."""
        self._threads.shutdown()
        self._database.close()
        self.service.close()


async def _runtime(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    return runtime


CurrentRuntime = Annotated[Runtime, Depends(_runtime)]
