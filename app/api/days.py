"""The routes of kept days."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, nullcontext
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Path, Query, Request, Response

from hedgeroute.app.api.access import guard_days
from hedgeroute.app.api.body import cancelled_on_hang_up, read_body
from hedgeroute.app.api.errors import json_response, refusals
from hedgeroute.app.api.openapi import json_body
from hedgeroute.app.api.runtime import CurrentRuntime, Runtime
from hedgeroute.app.day.checks import require_on_clock
from hedgeroute.app.day.order_table import order_rows
from hedgeroute.app.day.view import view
from hedgeroute.app.errors import refusal
from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.files.json_text import read_json
from hedgeroute.app.keeping.keeper import checked_name
from hedgeroute.app.keeping.moves import preview
from hedgeroute.app.keeping.planner import day_busy, longest_plan
from hedgeroute.app.schemas import kept_days as wire
from hedgeroute.app.schemas.events import Events
from hedgeroute.app.schemas.response import PlanResponse
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.runtime.deadline import Deadline

Result = TypeVar("Result")

_PATIENCE = 10  # seconds in a queue
_REFUSALS = refusals(401, 403, 404, 422, 429, 503)
_WITH_BODY = _REFUSALS | refusals(408, 409, 413)
_NOW = "A number of seconds, or a timestamp, whose + is written %2B."
_REQUEST = {"application/json": {"schema": {"$ref": "#/components/schemas/PlanRequest"}}}

router = APIRouter(prefix="/v1/days", dependencies=[Depends(guard_days)], tags=["kept days"])


async def _day_name(day: Annotated[str, Path(description="Your own name for the day.")]) -> str:
    return checked_name(day)


async def _at_time(now: Annotated[str | None, Query(description=_NOW)] = None) -> wire.AtTime:
    try:
        time = None if now is None else float(now)
    except ValueError:  # a + that was not escaped arrives as a space
        return validated(wire.AtTime, {"now": now and now[:11] + now[11:].replace(" ", "+")})
    return validated(wire.AtTime, {"now": time})


DayName = Annotated[str, Depends(_day_name)]
AtTime = Annotated[wire.AtTime, Depends(_at_time)]


@router.head("", include_in_schema=False)
@router.get("", response_model=wire.DayList, responses=refusals(401, 403, 422, 429, 503))
async def list_days(
    runtime: CurrentRuntime,
    limit: Annotated[int, Query(ge=1, le=1000, description="The most days in a page.")] = 100,
    after: Annotated[int | None, Query(ge=0, lt=2**63, description="A page's `next`.")] = None,
) -> Response:
    """The kept days, the newest first."""
    return json_response(await stored(runtime, lambda: runtime.keeper.listed(limit, after)))


@router.put(
    "/{day}",
    response_model=wire.Stored,
    responses=_WITH_BODY,
    openapi_extra=json_body(wire.DayOpening),
)
async def open_day(request: Request, runtime: CurrentRuntime, day: DayName) -> Response:
    """Open a day. The same body again is fine, and another is a 409."""

    def work(body: bytes) -> Response:
        return json_response(wire.Stored(version=runtime.keeper.open(day, _json(body, runtime))))

    return await runtime.answer(request, runtime.day_openings, _PATIENCE, "max_body_bytes", work)


@router.post(
    "/{day}/events",
    response_model=wire.Stored,
    responses=_WITH_BODY,
    openapi_extra=json_body(Events),
)
async def tell_events(request: Request, runtime: CurrentRuntime, day: DayName) -> Response:
    """Say what happened. All of the events are on disk when this answers, or none."""

    def work(body: bytes) -> Response:
        return json_response(wire.Stored(version=runtime.keeper.tell(day, _json(body, runtime))))

    return await runtime.answer(request, runtime.day_calls, _PATIENCE, "max_batch_bytes", work)


@router.post(
    "/{day}/plan",
    response_model=PlanResponse,
    responses=_WITH_BODY,
    openapi_extra=json_body(wire.AtTime),
)
async def plan_day(request: Request, runtime: CurrentRuntime, day: DayName) -> Response:
    """Plan from `now`, and commit the locked part."""
    caller = Deadline()
    with runtime.day_plans.admitted():
        body = await read_body(request, runtime.settings, "max_batch_bytes")
        asked = validated(wire.AtTime, _json(body, runtime) if body else {})
        with cancelled_on_hang_up(request, caller):
            async with _turn(runtime, day) as patience, runtime.day_plans.seat(patience):
                plan = await runtime.in_thread(
                    lambda: runtime.day_planner.plan(day, asked, runtime.workers(), caller)
                )
    runtime.metrics.count(plan)
    request.scope["log_fields"] = plan["diagnostics"]
    return json_response(plan)


@router.post(
    "/{day}/quote",
    response_model=wire.DayQuoteResponse,
    responses=_WITH_BODY,
    openapi_extra=json_body(wire.DayQuote),
)
async def quote_day(request: Request, runtime: CurrentRuntime, day: DayName) -> Response:
    """Can this order be promised? With `book`, a recommended one is added in the same step."""
    caller = Deadline()
    with runtime.day_quotes.admitted():
        body = await read_body(request, runtime.settings, "max_batch_bytes")
        asked = validated(wire.DayQuote, _json(body, runtime))
        with cancelled_on_hang_up(request, caller):
            turn = _turn(runtime, day) if asked.book else nullcontext()
            async with turn, runtime.day_quotes.seat(_PATIENCE):
                quote = await runtime.in_thread(
                    lambda: runtime.day_planner.quote(day, asked, caller)
                )
    return json_response(quote)


@router.post(
    "/{day}/preview",
    response_model=wire.MovePreview,
    responses=_WITH_BODY,
    openapi_extra=json_body(wire.Move),
)
async def preview_move(request: Request, runtime: CurrentRuntime, day: DayName) -> Response:
    """What would it cost to give this order to that vehicle, and which rules would it break?"""

    def work(body: bytes) -> Response:
        move = validated(wire.Move, _json(body, runtime))
        return json_response(preview(runtime.keeper.memory.current(day)[1], move, runtime.service))

    return await runtime.answer(request, runtime.day_quotes, _PATIENCE, "max_batch_bytes", work)


@router.head("/{day}", include_in_schema=False)
@router.get("/{day}", response_model=wire.KeptDay, responses=_REFUSALS)
async def read_day(runtime: CurrentRuntime, day: DayName, asked: AtTime) -> Response:
    """The day as it stands. `now` defaults to the wall clock, or to the latest time it was told."""

    def work() -> Response:
        _, state = runtime.keeper.memory.current(day)
        now = round(time.time()) if state.opening.is_on_wall_clock else state.latest
        if asked.now is not None:
            now = require_on_clock(state, asked.now, FieldPath(("now",)))
        return json_response(view(day, state, now))

    return await stored(runtime, work)


@router.head("/{day}/request", include_in_schema=False)
@router.get("/{day}/request", responses={200: {"content": _REQUEST}} | _REFUSALS | refusals(409))
async def read_day_request(runtime: CurrentRuntime, day: DayName, asked: AtTime) -> Response:
    """The body for `/v1/plan` that gives the same plan as this day's for that `now`."""
    return await stored(runtime, lambda: json_response(runtime.day_planner.request(day, asked)))


@router.head("/{day}/orders.csv", include_in_schema=False)
@router.get(
    "/{day}/orders.csv",
    response_class=Response,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}} | _REFUSALS,
)
async def read_day_orders(runtime: CurrentRuntime, day: DayName) -> Response:
    """The day's orders, as a table that `hedgeroute fit` and `backtest` read."""

    def work() -> str:
        head, state = runtime.keeper.memory.current(day)
        return csv_text(*order_rows(state, day, head.opened_at))

    return Response(await stored(runtime, work), media_type="text/csv")


@router.delete("/{day}", response_model=wire.Deleted, responses=_REFUSALS)
async def delete_day(runtime: CurrentRuntime, day: DayName) -> Response:
    """Delete the day and its whole log, for good."""
    await stored(runtime, lambda: runtime.keeper.delete(day))
    return json_response(wire.Deleted(deleted=day))


async def stored(runtime: Runtime, work: Callable[[], Result]) -> Result:
    """Quick work on the store, in its own queue."""
    with runtime.day_calls.admitted():
        async with runtime.day_calls.seat(_PATIENCE):
            return await runtime.in_thread(work)


def _json(body: bytes, runtime: Runtime) -> Any:
    """A guess could spell an id in two ways, and the day would keep both."""
    document, guessed = read_json(body, runtime.settings)
    if guessed:
        message = f"The body is not UTF-8, but looks like {guessed}. Send it as UTF-8."
        raise refusal("bad_encoding", message)
    return document


@asynccontextmanager
async def _turn(runtime: Runtime, day: str) -> AsyncIterator[float]:
    """Wait for this day's other plans and bookings. Gives how long one of them can take."""
    _, state = await stored(runtime, lambda: runtime.keeper.memory.current(day))
    patience = max(longest_plan(state.opening.options.time_limit), _PATIENCE)
    turn = runtime.turn_of(day)
    try:
        async with asyncio.timeout(patience):
            await turn.acquire()
    except TimeoutError:
        raise day_busy(day) from None
    try:
        yield patience
    finally:
        turn.release()
