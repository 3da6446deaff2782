"""Connections to PostgreSQL, direct or through a pooler, that never wait on a silent server.

A fixed deadline would also cut off honest work, such as a migration or a large result. So when a
statement has had no answer for a while, a second connection asks whether the server is there.
"""

import math
import select
import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from typing import Any

import psycopg
from sqlalchemy import Connection, Engine, create_engine, event, exc, make_url

from worker.settings import Settings
from worker.store.shared_call import SharedCall

SILENT_SECONDS = 5
LONGEST_STATEMENT_SECONDS = 300
_MOST_CONNECTIONS = 15
_POOL_SECONDS = 15
_RETRY_SECONDS = 1
_TRUSTED_SECONDS = 1
_TICK_SECONDS = 0.1
_DEFAULTS = {
    "application_name": "clayload",
    "client_encoding": "utf8",
    "connect_timeout": SILENT_SECONDS,
    "keepalives_idle": 30,
    "tcp_user_timeout": 60_000,
}
_IDLE_SESSIONS = "SELECT pid FROM pg_stat_activity WHERE state LIKE 'idle%'"


class _SilenceError(psycopg.OperationalError):
    def __init__(self, message: str = "it does not answer") -> None:
        super().__init__(message)


class _Watched(psycopg.Connection[Any]):
    """Closes itself when the server is silent, unless `idle_sessions` shows that it is at work."""

    idle_sessions: Callable[[], set[int]] | None = None
    longest_seconds: float = LONGEST_STATEMENT_SECONDS
    last_used: float | None = None

    def wait(self, gen: Any, *_: Any, **options: Any) -> Any:
        # psycopg waits for every answer here, and wakes `gen` at each interval even if none came.
        try:
            return super().wait(self._watch(gen), **options | {"interval": _TICK_SECONDS})
        except _SilenceError:
            self.pgconn.finish()
            raise

    def _watch(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        # Counting ticks leaves out any time for which this process was itself asleep.
        ticks, was_idle = 0, False
        try:
            wanted = next(steps)
            while True:
                ready = yield wanted
                if ready:
                    ticks, was_idle = 0, False
                elif (ticks := ticks + 1) % round(SILENT_SECONDS / _TICK_SECONDS) == 0:
                    was_idle = self._ask_after(ticks * _TICK_SECONDS, was_idle)
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value

    def _ask_after(self, seconds: float, was_idle: bool) -> bool:
        """Raise unless waiting longer makes sense. Returns whether the server calls this idle."""
        if seconds >= self.longest_seconds:
            raise _SilenceError(f"it has not finished a statement in {seconds:.0f} s")
        if self.idle_sessions is None:
            raise _SilenceError
        idle = self.pgconn.backend_pid in self.idle_sessions()
        # Once may mean that the answer is on its way. Twice, it or the statement has been lost.
        if idle and was_idle:
            raise _SilenceError
        return idle

    def is_sound(self, last_used: float) -> bool:
        """Whether a connection from the pool still works. One in steady use is not asked."""
        fresh = time.monotonic() - last_used < _TRUSTED_SECONDS
        if fresh and not self.closed and hasattr(select, "poll"):
            # A server that closes an idle connection leaves something to read.
            unread = select.poll()
            unread.register(self.fileno(), select.POLLIN)
            if not unread.poll(0):
                return True
        ask, self.idle_sessions = self.idle_sessions, None
        with suppress(psycopg.Error):
            self.execute("SELECT 1")
            self.idle_sessions = ask
            return True
        return False


class Server:
    """The server that the settings name. Nothing is set for a session, which a pooler may share."""

    def __init__(self, settings: Settings) -> None:
        url = make_url(settings.database_url or "").set(drivername="postgresql+psycopg")
        # Reads need no transaction, and `begin` opens one itself.
        self.engine: Engine = create_engine(
            url,
            creator=self._connect,
            isolation_level="AUTOCOMMIT",
            # Opened as needed and then kept: signing in costs far more than a query.
            pool_size=_MOST_CONNECTIONS,
            max_overflow=0,
            pool_use_lifo=True,
            pool_timeout=_POOL_SECONDS,
        )
        self._options = _DEFAULTS | dict(self.engine.dialect.create_connect_args(url)[1])
        self._enquiry = SharedCall(self._enquire)
        self._silent = False
        # The row locks are designed for this level, whatever the database's default. And a process
        # that freezes inside a transaction must not keep its locks past its lease.
        self._begin = (
            "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL"
            f" idle_in_transaction_session_timeout = {settings.lease_seconds * 1000:.0f}"
        )
        event.listen(self.engine, "checkout", self._on_checkout)
        event.listen(self.engine, "checkin", self._on_checkin)

    def begin(self, connection: Connection, patient: bool) -> None:
        """Open a transaction. A `patient` one has no limit while the server answers."""
        connection.exec_driver_sql(self._begin)
        if patient:
            driver: Any = connection.connection.driver_connection
            driver.longest_seconds = math.inf
            for limit in ("idle_in_transaction_session", "statement", "lock"):
                connection.exec_driver_sql(f"SET LOCAL {limit}_timeout = 0")

    def shortage(self, error: BaseException) -> str | None:
        """If the server lacks room to write, what is lacking and what to do."""
        if isinstance(error, psycopg.errors.ReadOnlySqlTransaction):
            return (
                "it is read-only. A standby is, and so is a managed server whose disk is full: "
                "name the primary, or give it more space"
            )
        if isinstance(error, psycopg.errors.DiskFull):
            return "the server's disk is full. Free some space on it"
        return None

    def _connect(self) -> _Watched:
        self._refuse_if_silent()
        try:
            connection = self._open()
            # A pooler makes up a process id, and may run each transaction in another session.
            session = connection.execute("SELECT pg_backend_pid()").fetchone()
            if session != (connection.pgconn.backend_pid,):
                connection.prepare_threshold = None
        except _SilenceError:
            self._silent = True
            raise
        connection.idle_sessions = self._idle_sessions
        return connection

    def _open(self) -> _Watched:
        options: dict[str, Any] = self._options
        try:
            return _Watched.connect(autocommit=True, **options)
        except psycopg.errors.ConnectionTimeout:
            raise _SilenceError from None

    def _on_checkout(self, connection: Any, *_: object) -> None:
        used = connection.last_used
        if used is not None and (self._silent or not connection.is_sound(used)):
            raise exc.InvalidatePoolError  # The pool then connects again.

    def _on_checkin(self, connection: Any, *_: object) -> None:
        if connection is not None:
            connection.last_used = time.monotonic()
            connection.longest_seconds = LONGEST_STATEMENT_SECONDS

    def _refuse_if_silent(self) -> None:
        """While the server is known to be silent, one thread waits for it and the rest need not."""
        if self._silent:
            with suppress(TimeoutError):
                self._enquiry.start().within(_RETRY_SECONDS)
            if self._silent:
                raise _SilenceError

    def _idle_sessions(self) -> set[int]:
        idle = self._enquiry.start().result()
        if self._silent:
            raise _SilenceError
        return idle

    def _enquire(self) -> set[int]:
        idle, silent = set(), False
        try:
            with closing(self._open()) as connection:
                idle = {pid for (pid,) in connection.execute(_IDLE_SESSIONS)}
        except psycopg.Error as error:
            silent = isinstance(error, _SilenceError)  # A refusal is an answer.
        self._silent = silent
        return idle
