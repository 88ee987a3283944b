"""Connections and transactions, and all in which SQLite and PostgreSQL differ."""

import logging
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, func, make_url, select
from sqlalchemy.engine.interfaces import DBAPIConnection

from hedgeroute.app.errors import RequestError, refusal
from hedgeroute.app.settings import Settings

_WAIT = 5  # seconds, for a connection or a lock, before a call gets its 503
_MIGRATING, _PLANNING = 0x48520001, 0x48520002  # our kinds of advisory lock
_SQLITE_PRAGMAS = ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON")
_POSTGRESQL_OPTIONS = {
    "connect_timeout": _WAIT,
    "keepalives_idle": _WAIT,
    "keepalives_interval": 1,
    "tcp_user_timeout": 2000 * _WAIT,
}
# Or a service whose machine has vanished would keep its locks for hours.
_POSTGRESQL_SESSION = (
    f"SET tcp_keepalives_idle = {_WAIT}; SET tcp_keepalives_interval = 1; "
    f"SET tcp_keepalives_count = {_WAIT}; SET lock_timeout = '{2 * _WAIT}s'"
)
_ONE_MIGRATION = threading.Lock()  # Alembic keeps its context in a global

log = logging.getLogger("hedgeroute")


def database_url(settings: Settings) -> URL:
    """The setting, or else a file in the user's data folder."""
    if settings.database_url is None:
        folder = platformdirs.user_data_path("hedgeroute", appauthor=False)
        return URL.create("sqlite", database=str(folder / "days.sqlite"))
    try:
        url = make_url(settings.database_url.get_secret_value())
    except (exc.ArgumentError, ValueError):
        url = URL.create("")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername == "sqlite" and url.database and url.database != ":memory:":
        return url
    message = (  # without its value, which may hold a password
        "HEDGEROUTE_DATABASE_URL must be like postgresql://user:password@host/database, or "
        "sqlite:///days.sqlite."
    )
    raise refusal("bad_setting", message, "HEDGEROUTE_DATABASE_URL")


def migration_config(connection: Connection) -> Config:
    """For Alembic's commands."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", f"{__package__}:migrations")
    return config


class Database:
    """It connects, and brings the tables up to date, when it is first needed."""

    def __init__(self, url: URL, connections: int) -> None:
        self._file = Path(url.database or "") if url.drivername == "sqlite" else None
        self._is_migrated = False
        self._inode: int | None = None
        if self._file:
            # SQLite has one writer at a time, and a pool of one is a fairer queue than its own.
            self._readers, self._writers = _sqlite(url, connections), _sqlite(url, 1)
        else:
            self._writers = _postgresql(url, connections)
            self._readers = self._writers.execution_options(isolation_level="AUTOCOMMIT")

    @property
    def may_hold_days(self) -> bool:
        """A service that keeps none should leave no file behind."""
        return self._file is None or self._inode is not None or self._file.exists()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Each statement sees all that was committed before it."""
        with self._faults_as_refusals(), self._readers.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All of it is on disk when the block ends, or none of it."""
        with self._faults_as_refusals(), self._transaction() as connection:
            yield connection

    @contextmanager
    def _transaction(self) -> Iterator[Connection]:
        with self._writers.begin() as connection:
            if self._file:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def planning_lock(self, day: int) -> Iterator[bool]:
        """Whether this service got it. PostgreSQL lets go of it if the service dies."""
        if self._file:
            yield True
            return
        with self.writing() as connection:
            attempt = func.pg_try_advisory_xact_lock(_PLANNING, day % 2**31)
            yield bool(connection.scalar(select(attempt)))

    @contextmanager
    def _faults_as_refusals(self) -> Iterator[None]:
        try:
            if self._file:
                self._follow_file(self._file)
            if not self._is_migrated:
                self._migrate()
            yield
        except (exc.DBAPIError, exc.TimeoutError, OSError) as error:
            self._is_migrated = False  # it may come back empty, or from an older backup
            raise _unavailable(error) from None

    def _follow_file(self, file: Path) -> None:
        """An open connection would go on writing to a file that has been deleted or replaced."""
        if self._inode is None and not file.exists():
            file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            file.touch(mode=0o600)
        if (inode := file.stat().st_ino) != self._inode:
            self.close()
            self._inode, self._is_migrated = inode, False

    def _migrate(self) -> None:
        with self._transaction() as connection:
            if not self._file:
                connection.execute(select(func.pg_advisory_xact_lock(_MIGRATING, 0)))
            try:
                with _ONE_MIGRATION:
                    command.upgrade(migration_config(connection), "head")
            except CommandError:
                message = "The database was written by a later release of Hedgeroute. Upgrade."
                raise refusal("database_too_new", message, status=503) from None
        self._is_migrated = True

    def close(self) -> None:
        """Let go of every connection."""
        self._readers.dispose()
        self._writers.dispose()


def _sqlite(url: URL, connections: int) -> Engine:
    engine = create_engine(
        url,
        connect_args={"timeout": _WAIT, "isolation_level": None},
        pool_size=connections,
        max_overflow=0,
        pool_timeout=_WAIT,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def set_up(connection: sqlite3.Connection, _: object) -> None:
        for pragma in _SQLITE_PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql(url: URL, connections: int) -> Engine:
    engine = create_engine(
        url,
        connect_args={k: v for k, v in _POSTGRESQL_OPTIONS.items() if k not in url.query},
        pool_size=connections,
        max_overflow=connections,
        pool_timeout=_WAIT,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def set_up(connection: DBAPIConnection, _: object) -> None:
        connection.cursor().execute(_POSTGRESQL_SESSION)
        connection.commit()

    return engine


def _unavailable(error: Exception) -> RequestError:
    """The cause is for the log alone, since it may name a host or a path."""
    cause = str(getattr(error, "orig", error)).partition("\n")[0]
    log.error("the database failed", extra={"fields": {"cause": cause}})
    message = (
        "The database of kept days cannot be reached or written to. The log has the cause. "
        "Send the same call again."
    )
    return refusal("database_unavailable", message, status=503)
