"""Connections and transactions, on a database whose schema has been checked."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, exc

from simulator.io.files import shortage_in
from worker.errors import ConflictError, SchemaError, UnavailableError
from worker.settings import Settings
from worker.store import schema
from worker.store.sqlite import SQLiteBackend, back_up, set_up_lock
from worker.store.tables import REVISION

if TYPE_CHECKING:
    from worker.store.postgresql import PostgreSQLBackend

_REMEMBERED_SECONDS = 10
_ASSUMED_OUTAGE: ContextVar[str | None] = ContextVar("assumed_outage", default=None)


@contextmanager
def assumed_outage(message: str | None) -> Iterator[None]:
    """Have each read and write in the block raise UnavailableError(message). None lifts that."""
    before = _ASSUMED_OUTAGE.set(message)
    try:
        yield
    finally:
        _ASSUMED_OUTAGE.reset(before)


class Database:
    """The database named by the settings. Threads may share one; processes may not."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._file = settings.database_file
        self._backend: SQLiteBackend | PostgreSQLBackend
        if self._file:
            self._backend = SQLiteBackend(self._file)
        else:
            from worker.store import postgresql

            self._backend = postgresql.PostgreSQLBackend(settings)
        self._engine = self._backend.engine
        self._checked = False
        self._last_shortage = "", -math.inf

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Open a connection for queries, outside any transaction. It waits for no writer."""
        with self._connect() as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Open a transaction, which is committed unless the block raises."""
        with self._connect() as connection, self._transaction(connection):
            yield connection

    def check(self) -> None:
        """Raise unless the database answers and fits this release. SQLite is upgraded to fit."""
        with self._translate_errors():
            with self._setup_connection() as connection:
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
            self._translate_errors(),
            self._setup_connection() as connection,
            self._transaction(connection, unlimited=True),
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
        back_up(self._file, target)

    def shortage(self) -> str | None:
        """Return a message if SQLite's disk is full or PostgreSQL has just lacked space."""
        if self._file:
            cause = shortage_in(self._file.parent)
            return cause and self._unusable(cause)
        message, until = self._last_shortage
        return message if time.monotonic() < until else None

    def close(self) -> None:
        """Close the idle connections. New ones are opened on demand."""
        self._engine.dispose()

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        if (message := _ASSUMED_OUTAGE.get()) is not None:
            raise UnavailableError(message)
        if not self._checked:
            self.check()
        with self._translate_errors(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def _setup_connection(self) -> Iterator[Connection]:
        if not self._file:
            with self._engine.connect() as connection:
                yield connection
            return
        with set_up_lock(self._file), self._engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            connection.commit()
            yield connection

    @contextmanager
    def _transaction(self, connection: Connection, unlimited: bool = False) -> Iterator[None]:
        with connection.begin():
            self._backend.begin(connection, unlimited)
            yield

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        """Turn a failure of the database, but not of a query, into a message for the user."""
        try:
            yield
        except (exc.IntegrityError, exc.DataError):
            raise
        except exc.TimeoutError:
            raise UnavailableError(self._unusable("every connection to it is busy")) from None
        except (exc.DBAPIError, OSError) as error:
            original = getattr(error, "orig", error)
            lack = self._backend.shortage(original)
            message = self._unusable(lack or str(original).strip().partition("\n")[0])
            if lack:
                self._last_shortage = message, time.monotonic() + _REMEMBERED_SECONDS
            raise UnavailableError(message) from None

    def _unusable(self, cause: str) -> str:
        place = self._file or self._engine.url.set(drivername="postgresql", query={})
        return self._settings.redact(f"The database at {place} cannot be used: {cause}")
