"""The states of the days that are in use, so that a call need not replay a whole log."""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hedgeroute.app.day.checks import Checker
from hedgeroute.app.day.log import apply_event, apply_plan, opened
from hedgeroute.app.day.state import Day
from hedgeroute.app.store.logs import Head, Log, Logs

_MOST_DAYS, _IDLE_SECONDS = 500, 3600


@dataclass
class Remembered:
    """One day's state. It is only ever one that the store has confirmed."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    identity: tuple[int, float] | None = None
    day: Day | None = None
    used_at: float = 0
    _checker: Checker | None = None

    def caught_up(self, log: Log) -> Day:
        """With whatever other services have added."""
        head = log.head
        entries = None
        if self.identity != _identity(head) or self.day is None or self.day.version > head.version:
            entries = log.after(-1)
            self.day, self._checker = opened(next(entries).body), None
            self.identity = _identity(head)
        if self.day.version < head.version:
            draft = self.day.copy()
            for entry in entries or log.after(draft.version):
                if entry.kind == "plan":
                    apply_plan(draft, **entry.body)
                else:
                    apply_event(draft, entry.body)
            self.day = draft
        return self.day

    def checker(self, draft: Day) -> Checker:
        """One that fits this draft. It is kept only if it fits the confirmed state too."""
        if self._checker and self._checker.fleet_version == draft.fleet_version:
            return self._checker
        checker = Checker(draft)
        if self.day and self.day.fleet_version == draft.fleet_version:
            self._checker = checker
        return checker


def _identity(head: Head) -> tuple[int, float]:
    return head.id, head.opened_at


@dataclass
class Change:
    """A day that is open for writing. Nothing happens unless something is appended to `log`."""

    log: Log
    before: Day
    draft: Day
    remembered: Remembered


class Memory:
    """A day that is left alone is forgotten, and read again when it is next asked for."""

    def __init__(self, logs: Logs) -> None:
        self._logs, self._lock = logs, threading.Lock()
        self._days = OrderedDict[str, Remembered]()

    def current(self, name: str) -> tuple[Head, Day]:
        """The day as its log stands now."""
        with self._held(name) as remembered, self._logs.reading(name) as log:
            return log.head, remembered.caught_up(log)

    @contextmanager
    def changing(self, name: str) -> Iterator[Change]:
        """The draft becomes the day once the store has confirmed what was appended."""
        with self._held(name) as remembered:
            if remembered.day is None:  # a long replay must not hold up other writers
                with self._logs.reading(name) as log:
                    remembered.caught_up(log)
            with self._logs.writing(name) as log:
                before = remembered.caught_up(log)
                change = Change(log, before, before.copy(), remembered)
                yield change
            if change.draft.version > before.version:
                remembered.day = change.draft

    def forget(self, name: str) -> None:
        """For a day that is deleted."""
        with self._lock:
            self._days.pop(name, None)

    @contextmanager
    def _held(self, name: str) -> Iterator[Remembered]:
        with self._lock:
            remembered = self._days.setdefault(name, Remembered())
            self._days.move_to_end(name)
            remembered.used_at = time.monotonic()
            while (oldest := next(iter(self._days))) and (
                len(self._days) > _MOST_DAYS
                or self._days[oldest].used_at < remembered.used_at - _IDLE_SECONDS
            ):
                del self._days[oldest]
        with remembered.lock:
            try:
                yield remembered
            finally:
                if remembered.day is None:  # there is no such day
                    self.forget(name)
