"""Reading a request's body within limits, and noticing when its sender has gone."""

import asyncio
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

from fastapi import Request
from starlette.requests import ClientDisconnect

from hedgeroute.app.errors import RequestError, refusal
from hedgeroute.app.schemas.request import Options
from hedgeroute.app.settings import Settings
from hedgeroute.solver.runtime.deadline import Deadline

_LONGEST_UPLOAD = 60  # seconds; a stalled sender would otherwise hold a place in the queue
HUNG_UP = 499  # nginx's status for it; only the log and the metrics see it
_OPTION = rb'"options"\s*:\s*\{[^{}]{0,2000}?"%s"\s*:\s*(\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)'


async def read_body(request: Request, settings: Settings, limit: str = "max_body_bytes") -> bytes:
    """The whole body, unless it is too slow, or larger than the setting called `limit`."""
    declared = request.headers.get("content-length", "")
    if declared.isascii() and declared.isdigit():
        settings.enforce(limit, int(declared[:30]), "", "The body's size in bytes")
    body = bytearray()
    try:
        async with asyncio.timeout(_LONGEST_UPLOAD):
            async for chunk in request.stream():
                body += chunk
                settings.enforce(limit, len(body), "", "The body's size in bytes, so far,")
    except TimeoutError:
        message = f"The body did not arrive within {_LONGEST_UPLOAD} s."
        raise refusal("slow_body", message, status=408) from None
    except ClientDisconnect:
        raise _hung_up() from None
    return bytes(body)


def glimpse_time_limit(body: bytes, settings: Settings) -> float:
    """The time limit that a body asks for, without parsing it. It only bounds the call's wait."""
    return min(_glimpse(body, b"time_limit", Options().time_limit), settings.max_time_limit)


def glimpse_vroom_limit(body: bytes, settings: Settings) -> float:
    """The same for VROOM's format, which has no limit by default."""
    return min(_glimpse(body, b"l", math.inf), settings.max_time_limit)


def _glimpse(body: bytes, option: bytes, default: float) -> float:
    found = re.search(_OPTION % option, body.replace(b"\0", b""))  # UTF-16 pads with zeros
    return float(found[1]) if found else default


@contextmanager
def cancelled_on_hang_up(request: Request, deadline: Deadline) -> Iterator[None]:
    """End the deadline, and so the call's work, if the caller goes. Its answer is then dropped."""

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        deadline.cancel()

    watcher = asyncio.create_task(watch())
    try:
        yield
    finally:
        caller_is_gone = not watcher.cancel()
    if caller_is_gone:
        raise _hung_up()


def _hung_up() -> RequestError:
    return refusal("hung_up", "The caller hung up.", status=HUNG_UP)
