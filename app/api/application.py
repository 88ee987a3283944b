"""Builds the FastAPI app."""

import asyncio
import gc
import sys
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager

from fastapi import FastAPI

from hedgeroute.app import workers
from hedgeroute.app.api import day_log, days, logs, pages, planning, studies, vroom, wall_clock
from hedgeroute.app.api.errors import add_error_handlers
from hedgeroute.app.api.observe import RequestObserver
from hedgeroute.app.api.openapi import DESCRIPTION, with_request_schemas
from hedgeroute.app.api.runtime import Runtime
from hedgeroute.app.settings import Settings
from hedgeroute.app.version import VERSION


def create_app(settings: Settings) -> FastAPI:
    """The service. Its workers start and stop with it."""
    runtime = Runtime(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        logs.configure(settings.log_level)
        logs.warn_if_exposed(settings)
        logs.log.info("warming up; the very first start compiles the search, for half a minute")
        with ExitStack() as stack:
            runtime.backend = await asyncio.to_thread(
                stack.enter_context, workers.started(settings)
            )
            stack.callback(runtime.close)
            # A large history is a million new objects; collecting as usual doubled its time.
            gc.freeze()
            gc.set_threshold(200_000, 10, 10)
            # Storing an event gives the interpreter up some twenty times, and a plan's thread
            # would keep it for 5 ms each time.
            sys.setswitchinterval(0.0002)
            logs.log.info("ready", extra={"fields": {"workers": runtime.workers().count}})
            async with wall_clock.ticking(runtime):
                yield

    app = FastAPI(
        title="Hedgeroute",
        version=VERSION,
        description=DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,  # FastAPI's own page needs the internet
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.runtime = runtime
    app.add_middleware(RequestObserver, metrics=runtime.metrics)
    add_error_handlers(app)
    app.include_router(days.router)
    app.include_router(day_log.router)
    app.include_router(planning.router)
    app.include_router(studies.router)
    app.include_router(vroom.router)
    pages.add_pages(app)
    return with_request_schemas(app, key_is_optional=settings.api_key is None)
