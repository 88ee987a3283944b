"""The routes that a fleet planner uses."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from hedgeroute.app.api.access import require_key
from hedgeroute.app.api.body import cancelled_on_hang_up, read_body
from hedgeroute.app.api.errors import json_response, refusals
from hedgeroute.app.api.observe import internal_error
from hedgeroute.app.api.openapi import json_body
from hedgeroute.app.api.runtime import CurrentRuntime, Runtime
from hedgeroute.app.errors import RequestError
from hedgeroute.app.files.json_text import json_bytes, read_json
from hedgeroute.app.orders.fitting import fit_history
from hedgeroute.app.planning import limits
from hedgeroute.app.schemas.forecast import ForecastRequest, ForecastResponse
from hedgeroute.app.schemas.kept_days import DayOpening
from hedgeroute.app.schemas.request import EvaluateRequest, PlanRequest, QuoteRequest
from hedgeroute.app.schemas.upload import BacktestQuery, DayTableQuery
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.web.day_from_table import day_from_table
from hedgeroute.app.web.demo import demo_study
from hedgeroute.app.web.live_studies import Event, LiveStudy
from hedgeroute.app.web.uploads import preview, upload_study
from hedgeroute.solver.runtime.deadline import Deadline

_PATIENCE = 5  # seconds in the queue
_DRAWN = {"now", "depot", "depots", "vehicles", "customers", "customer", "routes"}
_KNOWN_BY_KEY: dict[str, type[PlanRequest]] = {"customer": QuoteRequest, "routes": EvaluateRequest}
_EVENTS = "application/x-ndjson"
_STREAM: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "One JSON object a line: `progress` from 0 to 1, then `result` or `errors`. "
        "It feeds the web page, and the content of `result` may change between releases.",
        "content": {_EVENTS: {"schema": {"type": "string"}}},
    }
}
_PREVIEW: dict[int | str, dict[str, Any]] = {
    200: {"description": "It feeds the web page, and its content may change between releases."}
}
_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
_TABLE = {"requestBody": {"required": True, "content": _FILE}}

router = APIRouter(dependencies=[Depends(require_key)], tags=["planning"])


@router.post(
    "/v1/forecast",
    response_model=ForecastResponse,
    responses=refusals(),
    openapi_extra=json_body(ForecastRequest),
)
async def forecast(request: Request, runtime: CurrentRuntime) -> Response:
    """Turn past orders into compact `sources`. The same orders give the same answer."""

    def work() -> ForecastResponse:
        document, _ = read_json(body, runtime.settings)
        limits.check_lengths(document, runtime.settings)
        return fit_history(validated(ForecastRequest, document).history)

    with runtime.studies.admitted():
        body = await read_body(request, runtime.settings)
        with cancelled_on_hang_up(request, Deadline()):
            async with runtime.studies.seat(_PATIENCE):
                return json_response(await runtime.in_thread(work))


@router.post(
    "/v1/demo", response_class=StreamingResponse, responses=_STREAM | refusals(401, 429, 503)
)
async def demo(runtime: CurrentRuntime) -> Response:
    """Play four synthetic days with and without a forecast."""
    async with AsyncExitStack() as held:
        held.enter_context(runtime.studies.admitted())
        return await _stream(runtime, held, lambda: demo_study(runtime.service))


@router.post("/v1/read", responses=_PREVIEW | refusals(), openapi_extra=_TABLE)
async def read(
    request: Request, runtime: CurrentRuntime, query: Annotated[BacktestQuery, Query()]
) -> Response:
    """How an order table is understood, and what its backtest would assume."""

    def work(table: bytes) -> Response:
        return json_response(asdict(preview(table, query, runtime.settings)))

    return await runtime.answer(request, runtime.previews, _PATIENCE, "max_upload_bytes", work)


@router.post("/v1/read-day", include_in_schema=False)
async def read_day_table(
    request: Request, runtime: CurrentRuntime, query: Annotated[DayTableQuery, Query()]
) -> Response:
    """What the page opens a day from."""

    def work(table: bytes) -> Response:
        return json_response(vars(day_from_table(table, query, runtime.settings)))

    return await runtime.answer(request, runtime.previews, _PATIENCE, "max_upload_bytes", work)


@router.post("/v1/read-opening", include_in_schema=False)
async def read_opening(request: Request, runtime: CurrentRuntime) -> Response:
    """A plan request without its `now`. A browser would misread long ids, and other encodings."""

    def work(body: bytes) -> Response:
        document, _ = read_json(body, runtime.settings)
        if isinstance(document, dict):
            document.pop("now", None)
        limits.check_lengths(document, runtime.settings)
        validated(DayOpening, document)
        return json_response(document)

    return await runtime.answer(request, runtime.previews, _PATIENCE, "max_body_bytes", work)


@router.post("/v1/read-request", include_in_schema=False)
async def read_request(request: Request, runtime: CurrentRuntime) -> Response:
    """What the page draws its answer from. A browser would misread long ids."""

    def work(body: bytes) -> Response:
        document, _ = read_json(body, runtime.settings)
        keys = document if isinstance(document, dict) else {}
        model = next((model for key, model in _KNOWN_BY_KEY.items() if key in keys), PlanRequest)
        drawn = runtime.service.read(model, document).model_dump_json(
            include=_DRAWN, exclude_none=True
        )
        return Response(drawn, media_type="application/json")

    return await runtime.answer(request, runtime.previews, _PATIENCE, "max_body_bytes", work)


@router.post(
    "/v1/backtest",
    response_class=StreamingResponse,
    responses=_STREAM | refusals(),
    openapi_extra=_TABLE,
)
async def backtest(
    request: Request, runtime: CurrentRuntime, query: Annotated[BacktestQuery, Query()]
) -> Response:
    """A short backtest of the last days of an order table, sent as CSV or xlsx."""
    async with AsyncExitStack() as held:
        held.enter_context(runtime.studies.admitted())
        table = await read_body(request, runtime.settings, "max_upload_bytes")
        return await _stream(runtime, held, lambda: upload_study(runtime.service, table, query))


async def _stream(
    runtime: Runtime, held: AsyncExitStack, prepare: Callable[[], LiveStudy]
) -> Response:
    """Refusals come before the stream starts, so they keep their status."""
    await held.enter_async_context(runtime.studies.seat(_PATIENCE))
    study = await runtime.in_thread(prepare)
    return _StudyResponse(runtime, study, held.pop_all())


class _StudyResponse(StreamingResponse):
    """Holds the study's seat until the stream ends, and stops the work if the caller goes."""

    def __init__(self, runtime: Runtime, study: LiveStudy, held: AsyncExitStack) -> None:
        self._held, self._deadline = held, Deadline()
        super().__init__(self._lines(runtime, study), media_type=_EVENTS)

    async def _lines(self, runtime: Runtime, study: LiveStudy) -> AsyncIterator[bytes]:
        events = study.events(runtime.workers(), self._deadline)
        event: Event | None
        try:
            while event := await asyncio.shield(runtime.in_thread(lambda: next(events, None))):
                yield json_bytes(asdict(event)) + b"\n"
        except Exception as error:
            failure = error if isinstance(error, RequestError) else internal_error()
            yield json_bytes({"errors": failure.errors}) + b"\n"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with self._held:
            try:
                await super().__call__(scope, receive, send)
            finally:
                self._deadline.cancel()
