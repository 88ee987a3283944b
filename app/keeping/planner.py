"""A kept day's plans and quotes. They are worked out while its events go on being stored."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager

from hedgeroute.app.day.checks import require_on_clock, require_sound_order
from hedgeroute.app.day.happening import merged
from hedgeroute.app.day.log import apply_plan
from hedgeroute.app.day.opening import seconds
from hedgeroute.app.day.plans import Overtaken, overtaken
from hedgeroute.app.day.request import plan_body, plan_request, quote_request
from hedgeroute.app.day.state import Day
from hedgeroute.app.errors import RequestError, refusal, shown
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.keeping import schedule
from hedgeroute.app.keeping.keeper import Keeper, Told, digest_of
from hedgeroute.app.keeping.memory import Change
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.schemas.kept_days import AtTime, DayQuote, DayQuoteResponse
from hedgeroute.app.schemas.request import PlanRequest, QuoteRequest
from hedgeroute.app.schemas.response import Moment, PlanResponse, PlanWarning
from hedgeroute.app.schemas.validation import validated
from hedgeroute.app.schemas.values import as_written
from hedgeroute.app.store.logs import Entry, Head
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.tasks import Workers

_TURN_POLL = 0.05  # seconds


def longest_plan(time_limit: float) -> float:
    """Seconds for which a plan can hold its day: it may be made twice."""
    return 2 * (1.2 * time_limit + 0.5) + 1


def now_of(day: Day, asked: AtTime) -> Moment:
    """As the caller wrote it. On the wall clock, it is never before the latest plan's."""
    if asked.now is None:
        if not day.opening.is_on_wall_clock:
            raise FieldPath(("now",)).missing('unless the day\'s clock is "wall"')
        return schedule.next_now(day, time.time())
    at = require_on_clock(day, asked.now, FieldPath(("now",)))
    if day.opening.is_on_wall_clock and at < day.planned_at:
        return day.opening.clock.show(day.planned_at)
    now: Moment = as_written(AtTime.model_construct(now=asked.now))["now"]
    return now


def not_before_plan(day: Day, now: Moment) -> Moment:
    """A plan is made a little ahead of its boundary, and a caller may ring in between."""
    return day.plan["interval"]["start"] if day.plan and seconds(now) < day.planned_at else now


class DayPlanner:
    """Plans and bookings of one day take turns, so that none overlooks another's promises."""

    def __init__(self, keeper: Keeper, service: PlanningService) -> None:
        self._keeper, self._memory, self._service = keeper, keeper.memory, service

    def request(self, name: str, asked: AtTime) -> Json:
        """The body for `/v1/plan` that gives the plan for that time."""
        _, day = self._memory.current(name)
        now = now_of(day, asked)
        if day.before_plan and seconds(now) == day.planned_at:
            return plan_body(day.before_plan, now)
        _require_not_past(day, now)
        return plan_body(day, now)

    def plan(self, name: str, asked: AtTime, workers: Workers, caller: Deadline) -> PlanResponse:
        """Made and committed, unless it is the last one again."""
        with self._turn(name, caller) as (head, day):
            now = now_of(day, asked)
            if day.plan and day.before_plan and seconds(now) == day.planned_at:
                return day.plan
            _require_not_past(day, now)
            return self._committed_plan(head, day, now, workers, caller)

    def plan_if_due(self, name: str, workers: Workers, caller: Deadline) -> PlanResponse | None:
        """For a day on the wall clock. Another service may be at it, or have just done it."""
        with self._keeper.logs.planning_lock(self._memory.current(name)[0]) as is_ours:
            head, day = self._memory.current(name)
            if not is_ours or head.plan_due is None or head.plan_due > time.time():
                return None
            now = schedule.next_now(day, time.time())
            return self._committed_plan(head, day, now, workers, caller)

    def _committed_plan(
        self, head: Head, day: Day, now: Moment, workers: Workers, caller: Deadline
    ) -> PlanResponse:
        """If events change what it plans, it is made once more. Then it stands, without what they
        changed, so that no stream of events can starve it.
        """
        what = "The number of the day's events and plans"
        self._service.settings.enforce("max_day_entries", day.version + 1, "", what)
        for is_last_try in (False, True):
            deadline = _deadline(day, caller)
            request = validated(PlanRequest, plan_request(day, now))
            plan = self._service.plan(request, workers, deadline)
            with self._deciding(head, day, caller) as change:
                stale = overtaken(change.before, plan, day.version)
                if is_last_try or not any(stale):
                    plan["warnings"] += _warnings(stale)
                    apply_plan(change.draft, plan, day.version)
                    body = {"plan": plan, "basis": day.version}
                    entry = Entry.of(change.draft.version, "plan", body)
                    change.log.append([entry], schedule.due_after_plan(change.draft, time.time()))
                    break
            day = change.before
        return plan

    def quote(self, name: str, asked: DayQuote, caller: Deadline) -> DayQuoteResponse:
        """With `book`, a recommended order is added before any other booking or plan begins."""
        if not asked.book:
            return self._quote(self._memory.current(name)[1], asked, caller)
        key, order = f"booking {json.dumps(asked.customer.id)}", as_written(asked.customer)
        digest = digest_of(as_written(asked, exclude={"now"}))
        with self._turn(name, caller) as (head, day):
            with self._keeper.logs.reading(name) as log:
                if log.digests([key]).get(key) == digest:  # its answer was lost
                    booked: DayQuoteResponse = log.under(key).body["quote"]
                    return booked
            answer = self._quote(day, asked, caller)
            if answer["recommended"]:
                answer["booked"] = True
                slot = {"window": answer["window"]} if answer["window"] else {}
                order = merged(order, slot | {"promised": True})
                event: Json = {"id": f"booking {order['id']}", "type": "ordered"}
                event |= {"at": now_of(day, asked), "order": order, "quote": answer}
                with self._deciding(head, day, caller) as change:
                    self._keeper.add(change, [Told(event, FieldPath(), key, digest)])
            return answer

    def _quote(self, day: Day, asked: DayQuote, caller: Deadline) -> DayQuoteResponse:
        if (name := asked.customer.id) in day.orders:
            rule = "which one of the day's orders already has"
            raise FieldPath(("customer", "id")).wrong("duplicate_id", name, rule)
        deadline, now = _deadline(day, caller), not_before_plan(day, now_of(day, asked))
        order = as_written(asked.customer)
        require_sound_order(day, order, FieldPath(("customer",)).of("customer", name))
        request = quote_request(day, now, order) | as_written(asked, exclude={"now", "book"})
        answer = self._service.quote(validated(QuoteRequest, request), deadline)
        return DayQuoteResponse(**answer, booked=False)

    @contextmanager
    def _turn(self, name: str, caller: Deadline) -> Iterator[tuple[Head, Day]]:
        """Among services. Within one, calls wait for their turn before they take a thread."""
        head, day = self._memory.current(name)
        patience = Deadline(
            time.time() + longest_plan(day.opening.options.time_limit), parent=caller
        )
        while patience.left > 0:
            with self._keeper.logs.planning_lock(head) as is_ours:
                if is_ours:
                    yield self._memory.current(name)
                    return
            time.sleep(_TURN_POLL)
        raise day_busy(name)

    @contextmanager
    def _deciding(self, head: Head, basis: Day, caller: Deadline) -> Iterator[Change]:
        """A lock is lost with its connection, so the log has the last word on whose turn it was."""
        if caller.left <= 0:
            raise refusal("not_ready", "The call was cut short, and nothing is locked.", status=503)
        with self._memory.changing(head.name) as change:
            if change.log.head.id != head.id or change.before.decision_version > basis.version:
                raise day_busy(head.name)
            yield change


def day_busy(name: str) -> RequestError:
    """The 503 for a call whose turn did not come."""
    message = f"Other plans or bookings of the day {shown(name)} came first. Try again."
    return refusal("overloaded", message, status=503)


def _deadline(day: Day, caller: Deadline) -> Deadline:
    return Deadline(time.time() + day.opening.options.time_limit, parent=caller)


def _require_not_past(day: Day, now: Moment) -> None:
    if day.plan and seconds(now) < day.planned_at:
        latest = shown(day.plan["interval"]["start"])
        message = f"now is {shown(now)}, but the day already has a plan for {latest}."
        raise refusal("already_planned", message, "now", status=409)


def _warnings(stale: Overtaken) -> list[PlanWarning]:
    since = "changed while this plan was being made, so its stops here are void."
    return [
        *(
            PlanWarning(code="overtaken", message=f"Order {name!r} {since}", customer=name)
            for name in sorted(stale.orders)
        ),
        *(
            PlanWarning(
                code="overtaken", message=f"An order related to {name!r} {since}", customer=name
            )
            for name in sorted(stale.related)
        ),
        *(
            PlanWarning(code="overtaken", message=f"Vehicle {name!r} {since}", vehicle=name)
            for name in sorted(stale.vehicles)
        ),
    ]
