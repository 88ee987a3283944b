"""The routes that a dispatch system uses."""

import time
from collections.abc import Callable
from typing import TypeVar

from fastapi import APIRouter, Depends, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.responses import PlainTextResponse

from hedgeroute.app.api.access import require_key
from hedgeroute.app.api.admission import AdmissionQueue
from hedgeroute.app.api.body import cancelled_on_hang_up, glimpse_time_limit, read_body
from hedgeroute.app.api.errors import json_response, refusals
from hedgeroute.app.api.openapi import json_body
from hedgeroute.app.api.runtime import CurrentRuntime, Runtime
from hedgeroute.app.errors import refusal
from hedgeroute.app.files.json_text import read_json
from hedgeroute.app.schemas.quote_response import QuoteResponse
from hedgeroute.app.schemas.request import EvaluateRequest, PlanRequest, QuoteRequest
from hedgeroute.app.schemas.response import EvaluateResponse, Health, PlanResponse, PlanWarning
from hedgeroute.app.version import VERSION
from hedgeroute.solver.runtime.deadline import Deadline

Asked = TypeVar("Asked", bound=PlanRequest)
Answer = TypeVar("Answer", PlanResponse, QuoteResponse, EvaluateResponse)

_SHARE_OF_LIMIT_IN_QUEUE = 0.5

router = APIRouter()


@router.post(
    "/v1/plan",
    response_model=PlanResponse,
    responses=refusals(),
    dependencies=[Depends(require_key)],
    openapi_extra=json_body(PlanRequest),
    tags=["dispatch"],
)
async def plan(request: Request, runtime: CurrentRuntime) -> Response:
    """Lock the next interval. The service keeps nothing between calls."""
    response = await _answer(
        request,
        runtime,
        runtime.plans,
        PlanRequest,
        lambda asked, deadline: runtime.service.plan(asked, runtime.workers(), deadline),
    )
    runtime.metrics.count(response)
    counts = {"unserved": len(response["unserved"]), "warnings": len(response["warnings"])}
    request.scope["log_fields"] = {**response["diagnostics"], **counts}
    return json_response(response)


@router.post(
    "/v1/quote",
    response_model=QuoteResponse,
    responses=refusals(),
    dependencies=[Depends(require_key)],
    openapi_extra=json_body(QuoteRequest),
    tags=["dispatch"],
)
async def quote(request: Request, runtime: CurrentRuntime) -> Response:
    """Can this order be promised? Send the next boundary's plan request, plus `customer`."""
    return json_response(
        await _answer(request, runtime, runtime.quotes, QuoteRequest, runtime.service.quote)
    )


@router.post(
    "/v1/evaluate",
    response_model=EvaluateResponse,
    responses=refusals(),
    dependencies=[Depends(require_key)],
    openapi_extra=json_body(EvaluateRequest),
    tags=["dispatch"],
)
async def evaluate(request: Request, runtime: CurrentRuntime) -> Response:
    """What do these routes cost, and which rules do they break? Nothing is searched."""
    queue, work = runtime.evaluations, runtime.service.evaluate
    return json_response(await _answer(request, runtime, queue, EvaluateRequest, work))


async def _answer(
    request: Request,
    runtime: Runtime,
    queue: AdmissionQueue,
    model: type[Asked],
    work: Callable[[Asked, Deadline], Answer],
) -> Answer:
    arrived, settings, caller = time.time(), runtime.settings, Deadline()

    def read_and_work(body: bytes) -> Answer:
        document, guessed = read_json(body, settings)
        asked = runtime.service.read(model, document)
        del document  # as large as the request again
        limit = asked.options.time_limit
        answer = work(asked, Deadline(arrived + limit, parent=caller, began=arrived))
        if guessed:
            message = f"The body is not UTF-8, and was read as {guessed}. Ids may be misspelt."
            answer["warnings"].append(PlanWarning(code="encoding_guessed", message=message))
        return answer

    with queue.admitted():
        body = await read_body(request, settings)
        gives_up = arrived + _SHARE_OF_LIMIT_IN_QUEUE * glimpse_time_limit(body, settings)
        with cancelled_on_hang_up(request, caller):
            # Parsing holds the interpreter, so calls that only wait would make the others late.
            async with queue.seat(gives_up - time.time()):
                return await runtime.in_thread(lambda: read_and_work(body))


@router.head("/health", include_in_schema=False)
@router.get("/health", response_model=Health, responses=refusals(503), tags=["operations"])
async def health(runtime: CurrentRuntime) -> Response:
    """200 once the workers are warm."""
    if not (count := runtime.workers().count):
        raise refusal("not_ready", "No worker is running.", status=503)
    return json_response(Health(status="ok", workers=count, version=VERSION))


@router.head("/metrics", include_in_schema=False)
@router.get("/metrics", response_class=PlainTextResponse, tags=["operations"])
async def metrics(runtime: CurrentRuntime) -> Response:
    """Metrics in Prometheus's text format."""
    return Response(generate_latest(runtime.metrics.registry), media_type=CONTENT_TYPE_LATEST)
