"""The embedded database's connections, its backup, and why it could not write."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import URL, Connection, create_engine, event

from simulator.io.files import atomic_file, shortage, shortage_in
from worker.errors import UnavailableError

BUSY_SECONDS = 30
_SET_UP_SECONDS = 300  # another process may be migrating
_STEPS_BETWEEN_SIGNALS = 100


class SQLiteBackend:
    """The embedded database, which is one SQLite file."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self.engine = create_engine(
            URL.create("sqlite", database=str(file)),
            connect_args={"timeout": BUSY_SECONDS, "isolation_level": None},
            max_overflow=-1,
        )
        event.listen(self.engine, "connect", _configure)

    def begin(self, connection: Connection, unlimited: bool) -> None:
        """Open a transaction with the write lock taken, since SQLite has no row locks."""
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def shortage(self, error: BaseException) -> str | None:
        """Say what is lacking and what to do, if a lack of space is behind an error."""
        return shortage_behind(error, self._file)


@contextmanager
def set_up_lock(file: Path) -> Iterator[None]:
    """Let one process at a time set a file up: a change of journal mode would fail, not wait."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(f"{file}.lock", timeout=_SET_UP_SECONDS))
        except Timeout:
            raise OSError("another process is upgrading it, or has frozen in doing so") from None
        yield


def back_up(file: Path, target: Path) -> None:
    """Write a consistent copy, whole or not at all."""
    try:
        with atomic_file(target) as copy, closing(sqlite3.connect(file, BUSY_SECONDS)) as source:
            # Python handles a signal only when it gets to run.
            source.set_progress_handler(lambda: None, _STEPS_BETWEEN_SIGNALS)
            source.execute("PRAGMA synchronous = OFF")  # `atomic_file` waits for the disk
            source.execute("VACUUM INTO ?", [str(copy.absolute())])
    except (sqlite3.Error, OSError) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
            raise KeyboardInterrupt from None
        # Even reading the database writes a small file beside it.
        cause = shortage_behind(error, target, file) or getattr(error, "strerror", None) or error
        raise UnavailableError(f"The backup {target} was not written: {cause}") from None


def shortage_behind(error: BaseException, *files: Path) -> str | None:
    """Say what was lacking, if anything, when SQLite or the system failed to write these files."""
    code = getattr(error, "sqlite_errorcode", 0)
    if code == sqlite3.SQLITE_FULL:
        return "the disk is full. Free some space on it"
    # SQLite keeps the system's own reason to itself.
    if code & 0xFF in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
        for file in files:
            if cause := shortage_in(file.parent):
                return cause
    if code in (sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE):
        return (
            "a write was refused, so the disk is full or failing, or the file is at a limit on "
            "its size (ulimit -f). Free some space, or raise the limit"
        )
    return shortage(error)


def _configure(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA journal_size_limit = 16777216")
