"""Each day's log: entries that are only ever added to its end."""

import json
import time
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update
from sqlalchemy.exc import IntegrityError

from hedgeroute.app.errors import RequestError, refusal, shown
from hedgeroute.app.files.json_text import json_bytes
from hedgeroute.app.schemas.values import let_others_run
from hedgeroute.app.store.database import Database
from hedgeroute.app.store.tables import DAYS, ENTRIES

EntryKind = Literal["opened", "event", "plan"]

_PAGE = 200  # entries that are read at a time; a large day's plan is 300 kB

_HEAD = select(DAYS).where(DAYS.c.name == bindparam("name"))
_LOCKED_HEAD = _HEAD.with_for_update(key_share=True)
_OF_DAY = ENTRIES.c.day == bindparam("day")
_ENTRIES = select(ENTRIES.c.version, ENTRIES.c.kind, ENTRIES.c.body).where(_OF_DAY)
_AFTER = (
    _ENTRIES.where(ENTRIES.c.version > bindparam("version"))
    .order_by(ENTRIES.c.version)
    .limit(_PAGE)
)
_DIGESTS = select(ENTRIES.c.key, ENTRIES.c.digest).where(
    _OF_DAY, ENTRIES.c.key.in_(bindparam("keys", expanding=True))
)
_ADD = insert(ENTRIES)
_ADVANCE = update(DAYS).where(DAYS.c.id == bindparam("day"))


class Head(NamedTuple):
    """Where a day's log stands."""

    id: int
    name: str
    opened_at: float
    version: int
    plan_due: float | None


class Entry(NamedTuple):
    """The opening body at version 0, and then each event and plan."""

    version: int
    kind: EntryKind
    packed: bytes
    key: str | None = None
    digest: bytes | None = None

    @classmethod
    def of(
        cls,
        version: int,
        kind: EntryKind,
        body: Any,
        key: str | None = None,
        digest: bytes | None = None,
    ) -> "Entry":
        """With that JSON as its body."""
        return cls(version, kind, zlib.compress(json_bytes(body), 1), key, digest)

    @property
    def body(self) -> Any:
        """Its JSON."""
        return json.loads(zlib.decompress(self.packed), object_hook=let_others_run)


class Log:
    """One day's, on one connection."""

    def __init__(self, connection: Connection, head: Head) -> None:
        self._connection, self.head = connection, head

    def after(self, version: int) -> Iterator[Entry]:
        """In order, as far as the head."""
        while version < self.head.version:
            page = self.page_after(version)
            if not page:
                raise unknown_day(self.head.name)  # it has just been deleted
            yield from page
            version = page[-1].version

    def page_after(self, version: int) -> list[Entry]:
        """The first few of those."""
        if version >= self.head.version:
            return []
        rows = self._connection.execute(_AFTER, {"day": self.head.id, "version": version})
        return [Entry(*row) for row in rows.all() if row.version <= self.head.version]

    def digests(self, keys: Collection[str]) -> dict[str, bytes]:
        """Of the entries that have one of these keys."""
        found = self._connection.execute(_DIGESTS, {"day": self.head.id, "keys": [*keys]})
        return {row.key: row.digest for row in found.all()}

    def under(self, key: str) -> Entry:
        """The entry with that key."""
        chosen = _ENTRIES.where(ENTRIES.c.key == key)
        return Entry(*self._connection.execute(chosen, {"day": self.head.id}).one())

    def append(self, entries: Sequence[Entry], plan_due: float | None) -> None:
        """Only on a log that is open for writing."""
        rows = [
            {"day": self.head.id, "version": version, "kind": kind, "body": packed}
            | {"key": key, "digest": digest}
            for version, kind, packed, key, digest in entries
        ]
        self._connection.execute(_ADD, rows)
        head = {"day": self.head.id, "version": entries[-1].version, "plan_due": plan_due}
        self._connection.execute(_ADVANCE, head)


class Logs:
    """Those of all days."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str, opening: Entry, plan_due: float | None) -> bool:
        """False if a day has that name already."""
        head = {"name": name, "opened_at": time.time(), "version": 0, "plan_due": plan_due}
        with self._database.writing() as connection:
            try:
                row = connection.execute(insert(DAYS).values(head).returning(DAYS)).one()
            except IntegrityError:
                connection.rollback()
                return False
            _log(connection, row, name).append([opening], plan_due)
        return True

    @contextmanager
    def reading(self, name: str) -> Iterator[Log]:
        """As it stands now. A day that is not there is a 404."""
        if not self._database.may_hold_days:
            raise unknown_day(name)
        with self._database.reading() as connection:
            yield _log(connection, connection.execute(_HEAD, {"name": name}).first(), name)

    @contextmanager
    def writing(self, name: str) -> Iterator[Log]:
        """Nobody else can add to it, until the block ends and all that it added is on disk."""
        with self._database.writing() as connection:
            yield _log(connection, connection.execute(_LOCKED_HEAD, {"name": name}).first(), name)

    def planning_lock(self, head: Head) -> AbstractContextManager[bool]:
        """Whether this service got the right to plan that day."""
        return self._database.planning_lock(head.id)

    def delete(self, name: str) -> None:
        """With its whole log."""
        with self._database.writing() as connection:
            if not connection.execute(delete(DAYS).where(DAYS.c.name == name)).rowcount:
                raise unknown_day(name)

    def count(self) -> int:
        """How many days there are."""
        with self._database.reading() as connection:
            return connection.execute(select(func.count()).select_from(DAYS)).scalar_one()

    def newest(self, limit: int, before: int | None) -> list[Head]:
        """Those with an id below `before`."""
        chosen = select(DAYS).order_by(DAYS.c.id.desc()).limit(limit)
        return self._heads(chosen if before is None else chosen.where(DAYS.c.id < before))

    def due(self, by: float) -> list[Head]:
        """The days whose next plan is due by then, the longest due first."""
        return self._heads(select(DAYS).where(DAYS.c.plan_due <= by).order_by(DAYS.c.plan_due))

    def _heads(self, chosen: Any) -> list[Head]:
        if not self._database.may_hold_days:
            return []
        with self._database.reading() as connection:
            return [Head(*row) for row in connection.execute(chosen)]


def _log(connection: Connection, row: Any, name: str) -> Log:
    if row is None:
        raise unknown_day(name)
    return Log(connection, Head(*row))


def unknown_day(name: str) -> RequestError:
    """The 404."""
    message = f"There is no day {shown(name)}. PUT /v1/days/NAME opens one."
    return refusal("unknown_day", message, "day", status=404)
