"""Connections and transactions, on a database whose schema has been checked."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url

from worker.errors import ConflictError, SchemaError, UnavailableError
from worker.settings import Settings
from worker.store import schema
from worker.store.tables import REVISION

_SQLITE_BUSY_SECONDS = 30
_CONNECT_SECONDS = 5
_AUTOCOMMIT: dict[str, Any] = {"isolation_level": "AUTOCOMMIT"}


class Database:
    """The database named by the settings. Threads may share one; processes may not."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._file = settings.database_file
        self._engine = _sqlite_engine(self._file) if self._file else _postgresql_engine(settings)
        self._checked = False
        self._checking = threading.Lock()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection for queries, which waits for no writer."""
        with self._connect() as connection:
            # Outside a transaction, as on SQLite: two round trips fewer, and nothing to time out.
            yield connection if self._file else connection.execution_options(**_AUTOCOMMIT)

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction, committed unless the block raises."""
        with self._connect() as connection, self._transaction(connection):
            yield connection

    def check(self) -> None:
        """Raise unless the database answers and fits this release. An embedded one is made to."""
        with self._checking, self._explained():
            with self._set_up_connection() as connection:
                found = schema.revision(connection)
            if found != REVISION and not self._file:
                state = "is empty" if found is None else "was set up by an older release"
                raise SchemaError(f"The database {state}. Run `clayload db upgrade`.")
            if found != REVISION:
                self.upgrade()
            self._checked = True

    def upgrade(self) -> tuple[str | None, str]:
        """Apply the missing migrations, all or none. Returns the revisions before and after."""
        with (
            self._explained(),
            self._set_up_connection() as connection,
            self._transaction(connection),
        ):
            return schema.upgrade(connection), REVISION

    def backup(self, target: Path) -> None:
        """Write a consistent copy of the embedded database, even while it is in use."""
        if not self._file:
            raise ConflictError("This database is PostgreSQL: back it up with pg_dump.")
        if target.exists():
            raise ConflictError(f"{target} exists already. Give the backup a new name.")
        if not self._file.exists():
            raise ConflictError(f"There is no database at {self._file} to back up.")
        try:
            with closing(sqlite3.connect(self._file, timeout=_SQLITE_BUSY_SECONDS)) as source:
                source.execute("VACUUM INTO ?", [str(target.absolute())])
        except sqlite3.Error as error:
            raise UnavailableError(f"The backup could not be written: {error}") from None

    def close(self) -> None:
        """Close the idle connections. New ones are opened on demand."""
        self._engine.dispose()

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        if not self._checked:
            self.check()
        with self._explained(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def _set_up_connection(self) -> Iterator[Connection]:
        if not self._file:
            with self._engine.connect() as connection:
                yield connection
            return
        self._file.parent.mkdir(parents=True, exist_ok=True)
        # Changing the journal mode does not wait for other connections: it fails.
        with FileLock(f"{self._file}.lock"), self._engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            connection.commit()
            yield connection

    @contextmanager
    def _transaction(self, connection: Connection) -> Iterator[None]:
        with connection.begin():
            if self._file:
                # SQLite has no row locks. Writers take turns, from their first read onwards.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn a failure of the database, but not of a query, into a message for the user."""
        try:
            yield
        except (exc.IntegrityError, exc.DataError):
            raise
        except (exc.DBAPIError, exc.TimeoutError, OSError) as error:
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            place = self._file or self._engine.url.set(drivername="postgresql", query={})
            message = f"The database at {place} cannot be used: {cause}"
            raise UnavailableError(self._settings.redact(message)) from None


def _sqlite_engine(file: Path) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(file)),
        connect_args={"timeout": _SQLITE_BUSY_SECONDS, "isolation_level": None},
        max_overflow=-1,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA journal_size_limit = 16777216")

    return engine


def _postgresql_engine(settings: Settings) -> Engine:
    url = make_url(settings.database_url or "").set(drivername="postgresql+psycopg")
    defaults = {
        "application_name": "clayload",
        "client_encoding": "utf8",
        "connect_timeout": _CONNECT_SECONDS,
        "keepalives_idle": 30,
        "tcp_user_timeout": 60_000,
        # A process that freezes inside a transaction must not keep its locks past its lease.
        "options": f"-c idle_in_transaction_session_timeout={settings.lease_seconds * 1000:.0f}",
    }
    return create_engine(
        url,
        connect_args={name: value for name, value in defaults.items() if name not in url.query},
        pool_pre_ping=True,
    )
