"""Around every request: its id, its log line, its latency, and the last line of defence."""

import logging
import re
import time
import uuid

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hedgeroute.app.api.body import HUNG_UP
from hedgeroute.app.api.errors import error_response
from hedgeroute.app.api.logs import log, request_id
from hedgeroute.app.api.metrics import Metrics
from hedgeroute.app.errors import RequestError, refusal

_PLAIN_ID = re.compile(r"[A-Za-z0-9_.:-]{1,64}")
_CHATTY = {"/health", "/metrics", "/vroom/health"}


def internal_error() -> RequestError:
    """Call while handling the exception."""
    log.exception("internal error")
    message = f"Hedgeroute failed. The log has the details under request id {request_id.get()}."
    return refusal("internal_error", message, status=500)


class RequestObserver:
    """Middleware that names, times and logs each request, and turns a bug into a plain 500."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Serve one ASGI request."""
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        name = offered if _PLAIN_ID.fullmatch(offered) else uuid.uuid4().hex
        token, began, status = request_id.set(name), time.perf_counter(), 0

        answered = hung_up = False

        async def watched() -> Message:
            nonlocal hung_up
            message = await receive()
            hung_up |= message["type"] == "http.disconnect" and not answered
            return message

        async def stamped(message: Message) -> None:
            nonlocal status, answered
            answered = message["type"] == "http.response.body" and not message.get("more_body")
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers["X-Request-ID"], headers["X-Content-Type-Options"] = name, "nosniff"
                if "/v1/days" in scope["path"]:  # they hold addresses, and change
                    headers["Cache-Control"] = "no-store"
            await send(message)

        try:
            await self._app(scope, watched, stamped)
        except Exception:
            response = error_response(internal_error())
            if not status:
                await response(scope, receive, stamped)
        finally:
            self._record(scope, HUNG_UP if hung_up else status, time.perf_counter() - began)
            request_id.reset(token)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "path", "other")  # never the caller's own text
        self._metrics.latency.labels(route, status).observe(seconds)
        fields = {"route": route, "status": status, "seconds": round(seconds, 3)}
        level = logging.DEBUG if route in _CHATTY else logging.INFO
        log.log(level, "request", extra={"fields": fields | scope.get("log_fields", {})})
