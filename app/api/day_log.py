"""A kept day's log, as server-sent events."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import ExitStack, suppress
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Query, Response
from sse_starlette import EventSourceResponse, ServerSentEvent
from starlette.types import Receive, Scope, Send

from hedgeroute.app.api.access import guard_days
from hedgeroute.app.api.days import DayName, stored
from hedgeroute.app.api.errors import refusals
from hedgeroute.app.api.runtime import CurrentRuntime, Runtime
from hedgeroute.app.errors import RequestError
from hedgeroute.app.files.json_text import json_bytes
from hedgeroute.app.store.logs import Entry, Head

_POLL = 0.15  # seconds; other services add to the log too
_PAST_THE_END = 2**62
_KEEP_ALIVE, _SLOWEST_READER = 10, 60  # seconds
_STREAM: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "Each message's `id` is its version, its `event` is `event` or `plan`, and "
        "its `data` is that JSON.",
        "content": {"text/event-stream": {"schema": {"type": "string"}}},
    }
}

router = APIRouter(prefix="/v1/days", dependencies=[Depends(guard_days)], tags=["kept days"])


@router.head("/{day}/log", include_in_schema=False)
async def find_day_log(runtime: CurrentRuntime, day: DayName) -> Response:
    """The stream's status, without the stream."""
    await stored(runtime, lambda: _page(runtime, day, _PAST_THE_END))
    return Response(media_type="text/event-stream")


@router.get(
    "/{day}/log",
    response_class=Response,
    responses=_STREAM | refusals(401, 403, 404, 422, 429, 503),
)
async def follow_day_log(
    runtime: CurrentRuntime,
    day: DayName,
    last_event_id: Annotated[int, Header(ge=0, description="The version to go on after.")] = 0,
    follow: Annotated[bool, Query(description="Wait for more at the end of the log.")] = True,
) -> Response:
    """The day's events and plans, in the order in which they were stored."""
    with ExitStack() as held:
        held.enter_context(runtime.streams.admitted())
        head, _ = await stored(runtime, lambda: _page(runtime, day, _PAST_THE_END))
        return _LogResponse(_messages(runtime, head, last_event_id, follow), held.pop_all())


class _LogResponse(EventSourceResponse):
    """Holds its place among the streams until it ends."""

    def __init__(self, messages: AsyncIterator[bytes], held: ExitStack) -> None:
        super().__init__(messages, ping=_KEEP_ALIVE, send_timeout=_SLOWEST_READER, sep="\n")
        self._held = held

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._held:
            await super().__call__(scope, receive, send)


async def _messages(
    runtime: Runtime, first: Head, after: int, follow: bool
) -> AsyncIterator[bytes]:
    """It ends if the day is deleted or the database is lost. A reader then asks again."""
    with suppress(RequestError):
        while True:
            head, page = await runtime.in_thread(partial(_page, runtime, first.name, after))
            if head.id != first.id or not (page or follow):
                return
            after += len(page)
            for message in page:
                yield message
            if not page:
                await asyncio.sleep(_POLL)


def _page(runtime: Runtime, day: str, after: int) -> tuple[Head, list[bytes]]:
    with runtime.keeper.logs.reading(day) as log:
        entries = log.page_after(after)
    return log.head, [*map(_message, entries)]


def _message(entry: Entry) -> bytes:
    body = entry.body["plan"] if entry.kind == "plan" else entry.body
    data = json_bytes(body).decode()
    return ServerSentEvent(data, event=entry.kind, id=str(entry.version), sep="\n").encode()
