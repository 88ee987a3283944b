"""Plans the days that are on the wall clock, when their plans fall due."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from hedgeroute.app.api.logs import log
from hedgeroute.app.api.runtime import Runtime
from hedgeroute.app.errors import RequestError
from hedgeroute.solver.runtime.deadline import Deadline

_TICK, _AFTER_FAULT = 0.5, 5  # seconds
_PATIENCE = 600  # seconds for a seat; the day stays due either way


@asynccontextmanager
async def ticking(runtime: Runtime) -> AsyncIterator[None]:
    """For as long as the block lasts. A plan that is cut short at its end is not committed."""
    stopping = Deadline()
    clock = asyncio.create_task(_tick(runtime, stopping))
    try:
        yield
    finally:
        stopping.cancel()
        clock.cancel()
        await asyncio.wait([clock])


async def _tick(runtime: Runtime, stopping: Deadline) -> None:
    planning: dict[str, asyncio.Task[None]] = {}
    async with asyncio.TaskGroup() as tasks:
        while True:
            try:
                due = await runtime.in_thread(lambda: runtime.keeper.logs.due(time.time()))
            except RequestError:  # the store has logged why
                await asyncio.sleep(_AFTER_FAULT)
                continue
            planning = {name: task for name, task in planning.items() if not task.done()}
            for name in (head.name for head in due if head.name not in planning):
                planning[name] = tasks.create_task(_plan(runtime, name, stopping))
            await asyncio.sleep(_TICK)


async def _plan(runtime: Runtime, name: str, stopping: Deadline) -> None:
    try:
        async with runtime.turn_of(name), runtime.day_plans.seat(_PATIENCE):
            plan = await runtime.in_thread(
                lambda: runtime.day_planner.plan_if_due(name, runtime.workers(), stopping)
            )
    except RequestError as error:
        log.warning("a day was not planned", extra={"fields": {"code": error.errors[0]["code"]}})
        await asyncio.sleep(_AFTER_FAULT)
    except Exception:
        log.exception("internal error")
        await asyncio.sleep(_AFTER_FAULT)
    else:
        if plan:
            runtime.metrics.count(plan)
            log.info("planned by the clock", extra={"fields": plan["diagnostics"]})
