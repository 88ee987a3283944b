"""The routes of VROOM's server, so that its clients need only another URL."""

import time
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.routing import APIRoute

from hedgeroute.app.api.access import require_key
from hedgeroute.app.api.body import cancelled_on_hang_up, glimpse_vroom_limit, read_body
from hedgeroute.app.api.errors import json_response
from hedgeroute.app.api.observe import internal_error
from hedgeroute.app.api.openapi import json_body
from hedgeroute.app.api.runtime import CurrentRuntime
from hedgeroute.app.errors import RequestError, refusal
from hedgeroute.app.files.json_text import read_json
from hedgeroute.app.vroom.failures import to_failure
from hedgeroute.app.vroom.request import VroomRequest
from hedgeroute.app.vroom.response import VroomFailure, VroomResponse
from hedgeroute.solver.runtime.deadline import Deadline

_SHARE_OF_LIMIT_IN_QUEUE = 0.5
_UNUSED_METHODS = ("PUT", "PATCH", "DELETE", "OPTIONS")
_FAILURES = {
    400: "Code 2: the request is malformed, or asks for what cannot be honoured.",
    401: "Code 2: the API key is missing or wrong.",
    408: "Code 2: the body came too slowly.",
    413: "Code 4: the request is above a limit, which the message names.",
    429: "Code 1: the queue is full. See `Retry-After`.",
    500: "Code 3: OSRM is not set, or gave no roads. Code 1: Hedgeroute failed.",
    503: "Code 1: the service is busy or not ready. See `Retry-After`.",
}


class _VroomRoute(APIRoute):
    """Every failure leaves in VROOM's shape, those of the API key too."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_or_fail(request: Request) -> Response:
            try:
                return await handle(request)
            except RequestError as error:
                return json_response(*to_failure(error))
            except Exception:
                return json_response(*to_failure(internal_error()))

        return handle_or_fail


router = APIRouter(route_class=_VroomRoute, tags=["vroom"])


@router.post("/vroom/", dependencies=[Depends(require_key)], include_in_schema=False)
@router.post(
    "/vroom",
    response_model=VroomResponse,
    responses={s: {"model": VroomFailure, "description": text} for s, text in _FAILURES.items()},
    dependencies=[Depends(require_key)],
    openapi_extra=json_body(VroomRequest),
)
async def vroom(request: Request, runtime: CurrentRuntime) -> Response:
    """Plan a request in VROOM's format, and answer in it."""
    caller, settings, queue = Deadline(), runtime.settings, runtime.vroom_calls

    def read_and_answer(body: bytes) -> Response:
        document, guessed = read_json(body, settings)
        problem = runtime.vroom.read(document)
        del document  # larger than the problem
        answer = runtime.vroom.answer(problem, runtime.workers(), caller)
        if guessed:
            warning = f"The body is not UTF-8, and was read as {guessed}."
            answer.setdefault("warnings", []).append(warning)
        summary = answer["summary"]
        request.scope["log_fields"] = {
            "routes": summary["routes"],
            "unserved": summary["unassigned"],
        }
        return json_response(answer)

    with queue.admitted():
        body = await read_body(request, settings)
        gives_up = caller.began + _SHARE_OF_LIMIT_IN_QUEUE * glimpse_vroom_limit(body, settings)
        with cancelled_on_hang_up(request, caller):
            async with queue.seat(gives_up - time.time()):
                return await runtime.in_thread(lambda: read_and_answer(body))


@router.api_route("/vroom", methods=["GET", "HEAD", *_UNUSED_METHODS], include_in_schema=False)
@router.api_route("/vroom/health", methods=["POST", *_UNUSED_METHODS], include_in_schema=False)
async def wrong_method(request: Request) -> Response:
    """FastAPI's own refusal would have our shape."""
    allowed = "GET, HEAD" if request.url.path.endswith("/health") else "POST"
    message = f"This route takes {allowed}, and not {request.method}. See /docs."
    response = json_response(*to_failure(refusal("method_not_allowed", message, status=405)))
    response.headers["Allow"] = allowed
    return response


@router.head("/vroom/health", include_in_schema=False)
@router.get(
    "/vroom/health", response_class=Response, responses={500: {"description": "No worker runs."}}
)
async def vroom_health(runtime: CurrentRuntime) -> Response:
    """200 once the workers are warm. There is no body."""
    return Response(status_code=200 if runtime.backend and runtime.workers().count else 500)
