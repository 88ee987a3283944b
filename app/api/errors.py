"""Every failure leaves in one shape."""

from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from hedgeroute.app.errors import RequestError, fault, refusal, shown
from hedgeroute.app.files.json_text import json_bytes
from hedgeroute.app.schemas.errors import ErrorResponse

_MEANINGS = {
    401: "The API key is missing or wrong.",
    403: "Kept days are not served to this network, host name or web page without an API key.",
    404: "There is no such day.",
    408: "The body came too slowly.",
    409: "It contradicts what the day was sent before.",
    413: "The request is above a limit, which the message names.",
    422: "The request is malformed.",
    429: "The queue is full. See `Retry-After`.",
    503: "The service is busy or not ready, or OSRM or the database is down. See `Retry-After`.",
}
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "1"},
    503: {"Retry-After": "1"},
}
_HTTP_CODES = {404: "not_found", 405: "method_not_allowed"}


def refusals(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For a route's OpenAPI `responses`. By default, those of a stateless call."""
    statuses = statuses or (401, 408, 413, 422, 429, 503)
    return {s: {"model": ErrorResponse, "description": _MEANINGS[s]} for s in statuses}


def json_response(document: Any, status: int = 200) -> Response:
    """Compact JSON, with the headers that go with its status."""
    return Response(json_bytes(document), status, _HEADERS.get(status), "application/json")


def error_response(error: RequestError) -> Response:
    """A refusal as HTTP."""
    return json_response(ErrorResponse(errors=error.errors), error.status)


def add_error_handlers(app: FastAPI) -> None:
    """Give FastAPI's own refusals our shape too."""

    @app.exception_handler(RequestError)
    async def refused(_: Request, error: RequestError) -> Response:
        return error_response(error)

    @app.exception_handler(RequestValidationError)
    async def bad_query(_: Request, error: RequestValidationError) -> Response:
        faults = [
            fault(
                "invalid_value",
                ".".join(map(str, d["loc"][1:])),
                "",
                f"is {shown(d['input'])}: {d['msg']}.",
            )
            for d in error.errors()[:20]
        ]
        return error_response(RequestError(faults))

    @app.exception_handler(HTTPException)
    async def no_such_route(request: Request, error: HTTPException) -> Response:
        code = _HTTP_CODES.get(error.status_code, "bad_request")
        message = f"{error.detail}: {request.method} {shown(request.url.path)}. See /docs."
        response = error_response(refusal(code, message, status=error.status_code))
        response.headers.update(error.headers or {})
        route = getattr(request.scope.get("route"), "path", "")
        if error.status_code == 405 and (methods := app.openapi()["paths"].get(route)):
            allowed = [*methods, *["head"] * ("get" in methods)]  # Starlette lists one route's only
            response.headers["Allow"] = ", ".join(allowed).upper()
        return response
