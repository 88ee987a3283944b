"""Opening, feeding, reading and deleting kept days."""

import hashlib
import json
import time
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from hedgeroute.app.day.checks import read_event, require_bounded_loads, require_on_clock
from hedgeroute.app.day.log import apply_event
from hedgeroute.app.day.opening import as_time, seconds
from hedgeroute.app.day.state import Day
from hedgeroute.app.errors import RequestError, fault, refusal, shown
from hedgeroute.app.files.json_text import Json
from hedgeroute.app.keeping.memory import Change, Memory
from hedgeroute.app.keeping.opening import checked_opening
from hedgeroute.app.keeping.schedule import due_after_events
from hedgeroute.app.keeping.sizes import require_plannable_size
from hedgeroute.app.planning import limits
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.roads.servers import Servers
from hedgeroute.app.schemas.events import UncheckedEvents
from hedgeroute.app.schemas.kept_days import DayList, ListedDay
from hedgeroute.app.schemas.validation import path_of, validated
from hedgeroute.app.schemas.values import LONGEST_NAME, tidied
from hedgeroute.app.store.logs import Entry, Logs
from hedgeroute.app.translate.field_path import FieldPath

_CLOCK_SKEW = 3600  # seconds by which an event may be ahead of the wall clock
_GROWING = {"order", "changes", "retry"}  # keys of the events that can make a plan larger
_FIRST_IN_BATCH = {"vehicle_added": 0, "ordered": 1}  # so that the others can name them


class Told(NamedTuple):
    """An event, with what the log knows it by when it is sent again."""

    event: Json
    path: FieldPath
    key: str
    digest: bytes


class Keeper:
    """Everything but planning. Any number of these, in any services, may share one store."""

    def __init__(self, logs: Logs, service: PlanningService) -> None:
        self.logs, self.memory, self._service = logs, Memory(logs), service
        self._settings = service.settings

    def open(self, name: str, document: Any) -> int:
        """Its version, which is 0 unless the same body has opened it before."""
        opening = checked_opening(document, self._service)
        entry = Entry.of(0, "opened", opening, "opened", digest_of(opening))
        due = time.time() if opening.get("clock") == "wall" else None
        if self.logs.count() < self._settings.max_days and self.logs.create(name, entry, due):
            self.memory.current(name)  # so that its first event need not wait for that
            return 0
        try:
            with self.logs.reading(name) as log:
                if log.digests(["opened"]).get("opened") == entry.digest:
                    return log.head.version
        except RequestError as error:
            if error.status == 404:
                self._settings.enforce("max_days", self.logs.count() + 1, "", "The number of days")
            raise
        message = f"The day {shown(name)} was opened with another body. Delete it, or rename this."
        raise refusal("day_exists", message, "day", status=409)

    def tell(self, name: str, document: Any) -> int:
        """Store a batch of events, all or none, and give the version after them."""
        limits.check_lengths(document, self._settings)
        batch = validated(UncheckedEvents, document).events
        events = [_told(event, index) for index, event in enumerate(batch)]
        with self.memory.changing(name) as change:
            news = _unknown(change, events)
            for told in news:
                self._require_in_time(change.draft, told.event, told.path.at("at"))
            if news:
                self.add(change, sorted(news, key=_turn_in_batch))
        return change.draft.version

    def add(self, change: Change, news: Sequence[Told]) -> None:
        """Apply the events, and add them to the log, unless the day would pass a limit."""
        entries = [_applied(change, told, self._service.servers) for told in news]
        self._require_within_limits(change.draft, change.before)
        if any(
            told.event.keys() & _GROWING or told.event["type"] == "vehicle_added" for told in news
        ):
            require_plannable_size(change.draft, self._settings)
        named = {name for told in news if isinstance(name := told.event.get("vehicle"), str)}
        due = change.log.head.plan_due
        change.log.append(
            entries, due_after_events(change.draft, change.before, named, due, time.time())
        )

    def _require_in_time(self, day: Day, event: Json, path: FieldPath) -> None:
        at = require_on_clock(day, as_time(event["at"]), path)
        if day.opening.is_on_wall_clock and at > time.time() + _CLOCK_SKEW:
            now = day.opening.clock.show(round(time.time()))
            raise path.wrong("invalid_value", event["at"], f"which is still to come: it is {now}")

    def _require_within_limits(self, day: Day, before: Day) -> None:
        enforce = self._settings.enforce
        enforce(
            "max_day_entries", day.version, "events", "The number of the day's events and plans"
        )
        if len(day.vehicles) > len(before.vehicles):
            enforce("max_vehicles", len(day.vehicles), "events", "The number of the day's vehicles")
        if len(day.orders) > len(before.orders):
            enforce("max_day_orders", len(day.orders), "events", "The number of the day's orders")
            if len(day.orders) > self._settings.max_customers:
                what = "The number of orders that are neither locked nor closed"
                enforce("max_customers", len(day.to_plan()), "events", what)

    def delete(self, name: str) -> None:
        """The day and its whole log."""
        self.logs.delete(name)
        self.memory.forget(name)

    def listed(self, limit: int, after: int | None) -> DayList:
        """One page."""
        heads = self.logs.newest(limit + 1, after)
        days = [
            ListedDay(
                day=head.name,
                version=head.version,
                opened_at=datetime.fromtimestamp(round(head.opened_at), UTC).isoformat(),
            )
            for head in heads[:limit]
        ]
        return DayList(days=days, next=str(heads[limit - 1].id) if heads[limit:] else None)


def checked_name(name: str) -> str:
    """A day's name is any one line of text."""
    if len(name) > LONGEST_NAME or any(unicodedata.category(sign) == "Cc" for sign in name):
        rule = f"but must have at most {LONGEST_NAME} characters, and no control characters"
        raise FieldPath(("day",)).wrong("invalid_value", name, rule)
    return name


def digest_of(document: Json) -> bytes:
    """The same for the same content, whatever the order of its keys."""
    text = json.dumps(tidied(document), sort_keys=True)
    return hashlib.blake2b(text.encode(), digest_size=16).digest()


def _told(document: Json, index: int) -> Told:
    """Its key is in quotes, so that no id is taken for a key of our own, and in ASCII."""
    event, path = read_event(document, index)
    return Told(event, path, json.dumps(event["id"]), digest_of(event))


def _unknown(change: Change, batch: Sequence[Told]) -> list[Told]:
    """Those that are neither in the log nor earlier in the batch."""
    known, news = change.log.digests({told.key for told in batch}), []
    for told in batch:
        if told.key not in known:
            known[told.key] = told.digest
            news.append(told)
        elif known[told.key] != told.digest:
            name, where = shown(told.event["id"]), path_of(told.path.at("id").steps)
            problem = f"is {name}, which an event with other content already has."
            raise RequestError([fault("event_conflict", where, "", problem)], status=409)
    return news


def _turn_in_batch(told: Told) -> tuple[int, float]:
    return _FIRST_IN_BATCH.get(told.event["type"], 2), seconds(told.event["at"])


def _applied(change: Change, told: Told, servers: Servers) -> Entry:
    draft, path = change.draft, told.path
    checked = change.remembered.checker(draft).checked(draft, told.event, path, servers)
    apply_event(draft, checked, path)
    require_bounded_loads(draft, checked, path)
    return Entry.of(draft.version, "event", checked, told.key, told.digest)
